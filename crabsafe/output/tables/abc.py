"""How the ABC was set, in words."""

from crabsafe.assessment import Assessment
from crabsafe.output.numbers import both, number, percent
from crabsafe.words import readable

DECIDERS: dict[str | None, str] = {"buffer": "the buffer", "p_star": "P*", "rule": "the rule"}


def what_decided(result: Assessment) -> list[str]:
    """A sentence for each rule that the ABC is held to: the stock's, or those of its parts."""
    found = [
        f"In {readable(name)}: {text}"
        for name, part in result.parts.items()
        for text in what_decided(part)
    ]
    if rule := result.abc_rule:
        assert result.ofl is not None and result.abc_share is not None
        others = "P* with the buffer" if result.abc_is_from_p_star else "the buffer"
        found.append(
            f"The ABC of {result.stock.spec.season} is decided by "
            f"{DECIDERS[result.abc_decided_by]}. The rule, which is the control rule with "
            f"F_{number(100 * rule.spawning_share)}% of {rule.meaning}, allows "
            f"{both(rule.catch, result.ofl)}, and {others} allows "
            f"{both(result.abc_share * result.ofl, result.ofl)}."
        )
    return found


def abc_in_words(result: Assessment) -> str:
    adopted = result.adopted.abc if result.adopted else None
    legal = "" if adopted is None else f"The adopted ABC is {both(adopted)}. "
    if legal and not result.is_computed:
        return legal
    maximum = "" if result.max_abc is None else f"The maximum ABC is {both(result.max_abc)}."
    return legal + " ".join([_computed(result), *what_decided(result), maximum])


def _computed(result: Assessment) -> str:
    abc = result.stock.spec.abc
    if not abc and result.abc is not None:
        return f"The ABC is {both(result.abc)}: the sum of its parts'."
    if not abc:
        return "No ABC is set."
    base = (
        f"the lesser of the OFL and the {abc.p_star:g} quantile (P*) of its distribution"
        if abc.p_star
        else "the OFL"
    )
    name = "computed ABC" if result.adopted else "ABC"
    held = ", and at most the catch of a rule" if result.abc_rule else ""
    weight = both(result.abc, like=result.ofl if result.abc_rule else None)
    text = f"The {name} is {weight}: {base}, less a buffer of {percent(abc.buffer)}{held}."
    if result.abc_error is not None:
        text += f" Its Monte Carlo error is {both(result.abc_error, result.abc)}."
    return text
