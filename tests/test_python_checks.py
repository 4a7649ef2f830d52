"""Input from Python gets the checks that files get, and results cannot be changed."""

import math
import pickle
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml
from masonry_lib.display import plots
from masonry_lib.display.images import png
from masonry_lib.display.run import Run

PHASES = {"block": ml.SANDSTONE, "mortar": ml.MORTAR}
BRICK = [ml.Layer(ml.CATALOGUE["solid brick ZC"], 0.25)]
PLASTER = {"density": 1600, "heat_capacity": 850, "conductivity": 0.7, "mu": 10, "isotherm": 0}


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"density": 1.6}, r"g/cm³\? That would be 1600 kg/m³"),
        ({"heat_capacity": 0.85}, r"kJ/\(kg K\). That would be 850"),
        ({"heat_capacity": 1.36e6}, "Is it ρ c"),
        ({"mu": 0.1}, "Is it 1/μ"),
        ({"mu": lambda w: 2e-11}, "Still air has 1"),
        ({"conductivity": 700}, r"mW/\(m K\). That would be 0.7"),
        ({"conductivity": 40, "density": 30}, "Is it in mW"),
        ({"conductivity": ml.KunzelConductivity(0.7, 8, 1.6)}, "g/cm³"),
        ({"isotherm": ml.Table([0, 1], [0, 2500])}, "at most 1000 kg/m³. Is it the density"),
        ({"isotherm": lambda phi: 0.3 * phi}, "m³/m³. That would be 300"),
        ({"diffusivity": ml.KunzelDiffusivity(12, 250)}, "That would be 0.2"),
    ],
)
def test_a_material_in_other_units_is_refused_with_the_likely_slip(slip, words):
    with pytest.raises(ValueError, match=words):
        ml.Material(**PLASTER | slip)
    assert ml.Material(**PLASTER | slip, check_units=False).chi(0) > 0


@pytest.mark.parametrize(
    "isotherm",
    [
        lambda: ml.PaperIsotherm(0.02, 0.3),
        lambda: ml.KunzelIsotherm(0.3, 0.02),
        lambda: ml.VanGenuchten(0.3, 1e-6, 1.5),
    ],
)
def test_an_isotherm_by_volume_is_refused(isotherm):
    with pytest.raises(ValueError, match=r"m³/m³\? That would be 300 kg/m³"):
        isotherm()


def test_a_file_and_python_refuse_in_the_same_words():
    with pytest.raises(ValueError) as in_python:
        ml.Material(**PLASTER | {"density": 1.6})
    with pytest.raises(ValueError) as in_file:
        ml.read_materials(b"name,density,c,lambda,mu,w_f,w_80\na,1.6,850,0.7,10,0,0")
    assert str(in_python.value).partition("=")[2] in str(in_file.value)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_stored_table_at_the_ends_of_the_range_of_water_still_opens():
    rows = [f"{w_f}-{k},2000,850,1,10,{w_f},{k / 100}," for w_f in (1, 1000) for k in range(1, 60)]
    rows.append("granite,2650,850,3,100,,0.1,0.0005")
    table = "\n".join(["name,density,c,lambda,mu,w_f,w_80,porosity", *rows])
    materials = ml.read_materials(table.encode())
    assert len(materials) == len(rows)
    assert materials["granite"].w([0.8, 1]) == pytest.approx([0.1, 0.5])


def test_air_a_barrier_and_a_varied_material_are_no_slips():
    assert ml.AirLayer(0.1).material.mu < 1
    assert ml.Material(**PLASTER | {"mu": math.inf}).vapour_openness(0.5) == 0
    assert ml.CATALOGUE["mineral wool"].scaled(mu=0.5).mu == pytest.approx(0.65)


@pytest.mark.parametrize(
    ("column", "change", "words"),
    [
        ("phi", lambda phi: phi / 100, "not credible as the air's relative humidity"),
        ("phi", lambda phi: phi * 100, "not credible as the air's relative humidity"),
        ("t", lambda t: 1.8 * t + 32, "Fahrenheit"),
        ("t", lambda t: t + 273.15, "kelvin"),
        ("t", lambda t: t.mask(np.arange(len(t)) == 99), "is nan at 20"),
        ("rain", lambda rain: rain.mask(np.arange(len(rain)) == 99, -999), "is -999"),
        ("rain", lambda rain: rain.cumsum(), "counter"),
        ("wind_direction", lambda bearing: bearing - 180, "no bearing"),
        ("wind_speed", lambda speed: speed.astype(str) + " m/s", "needs a number"),
    ],
)
def test_weather_that_was_changed_by_hand_is_refused_by_its_column(column, change, words, year):
    changed = year.assign(**{column: change(year[column])})
    with pytest.raises(ValueError, match=f"weather, column '{column}', .*{words}"):
        ml.Site(changed)
    with pytest.raises(ValueError, match=f"room's record, column '{column}'"):
        ml.Case(BRICK, ml.Site(year), changed)

    site = ml.Site(year)
    site.weather[column] = changed[column]
    with pytest.raises(ValueError, match=f"column '{column}'"):
        ml.wall_in_weather(ml.Case(BRICK, site))

    case = ml.Case(BRICK, ml.Site(year))
    case.weather[column] = changed[column]
    for call in (ml.wall_in_weather, ml.assess):
        with pytest.raises(ValueError, match=f"column '{column}'"):
            call(case)


def test_a_column_of_text_hides_no_change_and_numbers_may_be_of_any_type(year):
    site = ml.Site(year.assign(station="Prague", t=year["t"].round().astype("Int64")))
    assert site.air().t.values[1:] == pytest.approx(year["t"].round())
    with pytest.raises(ValueError, match="column 'phi'"):
        ml.Site(site.weather.assign(phi=year["phi"] * 100))


def test_a_cold_climate_in_fahrenheit_is_doubted_as_in_a_file(year):
    site = ml.Site(year.assign(t=1.8 * (year["t"] - 6) + 32))
    assert site.doubted == ["t"] and "Is t in °F?" in " ".join(site.notes)


def test_perfectly_dry_air_can_be_run_but_gets_no_pass(year):
    assert ml.Site(year.assign(phi=0.0)).doubted == ["phi"]


def test_weather_of_111_years_is_refused_and_so_is_too_much_repetition():
    hours = pd.date_range("1901-01-01", periods=111 * 8766, freq="h")
    with pytest.raises(ValueError, match="the limit is 110 years"):
        ml.Site(pd.DataFrame({"t": 5.0, "phi": 0.8}, hours))
    with pytest.raises(ValueError, match="repeat = 200 must be at most 11"):
        ml.Site(pd.DataFrame({"t": 5.0, "phi": 0.8}, hours[: 30 * 8766])).air(repeat=200)


def test_a_site_keeps_its_own_weather_and_todays_wall_is_never_stale(year):
    weather = year.copy()
    case = ml.Case(BRICK, ml.Site(weather, 60))
    case = case.with_new(inside=[ml.Layer(ml.CATALOGUE["calcium silicate board"], 0.04)])
    first = ml.assess(case)
    weather.loc[:, "t"] -= 5
    assert case.site.weather.equals(year)
    assert ml.assess(case, start=first).today is first.today

    case.site.weather.loc[:, "t"] -= 5
    started, fresh = ml.assess(case, start=first), ml.assess(case)
    assert fresh.today.heating_demand > 1.3 * first.today.heating_demand
    assert started.today.heating_demand == pytest.approx(fresh.today.heating_demand, rel=0.01)

    table = first.table
    table["status"] = "fail"
    assert first.status != "fail"


def slab(**options):
    return ml.simulate(ml.layered_mesh({"a": 0.1}), ml.MORTAR, t=20, phi=0.5, hours=100, **options)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: ml.flux_test(ml.stack_bond(), PHASES, meshing=ml.Meshing(480, 100, 1), order=4),
            "With order = 4 the mesh has over 5,382,400 nodes; the limit is 400,000",
        ),
        (lambda: slab(max_step=1e-9), r"needs 1e\+11 steps"),
        (lambda: slab(max_step=1e-4, probes=np.zeros(200)), "fewer probes"),
        (lambda: slab(probes=np.zeros(10**6)), "number of probes"),
        (lambda: slab(times=np.linspace(0, 1, 4 * 10**6)[None]), "4,000,000 output times"),
        (lambda: slab(times=range(10**10)), "10,000,000,000 output times"),
        (
            lambda: ml.steady_temperature(
                ml.stack_bond().mesh(), {"block": 1e16, "mortar": 1}, {"left": (0, 0.1)}
            ),
            "factor",
        ),
        (lambda: ml.conductivity(ml.stack_bond(), {"block": 1e16, "mortar": 1}), r"of 1e\+16"),
        (lambda: ml.total_temperature(ml.stack_bond(), {"block": 1, "mortar": 1e-16}), "factor"),
        (
            lambda: ml.stiffness(ml.stack_bond(), {"block": (11e9, 0.2), "mortar": (0.5, 0.2)}),
            "the same unit",
        ),
    ],
)
def test_input_beyond_a_limit_is_refused(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_at_the_largest_contrast_layers_still_meet_their_exact_means():
    layers = ml.Cell.from_array([[0, 0, 1, 0, 0]] * 5)
    tensor = ml.conductivity(layers, {0: 1e10, 1: 1}, meshing=ml.Meshing(8, 8, 1)).tensor
    assert tensor.diagonal() == pytest.approx([1 / (0.8e-10 + 0.2), 0.8e10], rel=1e-3)


@pytest.mark.parametrize(("young", "unit"), [(11e9, "GPa"), (11e6, "MPa"), (11, "Pa")])
def test_a_stiffness_is_readable_in_any_unit(young, unit):
    text = repr(ml.stiffness(ml.stack_bond(), dict.fromkeys(PHASES, (young, 0))))
    assert f"L_hom, {unit}" in text and "11.000" in text


def test_results_cannot_be_changed():
    test = ml.flux_test(ml.stack_bond(), PHASES, phi=0.9)
    run, dry = test.simulation, ml.conductivity(test.cell, {"block": 1.9, "mortar": 0.87})
    with pytest.raises(ValueError, match="read-only"):
        run.phi *= 100
    assert run.w[0] == pytest.approx(ml.SANDSTONE.w(0.9), rel=1e-3)

    sent = pickle.loads(pickle.dumps(run))
    arrays = [run.w, run.x, run.probes.t, run.surfaces["left"].heat, sent.t, sent.condensate]
    arrays += [test.t, test.gradients, test.cell.labels, dry.tensor, dry.solution.fluctuation]
    assert not any(array.flags.writeable for array in arrays)
    run.surfaces.clear()
    assert list(run.surfaces) == ["left", "right"]
    assert replace(run, water_error=1).w == pytest.approx(run.w)


def test_the_users_settings_of_matplotlib_stay(tmp_path):
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams["font.size"] = 14
        before = dict.copy(matplotlib.rcParams)
        figure, ax = plots.figure()
        png(figure)
        assert dict.copy(matplotlib.rcParams) == before
        assert ax.xaxis.label.get_fontsize() == 14 and not ax.spines["top"].get_visible()

        Run("00", {"out": tmp_path})
        assert matplotlib.rcParams["font.size"] == 14 and not matplotlib.rcParams["legend.frameon"]
