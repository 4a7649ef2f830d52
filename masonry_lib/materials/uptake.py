"""How fast a dry material soaks up water, and the same material made to soak up less."""

import numpy as np

from .effective import AnyMaterial, EffectiveMaterial
from .material import Material

PER_HOUR = 60.0  # W in kg/(m² h^½) over A in kg/(m² s^½)
HUMIDITIES = np.append(1 - np.geomspace(1, 1e-8, 4000), 1)


def liquid_uptake(material: Material) -> float:
    """A [kg/(m² s^½)] of its liquid law, by Parlange's approximation A² = ∫ (w_f + w) D_w dw."""
    low, high = HUMIDITIES[:-1], HUMIDITIES[1:]
    weights = material.w(1.0) + material.w((low + high) / 2)
    return float(np.sqrt(weights @ material.liquid_steps(low, high)))


def absorbing_at_most(material: AnyMaterial, absorption: float) -> AnyMaterial:
    """The material with each phase's liquid law scaled down to at most this A [kg/(m² s^½)]."""

    def limited(phase: Material) -> Material:
        uptake = liquid_uptake(phase)
        return phase.scaled(absorption=absorption / uptake) if uptake > absorption else phase

    if isinstance(material, EffectiveMaterial):
        return material.with_liquid_of([limited(phase) for _, phase in material.parts])
    return limited(material)
