"""A case, which is a wall on its site with a room behind it, and its run."""
