"""Two measured walls, predicted from stated properties with nothing fitted."""

import math

import numpy as np
import pandas as pd
import pytest
from wood_fibre import wood_fibre_wall

import masonry_lib as ml


def rms(difference):
    return np.sqrt(np.nanmean(np.square(difference), axis=0))


def test_the_heat_flux_of_holzkirchens_insulated_brick_wall(shared):
    record = pd.read_csv(shared / "measurements/holzkirchen_brick_wall.csv")
    layers = {  # from the room: m, W/(m K), kg/m³, J/(kg K)
        "plaster": (0.01, 1.0, 1200, 1000),
        "brick": (0.30, 0.22, 800, 1000),
        "old render": (0.03, 1.0, 1200, 1000),
        "polystyrene": (0.08, 0.04, 80, 840),
        "render": (0.01, 0.8, 1200, 1000),
    }
    materials = {
        name: ml.Material(conductivity=chi, density=rho, heat_capacity=c, isotherm=0, mu=math.inf)
        for name, (_, chi, rho, c) in layers.items()
    }
    hours, first = record["time_s"] / 3600, record.iloc[0]
    faces = {"left": "t_inner_surface_C", "right": "t_outer_surface_C"}
    start = first[["t_inner_surface_C", "t_under_insulation_C", "t_outer_surface_C"]].to_numpy()
    run = ml.simulate(
        ml.layered_mesh({name: values[0] for name, values in layers.items()}), materials,
        {side: ml.Held(t=ml.Series(hours, record[column])) for side, column in faces.items()},
        t=lambda x: np.interp(x[0], [0, 0.34, 0.43], start), phi=0,
        hours=hours.iloc[-1], times=hours, tolerance=1e-5,
    )  # fmt: skip
    miss = rms((run.surfaces["left"].heat - record["q_inner_W_m2"])[hours >= 48])
    assert miss < 0.46


def test_temperature_and_humidity_in_a_wood_fibre_wall(shared):
    predict, measured = wood_fibre_wall(shared / "measurements/wood_fibre_wall.csv")
    misses = pd.Series(rms(pd.DataFrame(predict(), measured.index) - measured), measured.columns)
    in_t, in_phi = misses.filter(like="t_"), misses.filter(like="phi_").to_numpy()
    assert (in_t.min(), in_t.max()) == pytest.approx((0.58, 0.76), abs=0.005)
    assert in_phi == pytest.approx(0.06, abs=0.005)
