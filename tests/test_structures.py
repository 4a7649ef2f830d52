"""The wall in weather and the bridge section."""

import numpy as np
import pandas as pd
import pytest
import skfem
from made_up import case_of
from scipy.constants import Stefan_Boltzmann

import masonry_lib as ml
from masonry_lib.studies.bridge import arch_section, humidity_field
from masonry_lib.walls.room import ROOM
from masonry_lib.walls.site import driving_rain, sunshine

BRICK = ml.CATALOGUE["solid brick ZC"]


def record(hours=240, **columns):
    index = pd.date_range("2023-03-20 01:00", periods=hours, freq="h", tz="UTC")
    weather = pd.DataFrame({"t": 0.0, "phi": 0.8} | columns, index)
    weather.attrs = {"latitude": 50, "longitude": 0}
    return weather


def test_rain_drives_only_against_the_windward_face():
    storm = record(t=5.0, rain=1.0, wind_speed=9.0, wind_direction=270.0)
    assert [driving_rain(storm, azimuth)[0] for azimuth in (270, 210, 90)] == pytest.approx(
        [2, 1, 0]
    )


def test_at_the_equinox_the_sun_meets_each_face_as_geometry_says():
    clear = record(24, ghi=0.0, dni=1000.0, dhi=0.0)
    east, south, west, north = (sunshine(clear, azimuth) for azimuth in (90, 180, 270, 0))
    assert south.max() == pytest.approx(1000 * np.sin(np.radians(50)), rel=0.02)
    assert east[7] > 800 and west[7] == 0
    assert not north[7:17].any()


def test_a_clear_sky_cools_the_face_below_the_air():
    def face(longwave):
        outside = ml.Site(record(phi=0.0, longwave=longwave, wind_speed=0.0), 270).air()
        return ml.simulate(
            ml.layered_mesh({"skin": 0.01}), BRICK, {"left": outside}, t=0, phi=0, hours=100
        ).t[-1, 0]

    black = Stefan_Boltzmann * 273.15**4
    assert face(black) == pytest.approx(0, abs=1e-3)
    assert face(black - 80) == pytest.approx(-0.9 * 40 / (4 + 0.9 * 4 * black / 273.15), rel=0.02)


def test_a_dry_wall_in_still_weather_loses_what_its_u_value_says():
    layers = [(ml.CATALOGUE["water-repellent render"], 0.02), (BRICK, 0.2)]
    wall = ml.wall_in_weather(
        case_of(
            layers, record(phi=0.0, wind_speed=5.25), emissivity=0, room=ml.Air(20, 0, 1 / 0.13)
        ),
        phi=0,
    )
    assert wall.u_value == pytest.approx(1 / (0.17 + 0.02 / 0.8 + 0.2 / 0.908))
    for loss in (wall.heat_loss, wall.dry_heat_loss):
        assert loss[-1] - loss[-101] == pytest.approx(wall.u_value * 20 * 100 / 1000, rel=1e-3)


def test_only_wet_frosts_count():
    swings = record(t=10 * np.cos(2 * np.pi * np.arange(240) / 48), phi=1.0)
    damp, soaked = (
        ml.wall_in_weather(
            case_of([(BRICK, 0.05)], swings, emissivity=0, room=ml.Air(10, phi, 0)),
            t=10,
            phi=phi,
            ice=False,
        )
        for phi in (0.5, 1)
    )
    assert damp.freeze_thaw(0)[-1] == soaked.freeze_thaw(0.3)[-1] == 5
    assert damp.freeze_thaw(0.3)[-1] == 0


def test_a_year_runs_and_keeps_its_water(year):
    phases = {"block": BRICK, "mortar": ml.CATALOGUE["lime-cement mortar"]}
    masonry = ml.effective_material(ml.running_bond(), phases)
    run = ml.wall_in_weather(case_of([(masonry, 0.5)], year, 240, room=ROOM)).simulation
    inflow = sum(surface.total_water for surface in run.surfaces.values())
    assert run.hours[-1] == 8760
    assert run.water.max() > 3 * run.water[0]
    assert run.water - run.water[0] == pytest.approx(inflow, abs=1e-6 * run.water.max())


def test_the_arch_has_its_area_and_its_sides():
    mesh = arch_section(span=10, ring=1, cover=2, pier=4, footing=3)
    assert skfem.Basis(mesh, skfem.ElementTriP1()).dx.sum() == pytest.approx(
        14 * 11 - 30 - np.pi * 12.5, rel=1e-3
    )
    lengths = {
        name: np.linalg.norm(np.diff(mesh.p[:, mesh.facets[:, facets]], axis=1), axis=0).sum()
        for name, facets in mesh.boundaries.items()
    }
    assert lengths == pytest.approx({"deck": 14, "soffit": 5 * np.pi + 6, "base": 4}, rel=1e-3)


def test_steady_layers_with_surface_resistances():
    mesh = ml.Cell.from_array([["a", "b"]], (0.4, 2)).mesh()
    result = ml.steady_temperature(mesh, {"a": 2, "b": 0.5}, {"left": (20, 0.13), "right": (0, 0)})
    flow = 2 * 20 / (0.13 + 0.1 + 0.4)
    assert result.heat == pytest.approx({"left": flow, "right": -flow})


def test_the_humidity_field_passes_through_its_points_and_stays_in_their_range():
    points, phi = np.array([(0, 0), (1, 0), (0, 1), (0.5, 0.5)]), [0.5, 0.99, 0.7, 1]
    everywhere = humidity_field(points, phi, np.mgrid[-1:2:20j, -1:2:20j].reshape(2, -1))
    assert humidity_field(points, phi, points.T) == pytest.approx(phi)
    assert 0.5 <= everywhere.min() < everywhere.max() <= 1
    assert humidity_field([(0, 0)], [0.8], points.T) == pytest.approx(0.8)
    with pytest.raises(ValueError, match="far outside"):
        humidity_field(1000 * points, phi, points.T)
