"""A water-repellent treatment of a wall's face."""

from dataclasses import dataclass

from .. import checks
from ..materials.effective import AnyMaterial
from ..materials.uptake import PER_HOUR, absorbing_at_most
from ..notes import Note, assumed, doubt

REPELS = 0.5 / PER_HOUR  # the most that DIN 4108-3 calls water-repellent, second-hand
DEEPEST = 0.2  # m


@dataclass(frozen=True)
class Repellent:
    """A water-repellent impregnation of the layers that follow it in a `Wall`.

    It has no thickness. It lowers the treated material's uptake of liquid water, and changes no
    other property.

    Parameters
    ----------
    depth : float
        How deep the treatment reaches, at most 0.2. [m]
    absorption : float
        The uptake coefficient A of the treated material. A material with a lower A keeps its own
        value. [kg/(m² s^½)]
    new : bool
        Whether the treatment is proposed, and not there today.

    References
    ----------
    Silicone treatments leave an A of 0.01 to 0.1 kg/(m² h^½) (Lehrbuch der Bauphysik, second-hand).
    The default is the upper end of that range, converted to seconds.
    """

    depth: float = 0.01
    absorption: float = 0.1 / PER_HOUR
    new: bool = False

    role = "repellent"

    def __post_init__(self) -> None:
        checks.length("depth of the repellent", self.depth, DEEPEST)
        checks.positive("absorption of the repellent", self.absorption, "kg/(m² s^½)")
        checks.choice("new", self.new, (False, True))

    @property
    def words(self) -> str:
        """A short description of the treatment."""
        return f"a water repellent, {1000 * self.depth:.3g} mm deep"

    @property
    def notes(self) -> tuple[Note, ...]:
        """What is assumed about the treatment, and a doubt if it hardly repels water."""
        leaves = f"A = {self.absorption:.2g} kg/(m² s^½)"
        note = assumed(
            f"The repellent leaves {leaves} to a depth of {1000 * self.depth:.3g} mm, in blocks "
            "and joints alike. It has no cracks or gaps, does not age, and hinders no vapour."
        )
        slip = doubt(
            f"A face with {leaves} is not water-repellent. If that is in kg/(m² h^½), give "
            f"absorption = {self.absorption / PER_HOUR:.2g}."
        )
        return (note, slip) if self.absorption > REPELS else (note,)

    def treated(self, material: AnyMaterial) -> AnyMaterial:
        """A material as it is within the treatment's depth."""
        return absorbing_at_most(material, self.absorption)
