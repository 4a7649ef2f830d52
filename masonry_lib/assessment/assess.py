"""From a wall's layers and its weather to a verdict."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import checks
from ..checks import Array
from ..notes import each_once
from ..progress import progress_bar
from ..transport.interfaces import cut
from ..transport.pores.surplus import draws_no_liquid
from ..transport.surfaces import Air, Series, Source
from ..walls.room import DEFAULT_CLIMATE, room_climate, standard_saturation_pressure
from ..walls.run import FINEST, GROWTH, WallRun, run_wall
from ..walls.site import assumptions, outer_face
from ..walls.stack import Layers, Stack, stack
from . import heat, places
from .criteria.frost import ice_cycles
from .criteria.mould import SENSITIVITIES, mould_index
from .settling import State, settle, state_after
from .verdict import Limits, Verdict, criteria_with

YEAR, LEAP_DAY = 8760, 24  # hours
MOULD_YEARS, MOULD_DECLINE = 10, 0.1
HEATED_BELOW = 12.0  # °C outside
MOST_GAPS = 0.1  # of the hours, in which missing rain may be taken for none
DRY_ROWS = ("U-value, dry", "decrement", "delay")  # which need no weather

Findings = dict[str, tuple[float, str]]  # each criterion's value and place


def assess(
    layers: Layers,
    weather: pd.DataFrame,
    azimuth: float = 270.0,
    *,
    room: str | pd.DataFrame | Air = DEFAULT_CLIMATE,
    leak: float = 0.0,
    leak_depth: float | None = None,
    insulation: Sequence[int] | None = None,
    sensitivity: tuple[str, str] = ("sensitive", "medium resistant"),
    limits: Limits | None = None,
    start: Verdict | None = None,
    max_years: int = 40,
    accelerate: bool = True,
    tolerance: float = 1e-2,
    progress: bool = True,
    **face: float,
) -> Verdict:
    """Repeat the weather until the wall has settled, and judge its last year.

    layers, weather, azimuth, tolerance, face
        As for `wall_in_weather`.
    room
        A climate or a record that `room_climate` takes, or any `Air`.
    leak, leak_depth
        The share of the rain on the face that gets behind it, and to which depth in m. By default
        that is behind outside insulation or a first layer of up to 0.1 m, or else a third of the
        way into the first layer, at 0.1 m at most.
    insulation
        The numbers of the insulating layers, from 1. By default, those under 0.15 W/(m K).
    sensitivity
        To mould, of the inner face and of what lies behind the insulation; see `mould_index`.
    limits
        {row: limit}, or {row: (marginal from, fails beyond)}.
    start
        The verdict on a similar wall, from whose state this one settles sooner.
    max_years, accelerate
        How often the weather may be run, and whether to extrapolate between the runs.
    """
    wall = stack(layers)
    if wall.meshed:
        raise ValueError("assess needs plain layers. Use masonry_layers.")
    outside = outer_face(weather, azimuth, **face)  # type: ignore[arg-type]
    if not isinstance(weather.index, pd.DatetimeIndex):
        raise ValueError("weather must have dates, as read_weather gives it.")
    weather, notes = _whole_years(weather)
    indoors = room if isinstance(room, Air) else room_climate(weather, room)
    hours = np.arange(1.0, len(weather) + 1)
    criteria = criteria_with(limits, _least_surface_factor(weather, indoors, hours))
    for kind in checks.pair("sensitivity", sensitivity, "(inner face, behind the insulation)"):
        checks.choice("sensitivity", kind, SENSITIVITIES)
    where, sources = places.places_in(wall, insulation), {}
    if not where.behind and any("behind the insulation" in row for row in limits or ()):
        raise ValueError(
            "A limit is set behind the insulation, but no layer counts as one. "
            "Number it with insulation=."
        )
    notes += [*weather.attrs.get("notes", ()), *assumptions(weather)]

    if checks.number("leak", leak, low=0, high=1):
        depth = places.leak_depth(wall, where) if leak_depth is None else leak_depth
        layers, number, thickness = places.with_leaky_layer(
            layers, checks.number("leak_depth", depth, "m", low=0)
        )
        rain, wall = outside.rain, stack(layers)
        assert isinstance(rain, Series)
        sources[number] = Source(
            water=Series(rain.hours, leak / thickness * rain.values, stepped=True)
        )
        outside = replace(outside, rain=Series(rain.hours, (1 - leak) * rain.values, stepped=True))
        notes.append(
            f"{100 * leak:g} % of the rain on the face leaks in to a depth of {depth:.3g} m."
        )

    mesh = wall.mesh(FINEST, GROWTH)
    mesh = cut(mesh, wall.interfaces)[0] if wall.interfaces else mesh
    max_years = checks.whole("max_years", max_years, high=200)
    with progress_bar(max_years, "year", progress) as bar, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the last year's are among the notes

        def year(state: State) -> WallRun:
            bar.update()
            return run_wall(
                wall, outside, indoors, len(weather), t=state.t, phi=state.phi,
                condensate=state.condensate, sources=sources, tolerance=tolerance, progress=False,
            )  # fmt: skip

        settling = settle(wall, year, _first_state(mesh.p[0], start), mesh, max_years, accelerate)

    run = settling.run
    found, curves = _moisture_findings(wall, run, where, sensitivity)
    found |= _heat_findings(layers, run, weather["t"].to_numpy())
    missing = _missing(wall, weather, settling.settled)
    rows = {}
    for name, criterion in criteria.items():
        if name in found:
            lacks = (
                []
                if name in DRY_ROWS
                else missing[: int(len(weather) < YEAR - LEAP_DAY)]
                if name == "f_Rsi"
                else missing
            )
            value, place = found[name]
            rows[name] = {
                "value": value, "unit": criterion.unit, "marginal": criterion.marginal,
                "limit": criterion.limit, "at least": criterion.at_least,
                "status": "incomplete" if lacks else criterion.status(value),
                "place": place, "source": criterion.source, "missing": "; ".join(lacks),
            }  # fmt: skip
    notes += [*run.simulation.notes, *_assumed(room, where, sensitivity)]
    if not settling.settled:
        notes.append(
            f"After {settling.years} runs of the weather the wall has not settled: its water may "
            f"still change by {100 * settling.distance:.0f} % or more."
        )
        warnings.warn(notes[-1], stacklevel=2)
    return Verdict(
        table=pd.DataFrame.from_dict(rows, orient="index"),
        u_dry=run.u_value,
        u_moist=found["U-value, moist"][0],
        settled=settling.settled,
        years=settling.years,
        distance=settling.distance,
        wall=run,
        curves=curves,
        notes=each_once(notes),
        is_example=weather.attrs.get("example", False),
    )


def _whole_years(weather: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A record can only be repeated if it ends at the time of year at which it began."""
    years, extra = divmod(len(weather) + LEAP_DAY, YEAR)
    if not years or extra <= LEAP_DAY * (2 + years // 4):
        return weather, []
    kept = years * YEAR
    return weather.iloc[:kept], [
        f"The last {len(weather) - kept} hours, after {years} whole year(s), are left out."
    ]


def _first_state(x: Array, start: Verdict | None) -> State:
    if start is None:
        return State(x, np.full(x.size, 10.0), np.full(x.size, 0.8), np.zeros(x.size))
    if not isinstance(start, Verdict):
        raise ValueError("start must be the verdict on another wall.")
    other = state_after(start.wall)
    if np.array_equal(other.x, x):
        return other._replace(condensate=0 * x)
    return State(x, np.interp(x, other.x, other.t), np.interp(x, other.x, other.phi), 0 * x)


def _least_surface_factor(weather: pd.DataFrame, room: Air, hours: Array) -> float:
    t_room = room.history("t", hours)
    if room.phi is None:
        phi_room = room.history("vapour_pressure", hours) / standard_saturation_pressure(t_room)
    else:
        phi_room = room.history("phi", hours)
    hourly = pd.DataFrame({"outside": weather["t"].to_numpy(), "t": t_room, "phi": phi_room})
    months = hourly.groupby((weather.index - pd.Timedelta(minutes=30)).month).mean()
    return heat.least_surface_factor(*months.to_numpy().T)


def _moisture_findings(
    wall: Stack, run: WallRun, where: places.Places, sensitivity: tuple[str, str]
) -> tuple[Findings, dict[str, dict[str, Array]]]:
    year, x = run.simulation, run.simulation.x[0]
    t, phi, years = year.t[1:], year.phi[1:], max(round((len(year.hours) - 1) / YEAR), 1)

    def at(node: int, kind: str) -> dict[str, Array]:
        warm, damp = (np.resize(one[:, node], max(MOULD_YEARS * YEAR, len(t))) for one in (t, phi))
        return {
            "t": t[:, node],
            "phi": phi[:, node],
            "mould": mould_index(warm, damp, kind, MOULD_DECLINE),
        }

    curves = {"inner face": at(x.size - 1, sensitivity[0])}
    found = {"mould on the inner face": (float(curves["inner face"]["mould"].max()), "inner face")}
    if nodes := [node for depth in where.behind for node in np.flatnonzero(np.isclose(x, depth))]:
        behind = {node: at(int(node), sensitivity[1]) for node in nodes}
        for row, key in (("humidity", "phi"), ("mould", "mould")):
            worst = max(
                nodes, key=lambda node: (behind[node][key].max(), behind[node]["phi"].mean())
            )
            found[f"{row} behind the insulation"] = (
                float(behind[worst][key].max()),
                _depth(x[worst]),
            )
        curves["behind the insulation"] = behind[worst]

    wettest = _depth(x[year.condensate.max(axis=0).argmax()]) if year.film.max() else "anywhere"
    found["water above saturation"] = float(year.film.max()), wettest

    frosts, mesh = np.zeros(x.size), year.basis.mesh
    for name, material in wall.materials.items():
        own = np.unique(mesh.t[:, mesh.subdomains[name]])
        if not any(start < x[own].mean() < end for start, end in where.frostproof):
            frosts[own] = np.maximum(
                frosts[own], ice_cycles(material, t[:, own], phi[:, own]) / years
            )
    place = _depth(x[frosts.argmax()]) if frosts.any() else "anywhere"
    found["frost cycles with ice"] = float(frosts.max()), place
    return found, curves | {"frosts": {"x": x, "cycles": frosts}}


def _heat_findings(layers: Layers, run: WallRun, t_outside: Array) -> Findings:
    heated = np.flatnonzero(t_outside < HEATED_BELOW)
    hours = 1 + (heated if heated.size else np.arange(t_outside.size))
    response = heat.daily_response(layers)
    return {
        "U-value, dry": (run.u_value, "whole wall"),
        "U-value, moist": (
            heat.moist_u_value(layers, run, hours[:: 1 + hours.size // 400]),
            "whole wall",
        ),
        "f_Rsi": (heat.surface_factor(run.u_value), "inner face"),
        "decrement": (response.decrement, "whole wall"),
        "delay": (response.delay, "whole wall"),
    }


def _missing(wall: Stack, weather: pd.DataFrame, settled: bool) -> list[str]:
    """What the wall's water cannot be known without. A short record comes first."""
    phases = [phase for material in wall.materials.values() for _, phase in material.parts]
    materials = list(wall.materials.values())
    absorbing = [materials[places.masonry_of(wall)], *materials[: int(not wall.outer_sd)]]
    unknown = {phase.name for phase in phases if "absorption" in phase.unknown}
    unknown |= {p.name for m in absorbing for _, p in m.parts if draws_no_liquid(p)}
    winds = (weather[key] % 360 for key in ("wind_speed", "wind_direction") if key in weather)
    gaps = weather.attrs.get("filled", {}).get("rain", 0) / len(weather)
    lacks = {
        "under a year of weather": len(weather) < YEAR - LEAP_DAY,
        "no rain in the record": "rain" not in weather or not weather["rain"].any(),
        f"rain missing in {gaps:.0%} of the hours": gaps > MOST_GAPS,
        "no wind in the record": not all(wind.any() for wind in winds),
        f"unknown absorption of {', '.join(sorted(unknown))}": unknown,
        "layers do not suffice for this masonry": any(
            getattr(m, "doubts", ()) for m in wall.materials.values()
        ),
        "not settled": not settled,
    }
    return [words for words, is_so in lacks.items() if is_so]


def _assumed(room: object, where: places.Places, sensitivity: tuple[str, str]) -> list[str]:
    notes = [f"The room follows {room}."] if isinstance(room, str) else []
    notes.append(
        f"Mould grows for {MOULD_YEARS} such years, on a {sensitivity[0]} inner face"
        + (f" and on {sensitivity[1]} material behind the insulation." if where.behind else ".")
    )
    if not where.behind:
        notes.append("No layer counts as insulation, so nothing is judged behind one.")
    if where.frostproof:
        notes.append("Frost is not judged in the outside insulation or in its render.")
    return [
        *notes,
        "Salts, air leaks, thermal bridges, beam ends and rising damp are not modelled.",
    ]


def _depth(x: float) -> str:
    return f"{1000 * x:.0f} mm from outside"
