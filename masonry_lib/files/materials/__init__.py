"""Materials from tables, measured curves and DELPHIN's files, and as tables for other programs."""

from .reading import read_materials

__all__ = ["read_materials"]
