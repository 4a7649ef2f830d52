"""The γ of a Karsten tube's sideways spread, by our solver in 3D, and the A that comes back."""

import warnings
from collections.abc import Iterator

import numpy as np

import masonry_lib as ml
from masonry_lib.materials.uptake import liquid_uptake
from tests.karsten_tube import RADIUS, millilitres, stone
from tests.made_up import FROM_CONSTANTS

from .measure import Row

KNOWN = FROM_CONSTANTS  # the tube's law is fitted to Künzel's diffusivity
FRONTS = np.array([0.25, 0.35, 0.5, 0.65, 0.8, 1, 1.25, 1.5])  # A √τ / Δw, in radii of the tube
KUNZEL, FINEST = stone(ml.KunzelDiffusivity(0.1, 250), 250), 4e-5
# The material, its φ at the start, how far the mesh reaches in m, and its elements at the rim
CASES = {
    "Künzel's law, on a coarser mesh": (KUNZEL, 0, 0.04, 2 * FINEST),
    "Künzel's law": (KUNZEL, 0, 0.04, FINEST),
    "old Dresden brick ZP": (KNOWN["old Dresden brick ZP"], 0.8, 0.04, FINEST),
    "lime-cement mortar": (KNOWN["lime-cement mortar"], 0.8, 0.04, FINEST),
    "a constant diffusivity": (stone(np.pi / 4 * (0.1 / 250) ** 2, 250), 0, 0.1, FINEST),
}


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore", UserWarning)
    for name, (material, phi, reach, finest) in CASES.items():
        gain = float(material.w(1.0) - material.w(phi))
        seconds = (FRONTS * RADIUS * gain / liquid_uptake(material)) ** 2
        flat = ml.simulate(
            ml.layered_mesh({"stone": 2 * reach}, finest=1e-5, growth=1.03), material,
            {"left": ml.Held(20, 1)}, t=20, phi=phi, hours=seconds[-1] / 3600,
        )  # fmt: skip
        absorption = np.ptp(flat.water) / np.sqrt(seconds[-1])
        taken = millilitres(material, seconds, reach, finest, 1.1, phi)
        sideways = taken / (1000 * np.pi * RADIUS**2) - absorption * np.sqrt(seconds)
        gamma = sideways * RADIUS * gain / (absorption**2 * seconds)
        test = ml.fit_karsten(seconds / 3600, taken, diameter=2 * RADIUS, gain=gain)
        off = test.absorption / absorption - 1
        words = f"γ = {gamma[0]:.2f} to {gamma[-1]:.2f}; A is off by {off:+.1%}"
        yield Row(
            f"A Karsten tube on {name}", words, "in its interval", test.low < absorption < test.high
        )
