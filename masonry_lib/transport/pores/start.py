"""The state from which a run starts."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from skfem import Basis

from ... import checks
from ...cells.meshing import regions
from ...checks import Array
from ..solver.elements import volume_shares
from .media import Materials, Orthotropic, material_regions
from .tables import CONDENSATE

if TYPE_CHECKING:
    from ...materials.effective import AnyMaterial

Nodal = ArrayLike | Callable[[Array], ArrayLike]
Start = Nodal | Mapping[str, Nodal]
Content = Callable[["AnyMaterial", Array], Array]


def start_state(basis: Basis, materials: Materials, t: Start, phi: Start, origin: Array) -> Array:
    """t and φ as ``[field, node]``."""
    field = partial(start_field, basis, materials, origin)
    t = field("t", t, checks.celsius, lambda m, t: m.density * m.heat_capacity * t)
    phi = field("phi", phi, checks.humidity, lambda m, phi: m.w(phi) + 1e-7 * phi)
    return np.array([t, phi])


def start_field(
    basis: Basis,
    materials: Materials,
    origin: Array,
    name: str,
    start: Start,
    check: Callable[[str, object], float],
    content: Content = lambda _, value: value,
) -> Array:
    """One field at the nodes. ``origin`` has each node's index in the user's own arrays.

    Where subdomains with different starts meet, a node gets the value at which it holds just the
    ``content``, such as the heat or the water, that they bring to it.
    """
    if not isinstance(start, Mapping):
        return _nodal_values(name, start, basis, origin, check)
    corners = np.empty(basis.element_dofs.shape)
    parts: list[tuple[Nodal, Array]] = regions(basis.mesh, name, start)
    for value, elements in parts:
        nodal = _nodal_values(name, value, basis, origin, check)
        corners[:, elements] = nodal[basis.element_dofs[:, elements]]
    return _mix_at_nodes(basis, materials, corners, content)


def surplus_at_start(condensate: ArrayLike, phi: Array) -> Array:
    """What water above saturation, in kg/m³, adds to the moisture unknown."""
    given = checks.finite_array("condensate", condensate)
    if given.shape not in [(), phi.shape] or (given < 0).any() or (given * (phi < 1)).any():
        raise ValueError("condensate must be 0 or more for each node, and 0 where phi is below 1.")
    return given / CONDENSATE


def _nodal_values(
    name: str, value: Nodal, basis: Basis, origin: Array, check: Callable[[str, object], float]
) -> Array:
    given = value(basis.doflocs) if callable(value) else value
    if np.ndim(given) == 0:
        return np.full(basis.N, check(name, given))
    nodal = checks.finite_array(name, given).ravel()
    if origin.size == basis.N and nodal.size == origin.max() + 1:
        nodal = nodal[origin]
    if nodal.size != basis.N:
        raise ValueError(f"{name} has {nodal.size} values, but the mesh has {basis.N} nodes.")
    check(name, nodal.min())
    check(name, nodal.max())
    return nodal


def _mix_at_nodes(basis: Basis, materials: Materials, corners: Array, content: Content) -> Array:
    """The nodal values that hold as much as the elements' own ``corners``, by bisection."""
    dofs, volumes = basis.element_dofs, volume_shares(basis)
    low, high = np.full(basis.N, np.inf), np.full(basis.N, -np.inf)
    np.minimum.at(low, dofs, corners)
    np.maximum.at(high, dofs, corners)
    parts: list[tuple[AnyMaterial, Array, Array, Array]] = []
    for given, elements in material_regions(basis, materials):
        material = given.media[0].material if isinstance(given, Orthotropic) else given
        meets = (low < high)[dofs[:, elements]]
        nodes, share, values = (array[:, elements][meets] for array in (dofs, volumes, corners))
        parts.append((material, nodes, share, content(material, values)))
    for _ in range(50):
        middle, excess = (low + high) / 2, np.zeros(basis.N)
        for material, nodes, share, brought in parts:
            np.add.at(excess, nodes, share * (content(material, middle[nodes]) - brought))
        low, high = np.where(excess < 0, (middle, high), (low, middle))
    return low
