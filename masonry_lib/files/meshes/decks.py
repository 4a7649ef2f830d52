"""A periodic cell as an input deck for CalculiX or Abaqus (the purpose of section 3.3)."""

import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from skfem import ElementHex1, Mesh

from ... import checks
from ...cells.cell import Cell, Phase, as_cell
from ...cells.meshing import Meshing
from ...checks import Array
from ...homogenization.cell_problem import VOID
from ...homogenization.phases import phase_conductivities
from ...homogenization.total import macroscopic_gradient
from ..rounding import without_noise
from ..saving import PathLike, save_text

# CalculiX 2.20 refuses DC2D4, and conducts heat through its plane-stress element.
ELEMENTS = {"calculix": "CPS4", "abaqus": "DC2D4"}
SOLIDS = {"calculix": "C3D8", "abaqus": "DC3D8"}
DECK_MESHING = Meshing(block=4, joint=2)  # in 3D, where the programs factorize
DIGITS = 9


def write_deck(
    path: PathLike,
    cell: Cell,
    chi: Mapping[Phase, ArrayLike],
    gradient: Sequence[float] | None = None,
    *,
    program: str = "calculix",
    meshing: Meshing | None = None,
) -> Path:
    """Write steady conduction in a periodic cell as an input deck for CalculiX or Abaqus.

    ``*EQUATION`` cards tie the opposite faces of the cell. The deck prints the heat flux in every
    element, whose mean is Q = −χ_hom ∇T.

    Parameters
    ----------
    path : path
        The .inp file to write.
    cell : Cell
        The masonry, in two or three dimensions.
    chi : dict
        The conductivity of each phase, as `conductivity` takes it. [W/(m K)]
    gradient : list of float, optional
        The macroscopic temperature gradient, with a component for each axis. None is a unit
        gradient along x, or through the wall for a wall in 3D. [K/m]
    program : str
        "calculix" or "abaqus". We have not run the decks in Abaqus.
    meshing : Meshing, optional
        How finely blocks and joints are divided. None takes the cell's default mesh, but a coarser
        one for a bond in 3D.

    Returns
    -------
    pathlib.Path
        The file that was written.

    References
    ----------
    Sýkora et al., section 3.3.
    """
    program = checks.choice("program", program, ELEMENTS)
    matrices = phase_conductivities(as_cell(cell), chi)
    slope = macroscopic_gradient(
        np.eye(cell.dim)[2 * cell.is_wall] if gradient is None else gradient, cell.dim
    )
    is_bond_in_3d = cell.dim == 3 and cell.joints
    mesh = cell.mesh(DECK_MESHING if is_bond_in_3d and not meshing else meshing)
    if cell.dim == 2:
        element, nodes = ELEMENTS[program], order_anticlockwise(mesh.p, mesh.t, [3, 2, 1, 0])
    else:
        corners = [[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
        order = [ElementHex1.doflocs.tolist().index(corner) for corner in corners]
        element, nodes = SOLIDS[program], mesh.t[order]
    held, equations = _tie_sides(mesh, cell.is_wall, slope)
    temperatures = without_noise(slope @ mesh.p[:, held], DIGITS)

    lines = ["*HEADING", "Periodic masonry cell, written by masonry_lib; units m, W, K"]
    lines += node_lines(mesh.p)
    thickness = ["1."] if cell.dim == 2 else []
    for index, (phase, elements) in enumerate(mesh.subdomains.items()):
        if not elements.size:
            continue
        name = f"P{index + 1}_" + re.sub(r"[^A-Za-z0-9]+", "_", str(phase))[:40].upper()
        matrix = (
            matrices[index] if matrices[index].any() else VOID * matrices.max() * np.eye(cell.dim)
        )
        lines += element_lines(element, name, nodes, elements)
        lines += [f"*MATERIAL, NAME={name}", *_conductivity_lines(matrix, program)]
        lines += [f"*SOLID SECTION, ELSET={name}, MATERIAL={name}", *thickness]
    lines += ["** Opposite nodes differ as much as the corners that are held", "*EQUATION"]
    for equation in equations:
        terms = [f"{node + 1}, 11, {factor}." for node, factor in equation.items() if factor]
        lines += [str(len(terms)), *(", ".join(terms[k : k + 4]) for k in range(0, len(terms), 4))]
    lines += ["*ELSET, ELSET=CELL, GENERATE", f"1, {nodes.shape[1]}, 1"]
    lines += ["*STEP", "*HEAT TRANSFER, STEADY STATE", "1., 1.", "*BOUNDARY"]
    lines += [
        f"{node + 1}, 11, 11, {as_field(t)}" for node, t in zip(held, temperatures, strict=True)
    ]
    lines += ["*EL PRINT, ELSET=CELL", "HFL, EVOL", "*END STEP", ""]
    return save_text(path, "\n".join(lines))


def order_anticlockwise(points: Array, nodes: Array, mirrored: list[int]) -> Array:
    """The nodes of plane elements. Those that go round clockwise get the ``mirrored`` order."""
    (ax, ay), (bx, by) = (points[:, nodes[k]] - points[:, nodes[0]] for k in (1, 2))
    return np.where(ax * by > ay * bx, nodes, nodes[mirrored])


def _tie_sides(mesh: Mesh, is_wall: bool, slope: Array) -> tuple[Array, list[dict[int, int]]]:
    """The nodes that are held, and the equations {node: factor} that make the others periodic.

    The first node of an equation occurs in no other, so a code can eliminate it.
    """
    node = np.arange(mesh.nvertices).reshape([np.unique(along).size for along in mesh.p])
    repeats = node.ndim - is_wall
    corners = [int(node[*-np.eye(node.ndim, dtype=int)[axis]]) for axis in range(repeats)]
    held = np.array([0, *corners])
    if is_wall and slope[2]:
        if slope[:2].any():
            raise ValueError(
                "A wall's faces are isothermal for a gradient through it, and adiabatic for one "
                "along it. Write a deck for each."
            )
        held = node[:, :, [0, -1]].ravel()
    index = np.indices(node.shape).reshape(node.ndim, -1)
    is_far = index[:repeats] == np.subtract(node.shape[:repeats], 1)[:, None]
    index[:repeats][is_far] = 0
    opposite, equations = node[*index], []
    for own in np.setdiff1d(np.flatnonzero(is_far.any(axis=0)), held).tolist():
        equation = Counter({own: 1, int(opposite[own]): -1})
        for corner in np.compress(is_far[:, own], corners).tolist():
            equation.update({corner: -1, 0: 1})
        equations.append(dict(equation))
    return held, equations


def node_lines(points: Array) -> list[str]:
    """A deck's nodes, numbered from 1."""
    rows = enumerate(without_noise(points, DIGITS).T, start=1)
    return ["*NODE", *(", ".join([str(number), *map(as_field, at)]) for number, at in rows)]


def element_lines(kind: str, name: str, nodes: Array, elements: Array) -> list[str]:
    """Some of a mesh's elements as a set, numbered from 1."""
    rows = (", ".join(map(str, [element + 1, *nodes[:, element] + 1])) for element in elements)
    return [f"*ELEMENT, TYPE={kind}, ELSET={name}", *rows]


def run_calculix(deck: PathLike) -> Array:
    """Run a deck from `write_deck` in CalculiX, and give the cell's mean heat flux Q. [W/m²]

    It raises FileNotFoundError if ``ccx`` is not on the PATH, and RuntimeError if CalculiX fails.
    """
    rows = calculix_output(deck)
    volumes = {row[0]: float(row[1]) for row in rows if len(row) == 2}
    points = [row for row in rows if len(row) == 5]  # element, point, q_x, q_y, q_z
    fluxes = np.array([row[2:] for row in points], dtype=float)
    mean = np.average(fluxes, axis=0, weights=[volumes[row[0]] for row in points])
    return np.asarray(mean[: 3 if "3D8," in Path(deck).read_text(errors="replace") else 2])


def calculix_output(deck: PathLike) -> list[list[str]]:
    """Run ``ccx`` on a deck, and return the rows of numbers that it prints."""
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
    return rows


def _conductivity_lines(matrix: Array, program: str) -> list[str]:
    whole = np.full(3, matrix[0, 0]) * np.eye(3)
    whole[: len(matrix), : len(matrix)] = matrix
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = without_noise(whole, DIGITS)
    if xx == yy == zz and not (xy or xz or yz):
        return ["*CONDUCTIVITY", as_field(xx)]
    values = (xx, yy, zz, xy, xz, yz) if program == "calculix" else (xx, xy, yy, xz, yz, zz)
    return ["*CONDUCTIVITY, TYPE=ANISO", ", ".join(map(as_field, values))]


def as_field(value: float) -> str:
    """CalculiX reads 20 characters of a number."""
    return f"{value:.12e}"
