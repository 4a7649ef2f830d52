"""From measurements, in Python or in a wall file, to the case and its sampled verdicts."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import FROM_CONSTANTS, exact_slab, lasting_noise

import masonry_lib as ml
from masonry_lib.assessment.ranges import RANGES, inputs_of, varied
from masonry_lib.materials.catalogue import measured_material
from masonry_lib.materials.uptake import liquid_uptake
from masonry_lib.walls.properties import subjects_of

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
KNOWN = ml.CATALOGUE
DRY = ml.Material(
    name="dry", kind="brick", density=1800, heat_capacity=850, conductivity=1, isotherm=0,
    mu=math.inf,
)  # fmt: skip
SLAB = exact_slab(0.3 / 0.6, 0.3 * 1800 * 1000, depth=1 / 3)  # χ = 0.6 and c = 1000
BOARD = ml.Layer(KNOWN["calcium silicate board"], 0.06, new=True)
WALL = {
    "format": 1,
    "azimuth": 240,
    "masonry": {"material": "solid brick ZC", "thickness": 0.3},
    "inside": [{"material": "calcium silicate board", "thickness": 0.06, "new": True}],
}


@pytest.fixture(scope="module")
def case(year):
    plaster = ml.Layer(KNOWN["historic lime plaster"], 0.02)
    return ml.Case([ml.Layer(KNOWN["solid brick ZC"], 0.38), plaster, BOARD], ml.Site(year, 240))


def slab_sensors(record=SLAB, **changes):
    depths = {"t_out": "outer face", "t_in": 0.3, "t_mid": 0.1, "flux": "inner face"} | changes
    return [
        ml.Sensor(k.partition("_")[0], x, record[k]) for k, x in depths.items() if x is not None
    ]


def fitted_slab(case, sensors):
    return ml.fit_case(replace(case, wall=[ml.Layer(DRY, 0.3), BOARD]), [ml.Monitoring(sensors)])


def brick_of(case):
    return subjects_of(case.wall)["brick"][0]


def test_an_exact_slabs_record_gives_its_properties_to_the_case(case):
    fitted = fitted_slab(case, slab_sensors())
    brick, table = brick_of(fitted), fitted.measured.table
    assert (brick.chi(0), brick.heat_capacity) == pytest.approx((0.6, 1000), rel=0.05)
    assert brick.chi(0) / brick.heat_capacity == pytest.approx(6e-4, rel=0.01)
    assert table["value"].tolist() == pytest.approx([float(brick.chi(0)), brick.heat_capacity])
    assert table["determined"].all() and fitted.wall.layers[1].material is BOARD.material
    # However exact the record, the plate's gain is known only to a tenth.
    assert (table["high"] / table["value"]).between(1.1, 1.15).all()


def test_temperatures_alone_give_the_ratio_and_ask_for_a_plate(case):
    findings = fitted_slab(case, slab_sensors(flux=None)).measured
    assert not findings.table["determined"].any()
    assert any(
        "brick conductivity" in one and "Measuring flux at 300 mm too" in one
        for one in findings.notes
    )
    assert all("not determined" in one for one in findings.lines)


def test_air_temperatures_and_gaps_serve_too(case):
    record = exact_slab(0.5, 540e3).assign(t_mid=np.nan)
    outer_flux = exact_slab(0.5, 540e3, depth=1e-6)["t_mid"].sub(record["t_out"]) / 0.5e-6
    record["t_out"] -= 0.04 * outer_flux
    record["t_in"] += 0.13 * record["flux"]
    record.iloc[300:330, 0] = record.iloc[600:700, 3] = np.nan
    fitted = fitted_slab(case, slab_sensors(record, t_out="outside", t_in="room", t_mid=None))
    assert brick_of(fitted).chi(0) == pytest.approx(0.6, rel=0.05)
    (flux,) = fitted.measured.fits["the record"].measured.values()  # at steps of 20 minutes
    assert np.isnan(flux[151:178]).all() and np.isfinite(flux[180:290]).all()
    for words in ("hours lack an outer or inner reading", "Neither sun nor rain"):
        assert any(words in note for note in fitted.notes)


def test_hygrometers_fit_the_vapour_resistance_behind_a_foil(case):
    wool, foil = KNOWN["wood fibre board"], ml.Foil(0.3)
    hours, wall = np.arange(241.0), [ml.Layer(wool, 0.05), foil, ml.Layer(wool, 0.05)]
    room, true = 0.5 + 0.25 * (hours > 48), wool.scaled(mu=2)
    run = ml.simulate(
        ml.layered_mesh({"a": 0.05, "b": 0.05}), true,
        {"left": ml.Held(15, 0.5), "right": ml.Held(15, ml.Series(hours, room))},
        interfaces={("a", "b"): foil}, t=15, phi=0.5, hours=240, times=hours,
        probes=[0.04, 0.06, 0.08],
    )  # fmt: skip
    within = [np.interp(hours, run.probes.hours, one) for one in run.probes.phi.T]
    time, phis = pd.to_timedelta(hours, unit="h"), {0: 0.5, 0.1: room}
    sensors = [ml.Sensor("t", depth, pd.Series(15.0, time)) for depth in phis]
    phis |= dict(zip([0.04, 0.06, 0.08], within, strict=True))
    sensors += [ml.Sensor("phi", depth, pd.Series(phi, time)) for depth, phi in phis.items()]
    names = ["Wood Fibre Board_vapour_resistance", "wood fibre board_sorption"]
    fitted = ml.fit_case(replace(case, wall=wall), [ml.Monitoring(sensors, fit=names)])
    assert fitted.measured.table["value"].tolist() == pytest.approx([6.6, 17.3], rel=0.05)


def test_the_london_walls_resistance_is_the_published_one(case, shared):
    """Gori et al. give 0.426 m²K/W. The wall's make is not known, so any brick stands in."""
    record = ml.read_record(shared / "measurements/london_wall.csv")
    sensors = [
        ml.Sensor(quantity, f"{side} face", record[header.format(side)])
        for quantity, header in {"t": "t_{}_surface_C", "flux": "q_{}_W_m2"}.items()
        for side in ("inner", "outer")
    ]
    for brick in ("solid brick", "solid brick ZC"):
        wall = replace(case, wall=[ml.Layer(KNOWN[brick], 0.22)])
        fitted = ml.fit_case(wall, [ml.Monitoring(sensors)])
        assert 0.22 / brick_of(fitted).chi(0.8) == pytest.approx(0.426, rel=0.05)


@pytest.mark.parametrize(
    ("sensors", "words"),
    [
        (lambda: slab_sensors(SLAB[:200]), "too short: its sensors share 33.3 hours"),
        (lambda: slab_sensors(SLAB.assign(flux=-SLAB["flux"])), "inner face has the wrong sign"),
        (lambda: slab_sensors(t_mid=0.33), "depth = 0.33 lies outside the wall, which is 0.3 m"),
        (lambda: slab_sensors(t_mid=-0.05), "outside the wall"),
        (lambda: slab_sensors(SLAB.assign(flux=SLAB["flux"].shift(12))), "2.0 hours later.*clocks"),
        (lambda: slab_sensors(t_mid=None, flux=None), "none is left to be fitted"),
        (lambda: slab_sensors(t_mid=None, t_in=None), "a temperature at two places"),
        (lambda: slab_sensors(flux="room"), "'room' is not one of"),
        (lambda: [ml.Sensor("phi", 0.1, SLAB["t_in"])], "fraction"),
    ],
)
def test_a_faulty_record_is_refused_with_its_cause(sensors, words, case):
    with pytest.raises(ValueError, match=words):
        fitted_slab(case, sensors())


@pytest.mark.parametrize(
    "other", [ml.Measured("u_value", 0.8, 0.08), ml.Measured("brick_conductivity", 0.3, 0.02)]
)
def test_measurements_that_disagree_are_refused(other, case):
    noise = lasting_noise(np.random.default_rng(0), len(SLAB), 0.9)
    record = ml.Monitoring(slab_sensors(SLAB.assign(flux=SLAB["flux"] + 2 * noise), t_mid=None))
    slab = replace(case, wall=[ml.Layer(DRY, 0.3)])
    with pytest.raises(ValueError, match="No credible wall meets all the measurements"):
        ml.fit_case(slab, [record, other])
    near = ml.fit_case(slab, [record, ml.Measured("brick_conductivity", 0.55, 0.01)])
    assert 0.55 <= brick_of(near).chi(0) <= 0.61


def test_values_that_disagree_and_a_poor_fit_are_doubted(case):
    with pytest.warns(ml.NoteWarning, match="differ by far more than their errors: 0.9, 1.8"):
        ml.fit_case(case, [ml.Measured("u_value", u, u / 10) for u in (0.9, 1.8)])
    with pytest.warns(ml.NoteWarning, match="The fit misses t at 100 mm by 2"):
        fitted_slab(case, slab_sensors(SLAB.assign(t_mid=SLAB["t_mid"] + 2)))


def test_tests_of_one_source_are_all_kept(case):
    tests = [ml.fit_uptake([1, 4, 9], [k, 2 * k, 3 * k]) for k in (5, 6)]
    fitted = ml.fit_case(case, [ml.Measured("brick_absorption", one) for one in tests])
    assert list(fitted.measured.fits.values()) == tests


def test_a_clock_that_was_ahead_is_put_right(case):
    late = ml.Sensor("flux", 0.3, SLAB["flux"].shift(freq="2h"), ahead=2)
    fitted = fitted_slab(case, [*slab_sensors(flux=None), late])
    assert brick_of(fitted).chi(0) == pytest.approx(0.6, rel=0.05)


def test_a_u_value_is_met_by_todays_moist_wall(case):
    fitted = ml.fit_case(case, [ml.Measured("u_value", 1.2, error=0.06)])
    resistance = sum(one.thickness / one.material.chi(0.8) for one in fitted.wall.existing.solids)
    assert ml.u_value(resistance) == pytest.approx(1.2, rel=0.003)
    assert list(fitted.measured.table.index) == ["brick_conductivity"]


def test_specimens_are_averaged_and_their_disagreement_widens_the_interval(case):
    def row(*values, error=None):
        tests = [ml.Measured("solid brick zc_absorption", one, error) for one in values]
        fitted = ml.fit_case(case, tests)
        found = fitted.measured.table.loc["brick_absorption"]
        assert liquid_uptake(brick_of(fitted)) == pytest.approx(found["value"])
        return found["value"], found["high"] / found["value"]

    assert row(0.02) == pytest.approx((0.02, 1.5), rel=0.01)  # far outside the made-up range
    assert row(0.1, error=0.02) == pytest.approx((0.1, 1.2), rel=0.01)
    assert row(*[0.1] * 4) == pytest.approx((0.1, 1.5**0.5), rel=0.01)
    assert row(0.05, 0.2, 0.05, 0.2) == pytest.approx((0.1, 2 ** (1.96 / 3**0.5)), rel=0.04)


def test_a_measured_absorption_completes_a_verdict_that_lacked_it(case):
    stone = replace(measured_material("mine", 2000, 850, 1.5, 8, 20, 150, 10, None), kind="stone")
    unknown = replace(case, wall=[ml.Layer(stone, 0.3)])
    assert ml.assess(unknown).table["missing"].str.contains("unknown absorption").any()
    verdict = ml.assess(ml.fit_case(unknown, [ml.Measured("brick_absorption", 0.03, source="Lab")]))
    assert not verdict.table["missing"].any() and not any(
        "no liquid" in one for one in verdict.notes
    )
    assert any(n.startswith("brick absorption: 0.03 (") and "by Lab" in n for n in verdict.notes)


def test_findings_follow_the_case_but_not_another_material(case):
    values = [ml.Measured("brick_absorption", 0.1), ml.Measured("rain_on_the_face", 0.2, 0.05)]
    fitted = pickle.loads(pickle.dumps(ml.fit_case(case, values)))
    assert fitted.site.rain_exposure == pytest.approx(0.2, rel=1e-3)
    assert replace(fitted.with_new(inside=[BOARD]), azimuth=90).measured is fitted.measured
    other = replace(fitted, wall=[ml.Layer(KNOWN["modern brick"], 0.38)])
    assert list(other.measured.spread.ranges) == ["rain_on_the_face"]
    assert replace(other, rain_exposure=0.4).measured is None
    origins = inputs_of(fitted)["origin"].str.startswith("measured")
    assert set(origins.index[origins]) == {"brick_absorption", "rain_on_the_face"}


@pytest.mark.parametrize(
    ("measurements", "words"),
    [
        (lambda: [ml.Measured("mortar_absorption", 0.1)], "'mortar' is not one of 'brick'"),
        (lambda: [ml.Measured("calcium silicate board_absorption", 1)], "is not one of"),
        (lambda: [ml.Measured("colour", 0.1)], "no property of a wall"),
        (lambda: [ml.Measured("u_value", 1.2, 10)], "not below the value"),
        (lambda: [ml.Measured("u_value", -1)], "must be positive"),
        (lambda: [ml.fit_uptake([1, 4, 9], [1, 2, 3])], "must be put in a Measured"),
    ],
)
def test_a_faulty_value_is_refused_with_its_cause(measurements, words, case):
    with pytest.raises(ValueError, match=words):
        ml.fit_case(case, measurements())


def test_an_absorption_per_root_hour_is_doubted(case):
    with pytest.warns(ml.NoteWarning, match="far from the assumed .* 60 times"):
        ml.fit_case(case, [ml.Measured("brick_absorption", 4.5)])


def test_sampled_walls_come_from_the_fit_with_its_correlation(case):
    fitted, verdict = fitted_slab(case, slab_sensors()), ml.assess(case)
    drawn = ml.sample_walls(lambda **_: verdict, RANGES, 256, fit=fitted.measured, jobs=1).table
    chi, c = (
        drawn[name] * fitted.measured.table["value"][name]
        for name in ("brick_conductivity", "brick_heat_capacity")
    )
    ends = fitted.measured.table.loc["brick_conductivity", ["low", "high"]].tolist()
    assert chi.quantile([0.025, 0.975]).tolist() == pytest.approx(ends, rel=0.01)
    assert chi.corr(c) == pytest.approx(fitted.measured.spread.correlation.iloc[0, 1], abs=0.01)
    assert chi.corr(c) > 0.7  # the plate's gain moves both alike
    assert drawn["brick_absorption"].agg(["min", "max"]).tolist() == pytest.approx(
        [0.6, 1.5], rel=0.01
    )
    one = brick_of(varied(fitted, **drawn.iloc[0][list(fitted.measured.table.index)]))
    assert (one.chi(0), one.heat_capacity) == pytest.approx((chi[0], c[0]))


def test_a_case_is_sampled_with_its_measurements_unasked(case):
    fitted = ml.fit_case(case, [ml.Measured("brick_conductivity", 0.5, 0.01)])
    ranges = {"brick_conductivity": (0.5, 2), "mortar_absorption": (0.5, 2)}
    table = ml.sample_walls(fitted, ranges, 4, jobs=1).table
    assert "mortar_absorption" not in table  # this wall has no joints
    assert table["brick_conductivity"].between(0.97, 1.03).all()
    assert table["U-value, dry"].to_numpy() == pytest.approx(0.549, rel=0.02)  # by hand


def test_sorption_scales_the_damp_material_and_not_the_soaked_one():
    brick = FROM_CONSTANTS["solid brick ZC"]
    other, phi = brick.scaled(sorption=2), np.linspace(0, 1, 11)
    assert other.w(phi) == pytest.approx(ml.KunzelIsotherm(188, float(other.w(0.8)))(phi))
    assert other.w(0.3) == pytest.approx(2 * brick.w(0.3), rel=0.01)
    assert liquid_uptake(other) == pytest.approx(liquid_uptake(brick), rel=1e-3)


@pytest.fixture
def folder(tmp_path):
    noise = lasting_noise(np.random.default_rng(0), len(SLAB), 0.9)
    SLAB.drop(columns="flux").add_suffix(" [°C]").to_csv(tmp_path / "logger.csv")
    plate = (SLAB["flux"] + noise).rename("q [W/m²]").shift(freq="1h")
    plate.to_csv(tmp_path / "plate.csv", sep=";", decimal=",", float_format="%.2f")
    minutes = np.array([0, 5, 10, 20, 40, 80])
    for name, a in {"a": 0.05, "b": 0.08}.items():
        masses = 2500 + 30 * a * np.sqrt(60 * minutes)
        pd.DataFrame({"time [min]": minutes, "mass [g]": masses}).to_csv(
            tmp_path / f"{name}.csv", index=False
        )
    seconds = 60 * minutes[:4]
    water = 0.04 * np.sqrt(seconds) + 0.7 * 0.04**2 * seconds / (0.0125 * (188 - 3.1))
    tube = pd.DataFrame({"time [s]": seconds, "V [ml]": 1000 * np.pi * 0.0125**2 * water})
    tube.to_excel(tmp_path / "tube.xlsx", index=False)
    return tmp_path


SENSORS = [
    {"t": "t_out", "depth": "Outer face"},
    {"t": "T_IN [°C]", "depth": 0.3},
    {"flux": "q", "depth": "inner face", "file": "plate.csv", "ahead": 1},
]


def test_a_wall_file_names_values_tests_and_records(folder):
    measured = [
        {"of": "brick", "uptake": ["a.csv", "b.csv"], "area": 0.03},
        {"of": "solid brick ZC", "karsten": "tube.xlsx", "diameter": 0.025},
        {"of": "brick", "mu": 12, "error": 2, "source": "Lab"},
        {"record": "logger.csv", "sensors": SENSORS},
    ]
    case = ml.read_wall_file(
        ml.write_wall_file(folder / "wall.toml", WALL | {"measured": measured})
    )
    brick, findings = brick_of(case), case.measured
    tests = [findings.fits[name].absorption for name in ("a.csv", "b.csv", "tube.xlsx")]
    assert tests == pytest.approx([0.05, 0.08, 0.04], rel=1e-3)
    assert liquid_uptake(brick) == pytest.approx(np.prod(tests) ** (1 / 3), rel=0.02)
    assert (brick.chi(0.8), brick.mu) == pytest.approx((0.6, 12), rel=0.04)
    alone = ml.describe_wall(WALL | {"measured": measured[:2]}, folder).measured.table
    assert findings.table["high"]["brick_absorption"] == pytest.approx(
        alone["high"].item(), rel=0.01
    )
    assert findings.table["source"]["brick_conductivity"] == "logger.csv"
    assert findings.table["source"]["brick_vapour_resistance"] == "Lab"
    assert brick_of(ml.read_wall_file(folder / "wall.toml", fit=False)).mu == 23
    assert len(ml.draw_fit(findings.fits["logger.csv"]).axes) == 1


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ({"absorption": 0.1}, "of must be given too"),
        ({"of": "brick", "mu": 9, "absorption": 0.1}, "does not go with"),
        ({"of": "brik", "mu": 9}, "measured.. 1: .*Did you mean 'brick'"),
        ({"of": "brick", "uptake": "a.csv"}, "masses need the wetted area"),
        ({"of": "brick", "uptake": "tube.xlsx"}, r"no column with a unit as in mass \[g\]"),
        ({"of": "brick", "uptake": "c.csv"}, "there is no file"),
        ({"record": "logger.csv", "sensors": [{"t": "t_ot", "depth": 0}]}, "Did you mean 't_out'"),
        ({"record": "logger.csv", "sensors": [{"phi": "t_in", "depth": 0}]}, "phi .* says °C"),
        ({"record": "logger.csv", "sensors": [{"t": "t_in"}]}, "sensors 1: depth must be given"),
        ({"record": "logger.csv", "sensors": [{"t": "t_in", "depth": 300}]}, "outside the wall"),
    ],
)
def test_a_slip_in_a_wall_file_is_refused_with_its_cause(section, words, folder):
    with pytest.raises(ValueError, match=words):
        ml.describe_wall(WALL | {"measured": [section]}, folder)
