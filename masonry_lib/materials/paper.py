"""The paper's sandstone and mortar.

It states χ₀ (Table 1), ρ, c and μ (Table 3) and the isotherm. It only draws χ(w) and D_w(w), so
Künzel's laws with b = 8 and an absorption coefficient of similar materials are our assumption.
"""

from ..notes import assumed
from .isotherms import PaperIsotherm
from .laws import KunzelConductivity, KunzelDiffusivity
from .material import Material


def paper_phases(b: float = 8.0) -> dict[str, Material]:
    """Block and mortar, with the assumed supplement ``b`` in χ = χ₀ (1 + b w/ρ)."""
    isotherm = PaperIsotherm()

    def phase(
        name: str, kind: str, chi_0: float, rho: float, c: float, mu: float, a: float
    ) -> Material:
        return Material(
            name=name,
            kind=kind,
            density=rho,
            heat_capacity=c,
            isotherm=isotherm,
            conductivity=KunzelConductivity(chi_0, b, rho),
            mu=mu,
            diffusivity=KunzelDiffusivity(a, isotherm.w_sat),
            source=f"Sýkora et al., Tables 1 and 3; b = {b:g} and A = {a:g} assumed",
            notes=(assumed(f"b = {b:g} and A = {a:g} are assumed."),),
        )

    return {
        "block": phase("sandstone", "stone", chi_0=1.9, rho=1964, c=900, mu=10, a=0.045),
        "mortar": phase("mortar", "mortar", chi_0=0.87, rho=1700, c=1000, mu=12, a=0.036),
    }


SANDSTONE, MORTAR = paper_phases().values()
