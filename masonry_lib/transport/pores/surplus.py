"""Water that a wall cannot take: beyond its pores, or at a face that has no liquid transport."""

import numpy as np
from skfem import Basis

from ...checks import Array
from ...materials.material import Material
from ...notes import Note, doubt
from ..pore_water import Surplus
from ..solver.boundary import slots_on
from ..solver.problem import Problem
from ..solver.system import Record
from .media import Medium
from .tables import CONDENSATE

WET = (0.999, 1.0)  # the φ at which to look for liquid flow; a coarse sand has it only at 1
NOTICEABLE = 1.0  # kg/m³ beyond the pores; less is within the solver's tolerance


def surplus_water(
    problem: Problem, media: list[Medium], drains: Array, basis: Basis, run: Record
) -> tuple[Surplus, Array, list[Note]]:
    """What lies above saturation, its total at each output, and a note if the pores overflow."""
    net, volume, peak = problem.net, problem.node_volumes, run.peak[1 :: problem.n_fields]
    wet = np.setdiff1d(np.flatnonzero(peak > 1), net.node[drains])
    spare = [
        sum(share * (phase.pore_water - phase.w(1.0)) for share, phase in material.parts)
        for material, _ in media
    ]
    room = (problem.at_nodes(np.array(spare)[net.region]) / volume)[wet]
    surplus = Surplus(wet, CONDENSATE * np.maximum(run.u[1][:, wet] - 1, 0), room)
    film = surplus.water @ volume[wet]
    most = CONDENSATE * (peak[wet] - 1)
    if (most - room < NOTICEABLE).all():
        return surplus, film, []
    where = ", ".join(f"{x:.4g}" for x in basis.doflocs[:, wet[np.argmax(most - room)]])
    unit = ("kg/m²", "kg/m", "kg")[basis.mesh.dim() - 1]
    note = doubt(
        f"The water at x = {where} m exceeds the pores. Up to "
        f"{max(film.max(), (most * volume[wet]).max()):.3g} {unit} lie above saturation, and are "
        "reported as a film. In a real wall it would run down, which is not modelled."
    )
    return surplus, film, [note]


def draws_no_liquid(material: Material) -> bool:
    """Whether it holds water, but has no law by which liquid could enter."""
    return bool(material.w(1.0)) and not material.liquid_conductivity(WET).any()


def absorption_notes(problem: Problem, media: list[Medium]) -> list[Note]:
    """A note for each porous material that a wetted wall cannot draw water into."""
    net, boundary = problem.net, problem.system.boundary
    wetted = np.flatnonzero(problem.system.schedule.has_wetted)
    if not wetted.size:
        return []
    at_a_face = net.region[slots_on(net, boundary, wetted)]
    notes = {}
    for index, (material, _) in enumerate(media):
        for _, phase in material.parts:
            lack = ""
            if "absorption" in phase.unknown:
                lack = f"The absorption coefficient A of {phase.name} is unknown"
            elif index in at_a_face and draws_no_liquid(phase):
                lack = f"{phase.name} has neither a diffusivity nor a permeability"
            if lack:
                notes[lack] = doubt(
                    f"{lack}, so it takes up no rain or other liquid water in this run. "
                    "The real wall may be far wetter."
                )
    return list(notes.values())
