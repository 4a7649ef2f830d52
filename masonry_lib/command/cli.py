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
INSTALLED = (PACKAGE / "notebooks").is_dir()  # a wheel carries them; a checkout has them beside
NOTEBOOKS = (PACKAGE if INSTALLED else PACKAGE.parent) / "notebooks"
REPORT = NOTEBOOKS / "19_report.ipynb"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = _parser().parse_args(_as_values(sys.argv[1:] if argv is None else argv))
    _stop_on_signals()
    warnings.formatwarning = lambda message, *_, **__: f"Note: {message}\n"
    try:
        arguments.act(arguments)
    except (ValueError, OSError, RuntimeError) as error:  # a notebook's failure, or the solver's
        print(f"masonry: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        with contextlib.suppress(OSError):  # the terminal may be gone
            print("masonry: interrupted.", file=sys.stderr, flush=True)
        return 130
    return 0


def _as_values(words: Sequence[str]) -> list[str]:
    """Put a space before such a word as -1e2 or -5,5, which argparse would take for an option."""
    return [re.sub(r"^(?=-[\d.])", " ", word) for word in words]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="masonry", description="Heat and moisture in masonry.")
    commands = parser.add_subparsers(dest="command", required=True)
    assess = commands.add_parser(
        "assess",
        help="judge a wall",
        description="Print the verdict on a wall file.",
        epilog="Example: masonry assess wall.toml --report report.html",
    )
    assess.set_defaults(act=_assess)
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
    compiling.set_defaults(act=lambda _: _compile())
    reproduce = commands.add_parser(
        "reproduce",
        help="run the notebooks",
        description="Run the notebooks through papermill.",
        epilog="Example: masonry reproduce 6 -p phi 0.9 --out damp",
    )
    reproduce.set_defaults(act=_reproduce)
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
    from .assess import announce_report, check_report, print_verdict, write_report  # slow

    wall_file, notebook = arguments.wall_file.expanduser(), arguments.notebook.expanduser()
    if not wall_file.is_file():
        raise ValueError(f"There is no wall file {wall_file}, seen from {Path.cwd()}.")
    if arguments.report is None:
        if arguments.parameter or notebook != REPORT:
            raise ValueError("-p and --notebook are for the report. Give --report FILE too.")
        print_verdict(wall_file)
        return
    check_report(report := arguments.report.expanduser())
    if any(name in ("wall_file", "out") for name, _ in arguments.parameter):
        raise ValueError("The wall file and the report are not given with -p.")
    given = [["wall_file", str(wall_file.absolute())], *arguments.parameter]
    parameters = _jobs([notebook], given)[notebook]
    announce_report(print_verdict(wall_file))
    write_report(notebook, parameters, report)


def _reproduce(arguments: argparse.Namespace) -> None:
    from .reproduce import run_notebooks  # slow to import

    jobs = _jobs(_chosen(arguments.numbers), arguments.parameter)
    out = _destination(arguments.out, arguments.parameter)
    print(f"Running {len(jobs)} notebook(s) into {out}", flush=True)
    run_notebooks(jobs, out, committed=_is_source(out), html=arguments.html)


def parameters_of(notebook: Path) -> list[str]:
    """The names in a notebook's parameters cell."""
    import nbformat  # slow

    cells = nbformat.read(notebook, as_version=4).cells
    source = "\n".join(
        cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())
    )
    lines = [line for line in ast.parse(source).body if isinstance(line, ast.Assign)]
    return [ast.unparse(line.targets[0]) for line in lines]


def _stop_on_signals() -> None:
    """Treat a closed terminal and a kill like Ctrl-C. No second one cuts the tidying short."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    known = [getattr(signal, name) for name in names if hasattr(signal, name)]
    heard = [
        number for number in known if signal.getsignal(number) != signal.SIG_IGN
    ]  # as by nohup

    def stop(*_: object) -> None:
        for number in heard:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in heard:
        signal.signal(number, stop)


def _compile() -> None:
    from ..transport.models import MODELS  # slow to import
    from ..transport.simulation import compile_solver

    for model in MODELS:
        compile_solver(model)


def _chosen(numbers: Sequence[str]) -> list[Path]:
    available = {path.name[:2]: path for path in sorted(NOTEBOOKS.glob("[0-9][0-9]_*.ipynb"))}
    wanted = {checks.choice("NUMBER", number.zfill(2), available) for number in numbers}
    return [path for number, path in available.items() if number in wanted or not wanted]


def _jobs(chosen: list[Path], parameters: list[list[str]]) -> dict[Path, dict[str, object]]:
    declared = {path: parameters_of(path) for path in chosen}
    known = sorted({name for names in declared.values() for name in names} - {"out"})
    for name, _ in parameters:
        if name == "out":
            raise ValueError("Give the output folder with --out, not with -p.")
        if name not in known:
            raise ValueError(
                f"No chosen notebook has the parameter {name!r}.{checks.suggestion(name, known)} "
                f"They have: {', '.join(known) or 'none'}."
            )
    return {path: {k: _value(v) for k, v in parameters if k in declared[path]} for path in chosen}


def _value(word: str) -> object:
    """What papermill's own -p makes of a word. The notebook converts any other text."""
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(word)
    return {"True": True, "False": False, "None": None}.get(word, word.strip())


def _destination(out: Path | None, parameters: list[list[str]]) -> Path:
    if out is None and parameters:
        words = "_".join(f"{name}={value.strip()}" for name, value in parameters)
        plain = re.sub(r"[^\w.,=-]+", "", words)[:80]
        mark = "" if plain == words else "_" + hashlib.sha256(words.encode()).hexdigest()[:6]
        return Path("runs", plain + mark)
    if out is None:
        return Path("runs", "default") if INSTALLED else NOTEBOOKS.parent
    if parameters and _is_source(out):
        raise ValueError("A run with -p never replaces the committed results. Give another --out.")
    return out.expanduser()


def _is_source(out: Path) -> bool:
    return (out.expanduser() / "notebooks").resolve() == NOTEBOOKS


if __name__ == "__main__":
    sys.exit(main())
