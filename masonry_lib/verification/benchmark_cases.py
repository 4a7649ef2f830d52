"""The materials, shapes and climates of the benchmarks EN 15026, HAMSTAD and ISO 10211.

They are second-hand. The module ``benchmark_results`` names the sources.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from ..cells.cell import Cell
from ..checks import Array
from ..materials import water
from ..materials.isotherms import VanGenuchten
from ..materials.laws import Law, Table
from ..materials.material import Material
from ..transport.results import Simulation
from ..transport.surfaces import Air, Series


def porous(
    name: str,
    density: float,
    heat_capacity: float,
    conductivity: tuple[float, float],
    isotherm: VanGenuchten,
    vapour: tuple[float, float],
    permeability: Law,
    kind: str = "other",
) -> Material:
    """Make a `Material` in the form that the benchmarks share.

    ``conductivity`` is the pair (χ₀, χ₁) in χ = χ₀ + χ₁ w. ``vapour`` is the pair (μ, c) in δ_p =
    26.1e-6 / (μ R_v T) · s / ((1 − c) s² + c), where s = 1 − w/w_sat is the share of the pores that
    is open. The other arguments are those of `Material`.
    """
    dry_mu, c = vapour

    def mu(w: Array) -> Array:
        s = np.maximum(1 - w / isotherm.w_sat, 0)
        return dry_mu * ((1 - c) * s**2 + c) / s

    return Material(
        name=name,
        kind=kind,
        density=density,
        heat_capacity=heat_capacity,
        isotherm=isotherm,
        conductivity=Polynomial(conductivity),
        mu=mu,
        permeability=permeability,
        air_permeability=lambda kelvin: 26.1e-6 / (461.9 * kelvin),
    )


def exp_polynomial(
    coefficients: Sequence[float], shift: float = 0.0, unit: float = 1.0
) -> Callable[[Array], Array]:
    """Make a law for the liquid permeability K in s, where ln K is a polynomial.

    The polynomial's variable is (w − ``shift``) / ``unit``, with the water content w in kg/m³. The
    ``coefficients`` begin with the constant term.
    """
    polynomial = Polynomial(coefficients)
    return lambda w: np.exp(polynomial((w - shift) / unit))


EN15026_LN_K = (-39.2619, 0.0704, -1.7420e-4, -2.7953e-6, -1.1566e-7, 2.5969e-9)
_ANNEX_A = porous(
    "EN 15026 Annex A", 1824, 1000, (1.5, 0.0158), VanGenuchten(146, 8e-8, 1.6), (200, 0.497),
    exp_polynomial(EN15026_LN_K, shift=73),
)  # fmt: skip
# The benchmark's similarity solution takes δ_p at 20 °C; the local T would move w by 0.2 kg/m³.
#: The material of the benchmark in EN 15026, Annex A.
EN15026 = replace(_ANNEX_A, air_permeability=26.1e-6 / (461.9 * 293.15))

#: The thickness in m of each layer of HAMSTAD 1, a roof, from its sealed top down.
HAMSTAD1_LAYERS = {"deck": 0.1, "insulation": 0.05}
#: The material of each layer of HAMSTAD 1. The deck has the moisture laws and the conductivity of
#: EN 15026's material, but with δ_p at the local temperature.
HAMSTAD1 = {
    "deck": replace(_ANNEX_A, name="deck", density=2000, heat_capacity=912),
    "insulation": porous(
        "insulation", 100, 739, (0.033, 0.00059), VanGenuchten(900, 2e-4, 2), (9.6, 0.497), 0.0,
        kind="insulation",
    ),
}  # fmt: skip
#: The relative humidity at the start in each layer of HAMSTAD 1. The layers then hold 145 and 0.065
#: kg/m³ of water.
HAMSTAD1_START = {"deck": 0.9924046, "insulation": 0.5997257}

#: Our summary of HAMSTAD 1's hourly year, with one row for each of twelve months of 730 hours. The
#: columns are the mean and the standard deviation of the equivalent outdoor temperature in °C, and
#: the room's mean vapour pressure in Pa.
HAMSTAD1_MONTHS = np.array([
    (1.8, 2.8, 974), (3.9, 5.3, 1018), (7.2, 7.3, 1097), (13.6, 10.2, 1286),
    (20.5, 11.6, 1566), (24.6, 12.2, 1803), (25, 12.3, 1836), (23.1, 10.7, 1841),
    (17.7, 8.6, 1731), (11.1, 5.9, 1496), (5.6, 4, 1229), (2.4, 3, 1066),
])  # fmt: skip


def hamstad1_summary() -> tuple[Array, Array]:
    """Approximate HAMSTAD 1's year from our monthly summary.

    It returns the outdoor temperature in °C and the room's vapour pressure in Pa, at the hours 0 to
    8760. In each month the temperature is a daily wave with that month's mean and standard
    deviation.
    """
    hours = np.arange(8761)
    mean, deviation, pressure = HAMSTAD1_MONTHS[np.minimum(hours // 730, 11)].T
    return mean + np.sqrt(2) * deviation * np.cos(2 * np.pi * (hours - 13.5) / 24), pressure


def hamstad1_air(t: Array, vapour_pressure: Array, years: int = 5) -> dict[str, Air]:
    """Make the two surfaces of HAMSTAD 1, with one year's climate repeated for some ``years``.

    ``t`` is the outdoor temperature in °C and ``vapour_pressure`` is the room's in Pa, each at the
    hours 0 to 8760.
    """

    def repeated(year: Array) -> Series:
        return Series(np.arange(8760 * years + 1), np.append(np.tile(year[:-1], years), year[-1]))

    return {
        "left": Air(t=repeated(t), phi=0, alpha=25, beta=0),
        "right": Air(t=20, vapour_pressure=repeated(vapour_pressure), alpha=7, beta=2e-8),
    }


def hamstad1_water(run: Simulation) -> dict[str, Array]:
    """Find the water in each layer of HAMSTAD 1's roof at the run's output times, in kg/m²."""
    x, between = run.x[0], HAMSTAD1_LAYERS["deck"]
    nodes = {"deck": x < between + 1e-9, "insulation": x > between - 1e-9}
    return {
        name: np.asarray(np.trapezoid(HAMSTAD1[name].w(run.phi[:, inside]), x[inside]))
        for name, inside in nodes.items()
    }


#: The material of HAMSTAD 2, a single layer that dries at a constant temperature.
HAMSTAD2 = Material(
    name="HAMSTAD 2",
    kind="other",
    density=525,
    heat_capacity=800,
    isotherm=lambda phi: 116 / (1 - np.log(phi) / 0.118) ** 0.869,
    conductivity=0.15,
    mu=1,
    air_permeability=1e-15,
    diffusivity=6e-10,
)

_HEAD = 9.81 * water.DENSITY  # HAMSTAD 5 gives van Genuchten's a per metre of water
#: The thickness in m of each layer of HAMSTAD 5, a wall with inside insulation, from the outside
#: in.
HAMSTAD5_LAYERS = {"brick": 0.365, "mortar": 0.015, "insulation": 0.04}
#: The material of each layer of HAMSTAD 5.
HAMSTAD5 = {
    "brick": porous(
        "brick", 1600, 1000, (0.682, 0),
        VanGenuchten(373.5, (0.47 / _HEAD, 0.2 / _HEAD), (1.5, 3.8), (0.46, 0.54)), (7.5, 0.2),
        exp_polynomial((-36.484, 461.325, -5240, 2.907e4, -7.41e4, 6.997e4), unit=1000),
        kind="brick",
    ),
    "mortar": porous(
        "mortar", 230, 920, (0.6, 0.56e-3),
        VanGenuchten(700, (0.5 / _HEAD, 0.004 / _HEAD), (1.5, 3.8), (0.2, 0.8)), (50, 0.2),
        exp_polynomial((-40.425, 83.319, -175.961, 123.863), unit=1000), kind="mortar",
    ),
    "insulation": porous(
        "insulation", 212, 1000, (0.06, 0.56e-3),
        VanGenuchten(871, (0.006 / _HEAD, 0.012 / _HEAD), (2.5, 2.4), (0.41, 0.59)), (5.6, 0.2),
        exp_polynomial((-46.245, 294.506, -1439, 3249, -3370, 1305), unit=1000),
        kind="insulation",
    ),
}  # fmt: skip

# HAMSTAD 4 gives the outer layer's permeability as log₁₀ K, at suctions 0.12 apart in log₁₀ Pa.
_LOG_K = (
    -16.023, -15.805, -15.538, -15.340, -15.158, -14.736, -14.412, -14.104, -13.834, -13.516,
    -13.214, -13.002, -12.708, -12.558, -12.464, -12.394, -12.261, -12.096, -12.001, -11.959,
    -11.884, -11.773, -11.137, -10.147, -9.374, -8.923, -8.786, -8.721,
)  # fmt: skip
_OUTER_PORES = VanGenuchten(157, (1.25e-5, 1.8e-5), (1.65, 6), (0.3, 0.7))


def _outer_permeability() -> Table:
    """K(w), finely sampled. Drier than the benchmark's first point, it falls to nothing."""
    log_p, listed = np.linspace(8.5, 2, 1500), 7.6018 - 0.12 * np.arange(len(_LOG_K) + 1)
    w = _OUTER_PORES(np.exp(-(10**log_p) / water.KELVIN_PRESSURE))
    return Table(w, 10 ** np.interp(-log_p, -listed, (-31.48, *_LOG_K)), log=True)


#: The thickness in m of each layer of HAMSTAD 4, a wall in rain and sun, from the outside in.
HAMSTAD4_LAYERS = {"outer": 0.1, "inner": 0.02}
#: The material of each layer of HAMSTAD 4.
HAMSTAD4 = {
    "outer": porous(
        "outer", 2005, 840, (0.5, 4.5e-3), _OUTER_PORES, (30, 0.497), _outer_permeability()
    ),
    "inner": porous(
        "inner", 790, 870, (0.2, 4.5e-3), VanGenuchten(209, 2e-6, 1.27), (3, 0.497),
        exp_polynomial((-33, *EN15026_LN_K[1:]), shift=120),
    ),
}  # fmt: skip


def _spells(usual: float, *spells: tuple[int, int, float], stepped: bool = False) -> Series:
    """A usual value through 120 hours, except in spells of (from hour, before hour, value)."""
    values = np.full(120 if stepped else 121, float(usual))
    for start, end, value in spells:
        values[start:end] = value
    return Series(np.arange(121), values, stepped=stepped)


_FROST_AND_SUN = (6, 22, -2), (72, 79, 50), (88, 95, 50), (98, 106, 50)
#: The two surfaces in the variant of HAMSTAD 4 that OpenHAM solves, which has less rain. Its 120
#: hours bring frost, a damp room, rain, and sun between showers.
HAMSTAD4_AIR = {
    "left": Air(
        t=_spells(10, *_FROST_AND_SUN),
        vapour_pressure=1150, alpha=25, beta=2e-7, t_rain=10,
        rain=_spells(0, (49, 53, 3e-4), (53, 55, 2e-4), (95, 98, 2e-4), (106, 110, 5e-4)),
    ),
    "right": Air(
        t=20, vapour_pressure=Series([0, 8, 40, 49, 120], [1085, 2285, 2285, 935, 935]),
        alpha=8, beta=3e-8,
    ),
}  # fmt: skip

#: The relative humidity at the start of HAMSTAD 4 itself, from the benchmark's suction in Pa.
HAMSTAD4_START = float(np.exp(-120_738_829 / water.KELVIN_PRESSURE))
_ROOM_PRESSURE = np.interp(np.arange(1, 121), [1, 9, 41, 50], [1085, 2285, 2285, 935])
#: The two surfaces of HAMSTAD 4 itself. We hold each of its hourly values over the hour before.
HAMSTAD4_OFFICIAL_AIR = {
    "left": Air(
        t=_spells(10, *_FROST_AND_SUN, stepped=True),
        vapour_pressure=1150, alpha=25, beta=2e-7, t_rain=10,
        rain=_spells(
            0, (49, 55, 5e-4), (62, 66, 7e-4), (84, 88, 5e-4), (95, 98, 8e-4), (106, 110, 5e-4),
            stepped=True,
        ),
    ),
    "right": Air(
        t=20, vapour_pressure=Series(np.arange(121), _ROOM_PRESSURE, stepped=True),
        alpha=8, beta=3e-8,
    ),
}  # fmt: skip

#: The conductivity in W/(m K) of each material in case 2 of ISO 10211.
ISO10211_CHI = {"insulation": 0.029, "concrete": 1.15, "wood": 0.12, "aluminium": 230.0}
#: The roof section of case 2 of ISO 10211, as a `Cell`. An aluminium channel and sheet lie under a
#: wooden batten and a concrete slab.
ISO10211_SECTION = Cell(
    x=np.array([0, 1.5, 15, 500]) / 1000,
    y=np.array([0, 1.5, 35, 36.5, 41.5, 47.5]) / 1000,
    labels=np.array([[1, 1, 1], [2, 2, 0], [3, 3, 0], [3, 0, 0], [3, 3, 3]]),
    phases=tuple(ISO10211_CHI),
    joints=(0.0015, 0.0015),
)


def hamstad2_series(x: Array, hours: float, terms: int = 400) -> Array:
    """Find the exact water content of HAMSTAD 2 in kg/m³, at the depths ``x`` in m.

    The solution is a Fourier series of so many ``terms``, for linear diffusion between two faces
    that have been held at their humidities for some ``hours``.
    """
    start, left, right = HAMSTAD2.w([0.95, 0.45, 0.65])
    n = np.arange(1, terms + 1)[:, None]
    wave = n * np.pi / 0.2
    amplitude = 2 / (n * np.pi) * (start - left - (-1) ** n * (start - right))
    decaying = amplitude * np.sin(wave * x) * np.exp(-6e-10 * wave**2 * 3600 * hours)
    return np.asarray(left + (right - left) * x / 0.2 + decaying.sum(axis=0))
