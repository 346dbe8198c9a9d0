"""From a folder with a gmacs.dat to the settings and tables of a spec."""

import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from crabsafe import limits
from crabsafe.cautions import Caution, Place
from crabsafe.errors import InputError, quote
from crabsafe.gmacs import crab
from crabsafe.gmacs.codes import PriorKind
from crabsafe.gmacs.controls import Ctl
from crabsafe.gmacs.ctl import read_ctl
from crabsafe.gmacs.dat import Dat, read_dat
from crabsafe.gmacs.draft import AREAS, Draft, Names, Settings, unique
from crabsafe.gmacs.fallback import fallbacks
from crabsafe.gmacs.forecast import projection
from crabsafe.gmacs.gear import catch_rows, gears, openings
from crabsafe.gmacs.observations import Components, growth_data, maturity_data
from crabsafe.gmacs.pins import pin_order
from crabsafe.gmacs.prj import Prj, Span, read_prj
from crabsafe.gmacs.report import version_in
from crabsafe.gmacs.rows import Par
from crabsafe.gmacs.starter import Starter, read_starter
from crabsafe.gmacs.tokens import Misread, Older, Tokens, Unsupported
from crabsafe.gmacs.units import settle_units
from crabsafe.gmacs.version import (
    CTL_LAYOUTS,
    DAT_LAYOUTS,
    ECONOMICS,
    JITTER_FLAG,
    LAST_RUN,
    SHARED_GROWTH,
    Version,
    is_too_old,
    joined_by,
    layouts,
)
from crabsafe.inputs.files import Files, file_in
from crabsafe.seasons import parse_years
from crabsafe.units import Unit

REPORT = "Gmacsall.out"
EXPORTED = "# Written by crabsafe for GMACS"  # and then its version
CONFIDENTIAL = "# CONFIDENTIAL. Not for publication: it holds the catch of"  # and then the years
_ODD_VERSIONS = (25, 26, 30, 31)  # with changes made for Tanner crab, and so never assumed


@dataclass(frozen=True)
class Folder:
    settings: Settings
    tables: dict[str, str]
    files: Files  # those that were read
    weight: Unit
    gears: list[str]  # in GMACS's order
    series: dict[str, list[list[str]]]  # the components of each of GMACS's series, by kind
    origins: dict[str, list[Place]]  # by table: the line of the .dat behind each row
    places: dict[str, Place]  # by dotted key: the line of the .ctl
    peeled: int
    components: list[str]
    version: str | None  # as the user gave it


def read_text(files: Files, path: Path) -> str:
    """Only comments are ever outside ASCII, so no byte is refused."""
    folder = files.folders[0].absolute()
    name = path.absolute()
    name = name.relative_to(folder) if name.is_relative_to(folder) else name
    content = files.read(str(name), limits.GMACS_FILE_BYTES)[1]
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    # Comments say the version and what is confidential, whichever space parts their words.
    return content.decode(encoding, "replace").replace("\N{NO-BREAK SPACE}", " ")


def _named_file(files: Files, name: str, place: Place) -> Path:
    """A full path may be of another machine, or of the folder that this one was copied from."""
    folder, written = files.folders[0], PureWindowsPath(name)
    found = file_in(folder, name)
    beside = file_in(folder, written.name) if written.root else None
    if beside and not (found and found.samefile(beside)):
        message = (
            f"{quote(name, 200)} is read, as in GMACS, and not the {beside.name} in this folder."
            if found
            else f"{quote(name, 200)} does not exist, so the {beside.name} in this folder is read."
        )
        advice = "To name that one, leave out its folder."
        files.warnings.append(Caution("gmacs-reading", message, where=place, advice=advice))
    if path := found or beside:
        return path
    raise InputError(
        f"{place}: {quote(name, 200)} is not in {folder}. Correct the name, or add the file."
    )


def read_folder(
    path: Path, weight: Unit | None = None, version: str | None = None, names: Names | None = None
) -> Folder:
    """path: of gmacs.dat. version: whose arithmetic to take, by default that of its output."""
    files = Files([path.parent])
    head = read_text(files, path)
    try:
        return _read_folder(files, path, head, weight, version, names)
    except (Misread, Unsupported):
        report, printed = _printed_version(files)
        source, stated = (report, printed) if printed else (path, version_in(head))
        if stated and is_too_old(stated):
            raise Older(str(source), f"this folder is of GMACS {stated}") from None
        raise


def _read_folder(
    files: Files,
    path: Path,
    head: str,
    weight: Unit | None,
    version: str | None,
    names: Names | None,
) -> Folder:
    texts = [head]
    streams = [Tokens(path, head)]
    starter = read_starter(streams[0])
    for i, name in enumerate(starter.files):
        found = _named_file(files, name, streams[0].place(i))
        texts.append(read_text(files, found))
        streams.append(Tokens(found, texts[-1]))
    dat = read_dat(streams[1])
    if (last := dat.last - starter.peeled) <= dat.first:
        raise InputError(f"{path}: a peel of {starter.peeled} years leaves too few. Lower it.")
    prj = read_prj(streams[3], dat)
    ctl = read_ctl(streams[2], dat, last, ECONOMICS if prj.economics else LAST_RUN)
    warnings = files.warnings
    warnings += [warning for stream in streams for warning in stream.warnings]
    stated, source = _stated_version(files, head, version)
    number = _version(files, starter, dat, ctl, prj, stated, bool(version))
    if number > LAST_RUN:  # some of its values have another meaning
        ctl = read_ctl(streams[2], dat, last, number)
    if number != Version.found_in(stated or ""):
        source = "the last usual version with these layouts (--gmacs-version names another)"
    note = f"Read from GMACS's files, with the arithmetic of version {number}, {source}."
    if number > LAST_RUN:
        note += f" What changed after {LAST_RUN} follows GMACS's source, and no run of it."
    units = settle_units(starter, dat, ctl, weight, streams[0].place(3), warnings)
    draft = Draft(
        dat, ctl, number, last, starter.last_phase, *units, warnings=warnings, given_names=names
    )
    settings = _settings(draft, starter, prj, note)
    # Each file has the mark, so one that is copied into another folder takes it along.
    pattern = re.compile(rf"{re.escape(CONFIDENTIAL)} (\d[-\d, ]*)")
    if marked := dict.fromkeys(x.strip(", ") for text in texts for x in pattern.findall(text)):
        settings["confidential"] = ", ".join(marked)
    return Folder(
        settings,
        draft.tables,
        files,
        draft.weight,
        draft.names,
        draft.series,
        draft.origins,
        draft.places(),
        starter.peeled,
        draft.components,
        version,
    )


def _printed_version(files: Files) -> tuple[Path | None, str | None]:
    """GMACS's output in the folder, and the version that wrote it."""
    report = file_in(files.folders[0], REPORT)
    return report, version_in(read_text(files, report)) if report else None


def _stated_version(files: Files, starter_text: str, given: str | None) -> tuple[str | None, str]:
    """What the user or the folder says the version is, and words for who says so."""
    if given:
        return str(Version.named(given)), "as --gmacs-version says"
    _, printed = _printed_version(files)
    if printed:
        return printed, f"which wrote {REPORT}"
    exported = re.match(rf"{EXPORTED} (2\.20\.\w+)", starter_text)
    return exported and exported[1], "for which crabsafe wrote the files"


def _version(
    files: Files, starter: Starter, dat: Dat, ctl: Ctl, prj: Prj, stated: str | None, insisted: bool
) -> Version:
    """The one that is stated if it can read these files; or else the last usual one that can."""
    possible = [v for v in DAT_LAYOUTS[dat.layout] if v in CTL_LAYOUTS[ctl.layout]]
    if not possible:
        message = (
            "The .dat and the .ctl are in the layouts of different versions of GMACS. The .ctl's "
            "is used."
        )
        files.warnings.append(Caution("gmacs-version", message))
        possible = list(CTL_LAYOUTS[ctl.layout])
    possible = [v for v in possible if v >= ECONOMICS.number or not prj.economics] or possible
    version = Version.found_in(stated or "")
    if version and (insisted or version.number in possible):
        return version
    if stated and (report := file_in(files.folders[0], REPORT)):
        message = (
            f"this is from GMACS {stated}, which can't read these inputs, so it is of another run."
        )
        files.warnings.append(Caution("gmacs-version", message, where=str(report)))
    flagged = [v for v in possible if (Version(v) >= JITTER_FLAG) == starter.jitters_from_pin]
    possible = flagged or possible
    # One that has been run goes before a later one that is known only from its source.
    runs = (LAST_RUN,) if starter.jitters_from_pin else (LAST_RUN, SHARED_GROWTH)
    for run in () if prj.economics else runs:
        if run.number in possible and layouts(run)[1] == ctl.layout:
            return run
    return Version(max([v for v in possible if v not in _ODD_VERSIONS] or possible))


def _settings(draft: Draft, starter: Starter, prj: Prj, note: str) -> Settings:
    d, c = draft.dat, draft.ctl
    weight = c.penalties.parameter_deviations
    for par in c.deviations:
        penalty = par.more["penalty"] | {"weight": weight} if weight else None
        draft.revise(par, phase=c.deviation_phase, more={**par.more, "penalty": penalty})
    draft.vectors["deviations"] = list(c.deviations) or [Par("no deviation", 0, 0, 0, 0)]
    (natural, mortality), (fleets, surveys) = crab.mortality(draft), gears(draft)
    if not any(fleet.get("retention") is not None for fleet in fleets.values()):
        raise Unsupported(str(c.transcript.path), "a model in which no fleet keeps crab")
    rows = (row for i in range(d.gears) for row in catch_rows(draft, i))
    draft.fault("zero_catch_is_fished", any(not (row.amount or row.effort) for row in rows))
    model = {
        "first_year": d.first,
        "bins": crab.bins(draft),
        "numbers_unit": draft.numbers.name,
        "seasons": crab.seasons(draft),
        "terminal_molt": bool(c.terminal_molt) or None,
        "maturing_by": crab.maturing_by(draft),
        "areas": AREAS if draft.has_areas else None,
        "sexes": crab.sexes(draft),
        "legal": c.legal[0],
        "mortality": mortality or None,
        "recruitment": crab.recruitment(draft),
        "initial": crab.initial(draft),
        "fleets": fleets,
        "surveys": surveys or None,
        "data": Components(draft, fleets).data,
        **growth_data(draft),
        "maturity_data": maturity_data(draft),
        "conventions": {
            "likelihood_constants": True,
            "unfitted_catch_constants": False if draft.version.number >= 35 else None,
            "joined_by": joined_by(draft.version),
            "f_from_effort": "mean-ratio" if d.effort_sets_f else None,
            "mean_gear": crab.mean_gear(draft),
            "equilibrium_years": c.equilibrium_years - 1,
        },
        "faults": draft.faults,
        "tables": {"numbers_season": crab.season_name(d.events.numbers)}
        if d.events.numbers > 1
        else None,
        "starts": 1,
    }
    notes = []
    if prj.extras:
        notes.append(f"The .prj asks for {' and '.join(prj.extras)}, which crabsafe does not give.")
    if unfitted := [str(i) for i, sample in enumerate(c.samples, 1) if not sample.likelihood]:
        notes.append(
            f"The .ctl gives no likelihood to composition {', '.join(unfitted)} of the .dat."
        )
    season = draft.last + 1
    settings: Settings = draft.plain(
        {
            "format": 1,
            "name": starter.name.replace("_", " "),
            "season": f"{season}/{(season + 1) % 100:02d}",
            "tier": prj.tier,
            "method": "length-based",
            "natural_mortality": natural,
            "ofl": _ofl(draft, prj, fleets),
            "abc": {"buffer": 1 - prj.abc_share} if prj.abc_share else None,
            "projection": projection(draft, prj),
            "notes": notes or None,
            "model": model,
        }
    )
    _add_idle_parameters(draft, settings["model"])
    settings["gmacs"] = {"version": str(draft.version), "note": note, "pin_order": pin_order(draft)}
    return settings | fallbacks(draft, settings)


def _add_idle_parameters(draft: Draft, model: Settings) -> None:
    """Those that GMACS estimates although nothing uses them. Their priors still count."""
    for par in (par for pars in draft.vectors.values() for par in pars):
        if par not in draft.keys and draft.estimates(par) and par.prior.kind != PriorKind.NONE:
            name = unique(par.what, model.get("parameters", ()))
            draft.revise(par, during=(), covariate=None, changes=())
            model.setdefault("parameters", {})[name] = draft.plain(par, f"model.parameters.{name}")


def _ofl(draft: Draft, prj: Prj, fleets: Settings) -> Settings:
    periods = prj.periods

    def unless_latest(name: str, period: Span) -> str | None:
        moved = draft.period(f"ofl.{name}", period)
        return None if moved == str(draft.last) else moved

    directed = [
        name
        for name, held in zip(draft.names, prj.held, strict=True)
        if not held and name in fleets
    ]
    if not directed:
        raise Unsupported(
            str(draft.ctl.transcript.path), "a .prj with no directed fleet that has a catch"
        )
    growth = int(draft.period("ofl.growth_year", (periods.growth, periods.growth)))
    selectivity_years = parse_years(draft.period("ofl.selectivity_years", periods.selectivity))
    draft.fault("ofl_swaps_capture_and_death_rates", True)
    draft.fault(
        "whole_tier_4_f_for_each_fleet",
        prj.tier == 4 and draft.version.number < 18 and len(directed) > 1,
    )
    for i in range(draft.dat.gears):
        open_ = openings(catch_rows(draft, i))
        seasons = {season for _, season in open_}
        draft.fault("mean_f_in_every_season", len(seasons) > 1)
        draft.fault(
            "equilibrium_fleets_of_growth_year",
            prj.tier == 3 and any((growth, s) not in open_ for s in seasons),
        )
        draft.fault(
            "no_handling_mortality_in_closed_years",
            open_ and set(selectivity_years) - set(dict(open_)),
        )
    recruitment_years = draft.period("ofl.recruitment_years", periods.recruitment)
    return {
        "directed": directed,
        "bmsy_years": draft.period("ofl.bmsy_years", periods.recruitment)
        if prj.tier == 4
        else None,
        "recruitment_years": recruitment_years,
        "spawning_share": prj.target if prj.tier == 3 else None,
        "gamma": prj.gamma if prj.tier == 4 else None,
        "alpha": prj.alpha,
        "beta": prj.beta,
        "f_years": draft.period("ofl.f_years", periods.f),
        "selectivity_years": unless_latest("selectivity_years", periods.selectivity),
        "mortality_years": unless_latest("mortality_years", periods.mortality),
        "timing_years": unless_latest("timing_years", periods.timing),
        "growth_year": unless_latest("growth_year", (periods.growth, periods.growth)),
    }
