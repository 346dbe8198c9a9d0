"""gmacs.dat, which names the other files."""

from dataclasses import dataclass

from crabsafe import limits
from crabsafe.gmacs.tokens import Misread, Older, Tokens, Transcript, Unsupported, first_layout

_NAMES, _VALUES = 6, 21  # of three files, two units and the stock; and all that it holds


@dataclass(frozen=True)
class Starter:
    files: tuple[str, str, str]  # the .dat, .ctl and .prj
    weight_label: str
    numbers_label: str
    name: str
    peeled: int
    last_phase: int
    jitters_from_pin: bool  # whether it has that flag, which came in 2.20.34
    transcript: Transcript


def read_starter(tokens: Tokens) -> Starter:
    first = [word.lower() for word in tokens.words[:12]]
    if first and "." not in first[0] and any(word.endswith(".ctl") for word in first[2:]):
        raise Unsupported(tokens.place(0), "the files of GMACS 3.00")
    try:
        return first_layout(tokens, (False, True), _read)
    except Misread:
        names = sum(not word.lstrip("-.")[:1].isdigit() for word in tokens.words)
        # One value too few may be a slip, and so is told as one.
        if 3 <= len(tokens.words) < _VALUES - 1 or (names < _NAMES and len(tokens.words) < _VALUES):
            sign = (
                f"this has {len(tokens.words)} values, where later versions have at least {_VALUES}"
            )
            raise Older(str(tokens.path), sign) from None
        raise


def _read(tokens: Tokens, flag: bool) -> Starter:
    dat, ctl, prj = (
        tokens.word(f"the name of the {kind} file") for kind in (".dat", ".ctl", ".prj")
    )
    labels = [
        tokens.word(what) for what in ("the weight unit", "the numbers unit", "the stock's name")
    ]
    tokens.row(2 + flag, "the jitter settings")
    for _ in range(5):
        tokens.whole("a flag for the variances to report", 0, 1)
    peeled = tokens.whole("the years to peel", 0, limits.MODEL_YEARS)
    last_phase = tokens.whole("the last phase")
    for what in (
        "the most function calls",
        "the reference point flag",
        "the pin flag",
        "the verbosity",
    ):
        tokens.whole(what, high=1e9)
    tokens.end()
    weight, numbers, name = labels
    files = dat, ctl, prj
    return Starter(files, weight, numbers, name, peeled, last_phase, flag, tokens.transcript())
