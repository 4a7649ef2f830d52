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
  h2, img, table, li, p { break-inside: avoid; }
}
"""
ASSUMPTIONS = (
    "Heat and water follow Künzel's model, and masonry is uncracked. Salts and hysteresis are not "
    "modelled. Material values are those of similar materials, unless you gave your own. What else "
    "is assumed stands in the text, where it is used. This is a calculation, not a certificate."
)
_MATH = re.compile(r"`[^`]*`|\$\$(.+?)\$\$|\$([^$]+?)\$", re.DOTALL)
_NOTEBOOK_LINK = re.compile(r"(\]\(\d\d_\w+)\.ipynb")


def write_page(notebook_path: Path, record_path: Path, page_path: Path) -> None:
    """Write the page, with an appendix from the notebook's record of its parameters and versions.

    A notebook with cells tagged "lesson" is a report. Its page has neither those nor an appendix.
    """
    notebook = nbformat.read(notebook_path, as_version=4)
    cells = [cell for cell in notebook.cells if not {"exercises", "lesson"} & _tags(cell)]
    if any("lesson" in _tags(cell) for cell in notebook.cells):
        for cell in cells:  # a report lists its notes itself, so drop the warnings
            if cell.cell_type == "code":
                cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
        body = _cells_to_html(cells)
        heading = re.search("<h1.*?</h1>", body, re.DOTALL)
        title = re.sub("<.*?>", "", heading[0]) if heading else ""
    else:
        title = escape(notebook.cells[0].source.partition("\n")[0].lstrip("# "))
        record = json.loads(record_path.read_text(encoding="utf-8"))
        body = _cells_to_html(cells) + _appendix(notebook, record)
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


def _cells_to_html(cells: list[nbformat.NotebookNode]) -> str:
    """Convert the cells' text and outputs, but not their code."""
    formulas: list[str] = []

    def hide_formula(match: re.Match[str]) -> str:
        """Hide a formula from Markdown. It returns as MathML, which needs no script."""
        if not match.lastindex:  # code between backticks
            return match[0]
        formulas.append(convert(match[match.lastindex], display="block" if match[1] else "inline"))
        return f"⟦{len(formulas) - 1}⟧"

    exporter = HTMLExporter(
        template_name="basic",
        exclude_input=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    parts = []
    for cell in cells:  # one at a time, so that no formula is put into a user's name in an output
        if cell.cell_type == "markdown":
            cell.source = _MATH.sub(hide_formula, cell.source)
            cell.source = _NOTEBOOK_LINK.sub(r"\1.html", cell.source)
        single = nbformat.v4.new_notebook()
        single.cells = [cell]
        part, _ = exporter.from_notebook_node(single)
        if cell.cell_type == "markdown":
            part = re.sub(r"⟦(\d+)⟧", lambda match: formulas[int(match[1])], part)
        parts.append(part)
    return "".join(parts)


def _appendix(notebook: nbformat.NotebookNode, record: nbformat.NotebookNode) -> str:
    """The run's inputs, assumptions and versions, for the end of a page."""
    source = "\n".join(cell.source for cell in notebook.cells if "parameters" in _tags(cell))
    comments = dict(re.findall(r"^(\w+) = .*?  # (.*)$", source, re.MULTILINE))
    inputs = ""
    for name, value in record["parameters"].items():
        row = name, "not given" if value in (None, "") else str(value), comments.get(name, "")
        inputs += "<tr>" + "".join(f"<td>{escape(text)}</td>" for text in row) + "</tr>"
    notes = "".join(f"<li>{escape(note)}</li>" for note in _warned_notes(notebook))
    versions = {"Python": record["python"], **record["packages"]}
    listed = ", ".join(f"{name} {number}" for name, number in versions.items())
    return f"""
<h2>Inputs</h2><table>{inputs}</table>
<h2>Assumptions</h2><p>{ASSUMPTIONS}</p><ul>{notes}</ul>
<h2>Versions</h2><p>{escape(listed)}</p>"""


def _warned_notes(notebook: nbformat.NotebookNode) -> list[str]:
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    warned = "".join(output.text for output in outputs if output.get("name") == "stderr")
    return list(dict.fromkeys(re.findall(r"^Note: (.*)", warned, re.MULTILINE)))
