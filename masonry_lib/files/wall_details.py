"""The sections of a wall file that describe details. Each key is the argument of that name."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar

from pydantic import Strict

from .. import checks
from ..walls.case import Case
from ..walls.details.corner import Corner
from ..walls.details.detail import Detail
from ..walls.details.joist import JoistEnd
from ..walls.details.own import OwnSection
from ..walls.details.reveal import WindowReveal
from .meshes.reading import read_mesh
from .tables.units import LENGTH
from .wall_keys import Inputs, Keys, Texts, check, one_of, optional, required
from .wall_layers import Sd


class DetailKeys(Keys):
    detail: ClassVar[Callable[..., Detail]]

    name: str = optional()
    halvings: Annotated[int, check(checks.whole, low=0)] = optional("of its elements")

    def arguments(self, inputs: Inputs) -> dict[str, Any]:
        keys = self.given()
        return keys | {k: inputs.material(k, keys[k]) for k in ("timber", "board") if k in keys}

    def build(self, inputs: Inputs, case: Case) -> Detail:
        return type(self).detail(case, **self.arguments(inputs))


class JoistKeys(DetailKeys):
    detail = JoistEnd

    height: float = optional("m")
    bearing: float = optional("how far it reaches into the masonry, in m")
    timber: str = optional()
    gap: float = optional("m of air at its end")
    stops_short: bool | float = optional("m from the joist at which the insulation ends")


class RevealKeys(DetailKeys):
    detail = WindowReveal

    frame_depth: float = optional("m from the masonry's outer face")
    frame_width: float = optional("m")
    frame_conductivity: float = optional("W/(m K)")
    insulation: float = optional("m on the inner reveal")
    board: str = optional()
    new: bool = optional("proposed, and not there today")


class CornerKeys(DetailKeys):
    detail = Corner

    azimuth: float = optional("where its other face looks")


class OwnSectionKeys(DetailKeys):
    detail = OwnSection

    file: str = required("its mesh")
    unit: Annotated[str, one_of(*LENGTH)] = optional("of the mesh")
    materials: dict[str, str] = required("of each group of elements")
    outside: Texts = optional("groups of edges")
    room: Texts = optional("groups of edges")
    sealed: Texts = optional("groups of edges")
    new: Texts = optional("groups that are proposed")
    behind: Texts = optional("groups behind the insulation")
    foils: list[Annotated[tuple[str, str, Sd], Strict(False)]] = optional("two groups and an sd")
    length: float = optional("m of the plane wall, for ψ")

    def arguments(self, inputs: Inputs) -> dict[str, Any]:
        keys = self.given()
        keys["materials"] = {
            group: "masonry" if name.casefold() == "masonry" else inputs.material(group, name)
            for group, name in self.materials.items()
        }
        keys["interfaces"] = {(a, b): foil for a, b, foil in keys.pop("foils", ())}
        keys["mesh"] = read_mesh(inputs.find(keys.pop("file")), keys.pop("unit", None))
        return keys
