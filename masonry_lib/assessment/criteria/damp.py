"""Damp: humidity between the masonry and the room, and water that the wall cannot hold."""

from dataclasses import replace

from ... import checks
from ..needs import WATER
from .criterion import OURS, Criterion, Finding, Year
from .places import Places, behind_the_insulation, plane_wall

TRACE = 1e-3  # kg/m²


def _highest_humidity(year: Year, places: Places) -> Finding:
    phi = year.phi
    worst = max(year.nodes_in(places), key=lambda node: (phi[:, node].max(), phi[:, node].mean()))
    curves = {"dampest": {"t": year.t[:, worst], "phi": phi[:, worst]}}
    return year.found_at(worst, phi[:, worst].max())._replace(curves=curves)


def _largest_film(year: Year, _: Places) -> Finding:
    run = year.run.simulation
    most = float(run.film.max() / year.run.area)
    if most < TRACE:
        return Finding(most, "anywhere")
    return year.found_at(run.condensate.max(axis=0).argmax(), most)


def dampest_inside(year: Year) -> Finding:
    """The highest φ from the inner third of the masonry to the room."""
    wall = year.case.wall
    start, end = wall.inner_leaf
    return _highest_humidity(year, Places([(end - (end - start) / 3, wall.thickness)]))


HUMIDITY = Criterion(
    name="humidity behind the insulation",
    where=behind_the_insulation,
    measure=_highest_humidity,
    needs=WATER,
    marginal=0.95,
    limit=0.99,
    source=f"WTA 6-5, second-hand; to hold it at every plane and hour is {OURS}",
    digits=3,
    check=checks.humidity,
)
# Its value is that of the wall without its inside insulation: see `Outcome.table`.
DAMP_ALREADY = replace(
    HUMIDITY,
    name="humidity before insulating",
    where=lambda section: plane_wall(section) if section.is_insulated else Places(),
    measure=lambda year, _: Finding(dampest_inside(year).value, "inner third of the masonry"),
    source=f"WTA 6-4 asks for rain protection, from memory; to tell it by this φ is {OURS}",
    remedy="the wall must dry out first, and the note on its damp says how",
)
CONDENSATE = Criterion(
    name="water above saturation",
    where=plane_wall,
    measure=_largest_film,
    needs=WATER,
    marginal=0.1,
    limit=0.5,
    source=f"0.5 is DIN 4108-3's at a layer that absorbs none, second-hand; 0.1 is {OURS}",
    unit="kg/m²",
)
