"""DELPHIN's .m6 files."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import masonry_lib as ml
from masonry_lib.files.materials import m6
from masonry_lib.materials import water

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")

CONSTANTS = """D6MARLZ! 006.001
[IDENTIFICATION]
  NAME = DE: Mörtel |EN: Made-up mortar
  FLAGS = AIR_TIGHT
[STORAGE_BASE_PARAMETERS]
  RHO = 1800 kg/m3
  CE = 900 J/kgK
  THETA_POR = 0.32 m3/m3
  THETA_EFF = 0.3 m3/m3
  THETA_80 = 0.02 m3/m3
[TRANSPORT_BASE_PARAMETERS]
  LAMBDA = 0.7 W/mK
  AW = 0.1 kg/m2s05
  MEW = 20 -
"""
FULL = f"""{CONSTANTS}[MOISTURE_STORAGE]
  FUNCTION = Theta_l(pC)_de
  0 5 7 10
  0.3 0.28 0.04 0
[MOISTURE_TRANSPORT]
  FUNCTION = lgKl(Theta_l)
  0 0.3
  -18 -9
  FUNCTION = lgKv(Theta_l)
  0.0 0.3
  -11 -13
[HEAT_TRANSPORT]
  FUNCTION = lambda(Theta_l)
  0 0.30
  0.7 1.3
"""
PHI = np.exp(-1e6 / water.KELVIN_PRESSURE)  # pC = 6


def read(content):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    (material,) = ml.read_materials(stream).values()
    return material


@pytest.mark.quick
def test_functions_are_joined_by_straight_lines_and_replace_constants():
    with pytest.warns(UserWarning, match="Used: .*lgKl.*Left out: THETA_EFF, THETA_80, LAMBDA"):
        mortar = read(FULL)
    assert (mortar.name, mortar.pore_water) == ("Made-up mortar", 320)
    assert mortar.w([0, PHI, 1]) == pytest.approx([0, 160, 300])
    assert mortar.chi(PHI) == pytest.approx(1.02)
    liquid = 10**-13.2 * water.KELVIN_PRESSURE / PHI
    assert mortar.liquid_conductivity(PHI) == pytest.approx(liquid, rel=1e-4, abs=0)
    assert mortar.air_permeability * mortar.vapour_openness(0) == pytest.approx(
        1e-11, rel=1e-9, abs=0
    )
    assert mortar.air_permeability * mortar.vapour_openness(1) == pytest.approx(
        1e-13, rel=1e-9, abs=0
    )


def test_constants_alone_give_kunzels_laws_and_say_so():
    mortar = read(CONSTANTS)
    assert mortar.w([0.8, 1]) == pytest.approx([20, 300])
    assert (mortar.mu, mortar.diffusivity.absorption, mortar.unknown) == (20, 0.1, ())
    assert sum(note.kind == "assumed" for note in mortar.notes) == 4
    assert read(CONSTANTS.replace("AW =", "# AW =")).unknown == ("absorption",)


def test_flags_close_a_material():
    tight = read(FULL.replace("AIR_TIGHT", "WATER_TIGHT VAPOR_TIGHT"))
    assert (tight.liquid_conductivity(PHI), tight.vapour_openness(PHI), tight.unknown) == (0, 0, ())


def test_the_other_forms_of_the_functions():
    inverse = FULL.replace("Theta_l(pC)_de\n  0 5 7 10\n  0.3 0.28 0.04 0", "{}")
    assert read(inverse.format("pC(Theta_l)_de\n0 .04 .28 .3\n10 7 5 0")).w(PHI) == pytest.approx(
        160
    )
    text = inverse.format("Theta_l(RH)\n0 0.8 1\n0 0.02 0.3").replace("lgKl", "lgDl")
    mortar = read(text.replace("lgKv(Theta_l)\n  0.0 0.3\n  -11 -13", "mew(RH)\n0 1\n20 10"))
    assert (mortar.w(0.9), 1 / mortar.vapour_openness(0.5)) == pytest.approx((160, 15))
    assert mortar.diffusivity(100) == pytest.approx(1e-15, rel=1e-9, abs=0)


def test_a_second_direction_is_not_dropped_silently():
    wood = read(FULL + "[HEAT_TRANSPORT_V]\nFUNCTION = lambda(Theta_l)\n0 0.3\n2 3\n")
    assert wood.chi(0) == 0.7
    assert re.search(r"anisotropic.*\[HEAT_TRANSPORT_V\]", " ".join(wood.notes))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CONSTANTS.replace("MEW = 20 -", "SD = 2 m"), r"Foil\(sd"),
        (CONSTANTS.replace("THETA_80", "KG"), "no THETA_80, nor an isotherm"),
        (FULL.replace("1800 kg/m3", "112 lb/ft3"), "line 6: RHO needs one of the units"),
        (FULL.replace("900 J", "0.9 J"), "line 7: CE = 0.9 must be at least 100"),
        (FULL.replace("0.32", "0.2"), "line 8: THETA_POR = 0.2 leaves no room"),
        (FULL.replace("0.28 0.04", "0.04 0.28"), "line 16, .*water content falls"),
        (FULL.replace("0 5 7", "0 7 5"), "line 16, .*must rise"),
        (FULL.replace("-18 -9", "18 9"), "line 20, lgKl.*outside"),
        (FULL[:-10], "line 27: .*cut short"),
        (FULL + " " * m6.MAX_BYTES, "limit of 5 MB"),
    ],
    ids=range(10),
)
def test_what_cannot_be_modelled_says_why(text, words):
    with pytest.raises(ValueError, match=words):
        read(text)


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", " \n\n", "\n# checked\n"]),
    space=st.sampled_from([" ", "\t", "   "]),
    sections=st.permutations(FULL.split("[")[1:]),
)
def test_a_file_saved_in_another_way_is_the_same_material(encoding, newline, space, sections):
    text = "[".join([FULL.split("[")[0], *sections]).replace("\n  ", "\n" + space)
    text = re.sub(r"(?<=[\d=]) ", space, text).replace("\n", newline)
    mortar, plain = read(text.encode(encoding)), read(FULL)
    assert (mortar.name, mortar.density, mortar.w(PHI)) == (plain.name, 1800, plain.w(PHI))
    assert np.array_equal(mortar.transport(10, PHI), plain.transport(10, PHI))


ROWS = [n for n, line in enumerate(FULL.split("\n")) if re.match(r"  (RHO|CE|[-\d])", line)]


@given(row=st.sampled_from(ROWS), damage=st.sampled_from(["x", "nan", "1,5", "1e999", "--"]))
def test_a_damaged_number_is_named_by_its_line(row, damage):
    lines = FULL.split("\n")
    lines[row] = re.sub(r"[-\d.]+", damage, lines[row], count=1)
    with pytest.raises(ValueError, match=f"line {row + 1}: '{damage}' is not a number"):
        read("\n".join(lines))


def test_a_folder_keeps_materials_of_the_same_name_apart(tmp_path):
    for name in ("a.m6", "b.M6"):
        (tmp_path / name).write_text(FULL, encoding="utf-8")
    assert list(ml.read_materials(tmp_path)) == ["Made-up mortar", "Made-up mortar (b.M6)"]


def test_real_files_run_and_their_contradictions_are_noted(shared):
    paths = sorted((shared / "materials/delphin").glob("*.m6"))
    materials = ml.read_materials(paths[0].parent)
    assert len(materials) == len(paths) >= 7
    for path, material in zip(paths, materials.values(), strict=True):
        theta_80 = float(re.search(rb"THETA_80\s*=\s*(\S+)", path.read_bytes())[1])
        at_odds = path.stem in ("CasiPlus_903", "DTUMortar_902")  # curve against constant
        assert (material.w(0.8) != pytest.approx(1000 * theta_80, rel=0.1)) == at_odds
        assert any("contradicts" in note for note in material.notes) == at_odds
        air = {"left": ml.Air(5, 0.9, 25, rain=3e-4), "right": ml.Air(20, 0.5)}
        run = ml.simulate(ml.layered_mesh({"wall": 0.05}), material, air, t=15, phi=0.5, hours=6)
        assert run.water[-1] > run.water[0]
        assert abs(run.water_error) < 1e-5


def test_the_insulated_wall_holds_the_water_that_openham_finds(shared):
    folder = shared / "benchmarks/insulated_wall"
    layers = {"Brick": 0.365, "GlueMortar": 0.005, "InsulationBoard": 0.08}
    materials = {name: read((folder / f"{name}.m6").read_bytes()) for name in layers}
    openham = pd.read_csv(folder / "openham_results.csv")
    hours = [0, 2160, 2161, 8760, 8761, 10920, 10921, 17520]
    winter = np.array([1, 1, 0, 0, 1, 1, 0, 0])
    outside = ml.Air(
        ml.Series(hours, 20 - 25 * winter), ml.Series(hours, 0.6 + 0.2 * winter), 17, 7.5e-8
    )
    run = ml.simulate(
        ml.layered_mesh(layers),
        materials,
        {"left": outside, "right": ml.Air(20, 0.6, 8, 2.5e-8)},
        t=20,
        phi=0.8,
        hours=17520,
        times=24.0 * openham["day"],
    )
    behind = np.argmin(np.abs(run.x[0] - 0.37))
    assert run.water[1:] == pytest.approx(openham["water"].to_numpy(), rel=0.01)
    assert run.phi[1:, behind] == pytest.approx(openham.iloc[:, 2].to_numpy(), abs=0.01)
    assert run.t[1:, behind] == pytest.approx(openham.iloc[:, 3].to_numpy(), abs=0.1)


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        ("CATEGORY = BUILDING_BOARDS INSULATION", "insulation"),
        ("CATEGORY = NATURAL_STONES", "stone"),
        ("CATEGORY = MISC", "unknown"),
        ("CATEGORY = MISC\nFLAGS = AIR", "air"),
    ],
)
def test_the_category_gives_the_kind(line, kind):
    text = CONSTANTS.replace("FLAGS = AIR_TIGHT", line)
    (material,) = ml.read_materials(io.BytesIO(text.encode())).values()
    assert material.kind == kind


def laws(material):
    """All that a run takes from it."""
    phi = np.array([0.1, 0.5, 0.8, 0.95, PHI, 0.999, 0.9999, 1])
    vapour = material.air_permeability
    delta = (vapour(293.15) if callable(vapour) else vapour) * material.vapour_openness(phi)
    curves = [material.w(phi), material.chi(phi), material.liquid_conductivity(phi), delta]
    return np.hstack([*curves, material.density, material.heat_capacity, material.pore_water])


def same(one, other):
    return np.allclose(laws(one), laws(other), rtol=1e-9, atol=0)


def doubts(material):
    return " ".join(note for note in material.notes if note.kind == "doubt")


@pytest.mark.parametrize("name", ["normalized", "with_a_comment"])
def test_the_reported_files_are_the_absolute_one(shared, name):
    absolute, other = (
        read((shared / f"faults/materials/{one}.m6").read_bytes()) for one in ("absolute", name)
    )
    assert other.permeability(125) == pytest.approx(1e-11, rel=1e-9, abs=0)
    assert same(other, absolute)


SCALES = CONSTANTS + "KLSAT = 1e-9 s\nDLEFF = 1e-6 m2/s\n"
LG_KV = np.log10(2.662e-5 / (461.89 * 296.15 * 20))


@pytest.mark.parametrize(
    ("key", "normalized", "absolute", "scales"),
    [
        ("lgKl(Ol)", "0 .5 1\n-9 -2 0", "0 .15 .3\n-18 -11 -9", "THETA_EFF and KLEFF"),
        ("lgDl(Theta_l)", "0 .5 1\n-6 -1 0", "0 .15 .3\n-12 -7 -6", "THETA_EFF and DLEFF"),
        ("lgKv(Theta_l)", "0 1\n0 -6", f"0 .32\n{LG_KV} {LG_KV - 6}", "THETA_POR and MEW"),
        ("lambda(Theta_l)", "0 1\n1 2", "0 .32\n.7 1.4", "THETA_POR and LAMBDA"),
        ("Theta_l(pC)_de", "0 6 12\n1 .5 0", "0 6 12\n.3 .15 0", "THETA_EFF"),
        ("pC(Theta_l)_de", "0 .5 1\n12 6 0", "0 .15 .3\n12 6 0", "THETA_EFF"),
        ("Theta_l(RH)", "0 .8 1\n0 .1 1", "0 .8 1\n0 .03 .3", "THETA_EFF"),
    ],
)
def test_a_normalized_function_is_scaled_by_its_constants(key, normalized, absolute, scales):
    scaled, plain = (
        read(f"{SCALES}[MOISTURE_TRANSPORT]\nFUNCTION = {key}\n{rows}")
        for rows in (normalized, absolute)
    )
    assert same(scaled, plain)
    assert f"normalized, and scaled by {scales}." in " ".join(scaled.notes)
    assert "normalized" not in " ".join(plain.notes)


def test_water_contents_up_to_one_do_not_alone_make_a_function_normalized():
    mortar = read(FULL.replace("0 0.3\n  -18", "0 1\n  -18").replace("0 0.30", "0 1"))
    assert mortar.permeability(1000) == pytest.approx(1e-9, rel=1e-9, abs=0)
    assert mortar.chi(1) == pytest.approx(0.7 + 0.6 * 0.3)
    mixed = FULL.replace("0 0.30\n  0.7 1.3", "0 1\n1 2\nFUNCTION = lambda(T)\n270 300\n1 1")
    assert read(mixed).chi(1) == pytest.approx(1.3)


def test_a_function_that_cannot_be_scaled_is_refused():
    with pytest.raises(ValueError, match="no KLEFF, nor an absolute lgKl"):
        read(FULL.replace("0 0.3\n  -18 -9", "0 1\n-9 0"))
    with pytest.raises(ValueError, match="line 20, lgKl.*0 is outside"):
        read(FULL.replace("-18 -9", "-9 0"))


@pytest.mark.parametrize("comment", [" # not WATER_TIGHT = 1", "\n; a line of its own"])
def test_any_line_may_end_in_a_comment(comment):
    mortar = read(FULL.replace("\n", f"{comment}\n"))
    assert same(mortar, read(FULL))
    assert (mortar.name, mortar.notes) == ("Made-up mortar", read(FULL).notes)
    assert same(read(FULL.replace("-9\n", "-9#wet\n")), mortar)


@pytest.mark.parametrize("name", ["Brick #2", "Brick # 2", "C#"])
def test_a_name_and_a_colour_keep_their_sign(name):
    text = FULL.replace("Made-up mortar", f"{name} # of 1890\nCOLOUR = #ff409020")
    assert read(text).name == name
    assert m6.parse("a.m6", text).identification["COLOUR"] == "#ff409020"


GAUSS = f"""{CONSTANTS}[MOISTURE_STORAGE]
[MODEL]
TYPE = GAUSS
GAUSS_Wi = 0.8 0.2
GAUSS_Ri = 1.52e-5 1.52e-8
GAUSS_Si = 0.3 0.5
"""


def test_a_gauss_model_is_half_empty_at_the_suction_of_its_radius():
    phi = np.exp(-(10 ** np.array([4, 7, 7.5])) / water.KELVIN_PRESSURE)
    assert read(GAUSS).w(phi) == pytest.approx([180, 30, 60 * 0.158655], rel=1e-4)
    for old, new in [("0.8 0.2", "0.8 0.3"), ("0.3 0.5", "0.3"), ("0.3 0.5", "0.3 0")]:
        with pytest.raises(ValueError, match="line 17: GAUSS needs"):
            read(GAUSS.replace(old, new))


def test_a_gauss_model_gives_the_curve_that_delphin_made_of_it(shared):
    text = (shared / "materials/delphin/AltbauziegelDresdenZP_504.m6").read_text(errors="replace")
    modelled = read(re.sub(r"FUNCTION =\s+(Theta_l\(pC|pC\(Theta_l).*\n.*\n.*", "", text))
    assert "GAUSS" in modelled.notes[0] and "GAUSS" not in read(text).notes[0]
    assert laws(modelled) == pytest.approx(laws(read(text)), rel=3e-3, abs=0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GAUSS.replace("= GAUSS", "= VAN_GENUCHTEN"), r"line 17: the \[MODEL\] VAN_GENUCHTEN is"),
        (CONSTANTS + "[MOISTURE_TRANSPORT]\n[MODEL]\nTYPE = SP_MODEL", "line 17: .* SP_MODEL is"),
        (FULL.replace("lgKl(Theta_l)", "lgKL(Theta)"), r"line 20, lgKL.*mean 'lgKl\(Theta_l\)'"),
        (FULL.replace("Theta_l(pC)_de", "Theta_l(pC)"), r"line 16, .*mean 'Theta_l\(pC\)_"),
        (FULL.replace("FLAGS =", "FLAGS"), "line 4: 'FLAGS AIR_TIGHT' is no KEY"),
        (FULL.replace("-18 -9", "-9 -18"), "line 20, lgKl.* falls where it should rise"),
    ],
    ids=range(6),
)
def test_what_is_not_understood_raises_a_doubt(text, words):
    with pytest.warns(UserWarning, match=words) as told:
        assert re.search(words, doubts(read(text)))
    assert told[0].message.note.kind == "doubt"


def test_a_misspelt_flag_is_listed_as_left_out():
    assert "WATERTIGHT" in read(FULL.replace("AIR_TIGHT", "WATERTIGHT")).notes[-1]


def test_a_function_after_a_model_is_read_in_the_models_section():
    model, lg_kv = "[MODEL]\nTYPE = SP_MODEL\n", "  FUNCTION = lgKv"
    mortar = read(FULL.replace(lg_kv, model + lg_kv))
    assert same(mortar, read(FULL))
    assert "line 25: lgKv(Theta_l) is taken as no part" in " ".join(mortar.notes)
    other = f"{model}FUNCTION = lambda(Theta_l)\n0 0.3\n2 3\n"
    assert read(f"{CONSTANTS}[HEAT_TRANSPORT_V]\n{other}").chi(0) == 0.7
    assert "own lambda(Theta_l) is left out" in " ".join(read(FULL + other).notes)


def test_a_long_curve_is_refused_before_its_numbers_are_read():
    def with_points(x):
        return FULL.replace("0 0.30\n  0.7 1.3", f"{' '.join(x)}\n{'0.7 ' * len(x)}")

    assert read(with_points([f"{x:.7f}" for x in np.linspace(0, 0.3, 20_000)])).chi(1) == 0.7
    for count in (20_001, 150_000):
        with pytest.raises(ValueError, match="line 28 has more than the limit of 20,000 points"):
            read(with_points(["x"] * count))
