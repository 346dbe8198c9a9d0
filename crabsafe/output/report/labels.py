"""Words for a chapter, in place of the spec's names."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution, Place, Remark
from crabsafe.inputs.spec.scenarios import as_text
from crabsafe.inputs.spec.schema.base import Block as SpecBlock
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.inputs.spec.schema.parameter import Change, name_of
from crabsafe.inputs.spec.schema.values import listed
from crabsafe.output.blocks import Block, Figure, Paragraph, Table, label_of
from crabsafe.seasons import span
from crabsafe.stock import AnyStock
from crabsafe.words import ABBREVIATIONS, key_in_words, readable, spaced

_OF_AREAS = {"recruit_sex_ratio": "Recruits' split by area", "equal_sexes": "Equal areas"}


def parameter_label(name: str, label: Callable[[str], str], years: str = "") -> str:
    """years: of a change, which name it better than its number does."""
    head, _, element = name.rstrip("]").partition("[")
    when = "" if element else f" in {years}"
    head = re.sub(
        r"changes\.(\d+)", lambda match: f"change{when if years else f' {int(match[1]) + 1}'}", head
    )
    head = re.sub(r"(?<=\.)\d+$", lambda match: f"bin {int(match[0]) + 1}", head)
    first, *rest = head.split(".")
    words = [ABBREVIATIONS.get(part, spaced(part)) for part in rest]
    return ", ".join(filter(None, [label(first), " ".join(words), element]))


def relabeller(results: Iterable[Assessment]) -> Callable[[str], str]:
    """A name alone becomes its label. Within a sentence, only one that is no word does.

    The author's own sentences stay as they are, wherever they stand.
    """
    labels: dict[str, str] = {}
    phrases: set[str] = set()
    for result in results:
        spec, fit = result.stock.spec, result.fit
        given = spec.report.labels
        phrases.update(_authors_words(spec))

        def label(name: str, given: dict[str, str] = given) -> str:
            return given.get(name) or readable(
                re.sub(r"(?<=_)(log_)?f(?=_|$)", lambda m: ABBREVIATIONS[m[0]], name)
            )

        names = [*spec.catch.bycatch, *getattr(spec.ofl, "bycatch", ())]
        if fit:
            model = result.stock.as_model.spec.model
            names += [*model.gears, *model.data, *fit.components]
            if model.areas:
                labels |= _OF_AREAS
                names = [name for name in names if name not in _OF_AREAS]
            own = {row.name for row in fit.parameters} | set(fit.poorly_identified)
            changes = {
                name_of(key): span(year for year in block.during if year <= spec.season.year)
                for key, block in walk(spec)
                if isinstance(block, Change)
            }
            labels |= {
                name: parameter_label(name, label, changes.get(name.partition("[")[0], ""))
                for name in sorted(own)
            }
        labels |= {name: label(name) for name in names} | given
        labels |= {readable(name): text for name, text in given.items()} | {
            spaced(name): label(name) for name in names
        }
    coined = sorted((name for name in labels if re.search(r"[_.]", name)), key=len, reverse=True)
    kept = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    name = rf"(?<![\w./=-])(?P<name>{'|'.join(map(re.escape, coined))})(?![\w/=\[]|\.\w)"
    pattern = re.compile("|".join([*map(re.escape, kept), name]))

    def in_words(match: re.Match[str]) -> str:
        return labels[match["name"]] if match["name"] else match[0]

    def relabel(text: str) -> str:
        return labels.get(text) or pattern.sub(in_words, text)

    return relabel


def _authors_words(spec: SpecBlock) -> Iterator[str]:
    """Each phrase of the spec, such as a note or a reason."""
    for _, block in walk(spec):
        for _, value in block:
            texts = value.values() if isinstance(value, dict) else listed(value)
            yield from (text for text in texts if isinstance(text, str) and " " in text)


def for_readers(text: str) -> str:
    """Without what only the author can use: folders, keys of the spec, and advice."""
    if isinstance(text, Remark):
        return text.for_readers
    if not isinstance(text, Caution):
        return text
    finding = text.footnote or text.finding
    places = [text.where.changed(file=text.where.file_name, key="")] if text.file else []
    # A footnote's words leave the series to be named.
    named = [key_in_words(text.key)] if text.footnote or not places else []
    place = ", ".join(filter(None, [text.part and f"In {text.part}", *places, *named]))
    return f"{place}: {finding}" if place else finding[0].upper() + finding[1:]


def changes_in_words(stock: AnyStock) -> str:
    changes = [
        f"{key_in_words(key)} is {as_text(_without_folders(key, value))}"
        for key, value in stock.provenance.overrides.items()
        if value != [] and not key.startswith("report.")
    ]
    return f"Changed from these files: {'; '.join(changes)}." if changes else ""


def _without_folders(key: str, value: object) -> object:
    if isinstance(value, dict):
        return {name: _without_folders(name, item) for name, item in value.items()}
    if isinstance(value, list):
        return [_without_folders(key, item) for item in value]
    names_a_file = value and key.rpartition(".")[2] in ("file", "files")
    return Place(str(value)).file_name if names_a_file else value


def relabelled(blocks: Sequence[Block], relabel: Callable[[str], str]) -> list[Block]:
    """The author's own prose and tables stay as they are."""

    def one(block: Block) -> Block:
        match block:
            case Paragraph():
                return block._replace(text=relabel(for_readers(block.text)))
            case Figure(own=False):
                return block._replace(caption=relabel(block.caption), relabel=relabel)
            case Table(verbatim=False):
                headers, *rows = (
                    [relabel(cell) for cell in row] for row in (block.headers, *block.rows)
                )
                notes = [relabel(for_readers(note)) for note in block.notes]
                name = label_of(block).removeprefix("tbl-")
                return block._replace(
                    title=relabel(block.title), headers=headers, rows=rows, notes=notes, name=name
                )
        return block

    return list(map(one, blocks))
