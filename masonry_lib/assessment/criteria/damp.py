"""Damp: humidity behind the insulation, and water that the wall cannot hold."""

from ... import checks
from ..needs import WATER
from .criterion import OURS, Criterion, Finding, Year
from .places import Places, behind_the_insulation, whole_wall


def _highest_humidity(year: Year, places: Places) -> Finding:
    phi = year.phi
    worst = max(year.nodes_in(places), key=lambda node: (phi[:, node].max(), phi[:, node].mean()))
    return Finding(float(phi[:, worst].max()), year.place_of(worst))


def _largest_film(year: Year, _: Places) -> Finding:
    run = year.run.simulation
    if not run.film.any():
        return Finding(0.0, "anywhere")
    return Finding(float(run.film.max()), year.place_of(run.condensate.max(axis=0).argmax()))


HUMIDITY = Criterion(
    name="humidity behind the insulation",
    where=behind_the_insulation,
    measure=_highest_humidity,
    needs=WATER,
    marginal=0.95,
    limit=0.99,
    source=f"WTA 6-5, second-hand and unconfirmed, so {OURS}",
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
    source=OURS,
    unit="kg/m²",
)
