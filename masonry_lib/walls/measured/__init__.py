"""What was measured on a wall, and the case that follows from it."""
