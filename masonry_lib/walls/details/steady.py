"""The heat that a dry detail loses, and its coldest point."""

from dataclasses import dataclass

import numpy as np

from ...checks import Array
from ...homogenization.u_value import BEHIND_FURNITURE, INNER_RESISTANCE, OUTER_RESISTANCE
from ...materials.effective import EffectiveMaterial
from ...result import Result
from ...transport.interfaces import Contact
from ...transport.pores.media import Orthotropic
from ...transport.steady import SteadyTemperature, steady_temperature
from ..air_layer import heat_drawn
from ..section import Section, point_words

COLD, WARM = -5.0, 20.0  # °C. Neither ψ nor f_Rsi depends on them


@dataclass(frozen=True, eq=False, repr=False)
class ThermalBridge(Result):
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


def thermal_bridge(section: Section, halves: int, frame_loss: float) -> ThermalBridge:
    """ψ is what all its ``halves`` lose beyond the plane wall and a ``frame_loss`` in W/(m K)."""
    usual = _temperatures(section, INNER_RESISTANCE)
    lost = sum(usual.heat[name] for name in section.room_faces) / (WARM - COLD)
    psi = halves * (lost - section.u_value * section.area - frame_loss)

    field = _temperatures(section, BEHIND_FURNITURE)
    face = field.basis.get_dofs(section.inner_faces).all()
    node = face[field.t[face].argmin()]
    f_rsi = float(field.t[node] - COLD) / (WARM - COLD)
    return ThermalBridge(psi, f_rsi, tuple(field.basis.doflocs[:, node].tolist()), field)


def _temperatures(section: Section, inner_resistance: float) -> SteadyTemperature:
    """A frame keeps the usual surface resistance, since no furniture covers it."""
    surfaces = dict.fromkeys(section.faces, (COLD, OUTER_RESISTANCE))
    for name in section.room_faces:
        surfaces[name] = WARM, inner_resistance if name in section.inner_faces else INNER_RESISTANCE
    interfaces = section.interfaces.items()
    return steady_temperature(
        section.mesh,
        dry_conductivities(section),
        surfaces,
        contacts={pair: contact for pair, contact in interfaces if isinstance(contact, Contact)},
        vented={
            name: (COLD, heat_drawn(region.air_changes))
            for name, region in section.regions.items()
            if region.air_changes
        },
    )


def dry_conductivities(section: Section) -> Array:
    """χ as ``[axis, element]``, in W/(m K)."""
    chi = np.empty((section.mesh.dim(), section.mesh.nelements))
    for name, elements in section.mesh.subdomains.items():
        material, medium = section.regions[name].material, section.medium(name)
        if isinstance(material, EffectiveMaterial) and isinstance(medium, Orthotropic):
            for axis, (_, (component, _)) in enumerate(medium.media):
                chi[axis, elements] = material.chi(0.0, direction="xyz"[component])
        else:
            chi[:, elements] = material.chi(0.0)
    return chi
