"""A wall through the days of its monitoring: what its sensors should have read.

The outermost and the innermost sensors are imposed, and only what lies between them is run.
"""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
from skfem import Mesh

from ...checks import Array
from ...homogenization.u_value import INNER_RESISTANCE, OUTER_RESISTANCE
from ...measurements.heat_flow import PLATE_ERROR, THERMOMETER_ERROR
from ...measurements.readings import HOUR, resample_together, to_hours
from ...notes import Note, assumed, left_out
from ...transport.meshes import graded_lines, mesh_layers
from ...transport.results import Simulation
from ...transport.simulation import simulate
from ...transport.surfaces import Air, Held, Series
from ..build_up import Wall
from ..properties import USUAL_PHI
from ..regions import NEAR, Region, cut_into_regions
from ..section import find_interfaces
from .sensors import Monitoring, Sensor

SHORTEST, WARMING_UP = 48.0, 3.0  # hours
STEPS = 500  # to which a record is averaged, but to no more than an hour each
FINEST, GROWTH = 1e-3, 1.25  # the elements at a sensor in m, and their growth
# How the start may differ from straight lines between the sensors
SHAPE_IN_T = {"start's bulge in t": (-6.0, 6.0), "start's tilt in t": (-3.0, 3.0)}
SHAPE_IN_PHI = {"start's bulge in phi": (-0.15, 0.15)}
# Our assumption of each instrument's own error. The plate's is a factor, and the others are added.
ERRORS = {
    "t": (-THERMOMETER_ERROR, THERMOMETER_ERROR),
    "phi": (-0.03, 0.03),
    "flux": (1 / (1 + PLATE_ERROR), 1 + PLATE_ERROR),
}
AIRS = {
    -math.inf: ("outer surface resistance", (OUTER_RESISTANCE / 2, 2 * OUTER_RESISTANCE)),
    math.inf: ("inner surface resistance", (INNER_RESISTANCE / 1.4, 1.4 * INNER_RESISTANCE)),
}


class Replay:
    """A wall's run between its sensors. ``measured`` has the readings that can be fitted.

    `predict` takes a value within each range of what is ``unknown`` beside the wall's properties,
    and of the instruments' errors that are ``known`` only by their size.
    """

    def __init__(self, wall: Wall, monitoring: Monitoring) -> None:
        self.notes: list[Note] = []
        self.fitted_properties = monitoring.fit
        self.sensors = _sensors_by_name(monitoring)
        self.places = {k: sensor.place_in(wall.thickness) for k, sensor in self.sensors.items()}
        self.is_humid = len(self._places_of("phi")) > 2
        self.ends = self._imposed_places(wall.thickness)
        self.span = tuple(np.clip(self.ends, 0, wall.thickness))
        imposed, fitted = self._imposed_and_fitted()
        self.record = self._common_record([*imposed, *fitted])
        self.hours = to_hours(self.record.index - self.record.index[0])
        self.measured = self.record[fitted].where(self._can_be_fitted(self.record[imposed]), axis=0)
        self.record[imposed] = self.record[imposed].interpolate(limit_direction="both")
        self._means = {quantity: self._mean_at_each_place(quantity) for quantity in ("t", "phi")}

        self._check_signs([name for name in fitted if self.sensors[name].quantity == "flux"])
        self.unknown = SHAPE_IN_T | (SHAPE_IN_PHI if self.is_humid else {})
        self.unknown |= dict(AIRS[end] for end in self.ends if end in AIRS)
        self.known = {"outer thermometer's error": ERRORS["t"]}
        self.known |= {f"error of {name}": ERRORS[self.sensors[name].quantity] for name in fitted}
        if not self.is_humid:
            words = f"Without hygrometers, the wall is taken to have been at φ = {USUAL_PHI:g}."
            self.notes.append(assumed(words))
        if self.ends[0] < 0:
            self.notes.append(assumed("Neither sun nor rain is taken to have met the outer face."))

        middle, inner = round(sum(self.span) / 2, 3), self.span[1]
        self._predicted = {
            name: (self.sensors[name].quantity, self.places[name]) for name in fitted
        }
        further = [("t", middle), ("flux", inner)]  # sensors that could be added
        if self.is_humid:
            further.append(("phi", middle))
        for quantity, depth in further:
            if (quantity, depth) not in self._predicted.values():
                self._predicted[f"{quantity} at {1000 * depth:g} mm"] = quantity, depth

    def predict(self, wall: Wall, values: Mapping[str, float]) -> dict[str, Array]:
        """The readings of the fitted sensors, and of some that could be added."""
        all_layers = cut_into_regions(wall.as_layers)
        mesh = self._mesh(all_layers)
        layers = {name: all_layers[name] for name in mesh.subdomains}
        if any(layer.air_changes for layer in layers.values()):
            raise ValueError("A ventilated cavity cannot be fitted. Use only sensors behind it.")
        run = simulate(
            mesh,
            {name: layer.material for name, layer in layers.items()},
            {side: self._surface(side, layers, values) for side in ("left", "right")},
            interfaces=find_interfaces(mesh, layers),
            t=lambda x: self._initial_t(x[0], all_layers, values),
            phi=lambda x: self._initial_phi(x[0], values),
            hours=self.hours[-1],
            times=self.hours,
            progress=False,
        )
        readings = {
            name: _simulated_reading(run, layers, *where) for name, where in self._predicted.items()
        }
        for name in self.measured:
            apply_error = np.multiply if self.sensors[name].quantity == "flux" else np.add
            readings[name] = apply_error(readings[name], values[f"error of {name}"])
        return readings

    # Which sensor does what

    def _places_of(self, quantity: str) -> set[float]:
        return {self.places[k] for k, sensor in self.sensors.items() if sensor.quantity == quantity}

    def _imposed_places(self, thickness: float) -> tuple[float, float]:
        """The two farthest places that have all that is imposed. A face goes before its air."""
        places = self._places_of("t") & self._places_of("phi" if self.is_humid else "t")
        places -= {air for air, face in zip(AIRS, (0, thickness), strict=True) if face in places}
        if len(places) < 2:
            raise ValueError(
                f"The wall needs {'t and phi together' if self.is_humid else 'a temperature'} at "
                "two places, on either side of the other sensors. They may be in the air."
            )
        return min(places), max(places)

    def _imposed_and_fitted(self) -> tuple[list[str], list[str]]:
        imposed, fitted = list[str](), list[str]()
        for name, place in self.places.items():
            quantity = self.sensors[name].quantity
            if quantity == "phi" and not self.is_humid:
                why = "humidity is fitted only between two further hygrometers"
            elif not self.ends[0] <= place <= self.ends[1]:
                why = "it lies beyond the sensors that are imposed"
            else:
                (imposed if place in self.ends and quantity != "flux" else fitted).append(name)
                continue
            self.notes.append(left_out(f"{name} is not used, as {why}."))
        if not fitted:
            raise ValueError(
                "The outermost and innermost sensors are imposed, and none is left to be fitted. "
                "Add a heat flux, or a sensor between them."
            )
        return imposed, fitted

    def _common_record(self, names: list[str]) -> pd.DataFrame:
        readings = {name: self.sensors[name].corrected_readings for name in names}
        longest = max(series.index[-1] - series.index[0] for series in readings.values()) / HOUR
        record = resample_together(readings, self.notes, min(round(12 * longest / STEPS) / 12, 1))
        hours = len(record) * (record.index[1] - record.index[0]) / HOUR
        if hours < SHORTEST:
            raise ValueError(
                f"The record is too short: its sensors share {hours:.3g} hours, and a fit needs "
                f"{SHORTEST:g}. Give a heavy wall a week."
            )
        return record

    def _can_be_fitted(self, imposed: pd.DataFrame) -> pd.Series:
        """Not the first hours, nor a gap in what is imposed, nor as long again after it."""
        lacks = imposed.isna().any(axis=1).to_numpy()
        skipped = self.hours < WARMING_UP
        edges = np.flatnonzero(np.diff(lacks, prepend=False, append=False))
        for start, end in edges.reshape(-1, 2):
            skipped[start : 2 * end - start] = True
        if lacks.any():
            words = f"{lacks.sum() * self.hours[1]:.3g} hours lack an outer or inner reading."
            self.notes.append(left_out(f"{words} They are bridged, and not fitted."))
        return pd.Series(~skipped, imposed.index)

    def _check_signs(self, plates: list[str]) -> None:
        outer, inner = (self._means["t"][end].mean() for end in self.ends)
        for name in plates:
            if abs(inner - outer) > 2 and (flux := self.record[name].mean()) * (inner - outer) < 0:
                raise ValueError(
                    f"{name} has the wrong sign: it averages {flux:.3g} W/m² while the inside is "
                    f"{inner - outer:+.3g} K beside the outside. It counts positive outwards. Was "
                    "the plate turned round, or are depths not counted from the outer face?"
                )

    # The run

    def _mean_at_each_place(self, quantity: str) -> pd.DataFrame:
        """A column for each place of the quantity's sensors, from the outside in."""
        names = [name for name in self.record if self.sensors[name].quantity == quantity]
        return self.record[names].T.groupby(self.places).mean().T

    def _mesh(self, layers: Mapping[str, Region]) -> Mesh:
        """Over the span, with a node at each sensor."""
        depths, lines = sorted({depth for _, depth in self._predicted.values()}), {}
        for name, layer in layers.items():
            start, end = np.clip([layer.start, layer.end], *self.span)
            if end - start > 1e-9:
                cuts = [start, *(x for x in depths if start + NEAR < x < end - NEAR), end]
                parts = [a + graded_lines(b - a, FINEST, GROWTH)[1:] for a, b in pairwise(cuts)]
                lines[name] = np.concatenate([[start], *parts]) - start
        return mesh_layers(lines).translated([self.span[0]])

    def _surface(
        self, side: str, layers: Mapping[str, Region], values: Mapping[str, float]
    ) -> Air | Held:
        end = self.ends[side == "right"]
        error = values["outer thermometer's error"] if side == "left" else 0.0
        t = Series(self.hours, self._means["t"][end] - error)
        phi = Series(self.hours, self._means["phi"][end]) if self.is_humid else None
        if end not in AIRS:
            return Held(t, phi)
        air = Air(t, phi or USUAL_PHI, 1 / values[AIRS[end][0]], beta=None if phi else 0.0)
        coatings = (
            layer.outer_sd if side == "left" else layer.inner_sd for layer in layers.values()
        )
        return air.coated(sum(coatings))

    def _first_readings(self, quantity: str) -> tuple[Array, Array]:
        """The places and the values of the first readings."""
        first = self._means[quantity].iloc[0].dropna()
        return first.index.to_numpy(), first.to_numpy()

    def _initial_t(
        self, x: Array, layers: Mapping[str, Region], values: Mapping[str, float]
    ) -> Array:
        """Steady from each thermometer to the next, but for a bulge and a tilt."""
        faces = [0, *(layer.end for layer in layers.values())]
        each = [layer.thickness / layer.material.chi(USUAL_PHI) for layer in layers.values()]
        resistances = np.cumsum([0, *each])
        places, t = self._first_readings("t")
        to_the_air = INNER_RESISTANCE * (places == math.inf) - OUTER_RESISTANCE * (places < 0)
        at_the_sensors = np.interp(places, faces, resistances) + to_the_air
        between = np.interp(np.interp(x, faces, resistances), at_the_sensors, np.arange(t.size))
        angle, size = np.pi * (between % 1), (t.size - 1) ** -2
        bulge = values["start's bulge in t"] * np.sin(angle)
        tilt = values["start's tilt in t"] * np.sin(2 * angle)
        return np.asarray(np.interp(between, np.arange(t.size), t) + size * (bulge + tilt))

    def _initial_phi(self, x: Array, values: Mapping[str, float]) -> Array:
        if not self.is_humid:
            return np.full(x.size, USUAL_PHI)
        places, phi = self._first_readings("phi")
        between = np.interp(x, places.clip(*self.span), np.arange(phi.size))
        bulge = values["start's bulge in phi"] * np.sin(np.pi * (between % 1)) / (phi.size - 1)
        return np.asarray(np.interp(between, np.arange(phi.size), phi) + bulge).clip(0.01, 0.995)


def _sensors_by_name(monitoring: Monitoring) -> dict[str, Sensor]:
    """A name that is taken gets a number."""
    named, counts = {}, Counter[str]()
    for sensor in monitoring.sensors:
        counts[sensor.name] += 1
        number = counts[sensor.name]
        named[f"{sensor.name} ({number})" if number > 1 else sensor.name] = sensor
    return named


def _simulated_reading(
    run: Simulation, layers: Mapping[str, Region], quantity: str, depth: float
) -> Array:
    """At the node of this depth. A plate feels what is conducted in the element beside it."""
    mesh, x = run.basis.mesh, run.x[0]
    element = int(np.abs(x[mesh.t].mean(axis=0) - depth - 1e-9).argmin())
    a, b = sorted(mesh.t[:, element], key=lambda node: abs(x[node] - depth))
    if quantity != "flux":
        return np.asarray(getattr(run, quantity)[:, a])
    name = next(name for name, elements in mesh.subdomains.items() if element in elements)
    chi = layers[name].material.chi(run.phi[:, a])
    return np.asarray(chi * (run.t[:, b] - run.t[:, a]) / (x[b] - x[a]))
