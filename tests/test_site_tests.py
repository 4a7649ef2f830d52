"""The three usual tests: a heat flux plate, weighings, and a Karsten tube."""

import math

import numpy as np
import pandas as pd
import pytest
from karsten_tube import RADIUS, millilitres, stone
from made_up import FROM_CONSTANTS, exact_slab, lasting_noise

import masonry_lib as ml
from masonry_lib.materials.uptake import liquid_uptake

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
SLAB = exact_slab(0.5, 400e3)
MINUTES = np.array([0, 1, 3, 5, 10, 20, 30, 60, 120, 240, 360, 480, 1440])


def by_days(fluxes, difference=10.0):
    """Hourly readings with one flux for each day."""
    flux = np.repeat(np.array(fluxes, dtype=float), 24)
    time = pd.date_range("2024-01-01 06:00", periods=flux.size, freq="h")
    return pd.Series(20.0, time), pd.Series(20.0 - difference, time), pd.Series(flux, time)


def of_the_slab(record=SLAB, **options):
    return ml.measured_u_value(
        record["t_in"], record["t_out"], record["flux"], surfaces=True, **options
    )


def test_the_averages_find_an_exact_slabs_resistance():
    test = of_the_slab(capacity=400e3)
    assert test.resistance == pytest.approx(0.5, rel=1e-6)  # all its waves fit into the week
    assert test.u == pytest.approx(1 / 0.67) and test.low < test.u < test.high
    assert test.converged and not any(note.kind == "doubt" for note in test.notes)


def test_air_temperatures_give_u_as_a_ratio_of_sums_over_whole_days():
    inside, outside, flux = (one[:-5] for one in by_days([10, 12, 14, 12, 500]))
    test = ml.measured_u_value(inside, outside, flux)
    assert (test.u, test.resistance) == pytest.approx((1.2, 1 / 1.2 - 0.17))
    assert test.days["u"].tolist() == pytest.approx([1, 1.1, 1.2, 1.2])


@pytest.mark.parametrize(
    ("fluxes", "met", "words"),
    [
        ([10, 10, 10], [False, True, True], "too short: 72 h"),
        ([10], [False, False, False], "too short"),
        ([13, 10, 10, 13], [True, True, True], "The interval allows"),
        ([14, 10, 10, 14], [True, False, True], "24 hours earlier, but they differ by 5.9%"),
        (
            [11, 11, 10, 10, 10],
            [True, True, False],
            "two thirds within 5 %, but they differ by 6.5%",
        ),
    ],
)
def test_each_condition_for_stopping_is_told_apart(fluxes, met, words):
    test = ml.measured_u_value(*by_days(fluxes))
    assert test.conditions["met"].tolist() == [*met, True] and test.converged == all(met)
    assert any(words in note for note in test.notes)


def test_the_interval_holds_the_truth_of_short_records_with_a_plate_that_is_off():
    long, rng, held = exact_slab(0.5, 400e3, days=14), np.random.default_rng(0), []
    for start in rng.integers(0, 9 * 144, 40):
        record = long[start : start + 4 * 144].copy()
        record["flux"] *= rng.normal(1, 0.05) + 0.1 * lasting_noise(rng, len(record), 0.9)
        test = of_the_slab(record, capacity=400e3)
        held.append(test.low < 1 / 0.67 < test.high)
    assert np.mean(held) >= 0.88 and test.high / test.low < 1.7


def test_loggers_with_other_steps_zones_and_gaps_are_brought_together():
    record = SLAB.tz_localize("UTC")
    outside = record["t_out"][::3].tz_convert("Europe/Prague")
    flux = record["flux"].mask(np.arange(len(record)) // 12 == 40).sample(frac=1, random_state=0)
    test = ml.measured_u_value(record["t_in"], outside, flux, surfaces=True)
    assert test.resistance == pytest.approx(0.5, rel=0.04)
    assert any(note.startswith("2 hours lack a reading") for note in test.notes)
    assert not any("clock" in note for note in test.notes)


@pytest.mark.parametrize(
    ("column", "rows", "value", "words"),
    [
        ("t_in", slice(500, 501), 85, "t_inside leaps to 85 at 2024-01-11 11:20"),
        ("flux", slice(144, 288), 0, "flux is stuck at 0 at 2024-01-09 00:00"),
        ("t_out", slice(720, None), 9, "t_outside is stuck at 9"),
    ],
)
def test_a_spike_or_a_stuck_sensor_is_a_gap(column, rows, value, words):
    faulty, with_a_gap = SLAB.copy(), SLAB.copy()
    faulty.loc[SLAB.index[rows], column], with_a_gap.loc[SLAB.index[rows], column] = value, np.nan
    with pytest.warns(ml.NoteWarning, match=words):
        assert of_the_slab(faulty).u == of_the_slab(with_a_gap).u


def test_plain_noise_is_no_spike():
    inside, outside, flux = by_days([10] * 7)
    for rng in map(np.random.default_rng, range(20)):
        noisy = (one + rng.normal(size=one.size) for one in (inside, outside - 10, flux))
        assert not any("left out" in note for note in ml.measured_u_value(*noisy).notes)


def test_a_capacity_in_kilojoules_is_refused():
    with pytest.raises(ValueError, match="Did you mean 700e3"):
        of_the_slab(capacity=700)


def test_a_clock_is_doubted_by_the_records_ends():
    flux = SLAB["flux"].shift(freq="5h")
    with pytest.warns(ml.NoteWarning, match="flux begins and ends 5.0 hours after .* clocks"):
        ml.measured_u_value(SLAB["t_in"], SLAB["t_out"], flux)


@pytest.mark.parametrize("name", ["london_wall", "holzkirchen_brick_wall"])
def test_a_clock_is_doubted_by_the_readings_of_one_table(name, shared):
    record = ml.read_record(shared / f"measurements/{name}.csv")
    faces, flux = (record[f"t_{k}_surface_C"] for k in ("inner", "outer")), record["q_inner_W_m2"]
    faces = list(faces)
    for hours, words in {0: None, 1: "1.0 hours later", -6: "6.0 hours earlier"}.items():
        shifted = flux.shift(freq=f"{hours}h").reindex(flux.index)
        doubts = [
            n for n in ml.measured_u_value(*faces, shifted, surfaces=True).notes if "clock" in n
        ]
        assert [words in note for note in doubts] == [True] * bool(hours)


def test_the_london_walls_stored_heat_spoils_the_average_of_one_plate(shared):
    record = ml.read_record(shared / "measurements/london_wall.csv")
    faces = record["t_inner_surface_C"], record["t_outer_surface_C"]
    one = ml.measured_u_value(*faces, record["q_inner_W_m2"], surfaces=True, capacity=326e3)
    assert one.low < ml.u_value(0.426) < one.high and one.resistance < 0.9 * 0.426
    assert not one.converged and any("stored" in n and n.kind == "doubt" for n in one.notes)
    both = ml.measured_u_value(*faces, record.filter(like="q_").mean(axis=1), surfaces=True)
    assert both.resistance == pytest.approx(0.426, rel=0.05)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda a, b, q: (a, b, -q), "wrong sign"),
        (lambda a, b, q: (a[:20], b, q), "too short: it has 20 hours"),
        (lambda a, b, q: (a, b, q.shift(freq="30D")), "share no time: check the loggers' clocks"),
        (lambda a, b, q: (a.tz_localize("UTC"), b, q), "clocks cannot be compared"),
        (lambda a, b, q: (a.to_numpy(), b, q), "t_inside must be a Series with a time index"),
        (lambda a, b, q: (a + 273.15, b, q), "not kelvin"),
        (lambda a, b, q: (1.8 * a + 32, 1.8 * b + 32, q), "mostly near 68. If that is °F"),
        (lambda a, b, q: (a, b, 10 * q), "which no wall has"),
        (lambda a, b, q: (a, b, q.astype(object).mask(q.index.hour == 3, "ERR")), "'ERR'"),
    ],
)
def test_a_faulty_record_is_refused_with_its_cause(change, words):
    with pytest.raises(ValueError, match=words):
        ml.measured_u_value(*change(*by_days([10] * 4)))


def weighings(minutes=MINUTES, absorption=0.1, most=12):
    """A film that wets the face within minutes, a straight part, and a plateau that creeps."""
    root = np.sqrt(60 * minutes)
    return np.minimum(0.8 * (1 - np.exp(-minutes / 1.5)) + absorption * root, most + 0.001 * root)


def test_the_wetted_start_and_the_plateau_are_left_out():
    test = ml.fit_uptake(MINUTES / 60, weighings())
    assert test.absorption == pytest.approx(0.1, rel=0.005)
    assert MINUTES[test.table["used"]].tolist() == [5, 10, 20, 30, 60, 120]
    assert test.per_root_hour == pytest.approx(6, rel=0.005)
    assert "kg/(m² s^½)" in repr(test) and "kg/(m² h^½)" in repr(test)

    masses = 2.65 + 0.03 * weighings()
    times = pd.Timestamp("2024-03-01 09:00") + pd.to_timedelta(MINUTES, unit="min")
    dated = ml.fit_uptake(times, masses, area=0.03)
    assert dated.absorption == pytest.approx(test.absorption)
    assert "first touched at 2024-03-01 09:00" in dated.notes[0]


@pytest.mark.parametrize("minutes", [MINUTES, np.arange(0, 600, 2)], ids=["by hand", "logged"])
def test_the_interval_of_noisy_weighings_holds_the_truth(minutes):
    rng = np.random.default_rng(0)
    tests = [
        ml.fit_uptake(minutes / 60, weighings(minutes) + rng.normal(0, 0.05, minutes.size))
        for _ in range(100)
    ]
    assert np.mean([one.low < 0.1 < one.high for one in tests]) >= 0.88
    assert max(abs(one.absorption - 0.1) for one in tests) < 0.008


def test_our_solvers_specimen_gives_its_own_absorption_back():
    brick, hours = FROM_CONSTANTS["old Dresden brick ZP"], np.linspace(0, 3.5, 15) ** 2
    run = ml.simulate(
        ml.layered_mesh({"brick": 0.05}, finest=2e-4, growth=1.05), brick, {"left": ml.Held(20, 1)},
        t=20, phi=0.5, hours=hours[-1], times=hours,
    )  # fmt: skip
    test = ml.fit_uptake(hours, run.water - run.water[0])
    assert test.absorption == pytest.approx(0.0507, rel=0.02) and not test.table["used"].iloc[-1]


def test_berea_sandstone_has_the_slope_that_its_source_gives(shared):
    record = ml.read_record(shared / "measurements/berea_uptake/water_gained.csv")
    assert ml.fit_uptake(record.index, record["gained"]).absorption == pytest.approx(
        0.091, abs=5e-4
    )


def test_weighings_that_miss_the_straight_part_are_doubted():
    with pytest.raises(ValueError, match="soaked before the line begins, so A is at least 1.6"):
        ml.fit_uptake(MINUTES / 60, weighings(absorption=2))
    with pytest.warns(ml.NoteWarning, match="give the area"):
        ml.fit_uptake(MINUTES / 60, 2.65 + 0.03 * weighings())
    with pytest.warns(ml.NoteWarning, match="no single A"):
        ml.fit_uptake(np.arange(200) / 10, np.log1p(np.arange(200)))


@pytest.mark.parametrize(
    ("hours", "water", "words"),
    [
        ([0, 1, 2], [0, 1, 2], "too short: it has 2 readings"),
        ([10, 10.5, 11, 12], [0, 1, 2, 3], "count from the first touch"),
        ([0, 1, 4, 9], [5, 4, 3, 2], "does not rise"),
        ([0, 4, 1, 9], [0, 1, 2, 3], "must increase"),
        ([0, 1, 4, 9], [0, 1, 2], "equally long"),
        ([0, 1, 4, 9], [0, 6000, 12_000, 18_000], "masses in kg"),
    ],
)
def test_faulty_weighings_are_refused_with_their_cause(hours, water, words):
    with pytest.raises(ValueError, match=words):
        ml.fit_uptake(hours, water)


def test_the_sector_in_3d_meets_the_exact_uptake_through_a_disc():
    """Shoup and Szabo's current to a disc electrode (1982), which is good to 0.6 %, summed up."""
    diffusivity, seconds = 1e-7, np.array([600.0, 1800])
    root = np.linspace(1e-6, 1, 2001)[:, None] * np.sqrt(seconds)
    pace = RADIUS / (2 * np.sqrt(diffusivity) * root)
    flow = (
        4 * diffusivity * 250 * RADIUS * (0.7854 + 0.8862 * pace + 0.2146 * np.exp(-0.7823 * pace))
    )
    exact = 1000 * np.trapezoid(flow * 2 * root, root, axis=0)
    ours = millilitres(stone(diffusivity, 250), seconds, 0.06, 2e-4, 1.25)
    assert ours == pytest.approx(exact, rel=0.02)


def test_a_karsten_tube_in_3d_gives_the_stones_absorption():
    seconds, material = (
        60.0 * np.array([1, 2, 3, 5, 7, 10, 15, 20]),
        stone(ml.KunzelDiffusivity(0.1, 250), 250),
    )
    taken = millilitres(material, seconds, 0.02, 1e-4, 1.15, phi=0.8)
    test = ml.fit_karsten(seconds / 3600, taken, diameter=2 * RADIUS, gain=240)
    assert test.absorption == pytest.approx(liquid_uptake(material), rel=0.03)
    assert test.low < 0.1 < test.high < 1.35 * test.low
    as_if_straight = np.polyfit(np.sqrt(seconds), taken / (1000 * math.pi * RADIUS**2), 1)[0]
    assert as_if_straight > 1.9 * test.absorption


def test_a_karsten_tube_says_what_it_assumes_and_doubts_a_leak():
    hours = np.array([0, 2, 5, 10, 15]) / 60
    with pytest.warns(ml.NoteWarning, match="No gain is given"):
        ml.fit_karsten(hours, [0, 0.7, 1.2, 2.0, 2.7])
    with pytest.warns(ml.NoteWarning, match="seal leak"):
        ml.fit_karsten(hours, [0, 0.1, 0.2, 0.3, 4], gain=200)
    with pytest.raises(ValueError, match="did you mean 0.026"):
        ml.fit_karsten(hours, [0, 0.7, 1.2, 2.0, 2.7], diameter=26)


def test_each_test_is_drawn_with_its_readings():
    uptake = ml.fit_uptake(MINUTES / 60, weighings())
    used, unused, line = ml.draw_fit(uptake).axes[0].lines
    assert (len(used.get_xdata()), len(unused.get_xdata())) == (6, 7)
    assert np.polyfit(*line.get_data(), 1)[0] == pytest.approx(uptake.absorption)
    assert ml.draw_fit(of_the_slab()).axes[2].lines[0].get_ydata()[-1] == pytest.approx(1 / 0.67)
    with pytest.raises(ValueError, match="fit must be from"):
        ml.draw_fit(0.1)
