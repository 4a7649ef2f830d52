"""``masonry reproduce`` and plain papermill, with real kernels."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pandas as pd
import psutil
import pytest
from notebook_tools import NOTEBOOKS, small_notebook

from masonry_lib.command import cli
from masonry_lib.files.saving import RECORD


def call(command, cwd):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)


def files(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_equal_runs_give_equal_files_in_any_folder_and_a_failure_leaves_them(
    clone, monkeypatch, capsys
):
    shutil.copy(NOTEBOOKS["06"], clone / "notebooks")
    (here := clone / "Karlův most, été").mkdir()
    monkeypatch.chdir(here)
    for out in ("a {b}", "č"):
        assert cli.main(["reproduce", "6", "-p", "phi", "0,9", "--out", out]) == 0
    earlier = files(here / "č")
    assert earlier == files(here / "a {b}")
    assert pd.read_csv(here / "č/figures/nb06_result.csv")["chi_hom"][0] == pytest.approx(
        1.6719, rel=2e-3
    )
    record = json.loads(earlier["figures/nb06_run.json"])
    assert record["parameters"]["phi"] == 0.9
    assert record["packages"]["pandas"] == pd.__version__

    assert cli.main(["reproduce", "6", "-p", "t_in", "298.15", "--out", "č"]) == 1
    assert "not kelvin: did you mean 25?" in capsys.readouterr().err
    later = files(here / "č")
    assert later.pop("failed/06_transient_run.ipynb") and later.pop(f"failed/{RECORD}")
    assert later == earlier


def outputs(path):
    return nbformat.read(path, 4).cells[-1].outputs


def test_the_kernel_is_this_python_whatever_kernel_the_user_has(clone, tmp_path, monkeypatch):
    spec = tmp_path / "jupyter/kernels/python3/kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["/no/such/python"], "display_name": "mine"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
    path = small_notebook(clone / "notebooks/00_a.ipynb", "import sys; print(sys.executable)")
    assert cli.main(["reproduce"]) == 0
    assert outputs(path)[0].text.strip() == sys.executable


def test_values_are_read_as_papermill_reads_them_and_may_begin_with_a_minus(clone):
    path = small_notebook(clone / "notebooks/00_a.ipynb", "print([x, y, z])")
    path.write_text(path.read_text().replace("x = 1", "x = 1; y = 1; z = 1"))
    words = ["-p", "x", "-1e2", "-p", "y", "-5,5", "-p", "z", "None"]
    assert cli.main(["reproduce", *words, "0"]) == 0
    executed = clone / "runs/x=-1e2_y=-5,5_z=None/notebooks/00_a.ipynb"
    assert outputs(executed)[0].text == "[-100.0, '-5,5', None]\n"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_named(clone, capsys):
    executed = "os.environ['MASONRY_OUT'] + '/notebooks/00_a.ipynb'"
    fills = f"import os; os.symlink('/dev/full', {executed})"
    path = small_notebook(clone / "notebooks/00_a.ipynb", fills)
    before = path.read_bytes()
    assert cli.main(["reproduce"]) == 1
    assert "No space left on device" in capsys.readouterr().err
    assert path.read_bytes() == before


def test_a_kernel_that_dies_is_named_and_ends_the_others(clone, capsys):
    small_notebook(clone / "notebooks/00_a.ipynb", "import time; time.sleep(1000)")
    small_notebook(clone / "notebooks/01_b.ipynb", "import os; os._exit(1)")
    assert cli.main(["reproduce"]) == 1
    assert "01_b.ipynb failed. Kernel died" in capsys.readouterr().err


def test_only_a_notebook_compiles_and_its_message_is_shown_but_not_stored(
    clone, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (clone / "tiny.py").write_text("def double(x):\n    return 2 * x\n")
    code = "import tiny\nfrom masonry_lib.transport.solver.compiling import Path, machine_code\n"
    code += "print(machine_code([tiny.double], Path, 1.0)[0](21.0))"
    path = small_notebook(clone / "notebooks/00_a.ipynb", code)
    assert cli.main(["reproduce"]) == 0
    assert capsys.readouterr().err.count("Compiling the solver") == 1
    assert [output.text for output in outputs(path)] == ["42.0\n"]
    assert len(list(tmp_path.glob("cache/masonry_lib/*"))) == 1


def test_a_run_with_parameters_never_replaces_the_committed_one(clone, capsys):
    small_notebook(clone / "notebooks/00_a.ipynb", "")
    assert cli.main(["reproduce", "-p", "x", "0", "--out", str(clone)]) == 1
    assert "never replaces the committed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["6", "-p", "xx", "25"], "Did you mean 'x'"), (["99"], "NUMBER = '99' is not one of")],
)
def test_a_slip_is_refused_before_anything_runs(clone, arguments, words, capsys):
    small_notebook(clone / "notebooks/06_a.ipynb", "")
    assert cli.main(["reproduce", *arguments]) == 1
    assert words in capsys.readouterr().err
    assert list(files(clone)) == ["notebooks/06_a.ipynb"]


def test_plain_papermill_takes_lists_and_refuses_a_mistyped_name(tmp_path):
    papermill = [sys.executable, "-m", "papermill", str(NOTEBOOKS["08"]), "out.ipynb"]
    done = call([*papermill, "-p", "phis", "[0.1,0.9]", "-y", "fluxes: [1e1, 50]"], tmp_path)
    assert done.returncode == 0, done.stderr
    table = pd.read_csv(tmp_path / "results/figures/fig10_gradient.csv")
    assert table[["phi", "q_x"]].to_numpy().tolist() == [[0.1, 10], [0.1, 50], [0.9, 10], [0.9, 50]]

    refused = call([*papermill, "-p", "phi", "0.5"], tmp_path)
    assert refused.returncode
    assert "no parameter 'phi'. Did you mean 'phis'?" in refused.stderr


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP"])
def test_ctrl_c_or_a_closed_terminal_leaves_no_kernel_and_no_file(name, tmp_path, tmp_path_factory):
    number = getattr(signal, name)
    code = "import joblib, os, time\njoblib.Parallel(2)([joblib.delayed(int)()])\n"  # has workers
    code += "open(os.environ['MASONRY_OUT'] + '/begun', 'w').close()\ntime.sleep(1000)"
    source = small_notebook(tmp_path_factory.mktemp("notebooks") / "00_a.ipynb", code)
    program = "import sys; from masonry_lib.command import cli\n"
    program += "cli.NOTEBOOKS = cli.Path(sys.argv[1]); sys.exit(cli.main(sys.argv[2:]))"
    process = subprocess.Popen(
        [sys.executable, "-c", program, source.parent, "reproduce", "--out", "out"],
        cwd=tmp_path,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # a background job ignores it
    )
    # Scratch folders come and go meanwhile, which os.walk passes over.
    while not any("begun" in names for _, _, names in os.walk(tmp_path)):
        assert process.poll() is None
        time.sleep(0.05)
    family = psutil.Process(process.pid).children(recursive=True)
    assert any("ipykernel_launcher" in member.cmdline() for member in family)
    os.killpg(process.pid, number)
    assert process.wait(30) == 130
    _, left = psutil.wait_procs(family, timeout=5)
    assert all(member.status() == psutil.STATUS_ZOMBIE for member in left)
    assert not files(tmp_path)
