"""A thermal stress problem as a deck for CalculiX."""

from pathlib import Path

import numpy as np

from ...checks import Array
from ...studies.thermal_stress import ThermalStress
from ..rounding import without_noise
from ..saving import PathLike, save_text
from .decks import DIGITS, as_field, calculix_output, element_lines, node_lines, order_anticlockwise


def write_stress_deck(path: PathLike, problem: ThermalStress) -> Path:
    """Write a result of `thermal_stress` as an .inp file for CalculiX, and return its path.

    The deck holds the mesh, the materials, the supports and the warming, but not our result. It
    prints the stress in every element.
    """
    points = problem.basis.doflocs
    nodes = order_anticlockwise(points, problem.basis.element_dofs, [0, 2, 1, 5, 4, 3])
    constants = np.column_stack([problem.stiffness.reshape(-1, 9), problem.expansion])
    solids, solid = np.unique(constants, axis=0, return_inverse=True)

    lines = [
        "*HEADING",
        "Thermal stress, written by masonry_lib; units m, Pa, K",
        *node_lines(points),
    ]
    lines += ["*NSET, NSET=SECTION, GENERATE", f"1, {points.shape[1]}, 1"]
    for index, values in enumerate(solids):
        name = f"SOLID{index + 1}"
        lines += element_lines("CPS6", name, nodes, np.flatnonzero(solid == index))
        lines += [f"*MATERIAL, NAME={name}", *_material_lines(values[:9].reshape(3, 3), values[9:])]
        lines += [f"*SOLID SECTION, ELSET={name}, MATERIAL={name}", as_field(1e-3 * np.ptp(points))]
    lines += ["*ELSET, ELSET=SECTION, GENERATE", f"1, {nodes.shape[1]}, 1", "*BOUNDARY"]
    lines += [f"{node + 1}, {axis + 1}, {axis + 1}" for axis, node in np.argwhere(problem.held)]
    lines += [
        "*INITIAL CONDITIONS, TYPE=TEMPERATURE",
        "SECTION, 0.",
        "*STEP",
        "*STATIC",
        "*TEMPERATURE",
    ]
    lines += [
        f"{k}, {as_field(t)}" for k, t in enumerate(without_noise(problem.warming, DIGITS), start=1)
    ]
    lines += ["*EL PRINT, ELSET=SECTION", "S", "*END STEP", ""]
    return save_text(path, "\n".join(lines))


def stress_by_calculix(deck: PathLike) -> Array:
    """Each element's mean stress [Pa], as ``[component, element]`` in the order xx, yy, xy.

    It runs a deck from `write_stress_deck` in CalculiX, whose ``ccx`` must be on the PATH.
    """
    rows = np.array([row[:6] for row in calculix_output(deck)], dtype=float)
    element = rows[:, 0].astype(int) - 1
    return np.array([np.bincount(element, rows[:, k]) for k in (2, 3, 5)]) / np.bincount(element)


def _material_lines(stiffness: Array, expansion: Array) -> list[str]:
    """CalculiX gives a plane a thickness. With nothing coupled to that, the stress stays plane."""
    (xx, xy, xs), (_, yy, ys), (_, _, shear) = without_noise(stiffness, DIGITS)
    elastic = [xx, xy, yy, 0, 0, xx, xs, ys, 0, shear, 0, 0, 0, 0, shear, 0, 0, 0, 0, 0, shear]
    along_x, along_y, angle = without_noise(expansion, DIGITS)
    return [
        "*ELASTIC, TYPE=ANISO",
        *(", ".join(f"{value:.8e}" for value in elastic[k : k + 8]) for k in (0, 8, 16)),
        "*EXPANSION, TYPE=ANISO",
        ", ".join(f"{value:.8e}" for value in (along_x, along_y, 0, angle / 2, 0, 0)),
    ]
