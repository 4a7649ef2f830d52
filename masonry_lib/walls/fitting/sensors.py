"""Sensors in and on a wall, and the readings that they brought."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ... import checks
from ...measurements.readings import DEW, HOUR, check_readings, checked_series

QUANTITIES = ("t", "phi", "flux")
PLACES = ("outside", "outer face", "inner face", "room")
NEAR = 1e-3  # m: a sensor that is nearer to a face is on it


@dataclass(frozen=True, eq=False)
class Sensor:
    """One sensor in or on a wall, with its readings. It is a part of a `Monitoring`.

    Parameters
    ----------
    quantity : str
        What it measures: "t" (temperature), "phi" (relative humidity) or "flux" (heat flux,
        positive outwards).
    depth : float or str
        Its distance from the outer face of the wall as it is today. It may also be "outer face" or
        "inner face". A sensor of t or phi in the air has "outside" or "room". [m]
    readings : pandas.Series
        The readings with a time index, such as a column from `read_record`.
        [°C for t, a fraction for phi, W/m² for flux]
    ahead : float, optional
        How far its logger's clock was ahead of the other clocks. 0 confirms that the clock was
        right. With None, a record whose clock seems to be shifted is refused. [h]
    """

    quantity: str
    depth: float | str
    readings: pd.Series
    ahead: float | None = None

    def __post_init__(self) -> None:
        checks.choice("quantity", self.quantity, QUANTITIES)
        if isinstance(self.depth, str):
            checks.choice("depth", self.depth, PLACES[1:3] if self.quantity == "flux" else PLACES)
        else:
            checks.number("depth", self.depth, "m")
        checks.number("ahead", self.ahead or 0, "h")
        check_readings(self.name, self.readings, self.quantity)

    @property
    def name(self) -> str:
        """The quantity and the place, such as "t at 120 mm"."""
        if not isinstance(self.depth, str):
            return f"{self.quantity} at {1000 * self.depth:g} mm"
        airs = {"outside": "outside", "room": "in the room"}
        return f"{self.quantity} {airs.get(self.depth, f'at the {self.depth}')}"

    @property
    def corrected_readings(self) -> pd.Series:
        """Internal: its readings by the others' clock."""
        readings = checked_series(self.name, self.readings)
        if self.quantity == "phi":
            readings = readings.mask(readings.between(1, DEW), 1)
        return readings.set_axis(readings.index - (self.ahead or 0) * HOUR)

    def place_in(self, thickness: float) -> float:
        """Internal: its depth in a wall of this thickness, with the airs infinitely far away."""
        if isinstance(self.depth, str):
            return dict(zip(PLACES, (-math.inf, 0.0, thickness, math.inf), strict=True))[self.depth]
        if not -NEAR <= self.depth <= thickness + NEAR:
            raise ValueError(
                f"The sensor of {self.quantity} at depth = {self.depth:g} lies outside the wall, "
                f"which is {thickness:.4g} m thick today. Depths are in m from the outer face, and "
                'one in the air has the depth "outside" or "room".'
            )
        return next((face for face in (0, thickness) if abs(self.depth - face) <= NEAR), self.depth)


@dataclass(frozen=True, eq=False)
class Monitoring:
    """A record of several sensors over the same days, for `fit_case`.

    The readings of the outermost and the innermost sensors are imposed on the wall, and the other
    readings are fitted. The sensors must share at least 48 hours. Sun and rain are not modelled.

    Parameters
    ----------
    sensors : list of Sensor
        Temperatures at two places, and at least a heat flux or a sensor between those places.
    name : str
        The record's title in the notes and the results.
    fit : list of str, optional
        The properties to fit, such as "brick_conductivity". None fits the conductivity and the heat
        capacity of the masonry and of any old insulation. With hygrometers at three or more places,
        None also fits their vapour resistance and their sorption.
    """

    sensors: Sequence[Sensor]
    name: str = "the record"
    fit: Sequence[str] | None = None

    def __post_init__(self) -> None:
        is_list = isinstance(self.sensors, list | tuple)
        if not is_list or not all(isinstance(sensor, Sensor) for sensor in self.sensors):
            raise ValueError('sensors must be a list, such as [Sensor("t", "room", readings)].')
        if isinstance(self.fit, str):
            object.__setattr__(self, "fit", [self.fit])
