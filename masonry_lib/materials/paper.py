"""The paper's sandstone and mortar.

It states χ₀ (Table 1), ρ, c and μ (Table 3) and the isotherm. It only draws χ(w) and D_w(w), so
Künzel's laws with b = 8 and an absorption coefficient of similar materials are our assumption.
"""

from ..notes import assumed
from .isotherms import PaperIsotherm
from .laws import KunzelConductivity, KunzelDiffusivity
from .material import Material


def paper_phases(b: float = 8.0) -> dict[str, Material]:
    """The paper's sandstone as "block" and its mortar as "mortar", with your own choice of b.

    b [-] is the moisture supplement in χ = χ₀ (1 + b w/ρ), which the paper does not state. The
    default gives `SANDSTONE` and `MORTAR`. The constants are from Sýkora et al., Tables 1 and 3,
    and the isotherm from section 4.2. The laws χ(w) and D_w(w) are our assumption.
    """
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


_PHASES = paper_phases()
#: The paper's sandstone, as a `Material`. Its χ₀ = 1.9 W/(m K), ρ = 1964 kg/m³, c = 900 J/(kg K), μ
#: = 10 and isotherm are from Sýkora et al., Tables 1 and 3 and section 4.2. We assume Künzel's laws
#: for χ(w) and D_w(w), with b = 8 and A = 0.045 kg/(m² s^½).
SANDSTONE = _PHASES["block"]
#: The paper's mortar, as a `Material`. Its χ₀ = 0.87 W/(m K), ρ = 1700 kg/m³, c = 1000 J/(kg K), μ
#: = 12 and isotherm are from Sýkora et al., Tables 1 and 3 and section 4.2. We assume Künzel's laws
#: for χ(w) and D_w(w), with b = 8 and A = 0.036 kg/(m² s^½).
MORTAR = _PHASES["mortar"]
