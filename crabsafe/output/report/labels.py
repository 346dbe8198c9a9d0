"""Words for a chapter, in place of the spec's names."""

import re
from collections.abc import Callable, Iterable, Sequence

from crabsafe.assessment import Assessment
from crabsafe.output.blocks import Block, Figure, Paragraph, Table, readable, spaced

_WORDS = {"f": "F", "log_f": "log F", "l50": "L50", "l95": "L95", "sd": "SD", "cv": "CV", "q": "q"}
_OF_AREAS = {"recruit_sex_ratio": "Recruits' split by area", "equal_sexes": "Equal areas"}


def _parameter(name: str, label: Callable[[str], str]) -> str:
    head, _, element = name.rstrip("]").partition("[")
    head = re.sub(r"changes\.(\d+)", lambda match: f"change {int(match[1]) + 1}", head)
    head = re.sub(r"(?<=\.)\d+$", lambda match: f"bin {int(match[0]) + 1}", head)
    first, *rest = head.split(".")
    words = [_WORDS.get(part, spaced(part)) for part in rest]
    return ", ".join(filter(None, [label(first), " ".join(words), element]))


def relabeller(results: Iterable[Assessment]) -> Callable[[str], str]:
    """A name alone becomes its label. Within a sentence, only one that is no word does."""
    labels: dict[str, str] = {}
    for result in results:
        spec, fit = result.stock.spec, result.fit
        given = spec.report.labels

        def label(name: str, given: dict[str, str] = given) -> str:
            return given.get(name) or readable(
                re.sub(r"(?<=_)(log_)?f(?=_|$)", lambda m: _WORDS[m[0]], name)
            )

        names = [*spec.catch.bycatch, *getattr(spec.ofl, "bycatch", ())]
        if fit:
            model = result.stock.as_model.spec.model
            names += [*model.gears, *model.data, *fit.components]
            if model.areas:
                labels |= _OF_AREAS
                names = [name for name in names if name not in _OF_AREAS]
            own = {row.name for row in fit.parameters} | set(fit.poorly_identified)
            labels |= {name: _parameter(name, label) for name in own}
        labels |= {name: label(name) for name in names} | given
        labels |= {readable(name): text for name, text in given.items()} | {
            spaced(name): label(name) for name in names
        }
    coined = sorted((name for name in labels if re.search(r"[_.]", name)), key=len, reverse=True)
    pattern = re.compile(rf"(?<![\w./=-])({'|'.join(map(re.escape, coined))})(?![\w/=\[]|\.\w)")

    def relabel(text: str) -> str:
        return labels.get(text) or (
            pattern.sub(lambda match: labels[match[0]], text) if coined else text
        )

    return relabel


def relabelled(blocks: Sequence[Block], relabel: Callable[[str], str]) -> list[Block]:
    """The author's own prose and tables stay as they are."""

    def one(block: Block) -> Block:
        match block:
            case Paragraph():
                return block._replace(text=relabel(block.text))
            case Figure():
                return block._replace(caption=relabel(block.caption), relabel=relabel)
            case Table(verbatim=False):
                headers, *rows = (
                    [relabel(cell) for cell in row] for row in (block.headers, *block.rows)
                )
                return Table(relabel(block.title), headers, rows, list(map(relabel, block.notes)))
        return block

    return list(map(one, blocks))
