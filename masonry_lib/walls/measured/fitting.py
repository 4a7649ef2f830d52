"""From what was measured on a wall to the case that meets it, in one calibration."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ... import checks
from ...checks import Array
from ...homogenization.u_value import u_value
from ...measurements.calibration import Calibration, calibrate
from ...measurements.errors import Z
from ...measurements.heat_flow import MeasuredU
from ...measurements.least_squares import BEFOREHAND
from ...measurements.spread import Spread
from ...measurements.uptake import Uptake
from ...notes import Note, NoteWarning, assumed, doubt, each_once, untold
from ..build_up import Layer, Wall
from ..case import Case
from ..properties import USUAL_PHI, absorbing, own_subject, parted, scaled_wall, subjects_of
from ..run import dry_resistance
from ..stack import stack
from .findings import RAIN, Findings, unit_of, value_of
from .replay import Replay
from .sensors import Monitoring, Sensor

U_VALUE = "u_value"
ONE_SPOT = 1.5  # the factor by which one specimen may be off the wall's mean, at 95 %: our guess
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
SURPRISING = 20.0  # the factor beyond which a measured value is doubted
ONE_PLACE = assumed("What was measured at some spots is taken to hold for the whole wall.")


@dataclass(frozen=True, eq=False)
class Measured:
    """One measured ``value`` of today's wall: a number, or the result of a test.

    name
        "u_value", "rain_on_the_face" for a site's ``rain_exposure``, or a property such as
        "brick_absorption", "mortar_conductivity" or "lime plaster_vapour_resistance".
    error
        Half the 95 % interval of the wall's mean, in the value's unit. Without it, a property is
        that of one specimen, which may be off by a factor of 1.5. Several of one name are averaged.
    source
        Who or what measured it.
    """

    name: str
    value: float | Uptake | MeasuredU
    error: float | None = None
    source: str = "your own test"

    def __post_init__(self) -> None:
        keyword = self.name if self.name in (U_VALUE, RAIN) else parted(self.name)[1].keyword
        kind = {U_VALUE: MeasuredU, "absorption": Uptake}.get(keyword, ())
        if keyword == "sorption":
            raise ValueError("A measured isotherm goes into a file of your own materials.")
        if not isinstance(self.value, kind):
            checks.positive(
                self.name, self.value, high={U_VALUE: 5.8, RAIN: 2}.get(keyword, np.inf)
            )
        if self.error is not None and checks.positive("error", self.error) >= self.number:
            raise ValueError(f"error = {self.error:g} is not below the value. Give it in its unit.")
        if not np.isfinite(self.deviation):
            raise ValueError(f"The record of {self.name} is too short to give it an interval.")

    @property
    def number(self) -> float:
        if isinstance(self.value, Uptake | MeasuredU):
            return self.value.absorption if isinstance(self.value, Uptake) else self.value.u
        return self.value

    @property
    def deviation(self) -> float:
        """The standard deviation of its logarithm, as a value for the whole wall."""
        if self.error is not None:
            return float(np.log1p(self.error / self.number) / Z)
        if isinstance(self.value, MeasuredU):
            return float(np.log(self.value.u / self.value.low) / Z) if self.value.low else np.inf
        own = np.log(self.value.high / self.number) if isinstance(self.value, Uptake) else 0
        return float(np.hypot(own, np.log(1.2 if self.name == U_VALUE else ONE_SPOT)) / Z)


def fit_case(case: Case, measurements: Sequence[Measured | Monitoring]) -> Case:
    """The case with the properties that meet its measurements, which it keeps as ``measured``.

    All are fitted together by `calibrate`, on the wall without its new layers. A U-value fits the
    conductivities. A property that the measurements say nothing of stays as it was assumed.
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
    values = _by_name(case.wall, [one for one in measurements if isinstance(one, Measured)])
    means = {name: _mean(name, some, notes) for name, some in values.items()}
    for name in (name for name in means if name != U_VALUE):
        case = _with_value(case, name, np.exp(means[name][0]), notes)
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

    fit = _calibrated(today, ranges, means, {title: one for title, (_, one) in records.items()})
    kept = _informed(fit, list(ranges))
    notes += [*fit.notes, ONE_PLACE]
    if not kept:
        raise ValueError(f"The measurements say nothing of the wall. {' '.join(fit.notes)}")
    tests = {one.source: one.value for some in values.values() for one in some}
    fits = {title: one for title, one in tests.items() if isinstance(one, Uptake | MeasuredU)}
    of_the_tests = [note.about(title) for title, one in fits.items() for note in one.notes]
    NoteWarning.tell(note for note in notes if note.kind != "assumed")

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
        each_once([*of_the_tests, *notes]),
    )
    site = replace(case.site, rain_exposure=table["value"].get(RAIN, case.site.rain_exposure))
    best.pop(RAIN, None)
    return replace(case, wall=scaled_wall(case.wall, best), site=site, measured=findings)


def _in_words(note: Note, names: Iterable[str]) -> Note:
    words = str(note)
    for name in names:
        words = words.replace(name, name.replace("_", " "))
    return Note(words, note.kind, note.topic)


def _own_name(wall: Wall, name: str) -> str:
    """As the ranges have it, if they do."""
    if name in (U_VALUE, RAIN):
        return name
    subject = parted(name)[0]
    return own_subject(wall.existing, subject) + name.removeprefix(subject)


def _by_name(wall: Wall, values: Sequence[Measured]) -> dict[str, list[Measured]]:
    named: dict[str, list[Measured]] = {}
    for one in values:
        named.setdefault(_own_name(wall, one.name), []).append(one)
    return named


def _mean(name: str, values: Sequence[Measured], notes: list[Note]) -> tuple[float, float]:
    """Of their logarithms, with its deviation. That grows if they differ more than they should."""
    logs, weights = np.log([one.number for one in values]), [one.deviation**-2 for one in values]
    mean = np.average(logs, weights=weights)
    excess = weights @ (logs - mean) ** 2 / max(len(values) - 1, 1)
    if any(one.error is None and not isinstance(one.value, MeasuredU) for one in values):
        off = "20 %" if name == U_VALUE else f"a factor of {ONE_SPOT:g}"
        words = f"One test of {name.replace('_', ' ')} without a stated error may be off the "
        notes.append(assumed(f"{words}wall's mean by {off}."))
    return float(mean), float(np.sqrt(max(excess, 1) / sum(weights)))


def _with_value(case: Case, name: str, value: float, notes: list[Note]) -> Case:
    if name == RAIN:
        return replace(case, site=replace(case.site, rain_exposure=value))
    subject, found = parted(name)
    if len(materials := subjects_of(case.wall)[subject]) > 1:
        names = " or ".join(repr(one.name) for one in materials)
        raise ValueError(f"The wall has more than one {subject}. Say which was measured: {names}.")
    wall = absorbing(case.wall, subject, value) if found.keyword == "absorption" else case.wall
    factor = value / (before := value_of(name, wall, case.site))
    if not 1 / SURPRISING < factor < SURPRISING:
        words = (
            f"{name} = {value:.3g} {found.unit}".strip() + f" is far from the assumed {before:.3g}."
        )
        hint = " One in kg/(m² h^½) is 60 times as large." * (found.keyword == "absorption")
        notes.append(doubt(f"{words} Check its unit.{hint}"))
    return replace(case, wall=scaled_wall(wall, {name: factor}))


def _replays(
    wall: Wall, monitorings: Sequence[Monitoring], notes: list[Note]
) -> dict[str, tuple[Monitoring, Replay]]:
    records: dict[str, tuple[Monitoring, Replay]] = {}
    for number, one in enumerate(monitorings, 1):
        title = f"{one.name} {number}" if one.name in records else one.name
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
    names = [_own_name(wall, name) for name in monitoring.fit or _usual(wall, usual)]
    has_flux = any(replay.sensors[name].quantity == "flux" for name in replay.measured)
    credible = CREDIBLE if has_flux else CREDIBLE | {"conductivity": WITHOUT_A_FLUX}
    ranges = {name: credible[parted(name)[1].keyword] for name in names}
    for name in (name for name in names if name.endswith("_vapour_resistance")):
        as_still_air = max(one.vapour_openness(0.0) for one in subjects_of(wall)[parted(name)[0]])
        ranges[name] = max(ranges[name][0], min(float(as_still_air), 1)), ranges[name][1]
    return ranges


def _calibrated(
    wall: Wall,
    ranges: Mapping[str, tuple[float, float]],
    means: Mapping[str, tuple[float, float]],
    replays: Mapping[str, Replay],
) -> Calibration:
    """Each measured value is a sensor with one reading: its logarithm."""

    def labelled(title: str, name: str) -> str:
        return f"{name} of {title}" if len(replays) > 1 else name

    @lru_cache(2)
    def wall_with(*factors: float) -> Wall:
        return scaled_wall(wall, {k: v for k, v in zip(ranges, factors, strict=True) if k != RAIN})

    def predict(**values: float) -> dict[str, float | Array]:
        other = wall_with(*map(values.__getitem__, ranges))
        predicted: dict[str, float | Array] = {
            name: np.log(_moist_u_value(other)) if name == U_VALUE else mean + np.log(values[name])
            for name, (mean, _) in means.items()
        }
        for title, replay in replays.items():
            own = {name: values[labelled(title, name)] for name in replay.unknown | replay.known}
            predicted |= {labelled(title, k): v for k, v in replay.predict(other, own).items()}
        return predicted

    measured: dict[str, float | pd.Series] = {name: mean for name, (mean, _) in means.items()}
    fitted, known, sensors = dict(ranges), dict[str, tuple[float, float]](), dict[str, Sensor]()
    for title, replay in replays.items():
        measured |= {labelled(title, name): one for name, one in replay.measured.items()}
        fitted |= {labelled(title, name): one for name, one in replay.unknown.items()}
        known |= {labelled(title, name): one for name, one in replay.known.items()}
        sensors |= {labelled(title, name): one for name, one in replay.sensors.items()}
    with untold():
        noise = {name: deviation for name, (_, deviation) in means.items()}
        fit = calibrate(predict, measured, fitted, known=known, noise=noise)
    doubted = {note.topic: note for note in fit.notes}
    for name, sensor in sensors.items():
        if (words := doubted.get(f"clock of {name}")) and sensor.ahead is None:
            raise ValueError(
                f"{words} Give that sensor the hours by which its clock was ahead, which are "
                "positive if it changes later. ahead = 0 vouches for it."
            )
    beside_the_point = {f"value of {name}" for name in fitted if name not in ranges}
    notes = (_in_words(one, ranges) for one in fit.notes if one.topic not in beside_the_point)
    return replace(fit, notes=tuple(notes))


def _moist_u_value(wall: Wall) -> float:
    layers = stack(wall.as_layers)
    chi = {name: one.chi(np.array([0, USUAL_PHI])) for name, one in layers.materials.items()}
    wetting = sum(d * np.diff(1 / chi[name])[0] for name, d in layers.thicknesses.items())
    return u_value(dry_resistance(layers) + wetting)


def _informed(fit: Calibration, names: list[str]) -> list[str]:
    """Those that are narrowed to half, or tied to another. The rest are as they were assumed."""
    spread = fit.spread.of(names)
    is_narrow = np.sqrt(spread.covariance.diagonal()) < BEFOREHAND / 2
    is_tied = (spread.correlation.abs() > 0.5).sum() > 1
    return list(is_tied.index[is_narrow | is_tied | fit.table["determined"][names]])
