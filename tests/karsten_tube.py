"""A Karsten tube on a thick wall, by our solver in 3D: one thin sector of the round whole."""

import math

import numpy as np
import skfem

import masonry_lib as ml

RADIUS, SECTOR = 0.013, 0.05  # m, and radians


def stone(diffusivity, w_f):
    return ml.Material(
        density=1800, heat_capacity=850, conductivity=1, mu=math.inf,
        isotherm=ml.KunzelIsotherm(w_f, w_f / 25), diffusivity=diffusivity,
    )  # fmt: skip


def graded(length, finest, growth):
    count = math.ceil(math.log(1 + length * (growth - 1) / finest, growth))
    return length * (growth ** np.arange(count + 1) - 1) / (growth**count - 1)


def millilitres(material, seconds, reach, finest, growth, phi=0.0):
    """What the tube has lost at each time. The elements are finest at its rim."""
    inwards, outwards = (graded(length, finest, growth) for length in (0.999 * RADIUS, reach))
    radii = np.union1d(RADIUS - inwards, RADIUS + outwards)
    box = skfem.MeshHex.init_tensor(radii, np.array([0, SECTOR]), outwards)
    wet = box.facets_satisfying(lambda x: (x[2] == 0) & (x[0] < RADIUS))
    r, angle, z = box.p
    mesh = skfem.MeshHex(np.array([r * np.cos(angle), r * np.sin(angle), z]), box.t)
    run = ml.simulate(
        mesh.with_boundaries({"tube": wet}), material, {"tube": ml.Held(20, 1)},
        t=20, phi=phi, hours=seconds[-1] / 3600, times=seconds / 3600, progress=False,
    )  # fmt: skip
    return 1000 * (run.water[1:] - run.water[0]) * 2 * np.pi / np.sin(SECTOR)
