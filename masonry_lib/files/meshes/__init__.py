"""Meshes from other programs, and fields and decks for them."""
