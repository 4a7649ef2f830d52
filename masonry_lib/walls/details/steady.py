"""The heat that a dry detail loses, and its coldest point."""

from dataclasses import dataclass

import numpy as np

from ...checks import Array
from ...homogenization.u_value import (
    BEHIND_FURNITURE,
    INNER_RESISTANCE,
    OUTER_RESISTANCE,
    u_value,
)
from ...materials.effective import EffectiveMaterial
from ...result import Result
from ...transport.interfaces import Contact
from ...transport.pores.media import Medium
from ...transport.steady import SteadyTemperature, steady_temperature
from ..air_layer import heat_drawn
from ..run import dry_resistance
from ..stack import Stack
from .layout import FRAME_INSIDE, INNER_FACES, WARM_FACES, Layout

COLD, WARM = -5.0, 20.0  # °C. Neither ψ nor f_Rsi depends on them


@dataclass(frozen=True, eq=False, repr=False)
class Bridge(Result):
    """``psi`` in W/(m K), and ``f_rsi`` at the ``coldest`` point of the inner face, as (x, y) in m.

    ``field`` has the temperatures from which f_Rsi comes, between −5 °C outside and 20 °C inside.
    """

    psi: float
    f_rsi: float
    coldest: tuple[float, ...]
    field: SteadyTemperature

    def _rows(self) -> dict[str, str]:
        t = COLD + self.f_rsi * (WARM - COLD)
        return {
            "ψ": f"{self.psi:z.3f} W/(m K), by outside dimensions",
            "f_Rsi": f"{self.f_rsi:.2f}, so {t:z.1f} °C between {COLD:g} and {WARM:g} °C",
            "coldest at": point_words(self.coldest),
        }


def point_words(point: Array | tuple[float, ...]) -> str:
    """A place on a detail's drawing."""
    return ", ".join(f"{k} = {1000 * at:z.0f}" for k, at in zip("xyz", point, strict=False)) + " mm"


def thermal_bridge(layout: Layout, layers: Stack, frame: float) -> Bridge:
    """ψ is what is lost beyond the plane wall's ``layers``, and a ``frame`` in W/(m K)."""
    usual = temperatures(layout, layers, INNER_RESISTANCE)
    lost = sum(usual.heat[name] for name in layout.faces(WARM_FACES)) / (WARM - COLD)
    psi = layout.halves * (lost - u_value(dry_resistance(layers)) * layout.length - frame)

    field = temperatures(layout, layers, BEHIND_FURNITURE)
    face = field.basis.get_dofs(list(layout.faces(INNER_FACES))).all()
    node = face[field.t[face].argmin()]
    f_rsi = float(field.t[node] - COLD) / (WARM - COLD)
    return Bridge(psi, f_rsi, tuple(field.basis.doflocs[:, node].tolist()), field)


def temperatures(layout: Layout, layers: Stack, inner: float) -> SteadyTemperature:
    """With the surface resistance ``inner``, but on a frame, which no furniture covers."""
    surfaces = dict.fromkeys(layout.mesh.boundaries, (COLD, OUTER_RESISTANCE))
    for name in layout.faces(WARM_FACES):
        surfaces[name] = WARM, INNER_RESISTANCE if name == FRAME_INSIDE else inner
    return steady_temperature(
        layout.mesh,
        dry_conductivities(layout),
        surfaces,
        contacts={k: one for k, one in layout.interfaces.items() if isinstance(one, Contact)},
        vented={
            name: (COLD, heat_drawn(layers.air_changes[piece.layer]))
            for name, piece in layout.pieces.items()
            if piece.layer in layers.air_changes
        },
    )


def dry_conductivities(layout: Layout) -> Array:
    """χ as ``[axis, element]``, in W/(m K)."""

    def dry(medium: Medium) -> float:
        material, (axis, _) = medium
        if isinstance(material, EffectiveMaterial):
            return float(material.chi(0.0, direction="xyz"[axis]))
        return float(material.chi(0.0))

    chi = np.empty((layout.mesh.dim(), layout.mesh.nelements))
    for name, elements in layout.mesh.subdomains.items():
        chi[:, elements] = [[dry(medium)] for medium in layout.along_the_axes(name).media]
    return chi
