"""What a case keeps of its measurements."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...notes import Note, read
from ...result import Result
from ..build_up import Wall
from ..properties import split_name, subjects_of
from ..site import Site

if TYPE_CHECKING:  # a case that has no measurements need not load their evaluation
    from ...measurements.calibration import Calibration
    from ...measurements.heat_flow import MeasuredU
    from ...measurements.spread import Spread
    from ...measurements.uptake import Uptake

RAIN = "rain_on_the_face"  # the name of a site's rain_exposure among the wall's properties


def value_of(name: str, wall: Wall, site: Site, factor: float = 1.0) -> float:
    """A property as it would be after a ``factor``, or NaN if the wall lacks its material."""
    if name == RAIN:
        return factor * site.rain_exposure
    subject, quantity = split_name(name)
    materials = subjects_of(wall).get(subject)
    if not materials:
        return np.nan
    return float(quantity.read(materials[0].scaled(**{quantity.keyword: factor})))


def unit_of(name: str) -> str:
    return "of the driving rain" if name == RAIN else split_name(name)[1].unit


@dataclass(frozen=True, eq=False, repr=False)
class Findings(Result):
    """The properties that `fit_case` has found from measurements, kept as a case's ``measured``.

    - ``table``: A row for each property. The columns are "value", "low" and "high" (its 95 %
      interval), "unit", "determined" and "source". A property that is not determined is only
      narrowed, or is known only together with another property.
    - ``spread``: The joint distribution of factors on the case's values. `sample_walls` draws from
      it.
    - ``fits``: The result of each test and the `Calibration` of the records, by title, for
      `draw_fit`.
    - ``notes``: What was assumed, left out or doubted in the fit.
    """

    table: pd.DataFrame
    spread: "Spread"
    fits: Mapping[str, "Calibration | MeasuredU | Uptake"]
    notes: tuple[Note, ...]

    @property
    def origins(self) -> pd.Series:
        """Where each property comes from, such as "measured, by brick.csv"."""
        how = self.table["determined"].map({True: "measured", False: "narrowed but not determined"})
        return how + ", by " + self.table["source"]

    @property
    def lines(self) -> list[Note]:
        """A sentence for each property, with its value, its interval and its origin."""
        return [read(f"{name}: {words}.") for name, words in self._words().items()]

    def still_valid(self, wall: Wall, site: Site) -> "Findings | None":
        """Those that hold for this wall. A material that was exchanged is not a measured one."""
        values = [value_of(name, wall, site) for name in self.table.index]
        holds = np.isclose(values, self.table["value"], rtol=1e-6, atol=0)
        if holds.all():
            return self
        kept = self.table[holds]
        if kept.empty:
            return None
        return replace(self, table=kept, spread=self.spread.marginal(list(kept.index)))

    def _words(self) -> dict[str, str]:
        words = {}
        for name, row in self.table.iterrows():
            numbers = "{value:.3g} ({low:.3g} to {high:.3g}) {unit}".format(**row).strip()
            words[name.replace("_", " ")] = f"{numbers}, {self.origins[name]}"
        return words

    def _rows(self) -> dict[str, str]:
        return self._words() | {"notes": "\n".join(self.notes)}
