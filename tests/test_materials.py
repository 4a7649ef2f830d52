"""The laws of water and of the materials."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import masonry_lib as ml
from masonry_lib.materials import catalogue, water


def test_water_at_25_degrees():
    assert water.saturation_pressure(298.15) == pytest.approx(3170.04, abs=0.01)
    assert water.air_permeability(298.15) == pytest.approx(1.96378e-10, rel=1e-5, abs=0)
    assert water.evaporation_heat(298.15) == pytest.approx(2.44099e6, rel=1e-5)


def test_the_isotherms_pass_through_their_defining_points():
    assert ml.SANDSTONE.w([0, 0.6, 0.95, 1]) == pytest.approx([0, 9.468, 20, 300], abs=1e-3)
    assert ml.KunzelIsotherm(188, 3.1)(np.array([0, 0.8, 1])) == pytest.approx([0, 3.1, 188])
    at_one_over_a = np.exp(-1 / 8e-8 / water.KELVIN_PRESSURE)
    assert ml.VanGenuchten(146, 8e-8, 1.6)(at_one_over_a) == pytest.approx(146 * 2**-0.375)


def test_a_plain_function_or_a_table_runs_like_the_built_in_law():
    def isotherm(phi):
        return (
            20 * (1 - math.sqrt(1 - phi)) / (1 - math.sqrt(0.05))
            if phi < 0.95
            else 20 + 5600 * (phi - 0.95)
        )

    phi, w = np.linspace(0, 1, 201), np.linspace(0, 300, 5)
    plain = replace(
        ml.MORTAR, isotherm=isotherm, conductivity=lambda w: float(0.87 * (1 + 8 * w / 1700))
    )
    tabulated = replace(
        ml.MORTAR,
        isotherm=ml.Table(phi, ml.MORTAR.w(phi)),
        conductivity=ml.Table(w, ml.MORTAR.conductivity(w)),
        diffusivity=ml.Table(w, ml.MORTAR.diffusivity(w), log=True),
        mu=ml.Table([0, 300], [12, 12]),
    )
    slab, air = ml.layered_mesh({"slab": 0.05}), {"left": ml.Air(5, 0.99)}
    built_in, *others = (
        ml.simulate(slab, m, air, t=20, phi=0.5, hours=500) for m in (ml.MORTAR, plain, tabulated)
    )
    for other in others:
        assert other.w[-1] == pytest.approx(built_in.w[-1], rel=5e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"density": -1}, "density of mortar"),
        ({"conductivity": lambda w: 1 - w}, "conductivity of mortar is -"),
        ({"isotherm": lambda phi: 100 * (1 - phi)}, "falls near"),
        ({"isotherm": ml.Table([0, 100], [0, 300])}, "as a fraction"),
        ({"mu": np.nan}, "NaN"),
        ({"permeability": 1e-12}, "both a diffusivity and a permeability"),
    ],
)
def test_an_impossible_material_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        replace(ml.MORTAR, **change)


@pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
def test_the_catalogue_is_a_table_that_a_user_could_have_written():
    table = ml.read_materials(catalogue.TABLE)
    assert [*table, "lime plaster"] == list(ml.CATALOGUE)[2:]
    for name in ("Cotta sandstone", "mineral wool"):  # which have no measured curves
        assert table[name] == ml.CATALOGUE[name]
    kinds = {name: material.kind for name, material in ml.CATALOGUE.items()}
    assert "unknown" not in kinds.values()
    assert (kinds["old oak"], kinds["perlite board"]) == ("timber", "insulation")


def test_a_table_may_name_kinds_and_still_opens_with_other_words_there(tmp_path):
    rows = ["name,Kind,density,c,lambda,b,mu,w_f,w_80,A"]
    kinds = {"a": "Timber", "b": "", "c": "hand-made"}
    rows += [f"{name},{kind},500,850,0.7,8,12,200,8,0.1" for name, kind in kinds.items()]
    (tmp_path / "mine.csv").write_text("\n".join(rows))
    with pytest.warns(ml.NoteWarning, match="'hand-made', not one of brick.* left out for c"):
        read = ml.read_materials(tmp_path / "mine.csv")
    assert [material.kind for material in read.values()] == ["timber", "unknown", "unknown"]
    with pytest.raises(ValueError, match="Did you mean 'insulation'"):
        replace(read["a"], kind="insulaton")


def test_a_scaled_material_can_be_sent_to_another_process():
    sent = pickle.loads(pickle.dumps(ml.SANDSTONE.scaled(conductivity=2, absorption=3)))
    assert sent.chi(0.9) == pytest.approx(2 * ml.SANDSTONE.chi(0.9))


def test_a_table_may_name_the_sensitivity_to_mould(tmp_path):
    rows = ["name,Sensitivity,density,c,lambda,b,mu,w_f,w_80,A"]
    words = {"a": "Very sensitive", "b": "", "c": "high"}
    rows += [f"{name},{word},500,850,0.7,8,12,200,8,0.1" for name, word in words.items()]
    (tmp_path / "mine.csv").write_text("\n".join(rows))
    with pytest.warns(ml.NoteWarning, match="'high', not one of very sensitive.* left out for c"):
        read = ml.read_materials(tmp_path / "mine.csv")
    assert [material.sensitivity for material in read.values()] == ["very sensitive", None, None]
    assert replace(read["a"], sensitivity="resistant") == read["a"]
    with pytest.raises(ValueError, match=r"sensitivity of a .* Did you mean 'resistant'"):
        replace(read["a"], sensitivity="resistent")


def test_wood_fibre_is_assumed_to_be_as_sensitive_as_wood():
    board = ml.CATALOGUE["wood fibre board"]
    assert (board.sensitivity, ml.CATALOGUE["mineral wool"].sensitivity) == ("sensitive", None)
    assert [note.kind for note in board.notes if "mould" in note] == ["assumed"]


@pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
@pytest.mark.parametrize(
    ("category", "sensitivity"), [("INSULATION TIMBER", "sensitive"), ("INSULATION", None)]
)
def test_a_delphin_insulation_of_wood_is_sensitive(tmp_path, category, sensitivity):
    lines = ["D6MARLZ! 006.000", "[IDENTIFICATION]", f"CATEGORY = {category}"]
    lines += ["[STORAGE_BASE_PARAMETERS]", "RHO = 150 kg/m3", "CE = 2000 J/kgK"]
    lines += ["THETA_EFF = 0.5 m3/m3", "THETA_80 = 0.02 m3/m3"]
    lines += ["[TRANSPORT_BASE_PARAMETERS]", "LAMBDA = 0.04 W/mK", "MEW = 3 -"]
    (tmp_path / "board.m6").write_text("\n".join(lines))
    (board,) = ml.read_materials(tmp_path / "board.m6").values()
    assert (board.kind, board.sensitivity) == ("insulation", sensitivity)
