"""A section through an arch bridge, and measured humidity spread over it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RBFInterpolator
from skfem import MeshTri

from .. import checks
from ..checks import Array

# The numbers of rays through a pier, and through the arch on either side of the outline's corner.
# Then the numbers of elements along a ray, in the ring and beyond it.
PIER_RAYS, ARCH_RAYS, RING_STEPS, FILL_STEPS = 12, 32, 8, 16
MANY_POINTS = 1000  # with more points than this, each place looks at its nearest ones only


def arch_section(
    span: float = 16.0,
    ring: float = 1.2,
    cover: float = 1.5,
    pier: float = 6.0,
    footing: float = 3.0,
) -> MeshTri:
    """Mesh one bay of a bridge with a semicircular arch, between the middles of its piers.

    Section 4.2 of the paper applies its results to Charles Bridge, but gives no dimensions.

    All lengths are in [m]. ``span`` is the arch's clear width, and ``cover`` the depth of the fill
    over its crown. ``ring``, the thickness of its masonry, must be under half of a pier's whole
    width ``pier``. ``footing`` is the height of the piers below the level at which the arch begins.

    The origin is at the arch's centre. The subdomains are "masonry" (the ring, piers and haunches)
    and "fill". The boundaries are "deck", "soffit" (the underside) and "base".
    """
    radius = checks.length("span", span, high=200) / 2
    ring, cover = checks.length("ring", ring), checks.length("cover", cover)
    half, top = radius + checks.length("pier", pier, high=100) / 2, radius + ring + cover
    footing = checks.length("footing", footing, high=100)
    if ring >= pier / 2:
        raise ValueError(f"ring = {ring:g} m must be thinner than half the pier, {pier / 2:g} m.")

    # Rays run from the soffit to the outline: level in the piers, and radial in the arch.
    corner = np.arctan2(top, half)
    below = np.linspace(0, corner, ARCH_RAYS, endpoint=False)
    above = np.linspace(corner, np.pi / 2, ARCH_RAYS + 1)
    angles = np.concatenate([np.zeros(PIER_RAYS), below, above])
    rays = np.array([np.cos(angles), np.sin(angles)])
    rays[0, -1] = 0
    drop = np.zeros(angles.size)
    drop[:PIER_RAYS] = np.linspace(-footing, 0, PIER_RAYS, endpoint=False)
    reach = 1 / np.maximum(rays[0] / half, rays[1] / top)
    in_ring = np.linspace(radius, radius + ring, RING_STEPS, endpoint=False)
    beyond = np.linspace(radius + ring, reach, FILL_STEPS + 1, axis=1)
    across = np.hstack([np.tile(in_ring, (angles.size, 1)), beyond])
    x, y = rays[0, :, None] * across, rays[1, :, None] * across + drop[:, None]
    x, y = np.vstack([x, -x[-2::-1]]), np.vstack([y, y[-2::-1]])

    grid = MeshTri.init_tensor(*(np.arange(float(count)) for count in x.shape))
    ray, step = grid.p.astype(int)
    mesh = MeshTri(np.array([x[ray, step], y[ray, step]]), grid.t)
    from_foot = np.minimum(ray, len(x) - 1 - ray)[grid.t].mean(axis=0)
    masonry = (step[grid.t].mean(axis=0) < RING_STEPS) | (from_foot < PIER_RAYS + ARCH_RAYS / 2)
    outer = mesh.boundary_facets()
    ends = mesh.facets[:, outer]
    sides = {
        "deck": np.isclose(mesh.p[1, ends], top),
        "soffit": step[ends] == 0,
        "base": np.isclose(mesh.p[1, ends], -footing),
    }
    mesh = mesh.with_boundaries({name: outer[on.all(axis=0)] for name, on in sides.items()})
    return mesh.with_subdomains(
        {"masonry": np.flatnonzero(masonry), "fill": np.flatnonzero(~masonry)}
    )


def humidity_field(points: ArrayLike, phi: ArrayLike, at: Array) -> Array:
    """Interpolate the relative humidities ``phi`` [-], measured at ``points[point, axis]`` [m].

    It returns φ at the places ``at[axis, place]`` [m]. The field passes through the measurements
    and stays within their range. Measurements at the same point are averaged.
    """
    where, measured = checks.finite_array("points", points), checks.finite_array("phi", phi)
    if where.shape != (measured.size, len(at)) or not measured.size:
        raise ValueError("points must have one row of coordinates for each value of phi.")
    low, high = checks.humidity("phi", measured.min()), checks.humidity("phi", measured.max())
    margin = 0.25 * np.ptp(at, axis=1).max()
    is_outside = ((where < at.min(axis=1) - margin) | (where > at.max(axis=1) + margin)).any(axis=1)
    if is_outside.any():
        raise ValueError(
            f"The point {where[is_outside][0].tolist()} lies far outside the section. "
            "Are its coordinates in m, from the same origin?"
        )
    where, group, counts = np.unique(where, axis=0, return_inverse=True, return_counts=True)
    means = np.bincount(group.ravel(), measured) / counts
    neighbours = 30 if len(where) > MANY_POINTS else None
    field = RBFInterpolator(where, means, neighbours, kernel="linear", degree=0)(at.T)
    return np.asarray(np.clip(field, low, high))
