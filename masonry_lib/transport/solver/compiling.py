"""Compile the solver once, keep it on disk, and run it so that Ctrl-C is heard."""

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
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import llvmlite.binding
import numba
import platformdirs
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import register_jitable

from ... import IMPORTED_AT  # type: ignore[attr-defined]

Function = TypeVar("Function", bound=Callable[..., object])
Result = TypeVar("Result")
Entry = Callable[..., int]

# Compiled code works in arrays that Python has made, so it needs no reference counts (_nrt).
OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
INLINED = OPTIONS | {"forceinline": True, "no_cfunc_wrapper": True}

# Numba notices an edit only in the file of the function that it caches. These files hold all
# functions and constants that compiled code uses.
_PACKAGE = Path(__file__).parents[2]
SOURCES = [
    *sorted(_PACKAGE.glob("transport/**/*.py")),
    _PACKAGE / "materials/air.py",
    _PACKAGE / "materials/water.py",
    _PACKAGE / "checks.py",
]

_loaded: dict[tuple[object, ...], list[Entry]] = {}
_loading = threading.Lock()


def compiled(function: Function) -> Function:
    """Let compiled code call a function."""
    register_jitable(**INLINED)(function)
    return function


def machine_code(entries: Sequence[Entry], model: type, example: object) -> list[Entry]:
    """The functions, compiled for an argument like the ``example``, which is of a ``model``."""
    if (key := (model, *entries)) not in _loaded:
        interruptible(lambda: _load(entries, model, example))
    return _loaded[key]


def interruptible(
    work: Callable[[], Result], meanwhile: Callable[[], object] = lambda: None
) -> Result:
    """Do the work in a thread, since compiled code is deaf to signals, and wait for it here."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True).start()
    while not wait([future], timeout=0.1).done:
        meanwhile()
    return future.result()


def _load(entries: Sequence[Entry], model: type, example: object) -> None:
    def build() -> bool:
        for dispatcher in dispatchers:
            dispatcher.compile((numba.typeof(example),))
        return True

    with _loading:
        if (model, *entries) in _loaded:
            return
        dispatchers = [numba.njit(f, nogil=True, no_cfunc_wrapper=True, **OPTIONS) for f in entries]
        folder = _folder(entries, model)
        if folder is None:
            _say("It cannot be kept; set NUMBA_CACHE_DIR to a writable folder, or restart Python.")
            build()
        else:
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                for dispatcher in dispatchers:
                    dispatcher.enable_caching()
            finally:
                numba.config.CACHE_DIR = usual
            _build_once(build, folder)
        for dispatcher in dispatchers:
            dispatcher.disable_compile()
        _loaded[model, *entries] = list(dispatchers)


def _build_once(build: Callable[[], bool], folder: Path) -> None:
    """``build`` loads what the folder holds, or else compiles and fills it."""

    def load() -> bool:
        try:
            with _without_the_compiler():
                return (folder / "complete").exists() and build()
        except Exception:  # a damaged file can raise anything; it is written anew
            return False

    if load():
        return
    from filelock import FileLock  # slow to import, and rarely needed

    with FileLock(folder / "lock"):  # of parallel workers one compiles, and the others wait
        if not load():
            _say("This is needed only once.")
            for leftover in folder.glob("*/*.nb?"):
                leftover.unlink()
            build()
            (folder / "complete").touch()


@contextmanager
def _without_the_compiler() -> Iterator[None]:
    """Before loading, Numba imports all that it can compile, which takes most of the time."""
    with global_compiler_lock:
        cpu_target.target_context.refresh = lambda: None
        try:
            yield
        finally:
            del cpu_target.target_context.refresh


def _say(more: str) -> None:
    print(f"Compiling the solver, for up to half a minute. {more}", file=sys.stderr, flush=True)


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
