"""Where a wall is not plane: a joist's end, a reveal, a corner, or a user's own section."""
