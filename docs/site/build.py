"""Build the manual into build/docs. `make docs` runs this.

The README, the pages of docs/ and the notebooks hold plain Markdown, so that GitHub and JupyterLab
show them too. What only Sphinx understands is added here, to a copy.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import lessons
import reference
from parts import PARTS
from sphinx.cmd.build import build_main

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SITE = ROOT / "build/docs"


def toctree(pages: list[str], caption: str = "") -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["", "```{toctree}", *options, *pages, "```", ""])


def sidebar() -> str:
    """The gallery, and each part's pages and notebooks. Sphinx warns of a page that is missing."""
    notebooks = lessons.by_number(ROOT / "notebooks")
    text = toctree(["notebooks/index"])
    for title, part in PARTS.items():
        its_notebooks = [f"notebooks/{notebooks[number].stem}" for number in part.notebooks]
        text += toctree([*part.pages, *its_notebooks], title)
    return text


def gather(source: Path) -> None:
    """Copy the pages as they lie in the project, so that their links hold, and add the others."""
    shutil.copytree(ROOT / "docs", source / "docs", ignore=shutil.ignore_patterns("site"))
    shutil.copytree(ROOT / "figures", source / "figures")
    for name in ("LICENSE", "CITATION.cff", "CHANGELOG.md"):
        shutil.copy(ROOT / name, source)
    lessons.gather(ROOT / "notebooks", source)

    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (source / "index.md").write_text(readme + sidebar(), encoding="utf-8")

    (source / "reference").mkdir()
    pages = reference.pages()
    for name, text in pages.items():
        (source / f"reference/{name}.rst").write_text(text, encoding="utf-8")
    with (source / "docs/api.md").open("a", encoding="utf-8") as api:
        api.write(toctree([f"/reference/{name}" for name in pages]))


def main() -> int:
    SITE.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=SITE.parent) as scratch:
        source, html, trees = (Path(scratch, name) for name in ("source", "html", "trees"))
        gather(source)
        folders = ["--conf-dir", HERE, "--doctree-dir", trees, source, html]
        if build_main(["--fail-on-warning", "--quiet", *map(str, folders)]):
            print("The site was not built: see the warnings above.", file=sys.stderr)
            return 1
        shutil.rmtree(SITE, ignore_errors=True)
        html.rename(SITE)
    print(f"Open {SITE / 'index.html'} in a browser.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
