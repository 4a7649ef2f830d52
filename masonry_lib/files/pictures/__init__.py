"""Cells from photographs, drawings and scans."""

from .reading import MasonryWarning, PictureCell, read_wall

Wall = PictureCell  # its released name

__all__ = ["MasonryWarning", "PictureCell", "Wall", "read_wall"]
