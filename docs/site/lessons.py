"""The notebooks as pages of the site, and the gallery that leads to them."""

import base64
import io
import re
import shutil
from pathlib import Path

import nbformat
from parts import PARTS
from PIL import Image

OPENING = """# All notebooks

Each Jupyter notebook is a lesson that runs on its own. These pages show the notebooks with their
stored results. To change a parameter or move a slider, open them with `make lab`.
"""
THUMBNAIL = (640, 400)  # pixels


def by_number(notebooks: Path) -> dict[int, Path]:
    return {int(path.name[:2]): path for path in sorted(notebooks.glob("[0-9][0-9]_*.ipynb"))}


def gather(notebooks: Path, source: Path) -> None:
    """Write each notebook's page, and the gallery, into the ``source`` of the site."""
    for folder in ("notebooks", "download"):
        (source / folder).mkdir()
    cards = {number: _lesson(path, source) for number, path in by_number(notebooks).items()}
    page = OPENING
    for title, part in PARTS.items():
        its_cards = "".join(cards.pop(number) for number in part.notebooks)
        page += f"\n## {title}\n\n::::{{container}} gallery\n{its_cards}::::\n"
    if cards:
        raise ValueError(f"Notebook {min(cards)} is in none of the PARTS in docs/site/parts.py.")
    (source / "notebooks/index.md").write_text(page, encoding="utf-8")


def _lesson(path: Path, source: Path) -> str:
    """Write one notebook's page and thumbnail, and return its card for the gallery."""
    shutil.copy(path, source / "download")
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            cell.metadata.setdefault("tags", []).append("hide-input")
    opening = notebook.cells[0]
    title = opening.source.partition("\n")[0].lstrip("# ")
    question = " ".join(re.findall(r"\*\*(.+?)\*\*", opening.source, re.DOTALL)[0].split())
    opening.source += f"\n\n[Download this notebook](path:../download/{path.name})"
    nbformat.write(notebook, source / "notebooks" / path.name)

    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    first = next(one.data["image/png"] for one in outputs if "image/png" in one.get("data", ()))
    with Image.open(io.BytesIO(base64.b64decode(first))) as picture:
        picture.thumbnail(THUMBNAIL)
        picture.save(source / "notebooks" / f"{path.stem}.png")
    return (
        f":::{{container}} lesson\n![The lesson's first figure]({path.stem}.png)\n\n"
        f"[{title}]({path.name})\n\n{question}\n:::\n"
    )
