"""The commands ``masonry assess``, ``masonry reproduce`` and ``masonry compile``."""

import argparse
import ast
import contextlib
import hashlib
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from .. import checks

PACKAGE = Path(__file__).resolve().parents[1]
INSTALLED = (PACKAGE / "notebooks").is_dir()  # a wheel has the notebooks inside the package
NOTEBOOKS = (PACKAGE if INSTALLED else PACKAGE.parent) / "notebooks"
REPORT = NOTEBOOKS / "19_report.ipynb"

Pairs = list[list[str]]  # the name and the value of each -p


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = sys.argv[1:] if argv is None else argv
    # A space in front keeps argparse from taking a value such as -1e2 or -5,5 for an option.
    arguments = _build_parser().parse_args([re.sub(r"^(?=-[\d.])", " ", word) for word in words])
    _stop_on_signals()
    warnings.formatwarning = lambda message, *_, **__: f"Note: {message}\n"
    try:
        arguments.run(arguments)
    except (ValueError, OSError, RuntimeError) as error:  # a notebook's failure, or the solver's
        print(f"masonry: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        with contextlib.suppress(OSError):  # the terminal may be gone
            print("masonry: interrupted.", file=sys.stderr, flush=True)
        return 130
    return 0


def _build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="masonry", description="Heat and moisture in masonry.")
    commands = parser.add_subparsers(dest="command", required=True)
    assess = commands.add_parser(
        "assess",
        help="judge a wall",
        description="Print the verdict on a wall file.",
        epilog="Example: masonry assess wall.toml --report report.html",
    )
    assess.set_defaults(run=_assess)
    assess.add_argument("wall_file", type=Path, metavar="WALL", help="a wall file, in TOML")
    assess.add_argument(
        "--report", type=Path, metavar="FILE",
        help="also write a report for the owner, as one offline page that prints on A4",
    )  # fmt: skip
    assess.add_argument(
        "--notebook", type=Path, metavar="FILE", default=REPORT,
        help=f"write the report with your own copy of {REPORT.name}",
    )  # fmt: skip
    assess.add_argument(
        "-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="set a parameter of the report, such as thicknesses [0.04,0.08]",
    )  # fmt: skip
    compiling = commands.add_parser(
        "compile", help="compile the solver now, and not at its first use"
    )
    compiling.set_defaults(run=lambda _: _compile())
    reproduce = commands.add_parser(
        "reproduce",
        help="run the notebooks",
        description="Run the notebooks through papermill.",
        epilog="Example: masonry reproduce 6 -p phi 0.9 --out damp",
    )
    reproduce.set_defaults(run=_reproduce)
    reproduce.add_argument(
        "numbers", nargs="*", metavar="NUMBER", help="the notebooks; by default all"
    )
    reproduce.add_argument(
        "-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="set a parameter in every chosen notebook that has it; write a list as [0.1,0.9]",
    )  # fmt: skip
    reproduce.add_argument(
        "--out", type=Path, metavar="DIR",
        help="gets notebooks/ and figures/; by default the checkout, or with -p a folder in runs/",
    )  # fmt: skip
    reproduce.add_argument(
        "--html", action="store_true",
        help="also write each notebook to pages/, as one offline page without code",
    )  # fmt: skip
    return parser


def _assess(arguments: argparse.Namespace) -> None:
    from .assess import print_verdict, write_report  # slow to import

    wall_file, notebook = arguments.wall_file.expanduser(), arguments.notebook.expanduser()
    if not wall_file.is_file():
        raise ValueError(f"There is no wall file {wall_file}, seen from {Path.cwd()}.")
    if arguments.report is None:
        if arguments.parameter or notebook != REPORT:
            raise ValueError("-p and --notebook are for the report. Give --report FILE too.")
        print_verdict(wall_file)
        return
    report = arguments.report.expanduser()
    if report.is_dir():
        raise ValueError(f"{report} is a folder. Give the report a name, such as report.html.")
    if report.suffix.lower() not in (".html", ".htm"):  # or it could replace another kind of file
        raise ValueError(
            f"The report is a web page, so {report.name} must end in .html. "
            "For a PDF, print it from a browser."
        )
    if any(name in ("wall_file", "out") for name, _ in arguments.parameter):
        raise ValueError("The wall file and the report are not given with -p.")
    given = [["wall_file", str(wall_file.absolute())], *arguments.parameter]
    parameters = _assign_parameters([notebook], given)[notebook]
    write_report(notebook, parameters, report)


def _reproduce(arguments: argparse.Namespace) -> None:
    from .reproduce import run_notebooks  # slow to import

    jobs = _assign_parameters(_choose_notebooks(arguments.numbers), arguments.parameter)
    out = _output_folder(arguments.out, arguments.parameter)
    print(f"Running {len(jobs)} notebook(s) into {out}", flush=True)
    run_notebooks(jobs, out, committed=_holds_source_notebooks(out), html=arguments.html)


def parameter_names(notebook: Path) -> list[str]:
    """The names in a notebook's parameters cell."""
    import nbformat  # slow to import

    cells = nbformat.read(notebook, as_version=4).cells
    source = "\n".join(
        cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())
    )
    lines = [line for line in ast.parse(source).body if isinstance(line, ast.Assign)]
    return [ast.unparse(line.targets[0]) for line in lines]


def _stop_on_signals() -> None:
    """Treat a closed terminal and a kill like Ctrl-C. Ignore a second one while cleaning up."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    known = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # A signal that is ignored already, as under nohup, stays ignored.
    handled = [number for number in known if signal.getsignal(number) != signal.SIG_IGN]

    def stop(*_: object) -> None:
        for number in handled:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in handled:
        signal.signal(number, stop)


def _compile() -> None:
    from ..transport.models import MODELS  # slow to import
    from ..transport.simulation import compile_solver

    for model in MODELS:
        compile_solver(model)


def _choose_notebooks(numbers: Sequence[str]) -> list[Path]:
    available = {path.name[:2]: path for path in sorted(NOTEBOOKS.glob("[0-9][0-9]_*.ipynb"))}
    wanted = {checks.choice("NUMBER", number.zfill(2), available) for number in numbers}
    return [path for number, path in available.items() if number in wanted or not wanted]


def _assign_parameters(chosen: list[Path], parameters: Pairs) -> dict[Path, dict[str, object]]:
    """Give each notebook the parameters that it declares, and refuse those that none has."""
    declared = {path: parameter_names(path) for path in chosen}
    known = sorted({name for names in declared.values() for name in names} - {"out"})
    for name, _ in parameters:
        if name == "out":
            raise ValueError("Give the output folder with --out, not with -p.")
        if name not in known:
            raise ValueError(
                f"No chosen notebook has the parameter {name!r}.{checks.suggestion(name, known)} "
                f"They have: {', '.join(known) or 'none'}."
            )
    values = {name: _parse_value(word) for name, word in parameters}
    return {path: {k: values[k] for k in values if k in declared[path]} for path in chosen}


def _parse_value(word: str) -> object:
    """Parse a value as papermill's own -p does. The notebook converts any other text."""
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(word)
    return {"True": True, "False": False, "None": None}.get(word, word.strip())


def _output_folder(out: Path | None, parameters: Pairs) -> Path:
    if out is None and parameters:
        settings = "_".join(f"{name}={value.strip()}" for name, value in parameters)
        folder = re.sub(r"[^\w.,=-]+", "", settings)[:80]
        if folder != settings:  # other settings could be shortened to the same name
            folder += "_" + hashlib.sha256(settings.encode()).hexdigest()[:6]
        return Path("runs", folder)
    if out is None:
        return Path("runs", "default") if INSTALLED else NOTEBOOKS.parent
    if parameters and _holds_source_notebooks(out):
        raise ValueError("A run with -p never replaces the committed results. Give another --out.")
    return out.expanduser()


def _holds_source_notebooks(out: Path) -> bool:
    return (out.expanduser() / "notebooks").resolve() == NOTEBOOKS


if __name__ == "__main__":
    sys.exit(main())
