"""Cells from photographs, drawings and scans."""

from .reading import MasonryWarning, Wall, read_wall

__all__ = ["MasonryWarning", "Wall", "read_wall"]
