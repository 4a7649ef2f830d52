"""The three parts of the manual. The README and notebook 00 list the same, and a test checks it."""

from typing import NamedTuple


class Part(NamedTuple):
    pages: tuple[str, ...]  # the Markdown files, from the project's root and without their suffix
    notebooks: tuple[int, ...]


PARTS = {
    "The paper and its extensions": Part(
        pages=("docs/paper", "docs/model", "docs/cells", "docs/own-model", "docs/three-fields"),
        notebooks=(0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 20, 21),
    ),
    "Your wall": Part(
        pages=(
            "docs/tutorial",
            "docs/wall-file",
            "docs/layers",
            "docs/verdict",
            "docs/options",
            "docs/details",
            "docs/measurements",
        ),
        notebooks=(11, 13, 14, 15, 17, 18, 19),
    ),
    "Reference": Part(
        pages=(
            "docs/api",
            "docs/materials",
            "docs/weather",
            "docs/pictures",
            "docs/meshes",
            "docs/solver",
            "docs/verification",
            "docs/performance",
            "docs/glossary",
            "docs/credits",
            "CHANGELOG",
            "docs/layout",
        ),
        notebooks=(9, 16),
    ),
}
