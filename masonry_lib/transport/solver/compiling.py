"""Compile the solver once, keep it on disk, and run it so that Ctrl-C can stop it.

Beyond Numba's public interfaces we use the option ``_nrt`` and a dispatcher's methods. For these,
pyproject.toml bounds Numba's version.
"""

import contextlib
import contextvars
import dis
import hashlib
import inspect
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from pathlib import Path
from typing import TypeVar

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba.core.dispatcher import Dispatcher
from numba.extending import register_jitable

from ..._imported import IMPORTED_AT

Function = TypeVar("Function", bound=Callable[..., object])
Result = TypeVar("Result")
Entry = Callable[..., int]

PLAIN_PYTHON = bool(numba.config.DISABLE_JIT)  # set by NUMBA_DISABLE_JIT=1

# Compiled code works in arrays that Python has made, so it needs no reference counts (_nrt).
OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
INLINED = OPTIONS | {"forceinline": True, "no_cfunc_wrapper": True}

# Numba notices an edit only in the file of the function that it caches. These files hold all
# functions and constants that compiled code uses.
_PACKAGE = Path(__file__).parents[2]
SOURCES = [
    *sorted(_PACKAGE.glob("transport/**/*.py")),
    _PACKAGE / "materials/air.py",
    _PACKAGE / "materials/ice.py",
    _PACKAGE / "materials/water.py",
    _PACKAGE / "checks.py",
]

COMPILING = "Compiling the solver, for up to a minute."
REMEDY = "set NUMBA_CACHE_DIR to a writable folder"

MODEL_FUNCTIONS: list[str] = []  # the names of those that `model` asks for

_loaded: dict[tuple[object, ...], list[Entry]] = {}
_definitions: dict[type, str] = {}
_loading = threading.Lock()


def compiled(function: Function) -> Function:
    """Let compiled code call a function."""
    register_jitable(**INLINED)(function)
    return function


def machine_code(entries: Sequence[Entry], model: type, example: object) -> list[Entry]:
    """The functions, compiled for an argument like the ``example``, which is of a ``model``."""
    if PLAIN_PYTHON:  # compiled code does not warn of a division by zero either
        return [np.errstate(all="ignore")(entry) for entry in entries]
    module = vars(sys.modules[model.__module__])
    definition = repr([_fingerprint(part) for part in (model, *map(module.get, MODEL_FUNCTIONS))])
    if _definitions.setdefault(model, definition) != definition:
        remedy = "Reload its module or run all of its cell again, and give its new class."
        raise ValueError(f"The model has changed since it was compiled. {remedy}")
    if (key := (model, *entries)) not in _loaded:
        interruptible(lambda: _load(entries, model, example))
    return _loaded[key]


def _fingerprint(value: object, names: Sequence[str] = ()) -> object:
    """What Numba builds into machine code: a function's code, and all that it reads."""
    value = getattr(value, "py_func", value)
    if inspect.ismodule(value):  # of which the function reads these names
        return [_fingerprint(vars(value).get(name), names[k + 1 :]) for k, name in enumerate(names)]
    if not callable(value):
        return value.tolist() if isinstance(value, np.ndarray) else value
    if not inspect.isfunction(value) or value.__module__.startswith(("masonry_lib.", "numpy.")):
        return [getattr(value, name, 0) for name in ("__qualname__", "_fields", "_field_defaults")]
    steps = [(step.opname, step.argval) for step in dis.get_instructions(value)]
    read = [value.__globals__.get(name) for kind, name in steps if kind == "LOAD_GLOBAL"]
    read += [cell.cell_contents for cell in value.__closure__ or ()]
    attributes = [name for kind, name in steps if kind in ("LOAD_ATTR", "LOAD_METHOD")]
    return steps, value.__defaults__, [_fingerprint(item, attributes) for item in read]


def interruptible(
    work: Callable[[], Result], meanwhile: Callable[[], object] = lambda: None
) -> Result:
    """Do the work in a thread, since compiled code ignores signals, and wait for it here."""
    if PLAIN_PYTHON:  # a debugger stays in its own thread
        return work()
    future = start_in_thread(work)
    while not wait([future], timeout=0.1).done:
        meanwhile()
    return future.result()


def start_in_thread(work: Callable[[], Result]) -> Future[Result]:
    """Start the work in a thread of its own. Compiled code lets other threads run beside it."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True).start()
    return future


def _load(entries: Sequence[Entry], model: type, example: object) -> None:
    with _loading:
        if (model, *entries) in _loaded:
            return
        # Numba's dispatch tells named tuples apart by their names alone, and a copy has the same.
        model.__name__ = f"{model.__qualname__}{len(_loaded)}"
        dispatchers = [numba.njit(f, nogil=True, no_cfunc_wrapper=True, **OPTIONS) for f in entries]
        signature = (numba.typeof(example),)
        if folder := _cache_folder(entries, model):
            _fill_cache(dispatchers, signature, folder)
        else:
            remedy = "move your model into a module" if model.__module__ == "__main__" else REMEDY
            _announce(f"{COMPILING} It cannot be kept; {remedy}, or restart Python after an edit.")
        for dispatcher in dispatchers:
            dispatcher.compile(signature)  # which loads what the cache has
            dispatcher.disable_compile()
        _loaded[model, *entries] = list(dispatchers)


def _fill_cache(dispatchers: Sequence[Dispatcher], signature: object, folder: Path) -> None:
    """Make the folder the dispatchers' cache, and compile into it unless it is intact."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        for dispatcher in dispatchers:
            dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
    checksum_file = folder / "checksum"
    if _is_intact(checksum_file):
        return
    from filelock import FileLock  # slow to import, and rarely needed

    with FileLock(folder / "lock"):  # of parallel workers one compiles, and the others wait
        if _is_intact(checksum_file):
            return
        why = "This is needed only once."
        if checksum_file.exists():
            why = f"The copy in {folder} is damaged."
        _announce(f"{COMPILING} {why}")
        for leftover in [checksum_file, *folder.glob("*/*.nb?")]:
            leftover.unlink(missing_ok=True)
        failures = []
        for dispatcher in dispatchers:
            try:
                dispatcher.compile(signature)
            except OSError as error:  # it is compiled all the same
                failures.append(error)
        if failures:
            _announce(f"{COMPILING} It could not be kept ({failures[0]}); {REMEDY}.")
        else:
            with contextlib.suppress(OSError):  # the next process then compiles again
                checksum_file.write_bytes(_checksum(folder))


def _is_intact(checksum_file: Path) -> bool:
    return checksum_file.exists() and checksum_file.read_bytes() == _checksum(checksum_file.parent)


def _checksum(folder: Path) -> bytes:
    """The checksum of Numba's files. Numba keeps none, and crashes on damaged machine code."""
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(folder.glob("*/*.nb?"))))).digest()


def _announce(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _cache_folder(entries: Sequence[Entry], model: type) -> Path | None:
    """A folder named after all that the machine code depends on, or None if there is none."""
    if model.__module__ == "__main__":  # Numba cannot find its classes again
        return None
    try:
        sources = [*SOURCES, *(Path(inspect.getfile(entry)) for entry in entries)]
        if any(IMPORTED_AT < source.stat().st_mtime <= time.time() for source in sources):
            return None  # the files no longer say what this process has imported
        host = llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features()
        processor = numba.config.CPU_NAME or (host[0], host[1].flatten()), numba.config.CPU_FEATURES
        names = [model.__module__, _definitions[model], *(entry.__name__ for entry in entries)]
        context = (sys.version, numba.__version__, processor, names, _PACKAGE)
        digest = hashlib.sha256(repr(context).encode())
        for source in sources:
            digest.update(source.read_bytes())
        root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()
        folder = Path(root, "masonry_lib", digest.hexdigest()[:24])
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:  # nowhere to write
        return None
    return folder
