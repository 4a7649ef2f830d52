"""One calibration of a wall to all its values and records, and whether they agree."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from ...checks import Array
from ...homogenization.u_value import u_value
from ...measurements.calibration import Calibration, calibrate
from ...measurements.heat_flow import PLATE_ERROR
from ...measurements.residuals import rms
from ...notes import Note, doubt, warnings_suppressed
from ..build_up import Wall
from ..measured.findings import RAIN
from ..plane import dry_resistance
from ..properties import USUAL_PHI, scaled_wall
from ..regions import cut_into_regions
from .replay import Replay
from .sensors import Sensor
from .values import U_VALUE

POOR = {"t": 1.0, "phi": 0.05, "flux": 0.15}  # a scatter in K, in φ, and as a share of the flux


def calibrate_wall(
    wall: Wall,
    ranges: Mapping[str, tuple[float, float]],
    means: Mapping[str, tuple[float, float]],
    replays: Mapping[str, Replay],
) -> Calibration:
    """Each measured value is a sensor with one reading: its logarithm."""

    def labelled(title: str, name: str) -> str:
        return f"{name} of {title}" if len(replays) > 1 else name

    # A record without rain feels A so faintly that it would only spoil a test of it.
    influential = [
        k for k in ranges if k != RAIN and not (k in means and k.endswith("_absorption"))
    ]

    @lru_cache(2)
    def wall_with(*factors: float) -> Wall:
        return scaled_wall(wall, dict(zip(influential, factors, strict=True)))

    def predict(**values: float) -> dict[str, float | Array]:
        other = wall_with(*map(values.__getitem__, influential))
        predicted: dict[str, float | Array] = {
            name: np.log(_moist_u_value(other)) if name == U_VALUE else mean + np.log(values[name])
            for name, (mean, _) in means.items()
        }
        for title, replay in replays.items():
            errors = {name: values[labelled(title, name)] for name in replay.unknown | replay.known}
            predicted |= {labelled(title, k): v for k, v in replay.predict(other, errors).items()}
        return predicted

    measured: dict[str, float | pd.Series] = {name: mean for name, (mean, _) in means.items()}
    fitted, known, sensors = dict(ranges), dict[str, tuple[float, float]](), dict[str, Sensor]()
    for title, replay in replays.items():
        measured |= {labelled(title, name): series for name, series in replay.measured.items()}
        fitted |= {labelled(title, name): ends for name, ends in replay.unknown.items()}
        known |= {labelled(title, name): ends for name, ends in replay.known.items()}
        sensors |= {labelled(title, name): replay.sensors[name] for name in replay.measured}
    with warnings_suppressed():
        noise = {name: deviation for name, (_, deviation) in means.items()}
        fit = calibrate(predict, measured, fitted, known=known, noise=noise)
    _refuse_other_clocks(fit, sensors)
    _refuse_conflicts(fit, noise, sensors)
    irrelevant = {f"value of {name}" for name in fitted if name not in ranges}
    notes = (_in_words(note, ranges) for note in fit.notes if note.topic not in irrelevant)
    return replace(fit, notes=(*_misfits(fit, sensors), *notes))


def _refuse_other_clocks(fit: Calibration, sensors: Mapping[str, Sensor]) -> None:
    doubted = {note.topic: note for note in fit.notes}
    for name, sensor in sensors.items():
        if (words := doubted.get(f"clock of {name}")) and sensor.ahead is None:
            raise ValueError(
                f"{words} If it had the same logger, check its depth. If not, give it the hours by "
                "which its clock was ahead, which are positive if it changes later. ahead = 0 "
                "vouches for it."
            )


def _refuse_conflicts(
    fit: Calibration, noise: Mapping[str, float], sensors: Mapping[str, Sensor]
) -> None:
    """A sensor that is missed loses its weight. So one of two that disagree would win unseen."""
    for name, readings in fit.measured.items():
        miss = abs(np.nanmean(fit.predicted[name] - readings))
        if name in noise:
            allowed = 3 * noise[name] + PLATE_ERROR
        elif sensors[name].quantity == "flux":
            miss, allowed = miss / rms(readings), 2 * PLATE_ERROR
        else:
            continue
        if miss > allowed:
            raise ValueError(
                f"No credible wall meets all the measurements: the best misses {name} by about "
                f"{miss:.0%}. Check the units, the layers and each error, or give the measurements "
                "one at a time, to see which disagree."
            )


def _misfits(fit: Calibration, sensors: Mapping[str, Sensor]) -> Iterator[Note]:
    for name, sensor in sensors.items():
        quantity, scatter = sensor.quantity, fit.sensors["scatter"][name]
        if scatter > POOR[quantity] * (rms(fit.measured[name]) if quantity == "flux" else 1):
            yield doubt(
                f"The fit misses {name} by {scatter:.2g}, which is far more than a sensor's error. "
                "No interval covers a wrong model: check the depths, the layers, the clocks, and "
                "whether a thermometer was on a face or in the air."
            )


def _in_words(note: Note, names: Iterable[str]) -> Note:
    words = str(note)
    for name in names:
        words = words.replace(name, name.replace("_", " "))
    return Note(words, note.kind, note.topic)


def _moist_u_value(wall: Wall) -> float:
    layers, change = cut_into_regions(wall.as_layers).values(), 0.0
    for layer in layers:
        dry, moist = layer.material.chi(np.array([0, USUAL_PHI]))
        change += layer.thickness * (1 / moist - 1 / dry)
    return u_value(dry_resistance(layers) + change)
