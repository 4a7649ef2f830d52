"""A porous material."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import ZERO_CELSIUS, Array, Key
from ..notes import Note, unique_notes
from ..summary import Summary
from . import water
from .isotherms import ScaledSorption
from .laws import KunzelConductivity, KunzelDiffusivity, Law, Table, evaluate, scaled_law
from .quantities import CONSTANTS, MU_CURVE, check_conductivity

NEARLY_DRY = 1e-12  # stands for φ = 0 in laws that take its logarithm
SLOPE_STEP = 1e-8  # of φ, over which a material takes the slope of its isotherm
GRAIN_DENSITY = 2650.0  # kg/m³, of quartz: what we assume for the solid between the pores

# Plaster includes render, and a board is one that does not insulate. Masonry is homogenized.
KINDS = (
    "brick", "stone", "concrete", "masonry", "mortar", "plaster", "board", "insulation", "timber",
    "air", "other", "unknown",
)  # fmt: skip
# To mould, after Ojanen et al. 2010
SENSITIVITIES = ("very sensitive", "sensitive", "medium resistant", "resistant")


@dataclass(frozen=True, repr=False, kw_only=True)
class Material(Summary):
    """A porous material, with its laws for storing and passing heat and water.

    A law is a number, a `Table` or any function. No law needs a derivative. Below, φ is the
    relative humidity as a fraction, and w is the water content in kg/m³. When two materials are
    compared, ``kind``, ``sensitivity``, ``notes`` and ``caveats`` are ignored.

    Parameters
    ----------
    name : str
        The name that tables and messages show.
    kind : str
        "brick", "stone", "concrete", "masonry", "mortar", "plaster", "board", "insulation",
        "timber", "air", "other" or "unknown". A `Wall` takes a layer's role from it.
    sensitivity : str, optional
        The sensitivity to mould: "very sensitive", "sensitive", "medium resistant" or "resistant".
        With None, a verdict goes by the ``kind``.
    density : float
        The dry density ρ. [kg/m³]
    heat_capacity : float
        The specific heat capacity c of the dry material. [J/(kg K)]
    isotherm : Table, function or 0
        The water content w as a law of φ. It is 0 for a material that holds no water. [kg/m³]
    conductivity : law
        The thermal conductivity χ as a law of w. [W/(m K)]
    mu : law
        The vapour diffusion resistance number μ as a law of w. It is ``math.inf`` for a material
        that passes no vapour. [-]
    diffusivity : law
        The liquid diffusivity D_w as a law of w. Give this, or ``permeability``, or neither for a
        material that passes no liquid. [m²/s]
    permeability : law
        The liquid permeability K as a law of w: the liquid flux for a unit gradient of suction. [s]
    redistribution : law, optional
        D_w as a law of w while no surface is wetted. ``diffusivity`` or ``permeability`` then holds
        only while a surface is wetted. With None, one liquid law always holds. [m²/s]
    air_permeability : law
        The vapour permeability δ of still air, as a law of the temperature in kelvin. The
        material's own vapour permeability is δ/μ. [kg/(m s Pa)]
    porosity : float, optional
        The open pores' share of the volume. With None, it is estimated from the density. [-]
    intrinsic_permeability : float, optional
        The permeability k of the pores, which only Lewis and Schrefler's model uses. With None,
        that model assumes a value and says so in a note. [m²]
    relative_gas_permeability : law, optional
        The share of k that is open to gas, as a law of the saturation S = w / (ρ_w porosity). None
        takes 1 − S. Only Lewis and Schrefler's model uses it. [-]
    source : str
        Where the values come from, and which of them are assumed.
    unknown : tuple of str
        What was not measured, such as "absorption". A run that depends on such a value warns.
    notes : tuple of Note
        What was used, left out or assumed in making the material.
    caveats : tuple of Note
        Those of the ``notes`` of which a case warns when it is given the material.
    check_units : bool
        Whether to refuse values outside the ranges that hold for a table of materials, since they
        are likely in other units. Give False for an idealized material. Air is never checked.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> plaster = ml.Material(
    ...     density=1600,
    ...     heat_capacity=850,
    ...     isotherm=ml.Table([0, 0.8, 0.97, 1], [0, 30, 90, 250]),
    ...     conductivity=lambda w: 0.7 + 0.003 * w,
    ...     mu=10,
    ... )
    >>> print(f"{plaster.w(0.8):.0f} kg/m³, {plaster.chi(0.8):.2f} W/(m K)")
    30 kg/m³, 0.79 W/(m K)
    """

    name: str = "material"
    kind: str = field(default="unknown", compare=False)
    sensitivity: str | None = field(default=None, compare=False)
    density: float
    heat_capacity: float
    isotherm: Law
    conductivity: Law
    mu: Law
    diffusivity: Law = 0.0
    permeability: Law = 0.0
    redistribution: Law | None = None
    air_permeability: Law = water.air_permeability
    porosity: float | None = None
    intrinsic_permeability: float | None = None
    relative_gas_permeability: Law | None = None
    source: str = ""
    unknown: tuple[str, ...] = ()
    notes: tuple[Note, ...] = field(default=(), compare=False)
    caveats: tuple[Note, ...] = field(default=(), compare=False)
    check_units: bool = field(default=True, compare=False)

    def __post_init__(self) -> None:
        checks.choice(f"kind of {self.name}", self.kind, KINDS)
        if self.sensitivity is not None:
            checks.choice(f"sensitivity of {self.name}", self.sensitivity, SENSITIVITIES)
        checks.positive(f"density of {self.name}", self.density, "kg/m³")
        checks.positive(f"heat_capacity of {self.name}", self.heat_capacity, "J/(kg K)")
        if not callable(self.isotherm) and not np.array_equal(self.isotherm, 0):
            raise ValueError(
                f"isotherm of {self.name} must be a function of phi, a Table, "
                "or 0 for a material that holds no water."
            )
        if isinstance(self.isotherm, Table) and tuple(self.isotherm.kinks[[0, -1]]) != (0, 1):
            raise ValueError(
                f"isotherm of {self.name}: the table must run from phi = 0 to phi = 1, "
                "with relative humidity as a fraction."
            )
        for name in ("conductivity", "mu", "diffusivity", "permeability", "air_permeability"):
            law = getattr(self, name)
            if not callable(law) and not (name == "mu" and np.array_equal(law, math.inf)):
                checks.number(f"{name} of {self.name}", law, low=0)
        if self.diffusivity != 0 and self.permeability != 0:
            raise ValueError(f"{self.name} has both a diffusivity and a permeability. Give one.")
        phi = np.linspace(0, 1, 21)
        for method in (self.chi, self.vapour_openness, self.liquid_conductivity):
            method(phi)  # raises if a law is invalid anywhere
        if self.check_units and self.kind != "air":
            self._check_units()
        if self.redistribution is not None:
            if not callable(self.redistribution):
                checks.number(f"redistribution of {self.name}", self.redistribution, "m²/s", low=0)
            self._law("redistribution", self.w(phi))
        if (k := self.intrinsic_permeability) is not None:
            checks.number(f"intrinsic_permeability of {self.name}", k, "m²", 0, 1e-6)
        if self.relative_gas_permeability is not None:
            self._law("relative_gas_permeability", np.linspace(0, 1, 21))
        if self.porosity is not None:
            porosity = checks.number(f"porosity of {self.name}", self.porosity, "m³/m³", 0, 1)
            if self.w(1.0) > water.DENSITY * porosity * (1 + 1e-6):
                raise ValueError(
                    f"porosity of {self.name} = {porosity:g} leaves no room for the "
                    f"{self.w(1.0):g} kg/m³ of water that it holds at phi = 1."
                )

    def _check_units(self) -> None:
        chi, mu = float(self.chi(0)), float(self._law("mu", 0))
        values = [("density", self.density), ("heat_capacity", self.heat_capacity)]
        values.append(("conductivity", chi))
        if w_f := round(float(self.w(1)), 9):  # rounding errors must not cross a bound
            values.append(("w_f", w_f))
        if isinstance(self.conductivity, KunzelConductivity):
            values.append(("density", self.conductivity.density))
        if isinstance(liquid := self.diffusivity, KunzelDiffusivity) and liquid.absorption:
            values += [("absorption", liquid.absorption), ("w_f", liquid.w_f)]
        for key, value in values:
            CONSTANTS[key].check(f"{key} of {self.name}", value)
        if mu != math.inf:
            credible = MU_CURVE if callable(self.mu) else CONSTANTS["mu"]
            credible.check(f"mu of {self.name}", mu)
        check_conductivity(f"conductivity of {self.name}", chi, self.density)

    @property
    def redistributing(self) -> "Material":
        """The material as it moves liquid while no surface is wetted; itself if it has one law."""
        if self.redistribution is None:
            return self
        return replace(self, diffusivity=self.redistribution, permeability=0, redistribution=None)

    def scaled(
        self,
        *,
        absorption: float = 1.0,
        conductivity: float = 1.0,
        mu: float = 1.0,
        heat_capacity: float = 1.0,
        sorption: float = 1.0,
    ) -> "Material":
        """A copy of the material with some properties multiplied by factors [-].

        ``conductivity``, ``mu`` and ``heat_capacity`` multiply χ, μ and c. ``absorption``
        multiplies the water absorption coefficient A, and so the liquid laws by its square.
        ``sorption`` multiplies the water that the material holds in humid air, but not the water at
        saturation.
        """
        sorbs_as_before = checks.positive("sorption", sorption) == 1 or not self.w(1.0)
        liquid = checks.positive("absorption", absorption) ** 2
        drying = self.redistribution
        return replace(
            self,
            heat_capacity=self.heat_capacity * checks.positive("heat_capacity", heat_capacity),
            isotherm=self.isotherm if sorbs_as_before else ScaledSorption(self.isotherm, sorption),
            conductivity=scaled_law(
                self.conductivity, checks.positive("conductivity", conductivity)
            ),
            mu=scaled_law(self.mu, checks.positive("mu", mu)),
            diffusivity=scaled_law(self.diffusivity, liquid),
            permeability=scaled_law(self.permeability, liquid),
            redistribution=None if drying is None else scaled_law(drying, liquid),
            check_units=False,  # a scaled value is not a mistake in the unit
        )

    @property
    def pore_water(self) -> float:
        """The most water that the pores could hold, by the given or estimated porosity. [kg/m³]"""
        porosity = 1 - self.density / GRAIN_DENSITY if self.porosity is None else self.porosity
        return max(float(self.w(1.0)), water.DENSITY * porosity)

    @property
    def doubts(self) -> tuple[Note, ...]:
        """Why it may be wrong as a layer in rain. Only an effective material has such doubts."""
        return ()

    @property
    def parts(self) -> tuple[tuple[float, "Material"], ...]:
        """The volume fraction [-] and the material of each phase. It is its own only phase."""
        return ((1.0, self),)

    def w(self, phi: ArrayLike) -> Array:
        """Water content [kg/m³] at relative humidity phi [-]."""
        return self._law("isotherm", np.maximum(phi, NEARLY_DRY)) * np.greater(phi, 0)

    def chi(self, phi: ArrayLike) -> Array:
        """Thermal conductivity χ [W/(m K)] at relative humidity phi [-]."""
        return self._law("conductivity", self.w(phi))

    def vapour_openness(self, phi: ArrayLike) -> Array:
        """1/μ [-] at relative humidity phi [-]. It is zero where water has closed the pores."""
        return 1 / self._law("mu", self.w(phi))

    def liquid_steps(self, low: ArrayLike, high: ArrayLike) -> Array:
        """∫ D_φ dφ [kg/(m s)] over short intervals of humidity, from low to high [-]."""
        middle = np.add(low, high) / 2
        w, gain = self.w(middle), self.w(high) - self.w(low)
        if (gain < -1e-9).any():
            at = np.atleast_1d(middle)[np.argmin(gain)]
            raise ValueError(f"isotherm of {self.name} falls near phi = {at:.3g}; it must rise.")
        suction_drop = water.KELVIN_PRESSURE * np.subtract(high, low) / middle
        return self._law("diffusivity", w) * gain + self._law("permeability", w) * suction_drop

    def liquid_conductivity(self, phi: ArrayLike) -> Array:
        """D_φ = D_w dw/dφ [kg/(m s)] at relative humidity phi [-] (the paper's section 4.1).

        At a kink of the isotherm, it is the value on the dry side.
        """
        high = np.maximum(phi, 1e-6)
        return self.liquid_steps(high - SLOPE_STEP, high) / SLOPE_STEP

    def coefficients(self, t: ArrayLike, phi: ArrayLike, direction: str | None = None) -> Array:
        """χ [W/(m K)], L [W/(m Pa)], δ_p [kg/(m s Pa)] and D_φ [kg/(m s)], in any direction."""
        kelvin = np.add(t, ZERO_CELSIUS)
        delta = self._law("air_permeability", kelvin) * self.vapour_openness(phi)
        latent = water.evaporation_heat(kelvin) * delta
        liquid = np.maximum(self.liquid_conductivity(phi), 0)
        return np.array(np.broadcast_arrays(self.chi(phi), latent, delta, liquid))

    def transport(self, t: ArrayLike, phi: ArrayLike) -> Array:
        """The 2×2 matrix K in (heat flux, water flux) = −K (∇t, ∇φ) at t [°C] and phi [-].

        These are Künzel's fluxes, from section 4.1 of the paper. The first row is in [W/(m K)] and
        [W/m]. The second is in [kg/(m s K)] and [kg/(m s)].
        """
        return kunzel_matrix(t, phi, *self.coefficients(t, phi))

    def _law(self, name: str, at: ArrayLike) -> Array:
        """The checked values of the law of this name."""
        values = evaluate(getattr(self, name), at)
        valid = values > 0 if name in ("mu", "conductivity") else values >= 0
        if name != "mu":
            valid &= np.isfinite(values)
        if not valid.all():
            first = np.argmin(valid)
            raise ValueError(
                f"{name} of {self.name} is {values.flat[first]:g} at {np.ravel(at)[first]:g}: "
                "it must be positive and finite from dry to saturated."
            )
        return values

    def _rows(self) -> dict[str, str]:
        k = self.intrinsic_permeability
        optional = {
            "kind": "" if self.kind == "unknown" else self.kind,
            "to mould": self.sensitivity or "",
            "porosity": "" if self.porosity is None else f"{self.porosity:.3g}",
            "intrinsic permeability": "" if k is None else f"{k:.3g} m²",
            "source": self.source,
            "notes": "\n".join(self.notes),
        }
        return {
            "name": self.name,
            "ρ, c": f"{self.density:g} kg/m³, {self.heat_capacity:g} J/(kg K)",
            "χ dry, saturated": "{:.4g}, {:.4g} W/(m K)".format(*self.chi([0, 1])),
            "μ dry": f"{self._law('mu', 0):.4g}",
            "w at φ = 0.8, 1": "{:.4g}, {:.4g} kg/m³".format(*self.w([0.8, 1])),
        } | {key: text for key, text in optional.items() if text}


def pressure_slopes(t: ArrayLike, phi: ArrayLike) -> tuple[Array, Array]:
    """The slopes of the vapour pressure by t and by φ, in Pa/K and Pa, at t in °C."""
    kelvin = np.add(t, ZERO_CELSIUS)
    p_sat = water.saturation_pressure(kelvin)
    return np.multiply(phi, p_sat) * water.saturation_growth(kelvin), p_sat


def kunzel_matrix(
    t: ArrayLike, phi: ArrayLike, chi: Array, latent: Array, delta: Array, liquid: Array
) -> Array:
    """The 2×2 matrices of `Material.transport`, as the last two axes, from χ, L, δ_p and D_φ."""
    by_t, by_phi = pressure_slopes(t, phi)
    matrix = [[chi + latent * by_t, latent * by_phi], [delta * by_t, liquid + delta * by_phi]]
    return np.moveaxis(np.array(matrix), (0, 1), (-2, -1))


def shared_notes(materials: Iterable[Material]) -> dict[Note, str]:
    """Each note on the materials, except of the kind "read", with the names of all that have it."""
    sharing: dict[Note, dict[str, None]] = {}
    for material in materials:
        for note in unique_notes(material.notes):
            if note.kind != "read":
                sharing.setdefault(note, {})[material.name] = None
    return {note: ", ".join(names) for note, names in sharing.items()}


def phase_materials(phases: Mapping[Key, Material], names: Iterable[Hashable]) -> list[Material]:
    """The checked material of each named phase."""
    materials = checks.per_phase("phases", phases, names)
    for name, material in zip(names, materials, strict=True):
        if not isinstance(material, Material):
            raise ValueError(
                f"phases[{name!r}] = {material!r} is not a Material, such as SANDSTONE or MORTAR."
            )
    return materials
