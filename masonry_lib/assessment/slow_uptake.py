"""Where the water in a section is heading. The core of a joist takes decades to get there.

Over so long a time the wall is nearly linear: C ṗ = −K p, for the year's mean vapour pressure p
less its settled value. A mode of that equation which decays as exp(−s) in a year, and has just
gained g, has g / (exp(s) − 1) still to come. That is about g (1/s − 1/(s + 2)), which for all
modes at once takes two solves.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..transport.pores.problem import PorousProblem
from ..walls.run import WallRun

SAMPLES = 61  # of the year's hours, for the mean of the laws
STEP = 1e-3  # of φ, for the isotherm's slope
WETTEST = 1 - 1e-6
SLUGGISH, SEALED = 3, 100  # years by which the water may lag


def remaining_uptake(problem: PorousProblem, wall: WallRun, gained: Array) -> Array:
    """The water that each node will yet take up, if it has ``gained`` so much in this run."""
    run = wall.simulation
    net, hours = problem.net, np.linspace(1, len(run.t) - 1, SAMPLES).astype(int)
    kelvin = run.t[hours] + ZERO_CELSIUS
    p_sat, in_air = water.saturation_pressure(kelvin), water.air_permeability(kelvin)
    passes, holds = np.zeros((2, net.node.size))
    for region, (material, _) in enumerate(problem.media):
        slots = net.region == region
        nodes = net.node[slots]
        phi = run.phi[np.ix_(hours, nodes)].clip(STEP, WETTEST)
        step = np.minimum(STEP, (1 - phi) / 10)  # a measured isotherm is steepest near saturation
        for share, phase in material.redistributing.parts:  # as in most hours
            vapour = in_air[:, nodes] * phase.vapour_openness(phi)
            liquid = phase.liquid_conductivity(phi) / p_sat[:, nodes]
            slope = (phase.w(phi + step) - phase.w(phi - step)) / (2 * step)
            passes[slots] += share * (vapour + liquid).mean(axis=0)
            holds[slots] += share * slope.mean(axis=0) / p_sat[:, nodes].mean(axis=0)

    def drops(at_the_slots: Array) -> sparse.csr_array:
        """``[edge, node]``: the drop along each edge in these values times p."""
        slots = np.arange(net.node.size)
        values = sparse.csr_array((at_the_slots, (slots, net.node)))
        return values[net.tail] - values[net.head]

    in_a_year = sparse.diags_array(3600 * run.hours[-1] * net.conductance)
    free = np.setdiff1d(np.arange(net.nodes), _open_face_nodes(problem))
    conductance = (drops(np.ones(passes.size)).T @ in_a_year @ drops(passes)).tocsr()[free][:, free]
    capacity = problem.at_nodes(holds + 1e-12)[free]
    slow, quick = (
        spsolve(conductance + sparse.diags_array(shift * capacity), gained[free])
        for shift in (1e-3, 2)  # the first is not 0, so that what is sealed in has an end
    )
    further = np.zeros(net.nodes)
    further[free] = capacity * (slow - quick)
    return further


def is_sluggish(problem: PorousProblem, run: WallRun, water: Array) -> bool:
    """Whether a wall's ``water`` lags by years. Not if some is sealed in, and goes nowhere."""
    lagging = remaining_uptake(problem, run, water)
    if lagging.sum() < SLUGGISH * water.sum():
        return False
    return bool(remaining_uptake(problem, run, lagging).sum() < SEALED * lagging.sum())


def _open_face_nodes(problem: PorousProblem) -> Array:
    """The nodes at the faces that pass vapour, whose p the weather and the room decide."""
    boundary = problem.system.boundary
    surfaces = problem.surfaces.values()
    open_faces = [k for k, surface in enumerate(surfaces) if getattr(surface, "beta", 0) != 0]
    return np.asarray(problem.net.node[boundary.slot[np.isin(boundary.surface, open_faces)]])
