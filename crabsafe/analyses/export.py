"""A model's GMACS folder, read back to prove that it is the same model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from crabsafe import methods
from crabsafe.analyses.verify_gmacs import OBJECTIVE_TOLERANCE
from crabsafe.analyses.workspace import Workspace
from crabsafe.cautions import Caution, not_for_publication
from crabsafe.errors import InputError
from crabsafe.gmacs.export.folder import PIN, STARTER, Written, gmacs_files
from crabsafe.gmacs.version import (
    LAST_RUN,
    STOP_FLAG,
    Version,
    deviance_constant,
    dirichlet_constant,
)
from crabsafe.inputs.spec.schema.model import ModelSpec
from crabsafe.loading.spec_file import SpecFile
from crabsafe.methods.size_structured.faults import (
    directed_years,
    faults_on,
    growth_year,
    refuse_closed_reference_year,
)
from crabsafe.models.estimation.moves import jittered
from crabsafe.models.model import Model
from crabsafe.models.outlook.reference_points import limits_at
from crabsafe.series import Floats
from crabsafe.stock import ModelStock
from crabsafe.units import Weight

_MARK = "CONFIDENTIAL.txt"
_SAME = 1e-5  # the relative difference that GMACS's small guards can make
_WORTH_A_WARNING = 1e-4
_YEARS_TRIED = 10


class Figures(NamedTuple):
    objective: float
    bmsy: Weight | None  # none where GMACS's limits have no meaning
    ofl: Weight | None


@dataclass(frozen=True)
class Export:
    files: dict[str, bytes]
    version: str
    weight_unit: str
    how_to_confirm: str  # so that GMACS evaluates the pin, and fits nothing
    parameters: str  # words for those of the pin
    ours: Figures
    theirs: Figures  # what GMACS will print at the pin
    imposed: list[str]  # the keys in which GMACS's arithmetic is not the spec's


def export(work: Workspace, stock: ModelStock, given: str | None, confidential: bool) -> Export:
    """given: the version, as the user names it. confidential: whether such rows may be written."""
    version = Version.named(given or stock.gmacs_version or str(LAST_RUN))
    spec, model = stock.spec, Model(stock)
    secret = spec.season.span(spec.confidential)
    if secret and not confidential:
        raise InputError(
            f"{stock.place('confidential')}: GMACS needs the rows of {secret}, which are "
            "confidential. Give --include-confidential to write them, in a folder marked as such."
        )
    x = model.parameters.start
    model, moved = _with_an_open_year(model)
    written = gmacs_files(model, x, version)  # what is refused is refused before any fit
    parameters = f"the values of {stock.at}" if stock.at else "the start values"
    if work.fit:
        x, parameters = _fitted(work, stock), "the fitted values"
        written = gmacs_files(model, x, version)
    else:
        work.warn([*stock.warnings, *model.warnings], stock)
    theirs = _read_back(written, version)
    imposed = _imposed(stock, theirs.spec, version)
    _prove(_with(model.stock, imposed), x, theirs.stock, version)
    if secret:
        reason = f"the folder holds the confidential catch of {secret}"
        work.restrict(reason, stock)
        written.files[_MARK] = f"{not_for_publication(reason)}\n".encode()
    printed = _figures(theirs, theirs.parameters.start)
    found = Export(
        written.files,
        str(version),
        written.weight.name,
        _how_to_confirm(written, version),
        parameters,
        _figures(model, x),
        printed._replace(bmsy=None, ofl=None) if theirs.spec.areas else printed,
        [f"model.{key}" for key in imposed],
    )
    work.warn([*moved, *_cautions(found, written, version)], stock)
    return found


def _with_an_open_year(model: Model) -> tuple[Model, list[Caution]]:
    """GMACS finds F35% with only the fleets that fished in the year of growth.

    Where the directed fishery was closed then, the latest open year that changes no limit is named.
    """
    stock, open_years = model.stock, directed_years(model)
    ofl = stock.spec.ofl
    closed = growth_year(model)
    if stock.spec.tier != 3 or closed in open_years:
        return model, []
    with methods.placed(stock):
        refuse_closed_reference_year(model)
    # Handling mortality is 0 in a closed year, so its selectivity will not do either.
    keys = ["growth_year"]
    keys += (
        []
        if open_years & set(ofl.selectivity_years or model.years[-2:-1])
        else ["selectivity_years"]
    )
    # Away from the start, where two blocks may only happen to be alike.
    x = jittered(model, model.parameters.start, np.random.default_rng(0))
    x = np.clip(x, model.parameters.low, model.parameters.high)
    wanted = _figures(model, x)[1:]
    for year in sorted(open_years, reverse=True)[:_YEARS_TRIED]:
        years = {"growth_year": replace(stock.spec.season, year=year), "selectivity_years": (year,)}
        other = ofl.model_copy(update={key: years[key] for key in keys})
        moved = Model(replace(stock, spec=stock.spec.model_copy(update={"ofl": other})))
        if np.allclose(np.array(_figures(moved, x)[1:]), np.array(wanted), rtol=1e-9):
            finding = (
                f"the directed fishery was closed in {closed}, and with that year of growth "
                f"GMACS finds no F35%. The .prj has {year} for {' and '.join(keys)}, which gives "
                "the same limits here."
            )
            return moved, [Caution("gmacs-fault", finding, "ofl.growth_year")]
    raise InputError(
        f"{stock.place('ofl.growth_year')}: the directed fishery was closed in {closed}, and with "
        "that year of growth GMACS finds no F35%. No recent open year gives the same limits, so "
        "nothing was written. Name an open year in ofl.growth_year and ofl.selectivity_years."
    )


def _how_to_confirm(written: Written, version: Version) -> str:
    command = f"run there: gmacs -phase {written.last_phase} -nohess"
    if version < STOP_FLAG:
        return f"change 'most function calls' in {STARTER} from -1 to 1, and {command}"
    return f"{command} -stopAfterFnCall 1"


def _fitted(work: Workspace, stock: ModelStock) -> Floats:
    fit = work.assess(stock).model_fit
    if not fit.converged:
        raise InputError(f"Nothing was written, because {fit.outcome.message}. Omit --fit.")
    return fit.vector


def _read_back(written: Written, version: Version) -> Model:
    with TemporaryDirectory() as name:
        for file, content in written.files.items():
            Path(name, file).write_bytes(content)
        try:
            spec = SpecFile.open(Path(name, STARTER), None, written.weight.name, str(version))
            return Model(spec.with_pin(Path(name, PIN)).load().as_model)
        except InputError as error:
            found = error.problems[0].replace(name, "the export")
            raise InputError(
                f"Nothing was written, because GMACS {version} would not run this model as the "
                f"spec has it. In {found}"
            ) from None


def _imposed(stock: ModelStock, theirs: ModelSpec, version: Version) -> dict[str, Any]:
    """By key: GMACS's faults and conventions that no file can turn off, where ours differ."""
    spec, on = stock.spec.model, faults_on(stock)
    found: dict[str, Any] = {
        f"faults.{name}": value
        for name, value in theirs.faults
        if value != (name in on) and name != "zero_catch_is_fished"  # the rows settle that one
    }
    for name in ("likelihood_constants", "equilibrium_years"):
        if (value := getattr(theirs.conventions, name)) != getattr(spec.conventions, name):
            found[f"conventions.{name}"] = value
    added = {
        "multinomial-deviance": deviance_constant(version),
        "dirichlet-multinomial": dirichlet_constant(version),
    }
    for name, data in spec.data.items():
        if data.add != added.get(data.likelihood, data.add):
            found[f"data.{name}.add"] = added[data.likelihood]
    return found


def _changed(node: Any, path: list[str], value: Any) -> Any:
    """A copy that shares its parameters with the original, which so keep their order."""
    if not path:
        return value
    name, *rest = path
    if isinstance(node, dict):
        name, rest = ".".join(path[:-1]), path[-1:]  # a name of the author's may hold a dot
        return node | {name: _changed(node[name], rest, value)}
    return node.model_copy(update={name: _changed(getattr(node, name), rest, value)})


def _with(stock: ModelStock, changes: Mapping[str, Any]) -> ModelStock:
    spec = stock.spec
    for key, value in changes.items():
        spec = _changed(spec, ["model", *key.split(".")], value)
    return replace(stock, spec=spec)


def _figures(model: Model, x: Floats) -> Figures:
    outcome = limits_at(model, x[None])
    objective = sum(model.components(x).values())
    return Figures(objective, Weight(outcome.bmsy[0]), Weight(outcome.ofl[0]))


def _prove(ours: ModelStock, x: Floats, theirs: ModelStock, version: Version) -> None:
    """Whatever the files lose that no check has named shows here."""
    # Rows that are left out, or are outside the years, add only constants.
    ours, theirs = (
        _with(y, {"conventions.unfitted_catch_constants": False}) for y in (ours, theirs)
    )
    model, other = Model(ours), Model(theirs)
    wanted, found = _figures(model, x), _figures(other, other.parameters.start)
    mmb = [list(m.past_mmb(at).values()) for m, at in ((model, x), (other, other.parameters.start))]
    checks = {
        "MMB": np.allclose(mmb[0], mmb[1], rtol=_SAME, atol=1e-9, equal_nan=True),
        "the objective": np.isclose(
            wanted.objective, found.objective, rtol=1e-9, atol=OBJECTIVE_TOLERANCE, equal_nan=True
        ),
        "the limits": np.allclose(
            np.array(wanted[1:]), np.array(found[1:]), rtol=_SAME, equal_nan=True
        ),
        "the number of estimates": len(x) == len(other.parameters.start),
    }
    if differing := [name for name, same in checks.items() if not same]:
        raise InputError(
            f"{ours.place('model')}: GMACS {version} can't express this model exactly, so nothing "
            f"was written. Its files would change {' and '.join(differing)}: the objective from "
            f"{wanted.objective:,.3f} to {found.objective:,.3f}, and the OFL from "
            f"{wanted.ofl:,.1f} to {found.ofl:,.1f} t. Export an earlier form of the spec to "
            "find the key that does it."
        )


def _cautions(found: Export, written: Written, version: Version) -> list[Caution]:
    cautions, ours, theirs = [], found.ours, found.theirs
    change = theirs.ofl / ours.ofl - 1 if ours.ofl and theirs.ofl is not None else 0.0
    gain = theirs.objective - ours.objective
    if theirs.ofl is None:
        finding = (
            "GMACS weighs two areas by -1 and 2, so the MMB and limits that it prints will have "
            "no meaning."
        )
        advice = "With a share_in_mmb of 0.5 for each, it gives this OFL, and half of this MMB."
        cautions.append(Caution("gmacs-fault", finding, advice=advice))
    if found.imposed and (abs(change) > _WORTH_A_WARNING or abs(gain) > OBJECTIVE_TOLERANCE):
        message = (
            f"At these parameters, GMACS's OFL will differ by {change:+.2%} and its objective by "
            f"{gain:+,.2f}. It has its own way in {', '.join(found.imposed)}."
        )
        cautions.append(Caution("gmacs-fault", message))
    cautions += written.warnings
    if written.unwritten:
        message = f"GMACS has no place for {', '.join(written.unwritten)}, so that is left out."
        cautions.append(Caution("not-written", message))
    if version > LAST_RUN:
        message = f"The files of {version} follow GMACS's source, and no run of it has read them."
        cautions.append(Caution("gmacs-version", message))
    return cautions
