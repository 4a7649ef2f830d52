"""A dry sandstone core draws water in, as X-ray scans saw it.

A and w_f come from this same record. So it tests the shape that Künzel's diffusivity gives to the
wetting front, and not how much water a stone takes up.
"""

import math

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml
from masonry_lib.materials.isotherms import KunzelIsotherm
from masonry_lib.materials.laws import KunzelDiffusivity
from masonry_lib.transport.meshes import line_mesh

PORES = 200  # kg/m³, by the authors' porosity
W_F = 0.6 * PORES  # where the profiles level off
ABSORPTION = 0.086  # kg/(m² s^½), the line through the origin and the profiles' integrals
SECONDS = np.array([1638, 3420, 8274, 15480])


@pytest.fixture(scope="module")
def scans(shared):
    """The slices' depths in m, and their w as [time, slice]."""
    table = pd.read_csv(shared / "measurements/berea_uptake/saturation_profiles.csv")
    return table["x_mm"].to_numpy() / 1000, PORES * table[[f"s_{s}" for s in SECONDS]].to_numpy().T


def profiles(x, diffusivity):
    """w at the scans' times. With liquid alone and an even t, only D_w and w_f affect it."""
    stone = ml.Material(
        density=2120, heat_capacity=850, conductivity=2, mu=math.inf,
        isotherm=KunzelIsotherm(W_F, 5), diffusivity=diffusivity,
    )  # fmt: skip
    run = ml.simulate(
        line_mesh(np.linspace(0, 0.1, 401)), stone, {"left": ml.Held(21, 1)},
        t=21, phi=0, hours=SECONDS[-1] / 3600, times=SECONDS / 3600, tolerance=1e-4,
    )  # fmt: skip
    return np.array([np.interp(x, run.x[0], w) for w in run.w[1:]])


@pytest.fixture(scope="module")
def kunzel(scans):
    return profiles(scans[0], KunzelDiffusivity(ABSORPTION, W_F))


def rms(difference):
    return np.sqrt(np.mean(np.square(difference), axis=1))


def half_wet_depth(x, w):
    drier = np.flatnonzero(w < W_F / 2)[0]
    return np.interp(W_F / 2, w[[drier, drier - 1]], x[[drier, drier - 1]])


def test_the_absorption_coefficient_is_the_records_own(scans):
    gained = 0.1 * scans[1].mean(axis=1)
    assert gained @ np.sqrt(SECONDS) / SECONDS.sum() == pytest.approx(ABSORPTION, abs=5e-4)


def test_kunzels_law_follows_the_profiles_with_a_front_that_is_too_deep(scans, kunzel):
    x, measured = scans
    assert rms(kunzel - measured) == pytest.approx([16, 19, 20, 23], abs=0.5)
    ours, theirs = ([half_wet_depth(x, w) for w in four[:3]] for four in (kunzel, measured))
    assert np.divide(ours, theirs) == pytest.approx([1.20, 1.18, 1.12], abs=0.005)
    assert kunzel[-1, -1] > W_F / 2 > measured[-1, -1]  # only ours has reached the far end


def test_it_is_closer_than_a_constant_diffusivity_but_not_than_a_sharp_front(scans, kunzel):
    x, measured = scans
    constant = rms(profiles(x, np.pi / 4 * (ABSORPTION / W_F) ** 2) - measured)
    sharp = rms(W_F * (x < ABSORPTION * np.sqrt(SECONDS[:, None]) / W_F) - measured)
    assert constant == pytest.approx([22, 29, 38, 25], abs=0.6)
    assert sharp == pytest.approx([12, 14, 15, 19], abs=0.5)
    assert (sharp < rms(kunzel - measured)).all() and (rms(kunzel - measured) < constant).all()
