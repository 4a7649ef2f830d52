"""Materials written for DELPHIN, against themselves and against DELPHIN's own files."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest

import masonry_lib as ml
from masonry_lib.files.materials import m6

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")

PHI = np.concatenate([np.linspace(0.01, 0.99, 981), 1 - np.geomspace(0.01, 1e-7, 200)])
PAIRS = [("sandstone", "mortar"), ("modern brick", "lime-cement mortar")]


def masonry_of(*names):
    phases = dict(zip(["block", "mortar"], map(ml.CATALOGUE.get, names), strict=True))
    return ml.effective_material(ml.running_bond(), phases, meshing=ml.Meshing(4, 2))


def read_back(folder, material, **options):
    (back,) = ml.read_materials(ml.write_m6(folder / "mine.m6", material, **options)).values()
    return back


def parsed(path):
    return m6.parse(path.name, path.read_text(encoding="utf-8", errors="replace"))


def assert_same_curves(back, material, t=20, direction=None):
    assert back.w(PHI) == pytest.approx(material.w(PHI), rel=0.01)
    found, expected = back.coefficients(t, PHI), material.coefficients(t, PHI, direction)
    assert found == pytest.approx(expected, rel=0.01, abs=1e-30)
    assert (back.density, back.heat_capacity) == pytest.approx(
        (material.density, material.heat_capacity), rel=1e-5
    )


@pytest.mark.parametrize("name", ml.CATALOGUE)
def test_a_material_reads_back_within_one_per_cent(name, tmp_path):
    material = ml.CATALOGUE[name]
    back = read_back(tmp_path, material)
    assert_same_curves(back, material)
    assert (back.name, back.unknown) == (name, material.unknown)


@pytest.mark.parametrize("pair", PAIRS)
def test_an_effective_material_reads_back_for_its_temperature_and_direction(pair, tmp_path):
    masonry = masonry_of(*pair)
    assert_same_curves(read_back(tmp_path, masonry, t=5, direction="y"), masonry, 5, "y")


def test_the_numbers_mean_what_delphin_takes_them_for(tmp_path):
    """Worked out by hand for the paper's sandstone, at φ = 0.98 and 20 °C."""
    file = parsed(ml.write_m6(tmp_path / "stone.m6", ml.SANDSTONE))
    at = {key: (one.x, one.y) for key, one in file.functions.items()}
    kelvin_pressure, theta = 1000 * 461.9 * 293.15, 0.188
    pc = math.log10(-kelvin_pressure * math.log(0.98))
    liquid = 3.8 * (0.045 / 300) ** 2 * 1000 ** (188 / 300 - 1) * 5600 * 0.98 / kelvin_pressure
    assert np.interp(pc, *at["Theta_l(pC)_de"]) == pytest.approx(theta, rel=0.005)
    assert np.interp(theta, *at["pC(Theta_l)_de"]) == pytest.approx(pc, abs=0.005)
    assert 10 ** np.interp(theta, *at["lgKl(Theta_l)"]) == pytest.approx(liquid, rel=0.005, abs=0)
    assert np.interp(theta, *at["lgKv(Theta_l)"]) == pytest.approx(math.log10(1.937e-11), abs=1e-3)
    assert np.interp(theta, *at["lambda(Theta_l)"]) == pytest.approx(1.9 * (1 + 8 * 188 / 1964))
    constants = {key: float(entry.text.split()[0]) for key, entry in file.constants.items()}
    assert constants["MEW"] == pytest.approx(10) and constants["THETA_EFF"] == pytest.approx(0.3)
    assert constants["AW"] == pytest.approx(0.045, rel=0.05)


@pytest.mark.parametrize("pair", PAIRS)
def test_the_curves_meet_the_checks_of_delphins_library(pair, tmp_path):
    functions = parsed(ml.write_m6(tmp_path / "wall.m6", masonry_of(*pair))).functions
    assert all((np.diff(one.x) > 0).all() for one in functions.values())
    _, pc, theta = functions["Theta_l(pC)_de"]
    assert (pc[0], pc[-1], theta[-1]) == (0, 12, 0) and (np.diff(theta) <= 0).all()
    assert (np.diff(functions["lgKl(Theta_l)"].y) >= 0).all()


def test_it_has_the_keys_and_units_of_real_files(shared, tmp_path):
    def entries(path):
        file = parsed(path)
        units = {f"{key} [{entry.text.split()[-1]}]" for key, entry in file.constants.items()}
        return {*file.identification, *units, *file.functions}

    real = [entries(path) for path in shared.glob("**/*.m6") if "faults" not in path.parts]
    ours = entries(ml.write_m6(tmp_path / "wall.m6", masonry_of(*PAIRS[1])))
    assert len(real) > 20 and set.intersection(*real) <= ours <= set.union(*real)


def test_a_real_file_survives_being_written_again(shared, tmp_path):
    for material in ml.read_materials(shared / "materials/delphin").values():
        assert_same_curves(read_back(tmp_path, material), material)


@pytest.mark.parametrize("write", [ml.write_m6, ml.write_hygrothermal_tables])
def test_an_exported_mu_can_lie_above_both_phases_and_says_so(write, tmp_path):
    with pytest.warns(ml.NoteWarning, match="not the value of a cup test"):
        write(tmp_path / "wall.m6", masonry_of(*PAIRS[1]), direction="y")
    (back,) = ml.read_materials(tmp_path / "wall.m6").values()
    tightest = np.min([ml.CATALOGUE[name].vapour_openness(PHI) for name in PAIRS[1]], axis=0)
    assert (back.vapour_openness(PHI) < 0.98 * tightest).any()


def test_what_is_lost_is_told_and_stands_in_the_file(tmp_path):
    path = tmp_path / "mine.m6"
    with warnings.catch_warnings(action="error"):
        ml.write_m6(path, ml.SANDSTONE)
    for name, words in [("concrete", "redistribution is lost"), ("Cotta sandstone", "is unknown")]:
        with pytest.warns(ml.NoteWarning, match=words):
            ml.write_m6(path, ml.CATALOGUE[name])
        assert words in parsed(path).identification["COMMENTS"]
    assert "WATER_TIGHT" not in parsed(path).identification["FLAGS"]
    with pytest.warns(ml.NoteWarning) as told:
        ml.write_m6(path, ml.CATALOGUE["solid brick ZC"])
    assert any("lgKl(Theta_l) falls" in str(warning.message) for warning in told)


def test_masonry_has_the_category_of_its_blocks_and_names_its_direction(tmp_path):
    mostly_mortar = ml.stack_bond((0.1, 0.1), joint=0.06)
    masonry = ml.effective_material(mostly_mortar, {"block": ml.SANDSTONE, "mortar": ml.MORTAR})
    assert read_back(tmp_path, masonry, direction="y").kind == "stone"
    assert "along y" in parsed(tmp_path / "mine.m6").identification["COMMENTS"]


def test_a_tight_material_gets_its_flags(tmp_path):
    glazed = replace(ml.SANDSTONE, mu=math.inf, diffusivity=0)
    assert_same_curves(read_back(tmp_path, glazed), glazed)
    assert "WATER_TIGHT VAPOR_TIGHT" in parsed(tmp_path / "mine.m6").identification["FLAGS"]


def test_a_name_stays_a_name(tmp_path):
    name = "Žula # 2 |DE: x\n[STORAGE_BASE_PARAMETERS]\nRHO = 1 kg/m3"
    back = read_back(tmp_path, replace(ml.SANDSTONE, name=name))
    assert back.name == "Žula 2 DE: x [STORAGE_BASE_PARAMETERS] RHO = 1 kg/m3"
    assert back.density == 1964


def test_bad_input_writes_nothing(tmp_path):
    narrow = ml.effective_material(ml.stack_bond(), dict.fromkeys(["block", "mortar"], ml.MORTAR),
                                   phi=[0.3, 0.9], meshing=ml.Meshing(1, 1))  # fmt: skip
    for material, words in [("sandstone", "not a Material"), (narrow, "a wider range of phi")]:
        with pytest.raises(ValueError, match=words):
            ml.write_m6(tmp_path / "mine.m6", material)
    assert not list(tmp_path.iterdir())
