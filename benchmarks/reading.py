"""Files: a long record beside pvlib's reader, and input past a limit under a cap of 4 GB."""

import resource
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import tifffile
from pvlib.iotools import read_epw

import masonry_lib as ml
from masonry_lib.notes import warnings_suppressed

from .measure import Row, apart, timed, versus

CAP = 4_000_000_000  # bytes
FLAGS = "?9" * 25  # an EPW row's flags, which are about so long


def weather(years: int) -> pd.DataFrame:
    with warnings_suppressed():
        year = ml.example_weather().round(2)
    hours = pd.date_range("1911-01-01 01:00", periods=8766 * years, freq="h", name="time")
    return pd.DataFrame(np.resize(year, (len(hours), year.shape[1])), hours, year.columns)


def as_epw(table: pd.DataFrame) -> str:
    start = table.index - pd.Timedelta(hours=1)
    fields = dict.fromkeys(range(35), 999) | {4: 60, 5: FLAGS, 8: (100 * table["phi"]).round()}
    fields |= {0: start.year, 1: start.month, 2: start.day, 3: start.hour + 1, 12: 9999, 34: 1}
    places = {"t": 6, "ghi": 13, "dni": 14, "dhi": 15, "wind_direction": 20, "wind_speed": 21}
    fields |= {place: table[key] for key, place in (places | {"rain": 33}).items()}
    header = "LOCATION,-,-,-,-,1,36.1,-79.95,-5,273\n" + "COMMENTS 1,-\n" * 6 + "DATA PERIODS,1,1\n"
    return header + pd.DataFrame(fields).to_csv(index=False, header=False)


def seconds_for(read: Callable[[Path], object], path: Path) -> float:
    with warnings_suppressed():
        return timed(lambda: read(path), 2)[0]


def refusal(read: Callable[[Path], object], path: Path) -> float:
    """The seconds until the limit is named, or infinity if it is not."""

    def names_the_limit() -> bool:
        try:
            read(path)
        except ValueError as error:
            return "limit" in str(error)
        return False

    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    seconds, is_named = timed(names_the_limit, 1)
    return seconds if is_named else np.inf


def mesh(nodes: int) -> str:
    lines = "".join(f"{n} {n / 7:.16f} {n / 9:.16f} 0.0000000000\n" for n in range(1, nodes + 1))
    elements = "$Elements\n1\n1 2 2 1 1 1 2 3\n$EndElements\n"
    return f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}\n{lines}$EndNodes\n{elements}"


def too_large(folder: Path) -> Iterator[tuple[Callable[[Path], object], Path]]:
    header = "name,density,heat_capacity,conductivity,mu,w_f,w_80\n"
    curve = "D6MARLZ! 006.000\n[MOISTURE_STORAGE]\nFUNCTION = Theta_l(pC)_de\n"
    texts = {
        "years.csv": (ml.read_weather, weather(111).to_csv()),
        "materials.csv": (ml.read_materials, header + "m,1800,850,0.7,9,200,9\n" * 900_000),
        "curve.m6": (ml.read_materials, curve + ("0.123 " * 150_000 + "\n") * 2),
        "huge.msh": (ml.read_mesh, mesh(2_600_000)),
        "large.msh": (ml.read_mesh, mesh(1_000_000)),
    }
    for name, (read, text) in texts.items():
        (folder / name).write_text(text)
        yield read, folder / name
    tifffile.imwrite(folder / "scan.tif", np.zeros((400, 400, 400), np.uint8), compression="zlib")
    yield partial(ml.read_voxels, size=(1, 1, 1)), folder / "scan.tif"


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        epw, csv, table = Path(folder, "30.epw"), Path(folder, "30.csv"), weather(30)
        epw.write_text(as_epw(table))
        table.to_csv(csv)
        runs = (ml.read_weather, epw), (ml.read_weather, csv), (read_epw, epw)
        (ours, _, peak), (plain, _, least), (theirs, _, _) = (apart(seconds_for, *r) for r in runs)
        yield Row(
            "30 years as EPW",
            f"{versus(ours, theirs, 'pvlib, unchecked,')}; {peak:.0f} MB. "
            f"As CSV {plain:.3g} s, {least:.0f} MB",
            "1.5× the CSV's",
            ours < 1.5 * plain and peak < 1.5 * least,
        )
        for read, path in too_large(Path(folder)):
            seconds, _, peak = apart(refusal, read, path)
            work = f"Refusing {path.name}, of {path.stat().st_size / 1e6:.0f} MB"
            yield Row(work, f"{seconds:.1f} s, {peak:.0f} MB", "10 s", seconds < 10)
