"""Damp: humidity between the masonry and the room, and water that the wall cannot hold."""

from ... import checks
from ...notes import Note, doubt
from ..needs import WATER
from .criterion import OURS, Criterion, Finding, Year
from .places import Places, behind_the_insulation, linings_of, whole_wall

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


def dampness(year: Year) -> Note | None:
    """What to say of a wall that is damp as it stands, from the inner third of its masonry on."""
    wall = year.case.wall
    start, end = wall.inner_leaf
    found = _highest_humidity(year, Places([(end - (end - start) / 3, wall.thickness)]))
    if found.value <= HUMIDITY.marginal:
        return None
    into_the_room = year.run.simulation.surfaces["right"].total_water[-1] <= 0
    origin, cure = ("outside", "rain protection") if into_the_room else ("the room", "drier air")
    further = "further " * any(layer.role == "insulation" for layer in wall.layers)
    return doubt(
        f"The wall is damp already: today φ reaches {found.value:.2f} at {found.place}. The water "
        f"comes from {origin}, so it needs {cure} before any {further}insulation.",
        topic="damp",
    )


HUMIDITY = Criterion(
    name="humidity behind the insulation",
    where=behind_the_insulation,
    in_a_detail=linings_of,
    measure=_highest_humidity,
    needs=WATER,
    marginal=0.95,
    limit=0.99,
    source=f"WTA 6-5, second-hand; to hold it at every plane and hour is {OURS}",
    digits=3,
    check=checks.humidity,
)
CONDENSATE = Criterion(
    name="water above saturation",
    where=whole_wall,
    measure=_largest_film,
    needs=WATER,
    marginal=0.1,
    limit=0.5,
    source=f"0.5 is DIN 4108-3's at a layer that absorbs none, second-hand; 0.1 is {OURS}",
    unit="kg/m²",
)
