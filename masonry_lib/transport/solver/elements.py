"""Elements whose nodes are also their quadrature points, and what falls to each node."""

from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from skfem import Basis, Element, ElementH1, Mesh
from skfem.assembly.dofs import Dofs
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine, RefQuad

from ... import checks
from ...checks import Array
from ..meshes import MAX_NODES, linear_element

ORDERS = (1, 2, 3, 4)


class Lobatto(ElementH1):
    """A line or quadrilateral of any order, with its nodes at the Gauss–Lobatto points.

    Quadrature at those points is accurate enough to keep the order, and lumps the storage.
    """

    nodal_dofs = 1

    def __init__(self, dim: int, order: int) -> None:
        points = np.concatenate([[0, 1], Legendre.basis(order, [0, 1]).deriv().roots()])
        inner = range(2, order + 1)
        places: list[tuple[int, ...]] = [(k,) for k in range(order + 1)]
        if dim == 2:  # corners, sides and the inside, in scikit-fem's order
            places = [(0, 0), (1, 0), (1, 1), (0, 1)]
            places += [(k, 0) for k in inner] + [(1, k) for k in inner]
            places += [(k, 1) for k in inner[::-1]] + [(0, k) for k in inner]
            places += [(i, j) for i in inner for j in inner]
        self.refdom = RefLine if dim == 1 else RefQuad
        self.facet_dofs, self.interior_dofs = len(inner) * (dim - 1), len(inner) ** dim
        self.dofnames = ["u"] * (1 + self.facet_dofs + self.interior_dofs)
        self.order, self.maxdeg, self.doflocs = order, dim * order, points[np.array(places)]
        factors = [Polynomial.fromroots(np.delete(points, k)) for k in range(order + 1)]
        factors = [factor / factor(point) for factor, point in zip(factors, points, strict=True)]
        self._places = places
        self._factors: list[tuple[Array, Array]] = [
            (factor.coef[::-1], factor.deriv().coef[::-1]) for factor in factors
        ]

    def lbasis(self, x: Array, i: int) -> tuple[Array, Array]:
        """The value and the slopes of one shape function."""
        along = [
            [np.polyval(coefficients, coordinate) for coefficients in self._factors[place]]
            for place, coordinate in zip(self._places[i], x, strict=True)
        ]
        if len(along) == 1:
            return along[0][0], np.array([along[0][1]])
        (f, df), (g, dg) = along
        return f * g, np.array([df * g, f * dg])


lobatto = cache(Lobatto)


def element_of_order(mesh: Mesh, order: int) -> Element:
    """The element that `simulate` takes on a mesh."""
    element = linear_element(mesh)
    order = checks.choice("order", order, ORDERS)
    if order == 1:
        return element
    if element.refdom not in (RefLine, RefQuad):
        raise ValueError(f"order = {order} needs a mesh of lines or quadrilaterals.")
    if (nodes := mesh.nelements * order ** mesh.dim()) > MAX_NODES:
        raise ValueError(
            f"With order = {order} the mesh has over {nodes:,} nodes; the limit is {MAX_NODES:,}."
        )
    return lobatto(mesh.dim(), order)


def nodal_basis(mesh: Mesh, element: Element) -> Basis:
    """A basis whose quadrature points are the element's nodes, which lumps the storage there."""
    dofs = Dofs(mesh, element)
    if (count := element.facet_dofs) > 1:  # two neighbours must count along their side alike
        for side, (first, second) in enumerate(element.refdom.facets):
            rows, flipped = 4 + count * side + np.arange(count), mesh.t[first] > mesh.t[second]
            nodes = dofs.element_dofs
            nodes[np.ix_(rows, flipped)] = nodes[np.ix_(rows[::-1], flipped)]
    values, _, _, weights = at_gauss_points(element)
    return Basis(mesh, element, quadrature=(element.doflocs.T, values @ weights), dofs=dofs)


def volume_shares(basis: Basis) -> Array:
    """The volume that falls to each node of each element, as ``[node, element]``."""
    if not is_multilinear(basis):
        return np.asarray(basis.dx.T)
    values, _, points, weights = at_gauss_points(basis.elem)
    return np.asarray(values @ (np.abs(basis.mapping.detDF(points)) * weights).T)


def facet_shares(basis: Basis, facets: Array) -> tuple[Array, Array]:
    """The nodes of some facets and the area that falls to each, both as ``[node, facet]``."""
    mesh = basis.mesh
    nodes = mesh.facets[:, facets]
    if mesh.dim() == 1:
        return nodes, np.ones(nodes.shape)
    if basis.elem.facet_dofs:
        nodes = np.vstack([nodes, basis.facet_dofs[:, facets]])
    element = lobatto(1, len(nodes) - 1) if mesh.dim() == 2 else mesh.bndelem
    values, _, points, weights = at_gauss_points(element)
    return nodes, values @ (np.abs(basis.mapping.detDG(points, facets)) * weights).T


def couplings(basis: Basis, elements: Array, direction: Array) -> Array:
    """−∫ ∇N_i · direction ∇N_j over each element, as ``[element, i, j]``.

    Quadrature at the nodes couples those of a rectangle positively, whatever its aspect ratio.
    On a distorted element it would miss a linear field, and blow up at a nearly flat corner. So
    the mean gradient is integrated exactly, and the nodes weigh only what is left.
    """
    slopes = np.array([function[0].grad[:, elements] for function in basis.basis])
    slopes, weights = slopes.transpose(2, 0, 1, 3), basis.dx[elements]  # element, i, axis, point
    if is_multilinear(basis):
        stretch = weights / basis.W
        distorted = np.ptp(stretch, axis=1) > 1e-9 * stretch.max(axis=1)
        if basis.mesh.dim() == 3 or distorted.any():
            mean, volume = _mean_slopes(basis, elements)
            damping = np.minimum(stretch / stretch.mean(axis=1, keepdims=True), 1) ** 2
            slopes = np.concatenate([mean, slopes - mean], axis=3)
            weights = np.column_stack([volume, weights * damping])
    weighted = (direction @ slopes) * weights[:, None, None]
    flat = (*slopes.shape[:2], -1)
    return np.asarray(-slopes.reshape(flat) @ weighted.reshape(flat).transpose(0, 2, 1))


def is_multilinear(basis: Basis) -> bool:
    """Whether the elements are of first order, with a gradient that varies inside them."""
    return bool(basis.Nbfun == basis.elem.refdom.nnodes > basis.mesh.dim() + 1)


def _mean_slopes(basis: Basis, elements: Array) -> tuple[Array, Array]:
    """The mean of ∇N as ``[element, i, axis, 1]``, and each element's volume."""
    _, slopes, points, weights = at_gauss_points(basis.elem)
    dx = np.abs(basis.mapping.detDF(points, elements)) * weights
    inverse = basis.mapping.invDF(points, elements) * dx
    volume = dx.sum(axis=1)
    mean = np.einsum("ibq,baeq->eia", slopes, inverse, optimize=True) / volume[:, None, None]
    return mean[..., None], volume


@lru_cache(maxsize=32)
def at_gauss_points(element: Element) -> tuple[Array, Array, Array, Array]:
    """The shape functions and their slopes at the Gauss points, the points, and their weights."""
    points, weights = get_quadrature(element.refdom, getattr(element, "order", 1) + 2)
    functions = [element.lbasis(points, i) for i in range(len(element.doflocs))]
    values, slopes = zip(*functions, strict=True)
    return np.array(values), np.array(slopes), points, weights
