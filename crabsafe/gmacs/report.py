"""Gmacsall.out: the version that wrote it, and the figures that it prints."""

import re
from dataclasses import dataclass, field

_NUMBER = r"[-+]?(?:\d+\.?\d*(?:[eE][-+]?\d+)?|nan|inf)"
TOTALS = (
    *("Catch_data", "Index_data", "Size_data", "Stock_recruitment", "Tagging_data"),
    *("Growth_data", "Penalties", "Priors", "Initial_size_structure", "Total"),
)


@dataclass
class Report:
    totals: dict[str, float] = field(default_factory=dict)  # weighted
    series: list[list[float]] = field(default_factory=list)  # of catches, indices and lengths
    limits: dict[str, float] = field(default_factory=dict)  # by GMACS's label, without spaces
    mmb: dict[int, float] = field(default_factory=dict)
    estimates: list[float] = field(default_factory=list)  # as a .par would give them


def version_in(text: str) -> str | None:
    return (
        match[1]
        if (match := re.search(r"Version\s+(\d\.\d+\.\w+(?:\.\w+)*)", text[:300]))
        else None
    )


def read_report(text: str) -> Report:
    report, lines = Report(), [line.strip() for line in text.splitlines()]
    for i, line in enumerate(lines):
        label, _, rest = line.partition(":")
        label, numbers = (
            label.strip(),
            [float(x) for x in rest.split() if re.fullmatch(_NUMBER, x)] if len(label) < 40 else [],
        )
        if numbers and label in TOTALS:
            report.totals.setdefault(label, numbers[-1])
        elif label == "Net_likelihood":
            report.series.append(numbers)
        elif numbers and re.fullmatch(
            r"BMSY|Bcurr/BMSY|OFL\(tot\)|(Fmsy|Fofl|Ofl) ?\(\d+\)", label
        ):
            report.limits.setdefault(label.replace(" ", ""), numbers[0])
        elif re.match(r"#?\s*Year\s+SSB\b", line) and not report.mmb:
            rows = _while(lines[i + 1 :], rf"(\d{{4}})\s+({_NUMBER})\s.*")
            report.mmb = {int(row[1]): float(row[2]) for row in rows}
        elif re.match(r"#?\s*Parameter_count", line) and not report.estimates:
            rows = _while(lines[i + 1 :], rf"(\d{{1,5}})\s.*?:\s*({_NUMBER})(\s.*)?")
            report.estimates = [float(row[2]) for row in rows]
    return report


def _while(lines: list[str], pattern: str) -> list[re.Match[str]]:
    found = []
    for line in lines:
        if not (match := re.fullmatch(pattern, line)):
            break
        found.append(match)
    return found
