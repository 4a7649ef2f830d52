"""From what was measured on a wall to the case that meets it, in one calibration."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ...measurements.calibration import Calibration
from ...measurements.heat_flow import MeasuredU
from ...measurements.least_squares import PRIOR_STD
from ...measurements.spread import Spread
from ...measurements.uptake import Uptake
from ...notes import Note, assumed, unique_notes, warn
from ..build_up import Wall
from ..case import Case
from ..layers import Layer
from ..measured.findings import RAIN, Findings, unit_of, value_of
from ..properties import scaled_wall, split_name, subjects_of
from .combined_fit import calibrate_wall
from .replay import Replay
from .sensors import Monitoring
from .values import U_VALUE, Measured, canonical_name, log_mean, with_value

# What is credible before a record, as factors on the case's own values. These are our assumption.
CREDIBLE = {
    "conductivity": (1 / 3, 3),
    "heat_capacity": (2 / 3, 1.5),
    "mu": (0.2, 5),
    "sorption": (1 / 3, 3),
    "absorption": (0.2, 5),
}
WITHOUT_A_FLUX = (0.7, 1 / 0.7)  # for the conductivity, which would only drift
AROUND_A_VALUE = (0.1, 10)
ONE_PLACE = assumed("What was measured at some spots is taken to hold for the whole wall.")


def fit_case(case: Case, measurements: Sequence[Measured | Monitoring]) -> Case:
    """Adjust the properties of a case so that it agrees with what was measured on the wall.

    All measurements are fitted together by `calibrate`, on the wall without its new layers. A
    U-value adjusts the conductivities. A property about which the measurements say nothing stays as
    it was assumed.

    Parameters
    ----------
    case : Case
        The case with its assumed properties. It must not have been fitted before.
    measurements : list of Measured or Monitoring
        The single values and the records of sensors.

    Returns
    -------
    Case
        The case with the fitted properties. Its ``measured`` holds the `Findings`.

    Raises
    ------
    ValueError
        If the measurements contradict each other, or say nothing about the wall.
    """
    if not isinstance(case, Case) or not isinstance(measurements, list | tuple) or not measurements:
        raise ValueError('Give a Case and a list, such as [Measured("u_value", 1.3, error=0.2)].')
    if case.measured:
        raise ValueError("This case is fitted already. Fit the assumed one to all measurements.")
    groups: dict[str, list[Measured]] = {}
    for given in measurements:
        if isinstance(given, Measured):
            groups.setdefault(canonical_name(case.wall, given.name), []).append(given)
        elif not isinstance(given, Monitoring):
            raise ValueError(f"A {type(given).__name__} must be put in a Measured or Monitoring.")
    notes: list[Note] = []
    means = {name: log_mean(name, values, notes) for name, values in groups.items()}
    for name, (mean, _) in means.items():
        if name != U_VALUE:
            case = with_value(case, name, np.exp(mean), notes)
    today = case.wall.existing
    replays = _replays(today, [m for m in measurements if isinstance(m, Monitoring)], notes)

    ranges, sources = _ranges_and_sources(today, groups, replays)
    fit = calibrate_wall(today, ranges, means, replays)
    kept = _informed_properties(fit, list(ranges))
    notes += [*fit.notes, ONE_PLACE]
    warnings = [note for note in notes if note.kind != "assumed"]
    if not kept:
        causes = " ".join(sorted(warnings, key=lambda note: note.kind))
        raise ValueError(f"The measurements say nothing of the wall. {causes}")
    warn(warnings)

    tests: dict[str, Calibration | MeasuredU | Uptake] = {}
    for measured in chain(*groups.values()):
        if isinstance(measured.value, Uptake | MeasuredU):
            tests[_new_title(measured.source, tests)] = measured.value
    test_notes = [note.about(title) for title, test in tests.items() for note in test.notes]
    table = fit.table.loc[kept, ["value", "low", "high"]].apply(
        lambda row: row.map(lambda factor: value_of(row.name, case.wall, case.site, factor)), axis=1
    )
    table["unit"], table["determined"] = list(map(unit_of, kept)), fit.table["determined"]
    table["source"] = [", ".join(dict.fromkeys(sources[name])) for name in kept]
    best, spread = {name: fit.values[name] for name in kept}, fit.spread.marginal(kept)
    around = {k: (low / best[k], high / best[k]) for k, (low, high) in spread.ranges.items()}
    findings = Findings(
        table,
        Spread(around, spread.mean, spread.covariance),
        tests | ({", ".join(replays): fit} if replays else {}),
        unique_notes([*test_notes, *notes]),
    )
    site = case.site
    if best.pop(RAIN, None):
        site = replace(site, rain_exposure=table["value"][RAIN])
    return replace(case, wall=scaled_wall(case.wall, best), site=site, measured=findings)


def _new_title(title: str, taken: Collection[str]) -> str:
    return f"{title} {len(taken) + 1}" if title in taken else title


def _replays(wall: Wall, records: Sequence[Monitoring], notes: list[Note]) -> dict[str, Replay]:
    replays: dict[str, Replay] = {}
    for record in records:
        title = _new_title(record.name, replays)
        try:
            replays[title] = Replay(wall, record)
        except ValueError as error:
            raise ValueError(f"{title}: {error}") from None
        notes += [note.about(title) for note in replays[title].notes]
    return replays


def _ranges_and_sources(
    wall: Wall, groups: Mapping[str, Sequence[Measured]], replays: Mapping[str, Replay]
) -> tuple[dict[str, tuple[float, float]], dict[str, list[str]]]:
    """The range of each property that is fitted, and the measurements that bear on it."""
    ranges, sources = {}, dict[str, list[str]]()
    for name, values in groups.items():
        for fitted in _usual_properties(wall, ["conductivity"]) if name == U_VALUE else [name]:
            ranges[fitted] = CREDIBLE["conductivity"] if name == U_VALUE else AROUND_A_VALUE
            sources.setdefault(fitted, []).extend(value.source for value in values)
    for title, replay in replays.items():
        for name, credible in _ranges_for_record(wall, replay).items():
            ranges[name] = min(ranges.get(name, credible), credible)  # the wider
            sources.setdefault(name, []).append(title)
    return ranges, sources


def _usual_properties(wall: Wall, endings: Sequence[str]) -> list[str]:
    """Those of the masonry and of any insulation, such as "brick_conductivity"."""
    plain = [layer for layer in wall.solids if isinstance(layer, Layer)]
    wanted = ["brick", *(layer.name for layer in plain if layer.role == "insulation")]
    known = subjects_of(wall)
    subjects = [subject for subject in dict.fromkeys(wanted) if subject in known] or known
    return [f"{subject}_{ending}" for subject in subjects for ending in endings]


def _ranges_for_record(wall: Wall, replay: Replay) -> dict[str, tuple[float, float]]:
    endings = ["conductivity", "heat_capacity"]
    if replay.is_humid:
        endings += ["vapour_resistance", "sorption"]
    has_flux = any(replay.sensors[name].quantity == "flux" for name in replay.measured)
    credible = CREDIBLE if has_flux else CREDIBLE | {"conductivity": WITHOUT_A_FLUX}
    ranges = {}
    for given in replay.fitted_properties or _usual_properties(wall, endings):
        name = canonical_name(wall, given)
        subject, quantity = split_name(name)
        low, high = credible[quantity.keyword]
        if quantity.keyword == "mu":  # nothing is more open than still air
            openness = max(material.vapour_openness(0.0) for material in subjects_of(wall)[subject])
            low = max(low, min(float(openness), 1))
        ranges[name] = low, high
    return ranges


def _informed_properties(fit: Calibration, names: list[str]) -> list[str]:
    """Those that are narrowed to half, tied to another, or that the fit had to move."""
    spread = fit.spread.marginal(names)
    is_narrow = spread.std < PRIOR_STD / 2
    is_tied = (spread.correlation.abs() > 0.5).sum() > 1
    has_moved = np.abs(spread.mean - 0.5) > 0.1  # of its range
    return list(is_tied.index[fit.table["determined"][names] | is_narrow | is_tied | has_moved])
