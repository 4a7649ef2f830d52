"""Steady heat conduction through a section with surface resistances."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from skfem import Basis, BilinearForm, DiscreteField, Mesh, condense, solve
from skfem.assembly.form.form import FormExtraParams
from skfem.helpers import dot, grad
from skfem.models.poisson import mass

from .. import checks
from ..cells.cell import Phase
from ..cells.meshing import regions
from ..checks import Array
from ..multigrid import multigrid_cycle, solve_by_cg
from ..result import Result
from .interfaces import Contact, split_at_interfaces
from .meshes import boundary_facets, linear_element
from .pores.media import Seams
from .solver.elements import at_gauss_points, lobatto, nodal_basis
from .solver.network import facing_nodes

LARGE = 5000  # nodes in 3D, above which iterating is faster than factorizing


@dataclass(frozen=True, eq=False, repr=False)
class SteadyTemperature(Result):
    """The steady temperature in a section, and the heat that passes its surfaces.

    - ``basis``: The finite element basis whose nodes carry ``t``. Each side of a contact has its
      own nodes.
    - ``t``: The temperature at each node. [°C]
    - ``heat``: The heat that flows in through each surface, by its name.
      [W/m² in 1D, W/m in 2D, W in 3D]
    """

    basis: Basis
    t: Array
    heat: dict[str, float]

    def _rows(self) -> dict[str, str]:
        flows = {f"heat in through {name}": f"{q:z.3f}" for name, q in self.heat.items()}
        return {"t": f"{self.t.min():z.2f} to {self.t.max():z.2f} °C"} | flows


@BilinearForm
def _conduction(t: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Array:
    return dot(w.chi * grad(t), grad(v))


def steady_temperature(
    mesh: Mesh,
    chi: ArrayLike | Mapping[Phase, ArrayLike],
    surfaces: Mapping[str, tuple[float, float]],
    *,
    contacts: Mapping[tuple[str, str], Contact] | None = None,
    vented: Mapping[str, tuple[float, float]] | None = None,
) -> SteadyTemperature:
    """Solve steady heat conduction, ∇·(χ ∇t) = 0, with surface resistances.

    Parameters
    ----------
    mesh : skfem.Mesh
        A mesh in 1D, 2D or 3D.
    chi : float, array or dict
        The thermal conductivity: one number, an array ``[element]`` or ``[axis, element]``, or a
        number for each subdomain by its name. [W/(m K)]
    surfaces : dict
        The pair (air temperature [°C], surface resistance [m²K/W]) of each boundary, by its name. A
        resistance of 0 holds the surface at that temperature. No heat passes a boundary that is not
        named.
    contacts : dict, optional
        A `Contact` for each pair of subdomain names. Only its thermal resistance counts.
    vented : dict, optional
        The pair (air temperature [°C], heat exchanged with that air [W/(m³ K)]) of each ventilated
        subdomain, by its name.

    Returns
    -------
    SteadyTemperature
        The temperature ``t``, and the ``heat`` that flows in through each surface.
    """
    element = linear_element(mesh)
    seams: Seams = []
    if contacts:
        mesh, _, seams = split_at_interfaces(mesh, contacts)
    is_large = mesh.dim() == 3 and mesh.nvertices > LARGE
    intorder = 3 if is_large else None
    basis = Basis(mesh, element, intorder=intorder)
    chi_per_element = _per_element(mesh, chi)[:, :, None]
    conduction = _conduction.assemble(basis, chi=chi_per_element)
    for material, facets in seams:
        (here, there), area = facing_nodes(basis, facets)
        jump = sparse.eye(basis.N, format="csr")[here] - sparse.eye(basis.N, format="csr")[there]
        conduction += float(material.chi(0.0)) * jump.T @ sparse.diags(area[0]) @ jump
    matrix = conduction
    t, load, held_by = basis.zeros(), basis.zeros(), np.full(basis.N, -1)
    films = {}
    for index, (name, condition) in enumerate(surfaces.items()):
        t_air, resistance = checks.pair(f"surfaces[{name!r}]", condition, "(°C, m²K/W)")
        t_air = checks.celsius(f"The temperature of {name!r}", t_air)
        facets = boundary_facets(mesh, name)
        if checks.number(f"The resistance of {name!r}", resistance, "m²K/W", low=0):
            film = _facet_mass(basis, facets) / resistance
            matrix, load = matrix + film, load + film @ np.full(basis.N, t_air)
            films[name] = film, t_air
        else:
            nodes = basis.get_dofs(facets).all()
            t[nodes], held_by[nodes] = t_air, index
    for name, (t_air, rate) in (vented or {}).items():
        elements = mesh.subdomains[checks.choice("vented", name, mesh.subdomains or {})]
        ventilation = rate * mass.assemble(Basis(mesh, element, elements=elements))
        matrix, load = matrix + ventilation, load + ventilation @ np.full(basis.N, t_air)
    count, piece = connected_components(conduction != 0)
    is_exposed = (held_by >= 0) | (matrix.diagonal() > conduction.diagonal())
    if np.unique(piece[is_exposed]).size < count:
        raise ValueError(
            "A part of the mesh touches none of the surfaces, so t is undefined there."
        )

    solver, held = None, np.flatnonzero(held_by >= 0)
    if is_large:  # on flat boxes, quadrature at the nodes suits multigrid far better
        along_edges = _conduction.assemble(nodal_basis(mesh, element), chi=chi_per_element)
        lumped = along_edges + sparse.diags((matrix - conduction) @ np.ones(basis.N))
        similar = condense(lumped, D=held, expand=False)
        solver = partial(solve_by_cg, cycle=multigrid_cycle(similar))
    t = solve(*condense(matrix, load, x=t, D=held), solver=solver)
    reaction = matrix @ t - load
    heat = {name: float(reaction[held_by == index].sum()) for index, name in enumerate(surfaces)}
    heat |= {name: float((film @ (t_air - t)).sum()) for name, (film, t_air) in films.items()}
    return SteadyTemperature(basis, t, heat)


def _facet_mass(basis: Basis, facets: Array) -> sparse.csr_matrix:
    """∫ N_i N_j over some facets. A FacetBasis would fail on the sliver beside an adaptive foil."""
    mesh, nodes = basis.mesh, basis.mesh.facets[:, facets]
    local = np.ones((1, 1, len(facets)))
    if mesh.dim() > 1:
        values, _, points, weights = at_gauss_points(
            lobatto(1, 1) if mesh.dim() == 2 else mesh.bndelem
        )
        areas = np.abs(basis.mapping.detDG(points, facets)) * weights
        local = np.einsum("iq,jq,fq->ijf", values, values, areas)
    rows, columns = np.broadcast_arrays(nodes[:, None], nodes)
    return sparse.csr_matrix((local.ravel(), (rows.ravel(), columns.ravel())), (basis.N, basis.N))


def _per_element(mesh: Mesh, chi: ArrayLike | Mapping[Phase, ArrayLike]) -> Array:
    values = np.empty((mesh.dim(), mesh.t.shape[1]))
    for value, elements in regions(mesh, "chi", chi):
        given = checks.finite_array("chi", value)
        if given.shape not in [(), (elements.size,), (mesh.dim(), elements.size)]:
            raise ValueError(f"chi has the shape {given.shape}, for {elements.size} elements.")
        checks.positive("chi", given.min(), "W/(m K)")
        values[:, elements] = given
    checks.contrast(values)
    return values
