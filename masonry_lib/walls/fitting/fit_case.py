"""From what was measured on a wall to the case that meets it, in one calibration."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ...measurements.calibration import Calibration
from ...measurements.heat_flow import MeasuredU
from ...measurements.least_squares import BEFOREHAND
from ...measurements.spread import Spread
from ...measurements.uptake import Uptake
from ...notes import Note, assumed, unique_notes, warn
from ..build_up import Wall
from ..case import Case
from ..layers import Layer
from ..measured.findings import RAIN, Findings, unit_of, value_of
from ..properties import parted, scaled_wall, subjects_of
from .joint import calibrated
from .replay import Replay
from .sensors import Monitoring
from .values import U_VALUE, Measured, by_name, mean_of, own_name, with_value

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
    kinds = Measured | Monitoring
    if not isinstance(case, Case) or not isinstance(measurements, list | tuple) or not measurements:
        raise ValueError('Give a Case and a list, such as [Measured("u_value", 1.3, error=0.2)].')
    if strangers := [one for one in measurements if not isinstance(one, kinds)]:
        raise ValueError(
            f"A {type(strangers[0]).__name__} must be put in a Measured or Monitoring."
        )
    if case.measured:
        raise ValueError("This case is fitted already. Fit the assumed one to all measurements.")
    notes: list[Note] = []
    values = by_name(case.wall, [one for one in measurements if isinstance(one, Measured)])
    means = {name: mean_of(name, some, notes) for name, some in values.items()}
    for name in (name for name in means if name != U_VALUE):
        case = with_value(case, name, np.exp(means[name][0]), notes)
    today = case.wall.existing
    records = _replays(today, [one for one in measurements if isinstance(one, Monitoring)], notes)

    ranges, sources = {}, dict[str, list[str]]()
    for name, some in values.items():
        for fitted in _usual(today, ["conductivity"]) if name == U_VALUE else [name]:
            ranges[fitted] = CREDIBLE["conductivity"] if name == U_VALUE else AROUND_A_VALUE
            sources.setdefault(fitted, []).extend(one.source for one in some)
    for title, (monitoring, replay) in records.items():
        for name, credible in _fitted_to(today, monitoring, replay).items():
            ranges[name] = min(ranges.get(name, credible), credible)  # the wider
            sources.setdefault(name, []).append(title)

    fit = calibrated(today, ranges, means, {title: one for title, (_, one) in records.items()})
    kept = _informed(fit, list(ranges))
    notes += [*fit.notes, ONE_PLACE]
    if not kept:
        causes = " ".join(sorted((n for n in notes if n.kind != "assumed"), key=lambda n: n.kind))
        raise ValueError(f"The measurements say nothing of the wall. {causes}")
    fits: dict[str, Calibration | MeasuredU | Uptake] = {}
    for one in (one for some in values.values() for one in some):
        if isinstance(one.value, Uptake | MeasuredU):
            fits[_new_title(one.source, fits)] = one.value
    of_the_tests = [note.about(title) for title, one in fits.items() for note in one.notes]
    warn(note for note in notes if note.kind != "assumed")

    table = fit.table.loc[kept, ["value", "low", "high"]].apply(
        lambda row: row.map(lambda factor: value_of(row.name, case.wall, case.site, factor)), axis=1
    )
    table["unit"], table["determined"] = list(map(unit_of, kept)), fit.table["determined"]
    table["source"] = [", ".join(dict.fromkeys(sources[name])) for name in kept]
    best, spread = {name: fit.values[name] for name in kept}, fit.spread.of(kept)
    around = {k: (low / best[k], high / best[k]) for k, (low, high) in spread.ranges.items()}
    findings = Findings(
        table,
        Spread(around, spread.mean, spread.covariance),
        fits | ({", ".join(records): fit} if records else {}),
        unique_notes([*of_the_tests, *notes]),
    )
    site = case.site
    if best.pop(RAIN, None):
        site = site.changed(rain_exposure=table["value"][RAIN])
    return replace(case, wall=scaled_wall(case.wall, best), site=site, measured=findings)


def _new_title(title: str, taken: Collection[str]) -> str:
    return f"{title} {len(taken) + 1}" if title in taken else title


def _replays(
    wall: Wall, monitorings: Sequence[Monitoring], notes: list[Note]
) -> dict[str, tuple[Monitoring, Replay]]:
    records: dict[str, tuple[Monitoring, Replay]] = {}
    for one in monitorings:
        title = _new_title(one.name, records)
        try:
            records[title] = one, (replay := Replay(wall, one))
        except ValueError as error:
            raise ValueError(f"{title}: {error}") from None
        notes += [note.about(title) for note in replay.notes]
    return records


def _usual(wall: Wall, properties: Sequence[str]) -> list[str]:
    """Those of the masonry, and of any insulation."""
    insulation = (one for one in wall.solids if isinstance(one, Layer) and one.role == "insulation")
    known = subjects_of(wall)
    subjects = [one for one in ("brick", *(one.name for one in insulation)) if one in known]
    return [
        f"{subject}_{one}" for subject in dict.fromkeys(subjects or known) for one in properties
    ]


def _fitted_to(
    wall: Wall, monitoring: Monitoring, replay: Replay
) -> dict[str, tuple[float, float]]:
    usual = ["conductivity", "heat_capacity", *["vapour_resistance", "sorption"] * replay.is_humid]
    names = [own_name(wall, name) for name in monitoring.fit or _usual(wall, usual)]
    has_flux = any(replay.sensors[name].quantity == "flux" for name in replay.measured)
    credible = CREDIBLE if has_flux else CREDIBLE | {"conductivity": WITHOUT_A_FLUX}
    ranges = {name: credible[parted(name)[1].keyword] for name in names}
    for name in (name for name in names if name.endswith("_vapour_resistance")):
        as_still_air = max(one.vapour_openness(0.0) for one in subjects_of(wall)[parted(name)[0]])
        ranges[name] = max(ranges[name][0], min(float(as_still_air), 1)), ranges[name][1]
    return ranges


def _informed(fit: Calibration, names: list[str]) -> list[str]:
    """Those that are narrowed to half, tied to another, or that the fit had to move."""
    spread = fit.spread.of(names)
    is_narrow = np.sqrt(spread.covariance.diagonal()) < BEFOREHAND / 2
    is_tied = (spread.correlation.abs() > 0.5).sum() > 1
    has_moved = np.abs(spread.mean - 0.5) > 0.1  # of its range
    return list(is_tied.index[fit.table["determined"][names] | is_narrow | is_tied | has_moved])
