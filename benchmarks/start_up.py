"""Compiling the solver, loading it in a later process, and stopping it."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from .measure import Row, timed

READY = "from masonry_lib.transport.simulation import compile_solver; compile_solver()"
ENDLESS = """
import masonry_lib as ml, numpy as np, skfem
mesh = skfem.MeshHex.init_tensor(*[np.linspace(0, 0.3, 41)] * 3)
print(flush=True)
ml.simulate(mesh, ml.SANDSTONE, {"left": ml.Held(5, 1)}, t=20, phi=0.5, hours=1e5, max_step=1)
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}

        def ready() -> float:
            code = f"import time; began = time.time(); {READY}; print(time.time() - began)"
            command = [sys.executable, "-c", code]
            return float(subprocess.check_output(command, env=env, stderr=subprocess.DEVNULL))

        first, later = ready(), min(ready() for _ in range(7))
        yield Row("Compiling the solver", f"{first:.0f} s", "30 s", first <= 30)
        yield Row(
            "From import to a result, in a later process", f"{later:.2f} s", "1 s", later <= 1
        )

        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([sys.executable, "-c", ENDLESS], env=env, **pipes) as process:
            process.stdout.readline()
            time.sleep(8)
            process.send_signal(signal.SIGINT)
            seconds, _ = timed(process.wait, 1)
        yield Row("From Ctrl-C to the end of a 3D run", f"{seconds:.2f} s", "1 s", seconds <= 1)
