"""A wall between the weather and a room: its layers, its two climates, and its run."""
