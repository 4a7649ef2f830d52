"""`calibrate` on models whose truth is known, and on two measured walls."""

import math

import numpy as np
import pandas as pd
import pytest
from made_up import lasting_noise
from wood_fibre import FACTORS, FLUX, wood_fibre_wall

import masonry_lib as ml
from masonry_lib.measurements.residuals import estimate_errors, rms

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
HOURS = np.linspace(0, 72, 433)
RANGES = {"size": (0.3, 3), "delay": (5, 80)}


def warming(size, delay):
    rest = np.exp(-HOURS / delay)
    return {"t": size * (1 - rest), "flux": size * (100 * rest + 50 * np.sin(HOURS / 3.8))}


def noisy(exact, sizes, rho=0.0, seed=0):
    rng = np.random.default_rng(seed)
    return {k: exact[k] + size * lasting_noise(rng, HOURS.size, rho) for k, size in sizes.items()}


@pytest.mark.parametrize("rho", [0, 0.9, 0.97])
def test_the_intervals_hold_the_truth_and_are_not_needlessly_wide(rho):
    held, misses, widths = [], [], []
    for seed in range(100):
        truth = np.array([1, 20]) * np.exp(np.random.default_rng([seed, 1]).uniform(-0.8, 0.8, 2))
        measured = noisy(warming(*truth), {"t": 0.05, "flux": 10}, rho, seed)
        table = ml.calibrate(warming, measured, RANGES, held_out=0).table
        held.append((table["low"] <= truth) & (truth <= table["high"]))
        misses.append(np.log(table["value"] / truth))
        widths.append(np.log(table["high"] / table["low"]) / (2 * 1.96))
    assert (np.mean(held, axis=0) >= 0.88).all()
    assert (
        np.median(widths, axis=0)
        < (1.3, 1.6, 2.2)[[0, 0.9, 0.97].index(rho)] * np.std(misses, axis=0)
    ).all()


def test_an_error_that_sensors_share_does_not_average_out():
    noise = 0.1 * np.random.default_rng(0).normal(size=HOURS.size)

    def width(count):
        def predict(level):
            return {k: np.full(HOURS.size, level) for k in range(count)}

        table = ml.calibrate(
            predict, dict.fromkeys(range(count), 1 + noise), {"level": (0, 2)}
        ).table
        return (table["high"] - table["low"]).item()

    assert width(4) == pytest.approx(width(1), rel=0.02)


def test_a_slow_drift_is_seen_beneath_quick_noise():
    rng = np.random.default_rng(0)
    means, worth = [], []
    for _ in range(200):
        errors = lasting_noise(rng, 4000, 0.98) + 2 * rng.normal(size=4000)
        means.append(errors.mean()), worth.append(estimate_errors(errors).independent)
    assert 0.5 < np.median(worth) / (5 / np.var(means)) < 1  # on the safe side; ρ alone gives 11


def test_a_small_bias_under_a_large_swing_is_worth_no_more_than_itself():
    errors = estimate_errors(0.01 + np.sin(np.arange(8192) * np.pi / 2))
    assert errors.scatter / errors.independent**0.5 == pytest.approx(0.01, rel=0.01)


def test_with_plain_noise_it_is_weighted_least_squares():
    """Two sensors that differ a thousandfold in unit, and tenfold in how exact they are."""

    def predict(slope):
        return {"fine": slope * HOURS, "coarse": 1000 * slope * HOURS}

    measured = noisy(predict(1.0), {"fine": 1, "coarse": 10_000})
    fit = ml.calibrate(predict, measured, {"slope": (0.2, 5)})
    each = [measured["fine"] @ HOURS, measured["coarse"] @ HOURS / 1000] / (HOURS @ HOURS)
    deviation = (1.01 * HOURS @ HOURS) ** -0.5
    value, low, high = fit.table.loc["slope", ["value", "low", "high"]]
    assert value == pytest.approx(np.average(each, weights=[1, 0.01]), abs=0.2 * deviation)
    widening = (HOURS.size / fit.sensors["independent"]["fine"]) ** 0.5  # by chance correlations
    assert (high - low) / 2 == pytest.approx(1.96 * deviation * widening, rel=0.06)
    assert fit.sensors["scatter"].tolist() == pytest.approx([1, 10_000], rel=0.1)


def test_a_wide_range_from_zero_gives_what_a_positive_one_does():
    measured = noisy(warming(1, 8), {"t": 0.05, "flux": 5})
    tables = [
        ml.calibrate(warming, measured, RANGES | {"delay": ends}).table
        for ends in ((0, 300), (2, 80))
    ]
    linear, logarithmic = (one[["value", "low", "high"]].to_numpy() for one in tables)
    assert linear == pytest.approx(logarithmic, rel=0.002)


def test_gaps_are_left_out_and_exact_readings_give_the_truth():
    measured = pd.DataFrame(warming(1.3, 31))
    measured.iloc[50:200, 0] = measured.iloc[::3, 1] = np.nan
    fit = ml.calibrate(warming, measured, RANGES)
    assert fit.values == pytest.approx({"size": 1.3, "delay": 31}, rel=1e-4)
    assert fit.sensors["readings"].tolist() == [283, 288] and not fit.notes


def cooling(conductivity, capacity, colour=1.0):
    rest = np.exp(-HOURS * conductivity / (20 * capacity))
    return {"t": 10 * rest, "second t": 5 * rest**2, "flux": conductivity * rest}


@pytest.mark.parametrize("noise", [0, 0.1])
def test_what_the_readings_cannot_determine_is_named_with_the_sensor_that_would(noise):
    ranges = {"conductivity": (0.2, 5), "capacity": (0.8, 1.25), "colour": (0, 1)}
    exact = cooling(1.4, 1.1)
    with pytest.warns(ml.NoteWarning, match="not determine conductivity.* capacity .*flux too"):
        fit = ml.calibrate(cooling, noisy(exact, {"t": noise}), ranges)
    assert not fit.table["determined"].any()
    assert fit.table["would_help"].tolist() == ["flux", "flux", ""]
    assert fit.table.loc["colour", ["low", "high"]].tolist() == [0, 1]
    assert fit.correlation["conductivity"]["capacity"] > 0.95

    both = ml.calibrate(cooling, noisy(exact, {"t": noise, "flux": noise / 10}), ranges)
    assert both.table["determined"].tolist() == [True, True, False]


def test_a_value_that_is_known_roughly_widens_the_interval_by_its_range():
    def predict(size, gain):
        return {"t": gain * warming(size, 20)["t"]}

    measured = {"t": warming(1, 20)["t"]}
    fit = ml.calibrate(predict, measured, {"size": (0.1, 10)}, known={"gain": (1 / 1.1, 1.1)})
    assert fit.table["determined"]["size"] and not fit.notes
    assert fit.table["high"]["size"] == pytest.approx(1.1 ** (1.96 / math.sqrt(3)), rel=0.002)


def test_a_truth_beyond_the_range_is_doubted():
    fit = ml.calibrate(warming, warming(1, 20), RANGES | {"delay": (25, 80)})
    assert fit.values["delay"] == pytest.approx(25, rel=0.01)
    assert not fit.table["determined"]["delay"]
    assert any(note.kind == "doubt" and "lower end" in note for note in fit.notes)


def test_the_forecast_has_not_seen_the_held_out_part():
    measured = noisy(warming(1, 20), {"t": 0.01})
    measured["t"][-43:] += 0.5
    fit = ml.calibrate(warming, measured, RANGES, held_out=0.1)
    assert np.isfinite(fit.forecast["t"]).sum() == 43
    assert fit.sensors["held out"]["t"] == pytest.approx(0.5, abs=0.01)
    assert any("held-out part of t is missed" in note for note in fit.notes)


@pytest.mark.parametrize(("steps", "words"), [(18, "3.0 hours later"), (-12, "2.0 hours earlier")])
def test_a_shifted_clock_is_named(steps, words):
    measured = pd.DataFrame(noisy(warming(1, 20), {"t": 0.02, "flux": 1}))
    measured.index = pd.Timestamp("2024") + pd.to_timedelta(HOURS, unit="h")
    assert not ml.calibrate(warming, measured, RANGES).notes
    measured["flux"] = measured["flux"].shift(steps)
    assert any(
        words in note and "clocks" in note for note in ml.calibrate(warming, measured, RANGES).notes
    )


def test_a_sensor_that_is_turned_round_is_named():
    measured = warming(1, 20) | {"flux": -warming(1, 20)["flux"]}
    assert any(
        "flux has the opposite sign" in one for one in ml.calibrate(warming, measured, RANGES).notes
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"measured": {"t": [1, 2, 3]}}, "too short: t has 3 readings"),
        ({"measured": {"t": np.full(433, np.nan)}}, "too short: t has 0"),
        ({"measured": {"T": HOURS}}, "gives no 'T'. Did you mean 't'"),
        ({"measured": {"t": HOURS[1:]}}, "432 readings, but predict gives"),
        ({"measured": {"t": ["a"] * 433}}, "numbers only"),
        ({"measured": HOURS}, "measured must be like"),
        ({"ranges": {"size": (3, 1), "delay": (1, 2)}}, "must increase"),
        ({"predict": lambda size, delay: {"t": HOURS * np.nan}}, "NaN or infinity for t, at"),
        ({"predict": lambda size, delay: HOURS}, "predict must return"),
        ({"hours": [0, 1]}, "2 hours, but no sensor"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, words):
    with pytest.raises(ValueError, match=words):
        ml.calibrate(**{"predict": warming, "measured": {"t": HOURS}, "ranges": RANGES} | change)


def test_draws_have_the_fits_spread_and_correlation_and_stay_within_the_ranges():
    fit = ml.calibrate(warming, noisy(warming(1, 60), {"t": 0.02}), RANGES)
    draws = np.log(fit.spread.draw(np.random.default_rng(0).random((4000, 2))))
    ends = np.exp(draws.quantile([0.025, 0.975])).T.to_numpy()
    assert ends == pytest.approx(fit.table[["low", "high"]].to_numpy(), rel=0.01)
    assert draws.corr().iloc[0, 1] == pytest.approx(fit.correlation.iloc[0, 1], abs=0.002)
    assert fit.correlation.iloc[0, 1] > 0.9

    loose = ml.calibrate(
        cooling, {"t": cooling(1, 1)["t"]}, {"conductivity": (0.2, 5), "capacity": (0.5, 2)}
    )
    draws = loose.spread.draw(np.random.default_rng(0).random((500, 2)))
    assert draws.stack().between(0.495, 2.02).all() and draws["capacity"].std() > 0.25
    assert (draws["conductivity"] / draws["capacity"]).between(0.99, 1.01).all()


def test_the_wood_fibre_walls_last_five_days_follow_from_its_first_nine(shared):
    predict, measured = wood_fibre_wall(shared / "measurements/wood_fibre_wall.csv")
    fit = ml.calibrate(predict, measured, FACTORS, held_out=5 / 14)
    for sensor in ("phi_4cm", "phi_8cm", "phi_12cm"):
        late = measured.index >= pd.Timedelta(days=9)
        assert (np.isfinite(fit.forecast[sensor]) == late).all()
        assert rms(fit.forecast[sensor] - measured[sensor].to_numpy()) < 0.02
        assert rms((predict()[sensor] - measured[sensor])[late]) > 0.07  # the laboratory's values
    assert fit.table["determined"]["conductivity"]


def test_without_its_heat_flux_its_conductivity_is_not_determined(shared):
    predict, measured = wood_fibre_wall(shared / "measurements/wood_fibre_wall.csv")
    row = ml.calibrate(predict, measured.drop(columns=FLUX), FACTORS, held_out=0).table.loc[
        "conductivity"
    ]
    assert not row["determined"] and row["would_help"] == FLUX
    assert row["low"] < 1 < row["high"]
