"""Compile the solver once, keep it on disk, and run it so that Ctrl-C is heard.

Beyond Numba's public interfaces we use the option ``_nrt``, a dispatcher's methods, and the
shortcut in `_without_the_compiler`. For these, pyproject.toml bounds Numba's version.
"""

import contextvars
import hashlib
import inspect
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TypeVar

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba.core import event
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

_loaded: dict[tuple[object, ...], list[Entry]] = {}
_loading = threading.Lock()


def compiled(function: Function) -> Function:
    """Let compiled code call a function."""
    register_jitable(**INLINED)(function)
    return function


def machine_code(entries: Sequence[Entry], model: type, example: object) -> list[Entry]:
    """The functions, compiled for an argument like the ``example``, which is of a ``model``."""
    if PLAIN_PYTHON:  # compiled code does not warn of a division by zero either
        return [np.errstate(all="ignore")(entry) for entry in entries]
    if (key := (model, *entries)) not in _loaded:
        interruptible(lambda: _load(entries, model, example))
    return _loaded[key]


def interruptible(
    work: Callable[[], Result], meanwhile: Callable[[], object] = lambda: None
) -> Result:
    """Do the work in a thread, since compiled code is deaf to signals, and wait for it here."""
    if PLAIN_PYTHON:  # a debugger stays in its own thread
        return work()
    future = started(work)
    while not wait([future], timeout=0.1).done:
        meanwhile()
    return future.result()


def started(work: Callable[[], Result]) -> Future[Result]:
    """The work, begun in a thread of its own. Compiled code lets other threads run beside it."""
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
        dispatchers = [numba.njit(f, nogil=True, no_cfunc_wrapper=True, **OPTIONS) for f in entries]
        signature = (numba.typeof(example),)
        if folder := _folder(entries, model):
            _build_once(dispatchers, signature, folder)
        else:
            _say(f"{COMPILING} It cannot be kept; {REMEDY}, or restart Python after an edit.")
            _compile(dispatchers, signature)
        for dispatcher in dispatchers:
            dispatcher.disable_compile()
        _loaded[model, *entries] = list(dispatchers)


def _build_once(dispatchers: Sequence[Dispatcher], signature: object, folder: Path) -> None:
    """Load what the folder holds, or else compile and fill it."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        for dispatcher in dispatchers:
            dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
    complete = folder / "complete"
    if complete.exists() and not _trouble_in_loading(dispatchers, signature):
        return
    from filelock import FileLock  # slow to import, and rarely needed

    with FileLock(folder / "lock"):  # of parallel workers one compiles, and the others wait
        if not complete.exists():
            _say(f"{COMPILING} This is needed only once.")
        elif trouble := _trouble_in_loading(dispatchers, signature):
            _say(
                f"{COMPILING} What was kept in {folder} could not be loaded: {trouble}. If that "
                f"happens every time, the cache does not work with Numba {numba.__version__}."
            )
        else:
            return
        for leftover in folder.glob("*/*.nb?"):
            leftover.unlink()
        if _compile(dispatchers, signature):
            complete.touch()


def _compile(dispatchers: Sequence[Dispatcher], signature: object) -> bool:
    """False if the code runs, but could not be written to its cache."""
    kept = True
    for dispatcher in dispatchers:
        try:
            dispatcher.compile(signature)
        except OSError as error:
            if not dispatcher.signatures:
                raise
            kept = False
            _say(f"The solver could not be kept ({error}); {REMEDY}.")
    return kept


def _trouble_in_loading(dispatchers: Sequence[Dispatcher], signature: object) -> str:
    """Load from the cache, by the shortcut or else without. Returns why that fails, if it does."""

    class NoCompiling(event.Listener):
        def on_start(self, started: event.Event) -> None:
            if started.data["dispatcher"] in dispatchers:
                raise LookupError("Numba does not find it there")

        def on_end(self, ended: event.Event) -> None:
            pass

    for way in (_without_the_compiler, nullcontext):
        try:
            with event.install_listener("numba:compile", NoCompiling()), way():
                _compile(dispatchers, signature)
            return ""
        except Exception as error:  # a damaged file can raise anything
            trouble = f"{type(error).__name__}: {error}"
    return trouble


@contextmanager
def _without_the_compiler() -> Iterator[None]:
    """Before loading, Numba imports all that it can compile, which takes most of the time."""
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.registry import cpu_target

    with global_compiler_lock:
        cpu_target.target_context.refresh = lambda: None
        try:
            yield
        finally:
            del cpu_target.target_context.refresh


def _say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


def _folder(entries: Sequence[Entry], model: type) -> Path | None:
    """A folder named after all that the machine code depends on, or None if there is none."""
    try:
        sources = [*SOURCES, Path(inspect.getfile(model))]
        if any(IMPORTED_AT < source.stat().st_mtime <= time.time() for source in sources):
            return None  # the files no longer say what this process has imported
        processor = (
            numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_features().flatten(),
            numba.config.CPU_FEATURES,
        )
        names = [model.__module__, *(entry.__name__ for entry in entries)]
        context = (sys.version, numba.__version__, processor, names, _PACKAGE)
        digest = hashlib.sha256(repr(context).encode())
        for source in sources:
            digest.update(source.read_bytes())
        root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()
        folder = Path(root, "masonry_lib", digest.hexdigest()[:24])
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, TypeError):  # nowhere to write, or a model that was typed in
        return None
    return folder
