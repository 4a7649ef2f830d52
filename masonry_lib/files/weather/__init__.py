"""Weather files of any format, as one hourly record."""

from .reading import read_weather

__all__ = ["read_weather"]
