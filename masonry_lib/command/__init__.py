"""The command ``masonry``: it runs notebooks, and turns them into pages."""
