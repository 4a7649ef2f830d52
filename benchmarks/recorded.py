"""Verdicts on varied walls and details, beside those that are stored in recorded.json.

It tells whether a change of the code has moved a result. After a change that is meant to,
store them anew with ``python -m benchmarks.recorded``.
"""

import json
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from skfem import MeshTri

import masonry_lib as ml
from masonry_lib.options.systems import SYSTEMS

from .measure import Row

RECORD = Path(__file__).with_suffix(".json")
TOLERANCE = 0.01  # that of the solver, whose steps another rounding can change
KNOWN = ml.CATALOGUE


def layer(name, millimetres, new=False):
    return ml.Layer(KNOWN[name], millimetres / 1000, new=new)


def lintel(case):
    """A section of one's own: a timber in the masonry, behind a new board."""
    x = [0, 0.004, 0.015, 0.05, 0.12, 0.2, 0.28, 0.34, 0.38, 0.39, 0.41, 0.43]
    mesh = MeshTri.init_tensor(np.array(x), np.array([0, 0.05, 0.1, 0.15, 0.3, 0.6]))

    def is_timber(p):
        return (p[0] > 0.28) & (p[0] < 0.38) & (p[1] < 0.1)

    mesh = mesh.with_subdomains(
        {
            "wall": lambda p: (p[0] < 0.38) & ~is_timber(p),
            "lintel": is_timber,
            "board": lambda p: p[0] > 0.38,
        }
    ).with_boundaries({"outside": lambda p: p[0] == 0, "room": lambda p: p[0] == 0.43})
    filling = {"wall": "masonry", "lintel": KNOWN["old oak"], "board": KNOWN["perlite board"]}
    return ml.own_section(case, mesh, filling, new="board")


def subjects():
    """The cases and details, by name."""
    weather = ml.example_weather()
    brick, plaster = layer("solid brick ZC", 380), layer("historic lime plaster", 15)

    def case(layers, azimuth=135, climate="EN 15026 normal", **site):
        return ml.Case(layers, ml.Site(weather, azimuth, **site), climate)

    def masonry(block, mortar):
        bond = ml.brickwork("english", block=(0.25, 0.065), joint=0.012, leaves=2)
        return ml.Masonry(bond, {"block": KNOWN[block], "mortar": KNOWN[mortar]})

    board = SYSTEMS["calcium silicate"](0.06)
    lined = case([brick, plaster], rain_exposure=0.2).with_new(inside=board)
    wool = case([layer("outside render", 20), brick, plaster], 0, "EN 15026 high", leak=0.01)
    wool = wool.with_new(inside=SYSTEMS["wool behind an adaptive retarder"](0.08))
    cavity = [layer("modern brick", 115), ml.AirLayer(0.04, 5), layer("solid brick ZC", 240)]
    cavity = case([*cavity, plaster], 240, leak=0.02)
    stone = layer("sandstone", 200)
    core = ml.rubble_core(KNOWN["sandstone"], KNOWN["lime-cement mortar"], 0.3, voids=0.05)
    outside = [layer("outside render", 8), layer("wood fibre board", 80)]
    frame = [layer("lime plaster", 20), layer("old oak", 150), layer("wood fibre board", 40)]
    gap = [ml.AirLayer(0.02), layer("expanded polystyrene", 80), layer("plasterboard", 12.5)]
    return {
        "bare brick with no site given": ml.Case([brick], ml.Site(weather)),
        "board inside": lined,
        "wool, an adaptive foil and a leak": wool,
        "ventilated cavity and a leak": cavity,
        "painted church with a core": case([ml.Foil(0.3), stone, core, stone], 240, "unheated"),
        "repellent and foam": case([brick], 270).with_new(
            outside=[ml.Repellent()], inside=SYSTEMS["mineral foam"](0.08)
        ),
        "wood fibre outside": case([brick, plaster], 240).with_new(outside=outside),
        "oak with old insulation": case([*frame, ml.Foil(2), layer("plasterboard", 12.5)]),
        "board over a gap": case([brick, ml.Contact(0.01), plaster], 45).with_new(inside=gap),
        "bond as layers": case([masonry("solid brick ZC", "lime-cement mortar"), plaster], 200),
        "bond that is meshed": case([masonry("modern brick", "open mortar")], 45).with_new(
            inside=board
        ),
        "joist end": ml.joist_end(lined, 0.2, 0.15, gap=0.02, stops_short=True),
        "window reveal": ml.window_reveal(wool, insulation=0.02),
        "corner of a cavity wall": ml.corner(cavity),
        "own section": lintel(case([brick]).with_new(inside=[layer("perlite board", 50)])),
        "wall with a reveal": replace(lined, details=[ml.window_reveal(lined, 0.12, 0.07)]),
    }


def results_of(verdict):
    """Its numbers and its words, by name."""
    results = {
        "status": verdict.status,
        "reason": verdict.reason,
        "heating demand": verdict.heating_demand,
        "water": float(verdict.run.water.mean()),
        "notes": sorted(verdict.notes),
    }
    for name, row in verdict.table.iterrows():
        results[name] = [row[key] for key in ("value", "existing", "marginal", "limit")]
        results[name] += [row[key] for key in ("status", "place", "within", "missing")]
    if verdict.detail:
        results["psi"] = verdict.detail.psi
    for name, detail in verdict.details.items():
        results |= {f"{name}: {key}": value for key, value in results_of(detail).items()}
    return results


def judge(subject):
    with warnings.catch_warnings(action="ignore"):
        return results_of(ml.assess(subject, progress=False))


def change(new, old):
    """As a share of the old number, or of 1 if that is smaller. Other words count as infinite."""
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return max(map(change, new, old), default=0)
    if isinstance(new, float) and isinstance(old, float) and math.isfinite(new - old):
        return abs(new - old) / max(abs(old), 1)
    return 0 if repr(new) == repr(old) else math.inf


def rows() -> Iterator[Row]:
    recorded = json.loads(RECORD.read_text(encoding="utf-8"))
    for name, subject in subjects().items():
        new, old = json.loads(json.dumps(judge(subject))), recorded[name]
        changes = {key: change(new.get(key), old.get(key)) for key in new | old}
        key = max(changes, key=changes.get)
        measured = f"moved by {changes[key]:.0e} in {key}" if changes[key] else "has not moved"
        yield Row(f"Verdict: {name}", measured, f"{TOLERANCE:g}", changes[key] <= TOLERANCE)


if __name__ == "__main__":
    results = {name: judge(subject) for name, subject in subjects().items()}
    RECORD.write_text(json.dumps(results, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
