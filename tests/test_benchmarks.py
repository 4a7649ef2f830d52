"""The field's benchmarks, against their published results."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml
from masonry_lib.materials import water
from masonry_lib.transport.meshes import line_mesh
from masonry_lib.verification import benchmark_cases as cases
from masonry_lib.verification import benchmark_results as published

DAYS = [7, 30, 365]


@pytest.fixture(scope="module")
def uptake():
    """A function from rows of (day, depth) to w and t in EN 15026 Annex A."""
    x = np.geomspace(0.005, 20.005, 400) - 0.005
    run = ml.simulate(
        line_mesh(x), cases.EN15026, {"left": ml.Held(t=30, phi=0.95)},
        t=20, phi=0.5, hours=365 * 24, times=np.multiply(DAYS, 24), tolerance=1e-4,
    )  # fmt: skip
    assert abs(run.water_error) < 1e-6
    return lambda rows: np.transpose(
        [
            [np.interp(depth, x, field[1 + DAYS.index(day)]) for field in (run.w, run.t)]
            for day, depth, *_ in rows
        ]
    )


@pytest.mark.quick
def test_en15026_meets_all_43_bands(uptake):
    bands = np.vstack([published.EN15026_WATER, published.EN15026_TEMPERATURE])
    ours = np.append(uptake(published.EN15026_WATER)[0], uptake(published.EN15026_TEMPERATURE)[1])
    assert ((bands[:, 2] <= ours) & (ours <= bands[:, 3])).sum() == 43


def test_en15026_agrees_with_the_similarity_solution(uptake, shared):
    exact = np.loadtxt(
        shared / "benchmarks/en15026_similarity_solution.csv", delimiter=",", skiprows=1
    )
    w, t = uptake(exact)
    assert w == pytest.approx(exact[:, 2], abs=0.05)
    assert t == pytest.approx(exact[:, 3], abs=0.01)


@pytest.fixture(scope="module")
def roof_year(shared):
    """HAMSTAD 1's own outdoor t and indoor vapour pressure, at hours 0 to 8760."""
    return np.loadtxt(shared / "benchmarks/hamstad1/climate.csv", delimiter=",", skiprows=1).T[1:]


ROOF_BANDS = np.vstack(list(published.HAMSTAD1_WATER.values()))


def roof_water(t, vapour_pressure):
    """The water at HAMSTAD 1's 20 points. Refining moves none by over 3 % of its band's width."""
    hours = {
        layer: 8760 * (band[:, 0] - 1) + band[:, 1]
        for layer, band in published.HAMSTAD1_WATER.items()
    }
    run = ml.simulate(
        ml.layered_mesh(cases.HAMSTAD1_LAYERS, finest=5e-4), cases.HAMSTAD1,
        cases.hamstad1_air(t, vapour_pressure), t=10, phi=cases.HAMSTAD1_START,
        hours=5 * 8760, times=np.union1d(*hours.values()),
    )  # fmt: skip
    held = cases.hamstad1_water(run)
    assert run.water[0] == pytest.approx(0.1 * 145 + 0.05 * 0.065, abs=1e-4)
    assert sum(held.values()) == pytest.approx(run.water, abs=1e-4)
    assert abs(run.water_error) < 1e-6
    return np.concatenate([np.interp(hours[layer], run.hours, held[layer]) for layer in hours])


@pytest.fixture(scope="module")
def roof(roof_year):
    return roof_water(*roof_year)


def test_hamstad1_meets_all_20_bands(roof):
    *_, low, high = ROOF_BANDS.T
    assert ((low <= roof) & (roof <= high)).sum() == 20


def test_our_hamstad1_bands_are_the_published_ones(shared):
    theirs = pd.read_csv(shared / "benchmarks/hamstad1/band_points.csv")
    for layer, letter in {"deck": "A", "insulation": "B"}.items():
        rows = theirs.loc[theirs["layer"] == letter, ["year", "hour", "low", "high"]]
        assert published.HAMSTAD1_WATER[layer] == pytest.approx(rows.to_numpy())


def test_our_summary_of_hamstad1s_year_has_its_months(roof_year):
    def months(t, pressure):
        t, pressure = t[:-1].reshape(12, -1), pressure[:-1].reshape(12, -1)
        return np.transpose([t.mean(axis=1), t.std(axis=1), pressure.mean(axis=1)])

    assert (np.abs(months(*roof_year) - cases.HAMSTAD1_MONTHS) <= [0.05, 0.05, 0.5]).all()
    # A month is no whole number of days, so the wave does not quite average out.
    assert months(*cases.hamstad1_summary()) == pytest.approx(cases.HAMSTAD1_MONTHS, abs=0.2)


def test_that_summary_moves_no_point_by_over_0_35_of_its_bands_width(roof):
    *_, low, high = ROOF_BANDS.T
    assert (np.abs(roof_water(*cases.hamstad1_summary()) - roof) < 0.35 * (high - low)).all()


@pytest.mark.quick
def test_hamstad2_follows_the_series():
    air = {side: ml.Air(20, phi, 25, 1e-3) for side, phi in (("left", 0.45), ("right", 0.65))}
    run = ml.simulate(
        ml.layered_mesh({"slab": 0.2}, growth=1.05), cases.HAMSTAD2, air,
        t=20, phi=0.95, hours=1000, times=[100, 300], tolerance=1e-4,
    )  # fmt: skip
    for hours, w in zip(run.hours[1:], run.w[1:], strict=True):
        assert w == pytest.approx(cases.hamstad2_series(run.x[0], hours), abs=0.4)


def test_our_hamstad2_series_is_the_published_one(shared):
    x, *columns = np.loadtxt(
        shared / "benchmarks/hamstad2_analytical.csv", delimiter=",", skiprows=1, unpack=True
    )
    for hours, w in zip([100, 300, 1000], columns, strict=True):
        assert cases.hamstad2_series(x, hours) == pytest.approx(w, abs=1e-3)


def test_hamstad5_lies_among_the_six_codes():
    mm, low, high, _ = published.HAMSTAD5_PHI.T
    run = ml.simulate(
        ml.layered_mesh(cases.HAMSTAD5_LAYERS, finest=5e-4, growth=1.08), cases.HAMSTAD5,
        {"left": ml.Air(0, 0.8, 25, 1.8382e-7), "right": ml.Air(20, 0.6, 8, 5.8823e-8)},
        t=25, phi=0.6, hours=60 * 24, probes=mm / 1000,
    )  # fmt: skip
    phi = run.probes.phi[-1]
    assert ((low - 0.001 <= phi) & (phi <= high + 0.001)).sum() == 60


@pytest.mark.quick
def test_iso10211_case_2():
    result = ml.steady_temperature(
        cases.ISO10211_SECTION.mesh(), cases.ISO10211_CHI, {"top": (0, 0.06), "bottom": (20, 0.11)}
    )
    x, y, reference = np.transpose(list(published.ISO10211_POINTS.values()))
    assert result.basis.probes(np.array([x, y]) / 1000) @ result.t == pytest.approx(
        reference, abs=0.1
    )
    assert result.heat["bottom"] == pytest.approx(published.ISO10211_HEAT_FLOW, abs=0.1)
    assert result.heat["top"] == pytest.approx(-result.heat["bottom"])


def in_hamstad4s_rain(air):
    return ml.simulate(
        ml.layered_mesh(cases.HAMSTAD4_LAYERS, finest=1e-4, growth=1.07), cases.HAMSTAD4, air,
        t=20, phi=cases.HAMSTAD4_START, hours=120, times=range(120), tolerance=1e-4,
    )  # fmt: skip


@pytest.fixture(scope="module")
def official():
    return in_hamstad4s_rain(cases.HAMSTAD4_OFFICIAL_AIR)


@pytest.fixture(scope="module")
def face_band(shared):
    band = pd.read_csv(shared / "benchmarks/hamstad4/outer_surface_band.csv")
    return band[["hour", "w_low", "w_high", "t_low", "t_high"]].to_numpy()


def hours_inside(run, band, w, t):
    """At how many hours the outer face's w and t lie in the band, widened by so much."""
    hours, w_low, w_high, t_low, t_high = band.T
    wet, warm = run.w[hours.astype(int), 0], run.t[hours.astype(int), 0]
    return (
        ((w_low - w <= wet) & (wet <= w_high + w)).sum(),
        ((t_low - t <= warm) & (warm <= t_high + t)).sum(),
    )


def test_hamstad4_lies_in_the_band_at_every_third_hour(official):
    assert hours_inside(official, published.HAMSTAD4_FACE, **published.HAMSTAD4_READING) == (41, 41)


def test_hamstad4_lies_in_the_band_at_all_121_hours(official, face_band):
    assert face_band[::3] == pytest.approx(published.HAMSTAD4_FACE)
    assert hours_inside(official, face_band, w=0.2, t=0.05) == (121, 121)


def test_hamstad4_leaves_the_band_if_its_hours_are_joined_by_straight_lines(face_band):
    def joined(air):
        stepped = {name: value for name, value in air.given() if isinstance(value, ml.Series)}
        return replace(air, **{k: ml.Series(v.hours, v(v.hours)) for k, v in stepped.items()})

    run = in_hamstad4s_rain(
        {side: joined(air) for side, air in cases.HAMSTAD4_OFFICIAL_AIR.items()}
    )
    assert hours_inside(run, face_band, w=0.2, t=0.05) == pytest.approx((92, 110), abs=2)


def test_our_spells_are_hamstad4s_published_climate(shared):
    seconds, t_rain, t_out, t_in, p_out, p_in, rain = np.loadtxt(
        shared / "benchmarks/hamstad4_climate.txt", skiprows=1, unpack=True
    )
    theirs = {
        "left": {"t": t_out, "t_rain": t_rain, "vapour_pressure": p_out, "rain": rain},
        "right": {"t": t_in, "vapour_pressure": p_in},
    }
    for side, air in cases.HAMSTAD4_OFFICIAL_AIR.items():
        for name, values in theirs[side].items():
            assert air.history(name, seconds / 3600) == pytest.approx(values), name
            assert air.history(name, seconds[1:] / 3600 - 0.99) == pytest.approx(values[1:]), name


def test_hamstad4_sheds_rain_and_closes_its_balance(official):
    left, right = official.surfaces.values()
    gained, rain = official.water - official.water[0], cases.HAMSTAD4_OFFICIAL_AIR["left"].rain
    inflow = left.total_water + right.total_water
    assert gained == pytest.approx(inflow, abs=1e-6 * official.water.max())
    assert abs(official.water_error) < 1e-6
    assert official.w[:, 0].max() == pytest.approx(157)
    assert 0.5 < left.total_runoff[-1] < 3600 * rain.values.sum()


@pytest.fixture(scope="module")
def hamstad4():
    return ml.simulate(
        ml.layered_mesh(cases.HAMSTAD4_LAYERS, finest=2e-4), cases.HAMSTAD4, cases.HAMSTAD4_AIR,
        t=20, phi=0.4097, hours=120, times=range(120), tolerance=1e-4,
    )  # fmt: skip


def test_the_hamstad4_variant_holds_openhams_water(hamstad4):
    hours, openham = published.HAMSTAD4_WATER.T
    assert hamstad4.water[hours.astype(int)] == pytest.approx(openham, abs=0.05)


def test_the_hamstad4_variant_is_openhams_case_at_every_hour(hamstad4, shared):
    hours, t_out, p_in, rain, held, t_outer, t_inner, _ = np.loadtxt(
        shared / "benchmarks/hamstad4_openham.csv", delimiter=",", skiprows=1, unpack=True
    )
    outside, inside = cases.HAMSTAD4_AIR.values()
    assert outside.t(hours) == pytest.approx(t_out)
    assert outside.rain(hours) == pytest.approx(rain)
    assert inside.vapour_pressure(hours) == pytest.approx(p_in)
    assert hamstad4.water == pytest.approx(held, abs=0.05)
    assert hamstad4.t[:, 0] == pytest.approx(t_outer, abs=0.7)
    assert hamstad4.t[:, -1] == pytest.approx(t_inner, abs=0.15)

    log_p, log_k = np.loadtxt(
        shared / "benchmarks/hamstad4_loadbearing_logK.txt", skiprows=17, unpack=True
    )
    outer = cases.HAMSTAD4["outer"]
    ours = outer.permeability(outer.w(np.exp(-(10**log_p) / water.KELVIN_PRESSURE)))
    assert np.log10(ours) == pytest.approx(log_k, abs=0.06)
