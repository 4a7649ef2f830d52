"""The laws of all materials, sampled once so finely that straight lines stand for them.

Any function then costs the same and can be compiled, and an isotherm keeps its kinks.

The moisture unknown is φ up to 1. Beyond 1 it measures surplus water: condensate in the wall,
or run-off at a bare surface in air. The vapour pressure stays saturated there.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...checks import ZERO_CELSIUS, Array
from ...materials import ice, water
from ...materials.laws import evaluate
from ...materials.material import Material
from ..solver.compiling import compiled
from ..solver.network import indices
from ..solver.tuples import Row, combine, load
from ..surfaces import Conditions
from .media import Medium, Membrane

if TYPE_CHECKING:
    from ...materials.effective import AnyMaterial

COLDEST, HOTTEST = -160, 310  # °C: the span of the temperature table
CONDENSATE = 1e4  # kg/m³ for a unit of the unknown beyond 1
RUNOFF = 1.0  # kg/(m² s) for the same, at a surface that drains
FULL_RUNOFF = 1e-8  # the surplus, a pressure of 1 Pa, from which a coated face sheds all it can
# kg/(m s), over its sd: the condensate that gets out through a coating. It is 3 g/m² a year for
# sd = 1 m, and is there so that a coating that thins to nothing becomes a bare face.
SEEPAGE = 1e-10
LEAST_CAPACITY = 1e-7  # kg/m³: the slope given to a level isotherm, so that φ stays defined

# Even steps, then steps in proportion to the distance from saturation, where laws are steepest.
GRID = np.concatenate(
    [
        np.arange(1500) / 2000,
        1 - np.geomspace(0.25, 1e-3, 2500, endpoint=False),
        1 - np.geomspace(1e-3, 1e-8, 800),
        [1.0],
    ]
)

# The leading bits of a float are nearly its logarithm. Those of the distance from saturation
# therefore point into the grid, and spare a search.
_PAST_SATURATION, _DROPPED_BITS = 1 + 2.0**-27, 42
_FIRST, _LAST = np.array([2.0**-27, _PAST_SATURATION]).view(np.int64) >> _DROPPED_BITS
_DRY_ENDS = _PAST_SATURATION - (np.arange(_FIRST + 1, _LAST + 2) << _DROPPED_BITS).view(float)


class MoistureLaws(NamedTuple):
    """The laws that depend on φ. ``kirchhoff`` is Φ = ∫ D_φ dφ, and ``openness`` is 1/μ.

    ``humidity`` drives the vapour. It is φ up to 1, except in an adaptive foil: see `_foil_laws`.
    """

    w: float = 0.0
    kirchhoff: float = 0.0
    chi: float = 0.0
    openness: float = 0.0
    humidity: float = 0.0


class ThermalLaws(NamedTuple):
    """The laws that depend on t: δ of still air, and h_v."""

    delta: float = 0.0
    h_v: float = 0.0


class EffectiveFactors(NamedTuple):
    """What turns the mean of the phases' coefficients into an effective material's."""

    chi: float = 1.0
    latent: float = 1.0
    vapour: float = 1.0
    liquid: float = 1.0


_MOIST, _WARM, _NO_FACTORS = MoistureLaws(), ThermalLaws(), EffectiveFactors()
_DEGREES = HOTTEST - COLDEST + 2
_CUBIC = (0.0, 0.0, 0.0, 0.0)
compiled(ice.free_water_left)


class Tables(NamedTuple):
    """The sampled laws. A slot uses the table with the index ``table[wetted, slot]``.

    A table has `MoistureLaws` at the ``grid`` of φ, and `ThermalLaws` at each degree. That of an
    effective material also has `EffectiveFactors` at the ``levels`` of t and the grid, from
    ``first_factor[table]`` on. For other tables, that is -1.
    """

    grid: Array
    per_width: Array  # 1 / the width of each piece of the grid
    first_piece: Array  # the piece from which to search, by the leading bits of 1 − φ
    table: Array
    moist: Array
    warm: Array
    p_sat: Array  # a cubic for each degree
    over_ice: Array  # the same of `humidity_over_ice`
    levels: Array
    first_level: Array  # for each degree, the level from which to look for t
    first_factor: Array
    factors: Array
    wetness: Array
    wettest: Array  # the unknown beyond which a slot stores no more: 1 if it drains
    dry_capacity: Array  # ρc of each slot
    is_coated: bool  # whether any face is


def tabulated_media(media: Sequence[Medium]) -> tuple[list[Medium], list[int]]:
    """The medium of each table, and for each of the ``media`` its table while nothing is wetted."""
    tabulated, redistributing = list(media), []
    for index, (material, component) in enumerate(media):
        drying = material.redistributing
        if drying is material:
            redistributing.append(index)
        else:
            redistributing.append(len(tabulated))
            tabulated.append(Medium(drying, component))
    return tabulated, redistributing


def build_tables(media: Sequence[Medium], region: Array, drains: Array, is_coated: bool) -> Tables:
    """Sample the media of slots in the regions ``region``; those marked ``drains`` shed water."""
    tabulated, redistributing = tabulated_media(media)
    materials = {id(material): material for material, _ in tabulated}
    phases = [phase for material in materials.values() for _, phase in material.parts]
    kinks = np.concatenate([getattr(phase.isotherm, "kinks", ()) for phase in phases])
    phi = _grid_with_kinks(kinks)
    grid = np.concatenate([[-1.0], phi, [2.0]])
    sampled = {key: _moist_rows(material, phi) for key, material in materials.items()}
    moist = np.array([sampled[id(material)] for material, _ in tabulated])

    degrees = np.arange(COLDEST, COLDEST + _DEGREES)
    kelvin = degrees + ZERO_CELSIUS
    h_v = water.evaporation_heat(kelvin)
    warm = [np.column_stack([evaluate(m.air_permeability, kelvin), h_v]) for m, _ in tabulated]

    effective = {k: m for k, (m, _) in enumerate(tabulated) if not isinstance(m, Material)}
    levels = np.unique(np.concatenate([[], *(material.t for material in effective.values())]))
    levels = np.union1d(levels, (levels[1:] + levels[:-1]) / 2)  # straight lines join them
    first_factor, factors = np.full(len(tabulated), -1), [np.zeros(0)]
    for count, (index, mixed) in enumerate(effective.items()):
        first_factor[index] = count * levels.size * grid.size
        ratios = mixed.ratios_at(levels, grid.clip(0, 1), tabulated[index].component)
        factors.append(ratios.transpose(0, 2, 1).ravel())

    # A measure of wetness in which no law is steep: see `advance_moisture`.
    saturated = np.maximum(moist[:, -2, :2], 1e-300)
    wetness = phi + (moist[:, 1:-1, :2] / saturated[:, None]).sum(axis=(0, 2))
    capacities = [
        sum(share * phase.density * phase.heat_capacity for share, phase in material.parts)
        for material, _ in media
    ]
    return Tables(
        grid=grid,
        per_width=1 / np.diff(grid),
        first_piece=indices(np.maximum(grid.searchsorted(_DRY_ENDS) - 1, 0)),
        table=indices([np.array(redistributing)[region], region]),
        moist=moist.ravel(),
        warm=np.ravel(warm),
        p_sat=_fit_cubics(lambda t: water.saturation_pressure(t + ZERO_CELSIUS)),
        over_ice=_fit_cubics(ice.humidity_over_ice),
        levels=levels,
        first_level=indices(levels[1:-1].searchsorted(degrees)),
        first_factor=indices(first_factor),
        factors=np.concatenate(factors),
        wetness=np.concatenate([[-1.0], wetness, [1e5]]),
        wettest=np.where(drains, 1.0, np.inf),
        dry_capacity=np.array(capacities, dtype=float)[region],
        is_coated=is_coated,
    )


def moist_column(tables: Tables, name: str) -> Array:
    """One law of `MoistureLaws` as ``[table, φ]``, at ``grid[1:-1]``, from φ = 0 to 1."""
    rows = tables.moist.reshape(-1, tables.grid.size, len(_MOIST))
    return rows[:, 1:-1, MoistureLaws._fields.index(name)]


def _fit_cubics(law: Callable[[Array], Array]) -> Array:
    """One cubic for each degree. That gives a law of t to seven digits, in a third of the time."""
    fractions = np.linspace(0, 1, len(_CUBIC))
    values = law(COLDEST + np.arange(_DEGREES) + fractions[:, None])
    return np.linalg.solve(np.vander(fractions, increasing=True), values).ravel(order="F")


def _grid_with_kinks(kinks: Array) -> Array:
    grid = np.union1d(GRID, kinks[(kinks > 0) & (kinks < 1)])
    return grid[np.diff(grid, append=2) > 1e-13]


def _moist_rows(material: "AnyMaterial", phi: Array) -> Array:
    """`MoistureLaws` at each φ, between a row for φ = -1 and one for a surplus of 1."""
    rows = np.zeros((phi.size + 2, len(_MOIST)))
    for share, phase in material.parts:
        w = phase.w(phi)
        lacking = LEAST_CAPACITY * np.diff(phi, prepend=0) - np.diff(w, prepend=0)
        w += np.cumsum(np.maximum(lacking, 0))
        kirchhoff = np.append(0, np.cumsum(phase.liquid_steps(phi[:-1], phi[1:])))
        columns = w, kirchhoff, phase.chi(phi), phase.vapour_openness(phi)
        rows[1:-1, :-1] += share * np.column_stack(columns)
    rows[1:-1, -1] = phi
    if isinstance(material, Membrane):
        rows[1:-1, -2], rows[1:-1, -1] = _foil_laws(material, phi)
    rows[0] = rows[1] - (rows[2] - rows[1]) / (phi[1] - phi[0]) * [1, 1, 0, 0, 1]
    rows[-1] = rows[-2] + [CONDENSATE, (rows[-2, 1] - rows[-3, 1]) / (phi[-1] - phi[-2]), 0, 0, 0]
    return rows


def _foil_laws(foil: Membrane, phi: Array) -> tuple[float, Array]:
    """A constant openness and a humidity whose product is ∫ dφ / sd.

    A foil has one temperature, so the drop in that integral gives its flux exactly. The mean of
    1 / sd at its two sides can be twice too much.
    """
    steps = foil.vapour_openness((phi[1:] + phi[:-1]) / 2) * np.diff(phi)
    integral = np.append(0, np.cumsum(steps))
    return integral[-1], integral / integral[-1]


@compiled
def look_up(
    tables: Tables, slot: int, t: float, moisture: float, wetted: bool
) -> tuple[MoistureLaws, ThermalLaws, EffectiveFactors]:
    """The laws of a slot."""
    table, size = _table_index(tables, slot, wetted), tables.grid.size
    piece, share = _locate_moisture(tables, min(moisture, tables.wettest[np.uintp(slot)]))
    moist = _interpolate(_MOIST, tables.moist, table * size + piece, share)
    degree, fraction = _locate_degree(t)
    warm = _interpolate(_WARM, tables.warm, table * _DEGREES + degree, fraction)
    if tables.first_factor[np.uintp(table)] < 0:
        return moist, warm, _NO_FACTORS

    levels, level = tables.levels, int(tables.first_level[np.uintp(degree)])
    while level < levels.size - 2 and t > levels[np.uintp(level + 1)]:
        level += 1
    below, above = levels[np.uintp(level)], levels[np.uintp(level + 1)]
    warmth = (t - below) / (above - below)
    row = tables.first_factor[np.uintp(table)] + level * size + piece
    colder = _interpolate(_NO_FACTORS, tables.factors, row, share)
    warmer = _interpolate(_NO_FACTORS, tables.factors, row + size, share)
    return moist, warm, combine(1 - warmth, colder, warmth, warmer)


@compiled
def look_up_in(
    tables: Tables, like: Row, rows: Array, slot: int, moisture: float, wetted: bool
) -> Row:
    """A model's further laws, from ``rows`` that are laid out as those of `MoistureLaws`."""
    piece, share = _locate_moisture(tables, min(moisture, tables.wettest[np.uintp(slot)]))
    row = _table_index(tables, slot, wetted) * tables.grid.size + piece
    return _interpolate(like, rows, row, share)


@compiled
def ice_in(tables: Tables, slot: int, t: float, moisture: float, w: float) -> float:
    """How much of the ``w`` in a slot is ice, at a t below 0 °C."""
    over_ice = at_temperature(tables.over_ice, t)
    if moisture <= over_ice:
        return 0.0
    surplus = max(min(moisture, tables.wettest[np.uintp(slot)]) - 1, 0.0)
    in_pores = look_up_in(tables, _MOIST, tables.moist, slot, over_ice, True).w
    return w - in_pores - CONDENSATE * surplus * float(ice.free_water_left(t))


@compiled
def at_temperature(cubics: Array, t: float) -> float:
    """One of the laws that `Tables` has as cubics."""
    degree, fraction = _locate_degree(t)
    a, b, c, d = load(_CUBIC, cubics, degree)
    return a + fraction * (b + fraction * (c + fraction * d))


@compiled
def shed(surplus: float, vapour: float, outside: Conditions) -> float:
    """The run-off from a face with a ``surplus``, to which the air brings ``vapour``.

    A bare face sheds any water. A coated one sheds only the rain and the dew that it cannot take,
    so what condenses behind the coating stays there.
    """
    if not outside.sd:
        return outside.drains * RUNOFF * surplus
    on_the_coating = max(outside.rain, 0.0) + max(vapour, 0.0) + min(SEEPAGE / outside.sd, 1e-3)
    return on_the_coating * min(surplus / FULL_RUNOFF, 1.0)


@compiled
def nudge_moisture(moisture: float) -> float:
    """A nudge away from saturation, where the laws have a corner. It shrinks as they steepen."""
    size = 1e-7 * max(abs(1 - moisture), 1e-3)
    return size if moisture > 1 else -size


@compiled
def advance_moisture(tables: Tables, moisture: float, change: float) -> float:
    """Take a Newton change in φ or in wetness, whichever moves less.

    Both agree for small changes. Large ones stop just past a kink or short of saturation,
    where a change in φ alone would overshoot by orders of magnitude.
    """
    plain, grid, wetness = moisture + change, tables.grid, tables.wetness
    if abs(change) < 3e-3 * abs(1 - moisture):
        return plain
    if moisture > 1 > plain:
        # In full run-off, the Jacobian lacks the rain that a coated face would let in.
        sheds_all = tables.is_coated and moisture > 1 + FULL_RUNOFF
        return 1 + FULL_RUNOFF / 2 if sheds_all else max(plain, 1 - 1e-9)
    piece, share = _locate_moisture(tables, moisture)
    rise = wetness[piece + 1] - wetness[piece]
    target = wetness[piece] + rise * (share + change * tables.per_width[piece])
    other, share = _locate_moisture(tables, plain)
    reached = wetness[other] + share * (wetness[other + 1] - wetness[other])
    if (reached - target) * change <= 0.01 * rise * tables.per_width[piece] * change**2:
        return plain
    low, high = min(piece, other), max(piece, other) + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if wetness[middle] < target else (low, middle)
    share = (target - wetness[low]) / (wetness[high] - wetness[low])
    return grid[low] + share * (grid[high] - grid[low])


@compiled
def _locate_moisture(tables: Tables, moisture: float) -> tuple[int, float]:
    """The piece of the grid that holds a value, and how far along it that lies."""
    grid = tables.grid
    distance = np.float64(_PAST_SATURATION - moisture).view(np.int64) >> _DROPPED_BITS
    piece = int(tables.first_piece[np.uintp(min(max(distance, _FIRST), _LAST) - _FIRST)])
    piece += min(moisture, 1.5) > grid[np.uintp(piece + 1)]  # nearly always enough, and no branch
    while min(moisture, 1.5) > grid[np.uintp(piece + 1)]:
        piece += 1
    return piece, (moisture - grid[np.uintp(piece)]) * tables.per_width[np.uintp(piece)]


@compiled
def _table_index(tables: Tables, slot: int, wetted: bool) -> int:
    return int(tables.table[np.uintp(wetted), np.uintp(slot)])


@compiled
def _locate_degree(t: float) -> tuple[int, float]:
    """The row of a temperature, and how far beyond it that lies."""
    degree = min(max(int(t - COLDEST), 0), _DEGREES - 2)
    return degree, t - COLDEST - degree


@compiled
def _interpolate(like: Row, rows: Array, row: int, share: float) -> Row:
    low = load(like, rows, row)
    return combine(1.0, low, share, combine(1.0, load(like, rows, row + 1), -1.0, low))
