"""The criteria by which a wall is judged, one file for each risk."""
