"""An executed notebook as one page for a client: offline, without code, with its inputs."""

import json
import re
from html import escape
from pathlib import Path

import nbformat
from latex2mathml.converter import convert
from nbconvert import HTMLExporter

# Whatever a name or a note may hold, the page runs no script and asks no server.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 62em; margin: 2em auto;
       padding: 0 1em; }
img { max-width: 100%; height: auto; }
table { border-collapse: collapse; border: 0; margin: 1em 0; font-size: 0.9em; }
th, td { border: 0; border-bottom: 1px solid #ddd; padding: 0.25em 0.6em; text-align: left;
         vertical-align: top; }
pre { white-space: pre-wrap; font-size: 0.9em; }
math[display="block"] { margin: 1em 0; }
p, li, td, h1 { overflow-wrap: break-word; }
.anchor-link, .prompt { display: none; }
@page { size: A4; margin: 16mm 16mm 18mm;
        @bottom-right { content: counter(page) " of " counter(pages); font: 8pt sans-serif; } }
@media print {
  body { font-size: 9.5pt; line-height: 1.35; margin: 0; padding: 0; max-width: none;
         print-color-adjust: exact; }
  h1, h2, h3 { break-after: avoid; }
  img, table, li { break-inside: avoid; }
}
"""
MODEL = (
    "Heat and water follow Künzel's model, and masonry is uncracked. Salts and hysteresis are not "
    "modelled. Material values are those of similar materials, unless you gave your own. What else "
    "is assumed stands in the text, where it is used. This is a calculation, not a certificate."
)
_MATH = re.compile(r"`[^`]*`|\$\$(.+?)\$\$|\$([^$]+?)\$", re.DOTALL)


def write_page(notebook_path: Path, record_path: Path, page_path: Path) -> None:
    """``record_path`` is the notebook's record of its parameters and versions.

    A notebook with cells tagged "lesson" is a report. Its page has all but those, and nothing else.
    """
    notebook = nbformat.read(notebook_path, as_version=4)
    cells = [cell for cell in notebook.cells if not {"exercises", "lesson"} & _tags(cell)]
    if any("lesson" in _tags(cell) for cell in notebook.cells):
        for cell in cells:  # it lists its notes itself
            if cell.cell_type == "code":
                cell.outputs = [one for one in cell.outputs if one.get("name") != "stderr"]
        body = _html(cells)
        title = re.sub("<.*?>", "", "".join(re.findall("<h1.*?</h1>", body, re.DOTALL)[:1]))
    else:
        title = escape(notebook.cells[0].source.partition("\n")[0].lstrip("# "))
        body = _html(cells) + _inputs(notebook, json.loads(record_path.read_text(encoding="utf-8")))
    page = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{STYLE}</style></head><body>
{body}
</body></html>
"""
    page_path.parent.mkdir(exist_ok=True)
    page_path.write_text(page, encoding="utf-8", newline="\n")


def _tags(cell: nbformat.NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", ()))


def _html(cells: list[nbformat.NotebookNode]) -> str:
    """Their text and their outputs."""
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        """Markdown must not see a formula, and browsers draw MathML without any script."""
        if not found.lastindex:
            return found[0]
        formulas.append(convert(found[found.lastindex], display="block" if found[1] else "inline"))
        return f"⟦{len(formulas) - 1}⟧"

    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(
                r"(\]\(\d\d_\w+)\.ipynb", r"\1.html", _MATH.sub(set_aside, cell.source)
            )
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    texts = nbformat.v4.new_notebook()
    parts = []
    for cell in cells:
        texts.cells = [cell]
        part = exporter.from_notebook_node(texts)[0]
        if cell.cell_type == "markdown":
            part = re.sub(r"⟦(\d+)⟧", lambda found: formulas[int(found[1])], part)
        parts.append(part)
    return "".join(parts)


def _inputs(notebook: nbformat.NotebookNode, record: nbformat.NotebookNode) -> str:
    """The end of a lesson's page."""
    meanings = _meanings(notebook)
    inputs = [(name, value, meanings.get(name, "")) for name, value in record["parameters"].items()]
    notes = "".join(f"<li>{escape(note)}</li>" for note in _notes(notebook))
    versions = {"Python": record["python"], **record["packages"]}
    listed = ", ".join(f"{name} {number}" for name, number in versions.items())
    return f"""
<h2>Inputs</h2><table>{"".join(map(_row, inputs))}</table>
<h2>Assumptions</h2><p>{MODEL}</p><ul>{notes}</ul>
<h2>Versions</h2><p>{escape(listed)}</p>"""


def _row(values: tuple[object, ...]) -> str:
    words = ("not given" if k == 1 and v in (None, "") else str(v) for k, v in enumerate(values))
    return "<tr>" + "".join(f"<td>{escape(word)}</td>" for word in words) + "</tr>"


def _meanings(notebook: nbformat.NotebookNode) -> dict[str, str]:
    """The comment behind each parameter."""
    cells = [cell.source for cell in notebook.cells if "parameters" in _tags(cell)]
    return dict(re.findall(r"^(\w+) = .*?  # (.*)$", "\n".join(cells), re.MULTILINE))


def _notes(notebook: nbformat.NotebookNode) -> list[str]:
    """What the run has warned of."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    warned = "".join(output.text for output in outputs if output.get("name") == "stderr")
    return list(dict.fromkeys(re.findall(r"^Note: (.*)", warned, re.MULTILINE)))
