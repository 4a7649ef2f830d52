"""Masonry as one material: its transport matrix, tabulated over t and φ."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import scipy  # its interpolate is slow to import, and loads at first use
from numpy.typing import ArrayLike

from .. import checks
from ..checks import ZERO_CELSIUS, Array
from ..notes import Note
from ..result import Result
from . import water
from .material import Material, kunzel_matrix, pressure_slopes

DRIEST = 1e-3  # the matrix is sampled here for φ = 0, where a gradient of t moves no vapour
WETTEST = 1e-8  # the distance from saturation down to which a table tells humidities apart

Component = tuple[int, int]  # of a tensor: the axes of its row and of its column


@dataclass(frozen=True, eq=False, repr=False)
class EffectiveMaterial(Result):
    """Masonry as one material, whose transport matrix is tabulated over t and φ.

    `simulate` takes it like a `Material`. It stores heat and water as the exact average of its
    phases. Its matrix can be written as Künzel's, with four coefficients for each direction: heat
    flux = −χ ∇t − L ∇p and water flux = −δ_p ∇p − D_φ ∇φ, where p is the vapour pressure. These
    coefficients span many decades, so the table interpolates their ratios to the phases' averages,
    which are smooth.

    - ``name``: The name that tables and messages show.
    - ``t``: The table's temperatures. [°C]
    - ``phi``: The table's relative humidities. [-]
    - ``tensors``: ``tensors[i, j]`` is the matrix of `transport_matrix` at ``t[i]`` and ``phi[j]``.
      [SI units, as in TransportMatrix]
    - ``parts``: The volume fraction and the material of each phase. [-]
    - ``redistribution``: The table that holds while no surface is wetted, if a phase has a
      ``redistribution`` law.
    - ``doubts``: Why the material may be wrong as a layer of a wall in rain.
    """

    name: str
    t: Array
    phi: Array
    tensors: Array
    parts: tuple[tuple[float, Material], ...]
    redistribution: "EffectiveMaterial | None" = None
    doubts: tuple[Note, ...] = ()
    _phi_curves: dict[Component, Callable[[Array], Array]] = field(default_factory=dict, init=False)
    _last_ratios: dict[Component, tuple[object, Array]] = field(default_factory=dict, init=False)

    kind = "masonry"
    air_permeability = staticmethod(water.air_permeability)

    @property
    def redistributing(self) -> "EffectiveMaterial":
        """The masonry as it moves liquid while no surface is wetted; itself if it has one law."""
        if self.redistribution is not None:
            return self.redistribution
        if any(phase.redistribution is not None for _, phase in self.parts):
            raise ValueError(
                f"A phase of {self.name} has a redistribution law, but it was not tabulated. "
                "Build the masonry with effective_material."
            )
        return self

    def with_liquid_of(self, phases: Sequence[Material]) -> "EffectiveMaterial":
        """Internal: the masonry of ``phases`` that differ from its own in their liquid laws alone.

        No cell is solved: each coefficient keeps its ratio to the phases' mean. That is exact where
        they lie side by side along the flow, as at a wall's face, and an estimate elsewhere.
        """
        shares, n = [share for share, _ in self.parts], self.dim
        changed = replace(self, parts=tuple(zip(shares, phases, strict=True)))
        phi = np.maximum(self.phi, DRIEST)
        gain = changed._mean("liquid_conductivity", phi) - self._mean("liquid_conductivity", phi)
        tensors = self.tensors.copy()
        tensors[..., n:, n:] += self._ratios[:, 3] * gain[:, None, None]
        drying = self.redistribution
        if drying is not None:
            drying = drying.with_liquid_of([phase.redistributing for phase in phases])
        return replace(changed, tensors=tensors, redistribution=drying)

    @property
    def dim(self) -> int:
        """The number of dimensions of the cell, which is 2 or 3."""
        return int(self.tensors.shape[-1] // 2)

    def axes(self, dim: int) -> tuple[int, ...]:
        """Internal: the cell's axis along each of a mesh's. The first runs through the wall."""
        if dim > self.dim:
            raise ValueError(f"{self.name} comes from a plane cell, and needs a mesh in 1D or 2D.")
        if self.dim == 3 and dim < 3:
            return (2, 1)[:dim]
        return tuple(range(dim))

    @property
    def density(self) -> float:
        """The mean dry density. [kg/m³]"""
        return sum(share * phase.density for share, phase in self.parts)

    @property
    def heat_capacity(self) -> float:
        """The specific heat capacity of the dry masonry. [J/(kg K)]"""
        per_volume = sum(share * phase.density * phase.heat_capacity for share, phase in self.parts)
        return per_volume / self.density

    def w(self, phi: ArrayLike) -> Array:
        """Mean water content [kg/m³] at relative humidity phi [-]."""
        return self._mean("w", phi)

    def coefficients(self, t: float, phi: ArrayLike, direction: str | None = None) -> Array:
        """χ [W/(m K)], L [W/(m Pa)], δ_p [kg/(m s Pa)] and D_φ [kg/(m s)] at t [°C] and phi [-].

        Each of the four rows has the shape of ``phi``. The ``direction`` is "x", "y" or "z". None
        takes the direction through the wall, which is x in a plane cell and z in a 3D cell.
        """
        (axis,) = self.axes(1)
        if direction is not None:
            axis = "xyz".index(checks.choice("direction", direction, "xyz"[: self.dim]))
        return self._coefficients(t, phi, (axis, axis))

    def chi(self, phi: ArrayLike, t: float = 20.0, direction: str | None = None) -> Array:
        """Thermal conductivity [W/(m K)] once the mean water flux has died away.

        The arguments are those of `coefficients`.
        """
        chi, latent, delta, liquid = self.coefficients(t, phi, direction)
        slope, p_sat = pressure_slopes(t, phi)
        returned = liquid / np.maximum(liquid + delta * p_sat, 1e-300)  # of the vapour, as liquid
        return np.asarray(chi + latent * slope * returned)

    def tensor(self, t: float, phi: float) -> Array:
        """The interpolated matrix of `TransportMatrix` [its SI units] at t [°C] and phi [-]."""
        t, phi = checks.celsius("t", t), checks.humidity("phi", phi)
        n = self.dim
        tensor = np.empty((2 * n, 2 * n))
        for i, j in np.ndindex(n, n):
            tensor[i::n, j::n] = kunzel_matrix(t, phi, *self._coefficients(t, phi, (i, j)))
        return tensor

    def range_error(self, t: ArrayLike, phi: ArrayLike) -> str:
        """Internal: a message on which of these states leaves the table, or "" if none does."""
        for name, values, table in (("t", t, self.t), ("phi", phi, self.phi)):
            if name == "phi" and (table[0], table[-1]) == (0, 1):
                break
            low, high = np.asarray(values).min(), np.asarray(values).max()
            if low < table[0] - 1e-6 or high > table[-1] + 1e-6:
                return (
                    f"{name} = {low if low < table[0] else high:.4g} leaves the table of "
                    f"{self.name}, which spans {table[0]:g} to {table[-1]:g}. "
                    f"Give effective_material a wider range of {name}."
                )
        return ""

    def components(self, dim: int) -> list[Component]:
        """Internal: the components of the symmetric part that matter in this dimension."""
        pairs = itertools.combinations(self.axes(dim), 2)
        skewed = [pair for pair in pairs if np.abs(self._ratios[..., *pair]).max() > 1e-4]
        return [(axis, axis) for axis in self.axes(dim)] + skewed

    def ratios_at(self, t: Array, phi: Array, component: Component) -> Array:
        """Internal: the ratios as ``[t, coefficient, phi]``, constant beyond the table."""
        states = t.tobytes(), phi.tobytes()
        cached = self._last_ratios.get(component)
        if cached is None or cached[0] != states:  # one wall after another asks for the same
            halves = [self._interpolate(t, phi, pair) for pair in {component, component[::-1]}]
            cached = self._last_ratios[component] = states, np.mean(halves, axis=0)
        return cached[1]

    def interpolation_errors(self, finer: "EffectiveMaterial") -> Array:
        """Internal: the largest relative error at each humidity of a ``finer`` table."""
        exact, t = finer._ratios, self.t[:, None]
        sizes = np.abs(np.diagonal(exact, axis1=-2, axis2=-1))
        _, _, delta, liquid = self._mean_coefficients(t, np.maximum(finer.phi, DRIEST))
        p_sat = water.saturation_pressure(t + ZERO_CELSIUS)
        # A coefficient that is negligible beside what the phases pass need not be accurate.
        beside_vapour = 1e-4 * delta * p_sat / np.maximum(liquid, 1e-100)
        sizes[:, 3] += sizes[:, 2] * beside_vapour[..., None]
        sizes += 1e-9
        scale = np.sqrt(sizes[..., :, None] * sizes[..., None, :])
        worst = np.zeros(finer.phi.size)
        for i, j in self.components(self.dim):
            error = np.abs(self._phi_curve(i, j)(phi_coordinate(finer.phi)) - exact[..., i, j])
            worst = np.maximum(worst, np.max(error / scale[..., i, j], axis=(0, 1)))
        return worst

    def _interpolate(self, t: Array, phi: Array, component: Component) -> Array:
        weights = self._t_weights(_t_coordinate(t.clip(*self.t[[0, -1]])))
        at_levels = self._phi_curve(*component)(phi_coordinate(phi.clip(*self.phi[[0, -1]])))
        return np.tensordot(weights, at_levels, 1)

    @cached_property
    def _t_weights(self) -> "scipy.interpolate.BSpline":
        """The weight of each of the table's temperatures."""
        points, count = _t_coordinate(self.t), self.t.size
        return scipy.interpolate.make_interp_spline(points, np.eye(count), min(3, count - 1))

    def _phi_curve(self, i: int, j: int) -> Callable[[Array], Array]:
        if (i, j) not in self._phi_curves:
            points, ratios = phi_coordinate(self.phi), self._ratios[..., i, j]
            self._phi_curves[i, j] = scipy.interpolate.PchipInterpolator(points, ratios, axis=2)
        return self._phi_curves[i, j]

    def _coefficients(self, t: float, phi: ArrayLike, component: Component) -> Array:
        t, phi = checks.celsius("t", t), checks.finite_array("phi", phi)
        checks.humidity("phi", phi.min())
        checks.humidity("phi", phi.max())
        if message := self.range_error(t, phi):
            raise ValueError(message)
        ratios = self._interpolate(np.array([t]), phi, component)[0]
        return ratios * self._mean_coefficients(t, phi)

    def _mean(self, law: str, phi: ArrayLike) -> Array:
        return np.sum([share * getattr(phase, law)(phi) for share, phase in self.parts], axis=0)

    def _mean_coefficients(self, t: float | Array, phi: Array) -> Array:
        delta = water.air_permeability(t + ZERO_CELSIUS) * self._mean("vapour_openness", phi)
        latent = water.evaporation_heat(t + ZERO_CELSIUS) * delta
        chi, liquid = self._mean("chi", phi), self._mean("liquid_conductivity", phi)
        return np.array(np.broadcast_arrays(chi, latent, delta, liquid))

    @cached_property
    def _ratios(self) -> Array:
        """χ, L, δ_p and D_φ over the phases' means, as ``[t, coefficient, phi, i, j]``."""
        n = self.dim
        t, phi, tensors = self.t[:, None], np.maximum(self.phi, DRIEST), self.tensors
        by_t, p_sat = (slope[..., None, None] for slope in pressure_slopes(t, phi))
        latent, delta = tensors[..., :n, n:] / p_sat, tensors[..., n:, :n] / by_t
        chi, liquid = tensors[..., :n, :n] - latent * by_t, tensors[..., n:, n:] - delta * p_sat
        means = self._mean_coefficients(t, phi)[..., None, None]
        means[3] += 1e-8 * means[2] * p_sat  # a smaller D_φ is lost in rounding
        scale = np.divide(1, means, out=np.zeros_like(means), where=means > 0)
        return np.swapaxes(np.array([chi, latent, delta, liquid]) * scale, 0, 1)

    def _rows(self) -> dict[str, str]:
        return {
            "name": self.name,
            "phases": ", ".join(f"{share:.1%} {phase.name}" for share, phase in self.parts),
            "t": f"{self.t.size} values from {self.t[0]:g} to {self.t[-1]:g} °C",
            "φ": f"{self.phi.size} values from {self.phi[0]:g} to {self.phi[-1]:g}",
        }


AnyMaterial = Material | EffectiveMaterial


def timber_of(material: AnyMaterial) -> Material | None:
    """The material if it is timber, or else the first of its phases that is."""
    return next((phase for _, phase in material.parts if phase.kind == "timber"), None)


def dry_conductivity(parts: Sequence[tuple[float, AnyMaterial]]) -> float:
    """The mean χ [W/(m K)] of dry materials, weighted by their shares of the volume."""
    return sum(share * float(material.chi(0.0)) for share, material in parts)


def _t_coordinate(t: Array) -> Array:
    """A coordinate in which cubics fit a ratio that is constant, or grows as the vapour does."""
    return np.cbrt(water.saturation_pressure(t + ZERO_CELSIUS))


def phi_coordinate(phi: ArrayLike) -> Array:
    """A coordinate that opens up the range near saturation, decade by decade."""
    return -np.log(np.subtract(1, phi) + WETTEST)


def phi_at_coordinate(coordinate: Array) -> Array:
    """The φ at a value of `phi_coordinate`."""
    return 1 - (np.exp(-coordinate) - WETTEST)
