"""How long a fit takes, beside plain SciPy on the same model, and how often its intervals hold."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import masonry_lib as ml
from masonry_lib.measurements.residuals import rms
from tests.made_up import lasting_noise
from tests.wood_fibre import FACTORS, wood_fibre_wall

from .measure import Row, in_turn

WOOD_FIBRE = Path(os.environ.get("WOOD_FIBRE_CSV", "../shared/measurements/wood_fibre_wall.csv"))
TRIALS = 1000
# The readings, the correlation from each to the next, and the size of any quick noise on top
NOISES = [
    (400, 0, 0),
    (100, 0.9, 0),
    (400, 0.9, 0),
    (2000, 0.9, 0),
    (500, 0.98, 0),
    (1000, 0.99, 2),
]


def wood_fibre() -> Iterator[Row]:
    predict, measured = wood_fibre_wall(WOOD_FIBRE)
    early, found = measured[: 9 * 288], {}
    start = predict()
    sizes = {name: rms(start[name][: len(early)] - one) for name, one in early.items()}

    def ours() -> None:
        found["ours"] = ml.calibrate(predict, measured, FACTORS, held_out=5 / 14).forecast

    def plain() -> None:
        """One fit to the nine days, without weighing anew, intervals or a fit to the whole."""

        def misfit(logs: np.ndarray) -> np.ndarray:
            run = predict(**dict(zip(FACTORS, np.exp(logs - 2), strict=True)))
            return np.concatenate([(run[k][: len(early)] - early[k]) / sizes[k] for k in early])

        ends = 2 + np.log([0.2, 5])  # away from 0, as SciPy's steps are relative
        best = least_squares(misfit, np.full(4, 2.0), bounds=ends, diff_step=0.005, ftol=1e-3).x
        found["SciPy"] = predict(**dict(zip(FACTORS, np.exp(best - 2), strict=True)))

    seconds = dict(zip(("ours", "SciPy"), in_turn(ours, plain, repeat=3), strict=True))
    for who, predicted in found.items():
        misses = [(predicted[k] - measured[k])[len(early) :] for k in measured if "phi" in k]
        worst, largest = max(map(rms, misses)), np.abs(misses).max()
        words = (
            f"{seconds[who]:.1f} s; the last five days to {worst:.3f} in φ, at most {largest:.3f}"
        )
        if who == "ours":
            yield Row("calibrate on the wood-fibre wall", words, "5 s", seconds[who] < 5)
        else:
            yield Row("One plain SciPy fit of it", words)


def coverage(count: int, rho: float, quick: float) -> Row:
    hours, ranges = np.linspace(0, 72, count), {"size": (0.3, 3), "delay": (5, 80)}

    def predict(size: float, delay: float) -> dict[str, np.ndarray]:
        rest = np.exp(-hours / delay)
        return {"t": size * (1 - rest), "flux": size * (100 * rest + 50 * np.sin(hours / 3.8))}

    held, misses, widths = [], [], []
    for rng in map(np.random.default_rng, range(TRIALS)):
        truth = np.array([1, 20]) * np.exp(rng.uniform(-0.8, 0.8, 2))
        measured = {
            name: exact + size * (lasting_noise(rng, count, rho) + quick * rng.normal(size=count))
            for (name, exact), size in zip(predict(*truth).items(), (0.05, 10), strict=True)
        }
        table = ml.calibrate(predict, measured, ranges).table
        held.append((table["low"] <= truth) & (truth <= table["high"]))
        misses.append(np.log(table["value"] / truth))
        widths.append(np.log(table["high"] / table["low"]) / (2 * 1.96))
    least, wider = (
        np.mean(held, axis=0).min(),
        np.linalg.norm(widths, axis=0) / np.linalg.norm(misses, axis=0),
    )
    work = (
        f"Intervals from {count} readings, ρ = {rho}"
        + f", under {quick}× the quick noise" * bool(quick)
    )
    return Row(
        work, f"hold in {least:.1%}; {wider.max():.2f}× as wide as needed", "88 %", least >= 0.88
    )


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore", UserWarning)
    yield from wood_fibre() if WOOD_FIBRE.is_file() else ()
    yield from (coverage(*noise) for noise in NOISES)
