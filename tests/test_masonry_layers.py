"""Masonry as layers, beside the wall with every joint meshed; and contact between layers."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import case_of

import masonry_lib as ml
from masonry_lib.homogenization.layers import layer_doubts
from masonry_lib.materials import water
from masonry_lib.walls.meshing import LeanMeshing
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.site import driving_rain

BRICK, MORTAR = ml.CATALOGUE["solid brick ZC"], ml.CATALOGUE["lime-cement mortar"]
PHASES = {"block": BRICK, "mortar": MORTAR}
SECTION = ml.running_bond((0.115, 0.071), 0.012, (3, 1), periodic=False)


@pytest.fixture(scope="module")
def wet_days(year):
    start = np.convolve(driving_rain(year, 240), np.ones(2880), "valid").argmax()
    return year.iloc[start : start + 2880]


def run_meshed(cell, phases, weather, meshing=None, **options):
    masonry = ml.Masonry(cell, phases, meshed=True, meshing=meshing)
    return ml.wall_in_weather(case_of([masonry], weather, 240, ROOM), **options)


def still(hours=600, **columns):
    index = pd.date_range("2021-01-01 01:00", periods=hours, freq="h")
    return pd.DataFrame(
        {"t": 0.0, "phi": 0.0, "wind_speed": 5.25, "wind_direction": 270.0} | columns, index
    )


def miss(wall, reference):
    """In the water gained, as a share of its peak, and in the heat loss."""
    gained, exact = (one.water - one.water[0] for one in (wall, reference))
    return np.abs(gained - exact).max() / exact.max(), abs(
        wall.heat_loss[-1] / reference.heat_loss[-1] - 1
    )


@pytest.mark.parametrize(
    ("section", "block", "mortar", "allowed"),
    [
        (SECTION, "solid brick ZC", "lime-cement mortar", 0.069),
        (
            ml.running_bond((0.14, 0.065), 0.015, (3, 1), False),
            "old Dresden brick ZP",
            "lime-cement mortar",
            0.09,
        ),
        (ml.running_bond((0.3, 0.2), 0.02, (2, 1), False), "sandstone", "mortar", 0.004),
    ],
)
def test_layers_follow_the_meshed_wall_through_120_wet_days(
    section, block, mortar, allowed, wet_days, recwarn
):
    phases = {"block": ml.CATALOGUE[block], "mortar": ml.CATALOGUE[mortar]}
    layers = ml.masonry_layers(section, phases)
    assert not [w for w in recwarn if w.category is ml.NoteWarning]
    assert sum(thickness for _, thickness in layers) == pytest.approx(section.size[0])
    in_water, in_heat = miss(  # both with elements of 2 mm at the faces
        ml.wall_in_weather(case_of(layers, wet_days, 240, room=ROOM), finest=2e-3),
        run_meshed(section, phases, wet_days),
    )
    assert in_water < allowed
    assert in_heat < 0.007


@pytest.mark.parametrize(
    ("block", "mortar", "words"),
    [
        ("modern brick", "water-repellent render", "render is far tighter than modern brick"),
        ("sandstone", "restoration render", "render is far tighter than sandstone"),
        ("solid brick ZC", "historic lime plaster", "draws water far more readily"),
        ("calcium silicate brick", "open mortar", "draws water far more readily"),
    ],
)
def test_where_layers_do_not_suffice_it_points_to_the_meshed_wall(block, mortar, words):
    with pytest.warns(ml.NoteWarning, match=f"{words}.*Use a Masonry with meshed=True"):
        ml.masonry_layers(SECTION, {"block": ml.CATALOGUE[block], "mortar": ml.CATALOGUE[mortar]})


@pytest.mark.parametrize(
    ("section", "phases", "words", "least"),
    [
        (
            ml.running_bond((0.3, 0.2), 0.02, (1, 1), False),
            {"block": ml.SANDSTONE, "mortar": ml.CATALOGUE["historic lime plaster"]},
            "draws water far more readily than sandstone.*water by more than 10 %",
            (0.1, 0),
        ),
        (
            ml.running_bond((0.24, 0.24), 0.012, (1, 1), False),
            {"block": ml.CATALOGUE["pumice concrete"], "mortar": MORTAR},
            "conducts heat far better than pumice concrete.*heat loss by more than 2 %",
            (0, 0.02),
        ),
    ],
)
def test_layers_warn_of_what_they_miss(section, phases, words, least, wet_days):
    with pytest.warns(ml.NoteWarning, match=f"{words}.*assess goes on to the meshed wall"):
        layers = ml.masonry_layers(section, phases)
    days = wet_days.iloc[:960]
    meshed = run_meshed(section, phases, days, LeanMeshing())
    assert np.all(
        np.greater(miss(ml.wall_in_weather(case_of(layers, days, 240, room=ROOM)), meshed), least)
    )


@pytest.mark.parametrize(
    "block", ["solid brick ZC", "old Dresden brick ZP", "old brick Dresden ZO", "modern brick"]
)
@pytest.mark.parametrize("mortar", ["lime-cement mortar", "MASEA lime plaster"])
def test_bricks_in_their_usual_mortars_need_no_mesh(block, mortar):
    assert not layer_doubts(SECTION, {"block": ml.CATALOGUE[block], "mortar": ml.CATALOGUE[mortar]})


def test_an_unbroken_joint_or_void_stays_a_layer():
    cavity = ml.brickwork("stretcher", (0.25, 0.06), 0.01, 2, collar="empty")
    names, thicknesses = zip(
        *((m.name, d) for m, d in ml.masonry_layers(cavity, PHASES)), strict=True
    )
    assert names == ("masonry", "air", "masonry")
    assert thicknesses == pytest.approx((0.12, 0.01, 0.12))


@pytest.mark.parametrize(
    "cell", [SECTION, ml.brickwork("flemish"), ml.brickwork("english", leaves=3)]
)
def test_a_meshed_wall_takes_further_layers_and_loses_what_its_cell_says(cell):
    phases = {
        "block": replace(BRICK, conductivity=0.6),
        "mortar": replace(MORTAR, conductivity=1.2),
    }
    board = replace(BRICK, conductivity=0.05, density=100)

    def run(*masonry):
        layers = [(MORTAR, 0.02), *masonry, ml.Contact(0.05), (board, 0.04)]
        case = case_of(layers, still(), room=ml.Air(20, 0, 1 / 0.13), emissivity=0)
        return ml.wall_in_weather(case, phi=0, finest=0.01)

    meshed = run(ml.Masonry(cell, phases, meshed=True, meshing=ml.Meshing(3, 2)))
    layered = run(*ml.masonry_layers(cell, phases))
    assert layered.u_value == pytest.approx(meshed.u_value, rel=2e-3)
    for wall in (meshed, layered):
        assert wall.heat_loss[-1] - wall.heat_loss[-101] == pytest.approx(
            2 * wall.u_value, rel=5e-3
        )

    volume = sum(share * phases[name].w(0.8) for name, share in cell.fractions.items())
    if cell.dim == 3:
        damp = run_meshed(cell, phases, still(2), ml.Meshing(2, 1), phi=0.8)
        assert damp.water[0] == pytest.approx(volume * cell.size[2], rel=1e-5)


def test_contacts_add_their_resistance_to_heat_and_to_liquid():
    mesh = ml.layered_mesh({"a": 0.05, "b": 0.05})
    open_to_liquid = replace(BRICK, diffusivity=0, permeability=1e-12, mu=math.inf, conductivity=1)
    held = {"left": ml.Held(20, 0.999), "right": ml.Held(10, 0.99)}
    for thermal, liquid in [(0.02, 0), (0, 2.5e10), (0.3, 1e12)]:
        contact = {("a", "b"): ml.Contact(thermal, liquid)}
        run = ml.simulate(
            mesh, open_to_liquid, held, t=15, phi=0.995, hours=1e4, interfaces=contact
        )
        drop, inflow = water.KELVIN_PRESSURE * np.log(0.999 / 0.99), run.surfaces["left"]
        assert inflow.heat[-1] == pytest.approx(10 / (0.1 + thermal), rel=1e-4)
        assert inflow.water[-1] == pytest.approx(drop / (0.1 / 1e-12 + liquid), rel=1e-4)


def test_a_thermal_contact_leaves_the_water_as_it_was():
    mesh, flood = ml.layered_mesh({"block": 0.05, "mortar": 0.05}), {"left": ml.Held(20, 1)}
    touching, apart = (
        ml.simulate(
            mesh, PHASES, flood, t=20, phi=0.5, hours=20, interfaces=between, tolerance=1e-4
        )
        for between in (None, {("block", "mortar"): ml.Contact(thermal=0.01)})
    )
    assert apart.water == pytest.approx(touching.water, rel=2e-3)


def test_a_contact_stands_between_two_layers():
    with pytest.raises(ValueError, match="must stand alone between two layers"):
        ml.wall_in_weather(case_of([ml.Contact(0.1), (BRICK, 0.1)], still(), room=ROOM))
