"""Lewis and Schrefler's model on a mesh: pores, gravity, and what is assumed where data lack."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike
from skfem import Basis

from ... import checks
from ...checks import ZERO_CELSIUS, Array
from ...materials import air, water
from ...materials.laws import evaluate
from ...materials.material import Material
from ...notes import Note, assumed
from ..pores.media import Materials, Medium, Seams
from ..pores.problem import PorousProblem
from ..pores.tables import Tables, tabled_media
from ..solver.boundary import Boundary
from ..solver.compiling import compiled
from ..solver.model import Fields
from ..solver.network import Network
from ..surfaces import Air, Source, Surface
from . import lewis_schrefler

for _function in (air.density, air.viscosity, water.evaporation_heat):
    compiled(_function)

PERMEABILITY = 1e-13  # m², assumed: that of an open brick or sandstone
PORES_PER_WATER = 7 / 6  # assumed: freely soaked masonry keeps air in some of its pores
LEAST_OPENING = 1e-4  # the assumed k_rg = 1 − S falls no lower
LARGE_PRESSURE = 1e3  # Pa: Newton's method finds p_g to the tolerance times this


def porosity(material: Material) -> float:
    """The material's own, or else what its density or its water content suggests."""
    if material.porosity is not None:
        return material.porosity
    pores = max(material.pore_water, PORES_PER_WATER * float(material.w(1.0)))
    return min(pores / water.DENSITY, 1.0)


def intrinsic_permeability(material: Material) -> float:
    """The material's own, in m². Without one, what passes no vapour passes no air either."""
    if material.intrinsic_permeability is not None:
        return material.intrinsic_permeability
    return PERMEABILITY if material.vapour_openness(0.0) else 0.0


def gas_permeability(material: Material, phi: Array) -> Array:
    """k k_rg at φ, in m²."""
    filled = np.minimum(material.w(phi) / (water.DENSITY * porosity(material) or 1), 1)
    law = material.relative_gas_permeability
    opening = np.maximum(1 - filled, LEAST_OPENING) if law is None else evaluate(law, filled)
    return intrinsic_permeability(material) * opening


class LewisSchrefler(PorousProblem):
    """The balances on a mesh. ``gravity`` is a vector in m/s²."""

    laws, unknowns, point = lewis_schrefler.Laws, lewis_schrefler.Unknowns, lewis_schrefler.Point
    held_by = (("t",), ("phi", "water_pressure"), ("pressure",))

    def __init__(
        self,
        basis: Basis,
        materials: Materials,
        surfaces: Mapping[str, Surface],
        tolerance: float = 1e-3,
        t_scale: float = 10.0,
        *,
        sources: Mapping[str, Source] | None = None,
        seams: Seams = (),
        gravity: ArrayLike | None = None,
    ) -> None:
        potential = -_gravity(gravity, basis.mesh.dim()) @ basis.doflocs
        self.potential: Array = potential - potential.min()
        self._in_air = np.array([isinstance(one, Air) for one in surfaces.values()], dtype=bool)
        self._seams = len(seams)
        super().__init__(
            basis, materials, surfaces, tolerance, t_scale, sources=sources, seams=seams
        )

    def _laws(self, tables: Tables, net: Network, boundary: Boundary) -> lewis_schrefler.Laws:
        phi = tables.grid[1:-1]
        kirchhoff = tables.moist.reshape(-1, tables.grid.size, 4)[:, 1:-1, 1]
        liquid = np.gradient(kirchhoff, phi, axis=1).clip(0) * phi / water.KELVIN_PRESSURE
        gas = [_gas_column(medium, phi) for medium in tabled_media(self.media)[0]]
        rows = np.pad(np.stack([liquid, gas], axis=-1), [(0, 0), (1, 1), (0, 0)], "edge")

        # Air's pressure is given at the mesh's lowest point, and any other at its surface's top.
        potential, top = self.potential[boundary.held // 3], np.zeros(self._in_air.size)
        np.maximum.at(top, boundary.holder, potential)
        head = potential - np.where(self._in_air, 0, top)[boundary.holder]
        pores = self._porosities()[net.region]
        return lewis_schrefler.Laws(tables, rows.ravel(), pores, self.potential[net.node], head)

    def _fields(self, two: Fields, tables: Tables, net: Network) -> Fields:
        t_scale, typical_w = two.typical.reshape(-1, 2).T
        typical_air = air.density(20) * np.maximum(self._porosities(), 1e-3)[net.region]

        def with_pressure(bounds: Array, pressure: float) -> Array:
            return np.insert(bounds.reshape(-1, 2), 2, pressure, axis=1).ravel()

        return two._replace(
            unit=lewis_schrefler.Unknowns(two.unit[0], two.unit[1], LARGE_PRESSURE),
            conserved=(1.0, 1.0, 1.0),
            relative=(0.0, 1.0, 0.0),
            typical=np.ravel([tables.dry_capacity * t_scale, typical_w, typical_air], order="F"),
            lowest=with_pressure(two.lowest, 1.0 - air.ATMOSPHERE),
            highest=with_pressure(two.highest, np.inf),
        )

    def _porosities(self) -> Array:
        return np.array([sum(c * porosity(one) for c, one in m.parts) for m, _ in self.media])

    def with_gas(self, start: Array) -> Array:
        """The unknowns for a start of t, φ and perhaps p_g, without which the air is at rest."""
        t, phi, *given = start
        p_v = phi * water.saturation_pressure(t + ZERO_CELSIUS)
        at_rest = air.ATMOSPHERE - air.density(t.mean(), p_v.mean()) * self.potential
        p_g = given[0] if given else at_rest
        if (p_v > p_g).any():
            raise ValueError(
                f"At the start the water boils: its vapour has up to {p_v.max():.0f} Pa. Start "
                "cooler or drier, or give a gas_pressure above that."
            )
        return np.array([t, phi, p_g - air.ATMOSPHERE])

    def assumptions(self) -> list[Note]:
        """What is assumed for the materials that lack a constant."""
        notes = []
        for material, _ in self.media[: len(self.media) - self._seams]:
            for _, phase in material.parts:
                lacking = [f"a porosity of {porosity(phase):.2f}"] * (phase.porosity is None)
                if phase.intrinsic_permeability is None:
                    k = intrinsic_permeability(phase)
                    lacking.append(f"an intrinsic_permeability of {k:g} m²")
                if lacking:
                    notes.append(assumed(f"For {phase.name} we assume {' and '.join(lacking)}."))
            if len(material.parts) > 1:
                notes.append(
                    assumed(
                        f"For {material.name} we assume the mean of its phases' permeabilities to "
                        "air, which is the upper bound."
                    )
                )
        return list(dict.fromkeys(notes))

    def out_of_range(self, u: Array) -> str:
        if u[2].min() < 1.0 - air.ATMOSPHERE:
            return "a surface draws out more air than the wall can bring to it."
        return super().out_of_range(u)


def _gas_column(medium: Medium, phi: Array) -> Array:
    (i, j), total = medium.component, np.zeros(phi.size)
    for share, phase in medium.material.parts:
        total += (i == j) * share * gas_permeability(phase, phi)
    return total


def _gravity(gravity: ArrayLike | None, dim: int) -> Array:
    if gravity is None:
        return np.zeros(dim)
    example = ("-9.81", "(0, -9.81)", "(0, -9.81, 0)")[dim - 1]
    if isinstance(gravity, bool) or np.size(gravity) != dim:
        raise ValueError(f"gravity must be a vector in m/s² along the mesh's axes, like {example}.")
    return checks.finite_array("gravity", gravity).ravel()
