"""Verdicts on details: their time, how they move with the mesh, and the plane wall beside them."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import masonry_lib as ml
from masonry_lib.options.systems import SYSTEMS

from .measure import Row, timed
from .wall import AACHEN, PHASES, WINDWARD

KNOWN = ml.CATALOGUE
LEE = 120
PLASTER = ml.Layer(KNOWN["inside base plaster"], 0.015)


def cases() -> dict[str, ml.Case]:
    weather = ml.read_weather(AACHEN)
    brick = ml.Case([ml.Layer(PHASES["block"], 0.38), PLASTER], ml.Site(weather, WINDWARD))
    bond = ml.Masonry(ml.brickwork("english", (0.25, 0.06), 0.015, 3), PHASES)
    board, wool = SYSTEMS["calcium silicate"](0.06), SYSTEMS["wool behind an adaptive retarder"]
    return {
        "bond with a board, in the lee": replace(brick, wall=[bond, PLASTER], azimuth=LEE).with_new(
            inside=board
        ),
        "brick with a board, windward": brick.with_new(inside=board),
        "brick with a repellent, wool and an adaptive foil": brick.with_new(
            outside=[ml.Repellent()], inside=wool(0.08)
        ),
    }


def far_off(verdict) -> float:
    """The most by which φ behind the masonry differs from the plane wall's, at any hour."""
    section, worst = verdict.run.simulation, 0.0
    drawn = verdict.detail.section
    for through, site in enumerate(drawn.sites):
        line = ml.assess(replace(drawn.case, site=site), progress=False).run.simulation
        depth, along = section.x[through], section.x[1 - through]
        linings = [region for region in drawn.regions.values() if region.inside and region.position]
        for lining in linings:
            for x in (lining.start, lining.end):
                ours = section.phi[1:, np.isclose(along, along.max()) & np.isclose(depth, x)]
                theirs = line.phi[1:, np.isclose(line.x[0], x)]
                worst = max(worst, np.abs(np.sort(ours) - np.sort(theirs)).max())
    return worst


def moved(verdict) -> Iterator[Row]:
    """With halved elements and a third of the tolerance, in parts of the way from pass to fail."""
    finer = replace(verdict.detail, halvings=1)
    finer = ml.assess(finer, tolerance=1e-2 / 3, beside_today=False, progress=False)
    table, change = verdict.table, (finer.table["value"] - verdict.table["value"]).abs()
    span = (table["limit"] - table["marginal"]).abs()
    shares = change / span.replace(np.inf, 2)  # 2 % of water, or 2 steps of the mould index
    row = shares.idxmax()
    words = f"{shares[row]:.2f} ({row}: {table['value'][row]:.3f}, {finer.table['value'][row]:.3f})"
    others = ", ".join(f"{k} {v:.2f}" for k, v in shares.drop(row).items() if v > 0.1)
    is_alike = (finer.table["status"] == table["status"]).all()
    measured = "; ".join(filter(None, [words, others, "" if is_alike else "a status changes"]))
    yield Row("… its rows on halved elements", measured, "0.1", shares[row] <= 0.1)


def rows() -> Iterator[Row]:
    if not AACHEN.is_file():
        yield Row("Details", f"skipped: set AACHEN_EPW to the file {AACHEN.name}")
        return
    warnings.simplefilter("ignore", UserWarning)
    walls = cases()
    for case in walls.values():
        ml.assess(case, progress=False)  # loads the solver, and tabulates the bond
    verdicts = []
    for wall, case in walls.items():
        for detail in (
            ml.joist_end(case),
            ml.window_reveal(case, insulation=0.02),
            ml.corner(case),
        ):
            steady, _ = timed(lambda detail=detail: replace(detail).steady)
            seconds, verdict = timed(lambda detail=detail: ml.assess(detail, progress=False), 1)
            measured = f"steady {steady:.2f} s; verdict {seconds:.1f} s: {verdict.status}"
            met = steady < 1 and seconds < 20 and verdict.settled
            yield Row(f"{detail.name}, {wall}", measured, "1 s; 20 s", met)
            verdicts.append((f"{detail.name}, {wall}", verdict))
    for name, verdict in verdicts:
        off = far_off(verdict)
        yield Row(f"{name}: φ far from it", f"off by {off:.4f}", "0.005", off <= 0.005)
        yield from moved(verdict)
