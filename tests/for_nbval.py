"""Copy the notebooks into build/nbval, each with its solutions and our checks as further cells.

One run by nbval then compares a notebook's outputs, solves its exercises and moves its controls.
It also shows that the notebook needs no file of the checkout.
"""

import shutil
from pathlib import Path

import nbformat
from after_a_notebook import CHECKS
from notebook_tools import NOTEBOOKS, solutions

TESTS = Path(__file__).resolve().parent
FOLDER = TESTS.parent / "build/nbval"


def call(module, function, argument):
    """A cell that calls a function of the tests, and leaves no name among the variables."""
    return (
        f"__import__('sys').path.append({str(TESTS)!r})\n"
        f"__import__({module!r}).{function}({argument!r}, globals());"
    )


def further_cells(number):
    for code in solutions(number):
        yield call("notebook_tools", "run_solution", code)
    for one in CHECKS.get(number, ()):
        yield call("after_a_notebook", "check", one.__name__)


if __name__ == "__main__":
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    for number, path in NOTEBOOKS.items():
        notebook, metadata = nbformat.read(path, 4), {"tags": ["nbval-ignore-output"]}
        for code in further_cells(number):
            cell = nbformat.v4.new_code_cell(code, execution_count=1, metadata=metadata)
            notebook.cells.append(cell)
        nbformat.write(notebook, FOLDER / path.name)
