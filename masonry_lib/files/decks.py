"""A periodic cell as an input deck for CalculiX or Abaqus (the purpose of section 3.3)."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..cells.cell import Cell, Phase, as_cell
from ..cells.meshing import Meshing
from ..checks import Array
from ..homogenization.cell_problem import VOID
from ..homogenization.conduction import phase_conductivities
from ..homogenization.constraints import corners
from ..homogenization.total import macroscopic_gradient, multi_point_constraints
from .meshes import anticlockwise
from .noise import without_noise
from .saving import PathLike, replacing

# CalculiX 2.20 refuses DC2D4, and conducts heat through its plane-stress element.
ELEMENTS = {"calculix": "CPS4", "abaqus": "DC2D4"}
DIGITS = 9


def write_deck(
    path: PathLike,
    cell: Cell,
    chi: Mapping[Phase, ArrayLike],
    gradient: tuple[float, float] = (1.0, 0.0),
    *,
    program: str = "calculix",
    meshing: Meshing | None = None,
) -> Path:
    """Write steady conduction under a macroscopic ``gradient`` in K/m, tied by ``*EQUATION``.

    The deck prints the heat flux in every element, whose mean is Q = −χ_hom ∇T. ``program`` is
    "calculix" or "abaqus".
    """
    element = ELEMENTS[checks.choice("program", program, ELEMENTS)]
    matrices = phase_conductivities(as_cell(cell), chi)
    slope, mesh = macroscopic_gradient(gradient), cell.mesh(meshing)
    nodes, points = anticlockwise(mesh) + 1, without_noise(mesh.p, DIGITS)
    held = corners(mesh)[:3]
    temperatures = without_noise(slope @ mesh.p[:, held], DIGITS)

    lines = ["*HEADING", "Periodic masonry cell, written by masonry_lib; units m, W, K", "*NODE"]
    lines += [f"{i}, {_real(x)}, {_real(y)}" for i, (x, y) in enumerate(points.T, start=1)]
    for index, (phase, elements) in enumerate(mesh.subdomains.items()):
        if not elements.size:
            continue
        name = f"P{index + 1}_" + re.sub(r"[^A-Za-z0-9]+", "_", str(phase))[:40].upper()
        matrix = matrices[index] if matrices[index].any() else VOID * matrices.max() * np.eye(2)
        lines += [f"*ELEMENT, TYPE={element}, ELSET={name}"]
        lines += [", ".join(map(str, [e + 1, *nodes[:, e]])) for e in elements]
        lines += [f"*MATERIAL, NAME={name}", *_conductivity(matrix, program)]
        lines += [f"*SOLID SECTION, ELSET={name}, MATERIAL={name}", "1."]
    lines += ["** t_a - t_A - t_c + t_1 = 0 for each pair of opposite nodes", "*EQUATION"]
    for a, opposite, corner, first in multi_point_constraints(mesh) + 1:
        lines += ["4", f"{a}, 11, 1., {opposite}, 11, -1., {corner}, 11, -1., {first}, 11, 1."]
    lines += ["*ELSET, ELSET=CELL, GENERATE", f"1, {nodes.shape[1]}, 1"]
    lines += ["*STEP", "*HEAT TRANSFER, STEADY STATE", "1., 1.", "*BOUNDARY"]
    lines += [f"{node + 1}, 11, 11, {_real(t)}" for node, t in zip(held, temperatures, strict=True)]
    lines += ["*EL PRINT, ELSET=CELL", "HFL, EVOL", "*END STEP", ""]
    with replacing(path) as scratch:
        scratch.write_text("\n".join(lines), encoding="ascii", newline="\n")
    return Path(path)


def run_calculix(deck: PathLike) -> Array:
    """Run ``ccx`` on a deck of `write_deck`, and return its mean heat flux (Q_x, Q_y) in W/m²."""
    ccx = shutil.which("ccx")
    if ccx is None:
        raise FileNotFoundError("CalculiX (ccx) is not on PATH. Debian has it as calculix-ccx.")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(deck, Path(folder, "cell.inp"))
        run = subprocess.run([ccx, "cell"], cwd=folder, capture_output=True, text=True, check=False)
        printed = Path(folder, "cell.dat")
        text = printed.read_text() if printed.exists() else ""
    rows = [line.split() for line in text.splitlines() if line.strip()[:1].isdigit()]
    if run.returncode or "*ERROR" in run.stdout or not rows:
        raise RuntimeError(f"CalculiX failed on {deck}:\n{run.stdout[-1000:]}")
    volumes = {row[0]: float(row[1]) for row in rows if len(row) == 2}
    points = [row for row in rows if len(row) == 5]  # element, point, q_x, q_y, q_z
    fluxes = np.array([row[2:4] for row in points], dtype=float)
    return np.asarray(np.average(fluxes, axis=0, weights=[volumes[row[0]] for row in points]))


def _conductivity(matrix: Array, program: str) -> list[str]:
    (xx, xy), (_, yy) = without_noise(matrix, DIGITS)
    if xx == yy and not xy:
        return ["*CONDUCTIVITY", _real(xx)]
    # CalculiX reads k11, k22, k33, k12, k13, k23, and Abaqus k11, k12, k22, k13, k23, k33.
    values = (xx, yy, xx, xy, 0, 0) if program == "calculix" else (xx, xy, yy, 0, 0, xx)
    return ["*CONDUCTIVITY, TYPE=ANISO", ", ".join(map(_real, values))]


def _real(value: float) -> str:
    """CalculiX reads 20 characters of a number."""
    return f"{value:.12e}"
