"""Meshes from other programs, and fields and decks for them."""

from .fields import write_fields
from .reading import UNITS, anticlockwise, read_mesh

__all__ = ["UNITS", "anticlockwise", "read_mesh", "write_fields"]
