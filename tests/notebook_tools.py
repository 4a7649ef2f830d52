"""Run a notebook's cells in this process, which is much quicker than starting a kernel."""

import contextlib
import io
import re
import warnings
from pathlib import Path

import nbformat
from IPython.utils.capture import capture_output

NOTEBOOKS = {
    path.name[:2]: path
    for path in sorted((Path(__file__).parents[1] / "notebooks").glob("[0-9][0-9]_*.ipynb"))
}


def run_cells(number, namespace, **parameters):
    """Yield after each cell. The parameters are injected as papermill does it."""
    injected = "# Parameters\n" + "".join(f"{k} = {v!r}\n" for k, v in parameters.items())
    namespace.update(In=[injected], __name__="__main__")
    for cell in nbformat.read(NOTEBOOKS[number], as_version=4).cells:
        if cell.cell_type == "code":
            more = "\n" + injected if "parameters" in cell.metadata.get("tags", ()) else ""
            with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
                exec(cell.source + more, namespace)
            yield


def run_notebook(number, **parameters):
    """Run all cells, and return their variables."""
    namespace = {}
    for _ in run_cells(number, namespace, **parameters):
        pass
    return namespace


def run_until(variable, number, **parameters):
    """Run the cells up to the one that defines a variable, and return all variables."""
    namespace = {}
    next(_ for _ in run_cells(number, namespace, **parameters) if variable in namespace)
    return namespace


def solutions(number):
    """The code of each exercise's solution."""
    cells = nbformat.read(NOTEBOOKS[number], as_version=4).cells
    (exercises,) = (cell for cell in cells if "exercises" in cell.metadata.get("tags", ()))
    return re.findall(r"```python\n(.*?)```", exercises.source, re.DOTALL)


def run_solution(code, notebook, may_skip=False):
    """Run a solution among a notebook's variables, and return the text that it shows.

    It must show something, and leave those variables as they were. Its own are then removed, so
    that no other solution can rely on them.
    """
    before = dict(notebook)
    sizes = {name: len(value) for name, value in before.items() if type(value) in (dict, list)}
    try:
        with capture_output() as captured:
            exec(code, notebook)
        changed = {name for name in before if notebook[name] is not before[name]}
        changed |= {name for name, size in sizes.items() if len(before[name]) != size}
    finally:
        for name in notebook.keys() - before.keys():
            del notebook[name]
        notebook.update(before)
    changed = sorted(name for name in changed if not name.startswith("_"))
    assert not changed, f"The solution changes the notebook's {', '.join(changed)}."
    answer, skips = re.subn(r"Skipped: the check of .*", "", captured.stdout)
    assert answer.strip() or captured.outputs, "The solution shows nothing."
    assert may_skip or not skips, "The solution skips a check with the default parameters."
    return captured.stdout


def small_notebook(path, code):
    """Write a notebook with the parameter x and one cell, which a kernel runs at once."""
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    cells = [nbformat.v4.new_code_cell("x = 1", metadata={"tags": ["parameters"]})]
    cells.append(nbformat.v4.new_code_cell(code))
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), path)
    return path
