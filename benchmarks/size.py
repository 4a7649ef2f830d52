"""How many of the library's lines the paper's notebooks load."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .measure import Row, apart

ROOT, LIMIT = Path(__file__).parents[1], 10_000


def lines_loaded() -> int:
    sys.path.append(str(ROOT / "tests"))
    from notebook_tools import run_notebook

    with tempfile.TemporaryDirectory() as out:
        for number in range(9):
            run_notebook(f"{number:02}", out=out)
    modules = [module for name, module in sys.modules.items() if name.startswith("masonry_lib")]
    return sum(Path(module.__file__).read_text(encoding="utf-8").count("\n") for module in modules)


def rows() -> Iterator[Row]:
    lines, _, _ = apart(lines_loaded)
    yield Row("Lines that notebooks 00 to 08 load", f"{lines:,}", f"{LIMIT:,}", lines <= LIMIT)
