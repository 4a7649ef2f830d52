"""Random-coursed masonry: level courses of different heights, with blocks of any length."""

import numpy as np

from .. import checks
from ..checks import Array
from .bonds import joint_widths
from .cell import MAX_PIXELS, Cell


def random_coursed(
    size: tuple[float, float] = (2.0, 1.5),
    lengths: tuple[float, float] = (0.12, 0.45),
    heights: tuple[float, float] = (0.06, 0.20),
    joint: float = 0.015,
    seed: int = 0,
    *,
    head_joint: float | None = None,
    pixel: float | None = None,
) -> Cell:
    """Make a periodic picture of masonry with random course heights and block lengths.

    The heights and lengths are drawn uniformly from their ranges. They are then stretched a little
    so that they fill the wall.

    Parameters
    ----------
    size : (float, float)
        The width and the height of the picture. [m]
    lengths : (float, float)
        The least and the greatest length of a block. [m]
    heights : (float, float)
        The least and the greatest height of a course's blocks. [m]
    joint : float
        The thickness of the bed joints, which are the horizontal ones. [m]
    seed : int
        The seed of the random numbers. The same seed gives the same picture.
    head_joint : float, optional
        The thickness of the head joints, which are the vertical ones. None takes ``joint``. [m]
    pixel : float, optional
        The side of a pixel, at most the thinner joint. None takes a third of that joint. [m]

    Returns
    -------
    Cell
        A cell of pixels with the phases "block" and "mortar".
    """
    bed, head = joint_widths(joint, head_joint)
    pixel = min(bed, head) / 3 if pixel is None else checks.length("pixel", pixel, min(bed, head))
    sides = checks.pair("size", size, "(width, height) in m")
    width, height = (checks.length("size", side, 100) for side in sides)
    if width * height / pixel**2 > MAX_PIXELS:
        raise ValueError(
            f"Pixels of {pixel:g} m would be over {MAX_PIXELS:,}. Give a larger pixel."
        )
    columns, rows = round(width / pixel), round(height / pixel)
    along = _checked_range("lengths", lengths, width - head)
    up = _checked_range("heights", heights, height - bed)
    bed_pixels, head_pixels = round(bed / pixel), round(head / pixel)
    rng = np.random.default_rng(checks.whole("seed", seed, low=0))

    mortar = np.ones((rows, columns), dtype=np.uint8)
    courses = _random_cuts(rng, rows, up / pixel + bed_pixels)
    for top, bottom in zip(courses[:-1], courses[1:], strict=True):
        starts = _random_cuts(rng, columns, along / pixel + head_pixels)[:-1]
        starts += rng.integers(columns)
        course = np.zeros(columns, dtype=np.uint8)
        course[(starts[:, None] + np.arange(head_pixels)) % columns] = 1
        mortar[top + bed_pixels : bottom] = course
    x, y = np.linspace(0, width, columns + 1), np.linspace(0, height, rows + 1)
    return Cell(x, y, np.roll(mortar, -(bed_pixels // 2), axis=0), ("block", "mortar"))


def _checked_range(name: str, value: tuple[float, float], room: float) -> Array:
    least, most = (checks.length(name, v) for v in checks.pair(name, value, "(least, most) in m"))
    if not least <= most <= room:
        raise ValueError(f"{name} = {value} must be (least, most), and fit the wall's {room:g} m.")
    return np.array([least, most])


def _random_cuts(rng: np.random.Generator, total: int, pitch: Array) -> Array:
    """Cuts from 0 to ``total``, about ``pitch`` = (least, most) apart."""
    cuts = np.cumsum(rng.uniform(pitch[0], pitch[1], size=int(total / pitch[0]) + 2))
    cuts = cuts[: np.abs(cuts - total).argmin() + 1]
    return np.append(0, np.rint(cuts * total / cuts[-1])).astype(int)
