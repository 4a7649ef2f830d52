"""The catalogue's curves against their sources, and brick in rain against DELPHIN."""

import numpy as np
import pandas as pd
import pytest
from made_up import FROM_CONSTANTS
from pick_curves import M6, laboratory_material, published_tables

import masonry_lib as ml
from masonry_lib.homogenization.layers import liquid_passed
from masonry_lib.materials.catalogue import GUESSED_CURVES
from masonry_lib.transport.meshes import line_mesh

KNOWN, DAMP = ml.CATALOGUE, np.linspace(0.8, 0.99, 39)
ABSORBENT = [name for name, one in FROM_CONSTANTS.items() if one.diffusivity.absorption > 1e-3]


def liquid(material):
    return np.diff([liquid_passed(material, phi) for phi in (0.8, 0.9, 0.95, 0.99, 1)])


@pytest.mark.parametrize("name", M6)
def test_a_material_has_the_curves_of_its_laboratory_file(name, shared):
    ours, theirs = KNOWN[name], laboratory_material(shared / "materials", name)
    assert ours.w(DAMP) == pytest.approx(theirs.w(DAMP), rel=0.05)
    assert liquid(ours) == pytest.approx(
        liquid(theirs), rel=0.25, abs=1e-12 * (not theirs.permeability)
    )
    assert ours.vapour_openness(DAMP) == pytest.approx(theirs.vapour_openness(DAMP), rel=0.06)
    assert ours.chi([0, 1]) == pytest.approx(theirs.chi([0, 1]), rel=0.005)
    assert ours.pore_water == pytest.approx(theirs.pore_water, rel=0.001)


def test_a_material_has_its_published_tables(shared):
    tables = published_tables(shared / "materials")
    assert len(tables) == 10
    for name, laws in tables.items():
        ours = KNOWN[name]
        of = {
            "w(phi)": ours.w,
            "mu(phi)": lambda phi, ours=ours: 1 / ours.vapour_openness(phi),
            "D_suction(w)": ours.diffusivity,
            "D_redistribution(w)": ours.redistribution,
            "chi(w)": ours.conductivity,
        }
        for law, (x, y) in laws.items():
            if law != "chi(w)" or np.ptp(y):  # a level table of χ is no measurement
                assert of[law](x) == pytest.approx(y, rel=0.01, abs=1e-25), (name, law)


@pytest.mark.parametrize("name", ABSORBENT)
def test_a_simulated_specimen_takes_up_about_its_measured_coefficient(name):
    """The laboratory's own curves take up 0.8 to 3 times as much, and so do ours."""
    material, measured = KNOWN[name], FROM_CONSTANTS[name].diffusivity.absorption
    front = measured * 60 / float(material.w(1) - material.w(0.5))  # in m, after an hour
    mesh = line_mesh(16 * front * (np.geomspace(0.02, 1.02, 120) - 0.02))
    wetted = {"left": ml.Held(20, 1)}
    run = ml.simulate(mesh, material, wetted, t=20, phi=0.5, hours=1, times=[0.25, 1])
    ratio = (run.water[-1] - run.water[-2]) / 30 / measured
    assert 0.75 < ratio < (1.1 if name == "outside render" else 3.2)


def test_a_material_whose_curves_are_guessed_says_so():
    guessed = {name for name, one in KNOWN.items() if GUESSED_CURVES in one.notes}
    assert guessed == {"Cotta sandstone", "MASEA lime plaster", "water-repellent render"}
    assert GUESSED_CURVES in FROM_CONSTANTS["modern brick"].notes
    assert any("guessed" in note for note in KNOWN["softwood"].notes)


def test_softwood_holds_and_passes_what_its_source_says():
    wood = KNOWN["softwood"]
    assert wood.w(0.95) / wood.density == pytest.approx(0.27)
    assert 1 / wood.vapour_openness([0, 1]) == pytest.approx([200, 10])


def test_lime_plaster_is_a_real_one_and_the_repellent_render_has_its_own_name():
    lime, render = KNOWN["lime plaster"], KNOWN["water-repellent render"]
    assert lime.permeability == KNOWN["historic lime plaster"].permeability
    assert liquid_passed(lime) > 1000 * liquid_passed(render)
    assert (lime.name, render.diffusivity.absorption) == ("lime plaster", 0.00167)


def test_only_the_file_that_contradicts_its_absorption_is_doubted(shared):
    with pytest.warns(ml.NoteWarning, match=r"A = 1\.3 .* contradicts its AW = 0\.0093"):
        materials = ml.read_materials(shared / "materials/sources")
    assert sum("its AW" in note for one in materials.values() for note in one.notes) == 1


@pytest.mark.parametrize("source", ["files", "catalogue"])
def test_four_years_of_brick_in_rain_are_delphins(source, shared):
    """Both ends are held at DELPHIN's hourly values, 0.5 and 188.7 mm deep. Nothing is fitted."""
    record = pd.read_csv(shared / "benchmarks/delphin_brick/record.csv")
    record = record.drop_duplicates("hour", keep="last")  # DELPHIN was restarted three times
    names = {"brick": "old Dresden brick ZP", "mortar": "lime-cement mortar"}
    materials = {
        layer: laboratory_material(shared / "materials", name) if source == "files" else KNOWN[name]
        for layer, name in names.items()
    }
    held = {
        side: ml.Held(*(ml.Series(record["hour"], record[f"{key}_{end}"]) for key in ("t", "phi")))
        for side, end in (("left", "face"), ("right", "back"))
    }
    mesh = ml.layered_mesh({"brick": 0.1776, "mortar": 0.0106}, finest=1e-3)
    hours = record["hour"].to_numpy(float)
    run = ml.simulate(
        mesh, materials, held, t=20, phi=0.8, hours=hours[-1], times=hours, tolerance=1e-2
    )

    def error(field, depth, column):
        ours = [np.interp(depth - 0.0005, run.x[0], row) for row in field]
        return np.sqrt(np.mean((ours - record[column]) ** 2))

    assert error(run.phi, 0.1286, "phi_129mm") < 0.005
    assert error(run.w, 0.0051, "w_5mm") < 5
    assert error(run.t, 0.1286, "t_129mm") < 0.03  # with b = 8 it is 0.18
