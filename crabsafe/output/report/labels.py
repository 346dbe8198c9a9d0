"""Words for a chapter, in place of the spec's names."""

import re
from collections.abc import Callable, Iterable, Sequence

from crabsafe.assessment import Assessment
from crabsafe.cautions import Caution
from crabsafe.inputs.spec.scenarios import as_text
from crabsafe.inputs.spec.schema.base import walk
from crabsafe.inputs.spec.schema.parameter import Change, name_of
from crabsafe.output.blocks import Block, Figure, Paragraph, Table, label_of
from crabsafe.seasons import span
from crabsafe.stock import AnyStock
from crabsafe.words import ABBREVIATIONS, key_in_words, readable, spaced

_BLOCKS = "model|ofl|abc|catch|survey|projection|history|report|harvest_strategy|natural_mortality"
_KEY = re.compile(rf"(?<![\w./-])(?:{_BLOCKS})(?:\.(?!(?:csv|xlsx?|dat|yaml|md)\b)\w+)+")
_KEY_AT_END = re.compile(r", [a-z_]+(?:\.[\w-]+)*$")
_FOLDER = re.compile(
    r"(?<![\w:/.])(?:[A-Za-z]:|[\w.~-]*)(?:[/\\][^\s/\\]+)*[/\\](?=[^\s/\\]+\.[a-z]{2,4}\b)"
)
_COMMAND = re.compile(r"(?<![\w-])--[a-z]|'crabsafe |The JSON|'[a-z]+(?:_[a-z]+)+'")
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
    """A name alone becomes its label. Within a sentence, only one that is no word does."""
    labels: dict[str, str] = {}
    for result in results:
        spec, fit = result.stock.spec, result.fit
        given = spec.report.labels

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
                for name in own
            }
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


def for_readers(text: str) -> str:
    """Without what only the author can use: folders, keys of the spec, and commands to type."""
    if isinstance(text, Caution) and (text.where or text.key):
        place = _KEY_AT_END.sub("", text.where) if text.file else key_in_words(text.key)
        text = f"{place}: {text.message}" if place else readable(text.message)
    sentences = re.split(r"(?<=[.;]) (?=[A-Z'-])", _FOLDER.sub("", text))
    text = " ".join(x for i, x in enumerate(sentences) if not (i and _COMMAND.search(x)))
    return _KEY.sub(lambda match: key_in_words(match[0]), text)


def changes_in_words(stock: AnyStock) -> str:
    changes = [
        f"{key_in_words(key)} is {as_text(value)}"
        for key, value in stock.provenance.overrides.items()
        if value != [] and not key.startswith("report.")
    ]
    return _FOLDER.sub("", f"Changed from these files: {'; '.join(changes)}.") if changes else ""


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
