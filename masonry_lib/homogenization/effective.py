"""Tabulate a cell as one material."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh

from .. import checks
from ..cells.cell import Phase
from ..cells.mesh_cell import AnyCell, as_any_cell
from ..cells.meshing import Meshing
from ..checks import ZERO_CELSIUS, Array
from ..materials import water
from ..materials.effective import DRIEST, EffectiveMaterial, phi_at_coordinate, phi_coordinate
from ..materials.laws import evaluate
from ..materials.material import SLOPE_STEP, Material
from ..notes import doubt, warn
from ..progress import progress_bar
from .coupled import CoupledCell
from .phases import cell_materials

MESHING, MESHING_3D = Meshing(block=12, joint=6), Meshing(block=6, joint=3)
TEMPERATURES = (-40, -30, -20, -10, 0, 10, 20, 30, 40, 55, 70, 90)
HUMIDITIES = (0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.87, 0.92, 0.95, 0.97, 0.982, 0.99, 0.995, 0.998, 1)
MAX_STATES = 5000  # that a user may list
MAX_REFINED_STATES = 200_000
CELL_PROBLEMS = 21  # for two materials, and about as many for more


def effective_material(
    cell: AnyCell | Mesh,
    phases: Mapping[Phase, Material],
    t: ArrayLike = TEMPERATURES,
    phi: ArrayLike = HUMIDITIES,
    boundary: str = "periodic",
    *,
    name: str = "masonry",
    meshing: Meshing | None = None,
    tolerance: float = 0.01,
    progress: bool = True,
) -> EffectiveMaterial:
    """Turn a cell into one material, by tabulating `transport_matrix` over t and φ.

    `simulate` takes the result like any material, and raises an error if the wall leaves the
    tabulated range. The x of a plane cell lies along the mesh's x. The z of a 3D cell lies along
    the mesh's x, unless the mesh is 3D too. A few dozen plain cell problems serve the whole table.

    Parameters
    ----------
    cell : Cell or skfem.Mesh
        The masonry, in two or three dimensions. For a mesh, see `conductivity`.
    phases : dict
        The `Material` of each phase, by the phase's name.
    t : array
        The table's temperatures, in increasing order. [°C]
    phi : array
        The relative humidities that the table starts from, in increasing order. More are added
        between them until ``tolerance`` is met. [-]
    boundary : str
        What holds on the cell's boundary: "periodic", "temperature" or "flux". See `conductivity`.
    name : str
        The name of the new material.
    meshing : Meshing, optional
        How finely blocks and joints are divided. None takes ``Meshing(12, 6)`` for a plane bond,
        ``Meshing(6, 3)`` for a 3D bond, and one element for each pixel of a picture.
    tolerance : float
        The relative error that interpolation between the humidities may have, from 0.001 to 1. [-]
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    EffectiveMaterial
        The masonry as one material.
    """
    cell = as_any_cell(cell, "phases", phases)
    materials = cell_materials(cell, phases)
    t, phi = checks.increasing("t", t), checks.increasing("phi", phi)
    for end in (0, -1):
        checks.celsius("t", t[end])
        checks.humidity("phi", phi[end])
    if t.size * phi.size > MAX_STATES:
        raise ValueError(f"t and phi give {t.size * phi.size} states; the limit is {MAX_STATES}.")
    tolerance = checks.number("tolerance", tolerance, low=1e-3, high=1)
    if meshing is None and cell.joints:
        meshing = MESHING if cell.dim == 2 else MESHING_3D
    limit = MAX_REFINED_STATES // t.size

    def tabulate(laws: Sequence[Material]) -> EffectiveMaterial:
        parts = tuple(zip(cell.fractions.values(), laws, strict=True))
        solved: dict[float, Array] = {}

        def table(humidities: Array) -> EffectiveMaterial:
            if new := [value for value in humidities if value not in solved]:
                tensors = coupled.tensors(laws, t, np.maximum(new, DRIEST))
                solved.update(zip(new, tensors.swapaxes(0, 1), strict=True))
            tensors = np.stack([solved[value] for value in humidities], axis=1)
            return EffectiveMaterial(name, t, humidities, tensors, parts)

        return _refined_table(table, _first_humidities(phi, laws, limit // 2), tolerance, limit)

    with progress_bar(CELL_PROBLEMS, "cell", progress) as bar:
        coupled = CoupledCell(cell, meshing, boundary, materials, bar.update)
        masonry = tabulate(materials)
        coupled.warn_of_corners(materials, t, np.maximum(masonry.phi, DRIEST))
        if all(material.redistribution is None for material in materials):
            return masonry
        drying = tabulate([material.redistributing for material in materials])
        return replace(masonry, redistribution=drying)


def _first_humidities(phi: Array, materials: Sequence[Material], limit: int) -> Array:
    """``phi``, points 0.1 apart in `phi_coordinate`, and both sides of the isotherms' kinks.

    D_φ jumps at a kink. Should there be more than ``limit`` kinks, refinement is left to find those
    that matter.
    """
    kinks = np.concatenate([getattr(material.isotherm, "kinks", ()) for material in materials])
    added = phi_at_coordinate(np.arange(0.1, float(phi_coordinate(1 - 4 * SLOPE_STEP)), 0.1))
    if 2 * np.unique(kinks).size <= limit:
        added = np.concatenate([added, kinks, kinks + 2 * SLOPE_STEP])
    added = np.unique(added[(added > phi[0]) & (added < phi[-1])])
    after = phi.searchsorted(added)
    apart = np.minimum(phi[after] - added, added - phi[after - 1]) > 1e-12
    return np.union1d(phi, added[apart & (np.diff(added, prepend=-1) > 1e-12)])


def _refined_table(
    table: Callable[[Array], EffectiveMaterial], phi: Array, tolerance: float, limit: int
) -> EffectiveMaterial:
    """Halve each interval of ``phi`` whose middle the ``table`` misses, up to ``limit`` points."""
    while True:
        coarse = table(phi)
        middle = phi_at_coordinate((phi_coordinate(phi[1:]) + phi_coordinate(phi[:-1])) / 2)
        middle = middle[(np.diff(phi) > 3 * SLOPE_STEP) & _above_rounding(coarse, middle)]
        fine = table(np.union1d(phi, middle))
        errors = coarse.interpolation_errors(fine)
        missed = fine.phi[errors > tolerance / 2]
        if not missed.size:
            return fine
        if fine.phi.size + 2 * missed.size > limit:
            note = doubt(
                f"The table of {fine.name} stopped at {fine.phi.size} humidities, and may err by "
                f"{errors.max():.0%} near phi = {fine.phi[errors.argmax()]:.6g}. "
                "Give fewer temperatures, a narrower range of phi or smoother laws."
            )
            warn([note])
            return fine
        phi = np.union1d(phi, missed)


def _above_rounding(masonry: EffectiveMaterial, phi: Array) -> Array:
    """False where an isotherm is so flat that its slope is noise, which no table can follow."""
    kelvin = masonry.t[0] + ZERO_CELSIUS
    in_air = water.air_permeability(kelvin) * water.saturation_pressure(kelvin)
    clear = np.ones(phi.size, dtype=bool)
    for _, phase in masonry.parts:
        w = phase.w(phi)
        noise = evaluate(phase.diffusivity, w) * w * np.finfo(float).eps / SLOPE_STEP
        passed = phase.liquid_conductivity(phi) + in_air * phase.vapour_openness(phi)
        clear &= noise <= 1e-3 * passed
    return clear
