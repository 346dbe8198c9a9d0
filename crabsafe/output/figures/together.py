"""All of a document's figures: drawn on every core, and each kept by what it is drawn from."""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import suppress

from crabsafe import cache
from crabsafe.output.blocks import Block, Figure, Picture, Record
from crabsafe.output.figures.style import picture_of
from crabsafe.runner import Runner, cores

_FEW = 12  # figures, which take less time to draw than other processes take to start


def _to_draw(figure: Figure) -> Figure:
    """Without what only stands beside it."""
    data: list[Record] = [{}] if figure.data else []  # with rows, it is not read back
    return Figure(
        "", "", figure.draw, figure.height, relabel=figure.relabel, years=figure.years, data=data
    )


def with_pictures(blocks: Sequence[Block], runner: Runner) -> list[Block]:
    figures = {i: _to_draw(x) for i, x in enumerate(blocks) if isinstance(x, Figure)}
    paths = {}
    for i, figure in figures.items() if runner.keep_results else ():
        with suppress(ValueError, RecursionError):  # what holds itself has no digest
            paths[i] = cache.path_of(cache.digest(figure))
    pictures = {i: pickle.loads(kept) for i, path in paths.items() if (kept := cache.fetch(path))}
    left = {i: figure for i, figure in figures.items() if i not in pictures}
    for done, (i, picture) in enumerate(
        zip(left, _drawn(list(left.values()), runner), strict=True), 1
    ):
        pictures[i] = picture
        if i in paths:
            cache.keep(paths[i], pickle.dumps(picture))
        runner.progress("Figures", done, len(left))
    return [
        block._replace(picture=pictures[i]) if isinstance(block, Figure) else block
        for i, block in enumerate(blocks)
    ]


def _drawn(figures: Sequence[Figure], runner: Runner) -> Iterator[Picture]:
    """In processes, since Matplotlib draws on one thread."""
    if len(figures) <= _FEW or cores(runner) == 1:
        return map(picture_of, figures)
    from joblib import Parallel, delayed

    pool = Parallel(min(cores(runner), len(figures) // 4), return_as="generator", max_nbytes=None)
    return pool(map(delayed(picture_of), figures))
