"""The units and credible ranges of a material's constants, in Python and in files alike."""

from collections.abc import Mapping
from typing import NamedTuple

from .. import checks


class Quantity(NamedTuple):
    """A constant's units with their factors, and its credible range in the first unit.

    ``spellings`` are its other names in a file. ``slip`` is the likely cause of a value that is
    credible in none of the units.
    """

    units: Mapping[str, float]
    low: float
    high: float
    spellings: tuple[str, ...] = ()
    slip: str = ""

    def check(self, name: str, value: float) -> float:
        """Check that a value is credible. If not, the error names a unit in which it would be."""
        si_unit = next(iter(self.units)).strip("–")
        value = checks.number(name, value, si_unit)
        try:
            return checks.number(name, value, si_unit, self.low, self.high)
        except ValueError as error:
            hints = (
                f"Is it in {unit}? That would be {value * factor:g} {si_unit}".strip() + "."
                for unit, factor in self.units.items()
                if self.low <= value * factor <= self.high
            )
            raise ValueError(f"{error} {next(hints, self.slip)}".strip()) from None


DARCY = 9.869233e-13  # m²
PLAIN = {"–": 1.0, "1": 1.0}
CONTENT = {"kg/m³": 1.0, "m³/m³": 1000.0, "vol.-%": 10.0}
_ABSORPTION = {
    f"kg/(m² {root.format(unit)})": factor
    for unit, factor in (("s", 1.0), ("h", 1 / 60))
    for root in ("{}^0.5", "{}^½", "√{}")
}
CONSTANTS = {
    "density": Quantity({"kg/m³": 1, "g/cm³": 1000}, 5, 25_000, ("rho", "ρ", "bulk density")),
    "heat_capacity": Quantity(
        {"J/(kg K)": 1, "kJ/(kg K)": 1000}, 100, 10_000, ("c", "specific heat"), "Is it ρ c?"
    ),
    "conductivity": Quantity(
        {"W/(m K)": 1, "mW/(m K)": 0.001},
        0.001,
        500,
        ("chi", "χ", "lambda", "λ", "thermal conductivity"),
    ),
    "conductivity_supplement": Quantity(PLAIN | {"%/M.-%": 1}, 0, 100, ("b",)),
    "mu": Quantity(PLAIN, 1, 1e7, ("μ",), "Still air has 1, and a barrier inf. Is it 1/μ, or sd?"),
    "w_f": Quantity(CONTENT, 1, 1000, (), "Is it the density of the wet material?"),
    "w_80": Quantity(CONTENT, 1e-4, 1000),
    "absorption": Quantity(_ABSORPTION, 0, 5, ("A",)),
    "porosity": Quantity({"m³/m³": 1, "%": 0.01, "vol.-%": 0.01} | PLAIN, 0, 1, ("open porosity",)),
    "intrinsic_permeability": Quantity({"m²": 1, "darcy": DARCY, "mD": DARCY / 1000}, 0, 1e-6),
}
MU_CURVE = CONSTANTS["mu"]._replace(low=0.1)  # an effective μ may fall below that of still air


def check_conductivity(name: str, chi: float, density: float) -> None:
    """Refuse a dry conductivity that only metals and dense rocks have, in a light material."""
    if chi > 5 and density < 1500:
        raise ValueError(
            f"{name} = {chi:g} W/(m K) is not credible at {density:g} kg/m³. Is it in mW/(m K)?"
        )
