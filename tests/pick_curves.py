"""Write the catalogue's curves from their sources: ``python tests/pick_curves.py FOLDER``.

The folder holds the laboratory's .m6 files and buildingsystems_curves.csv, at any depth.
"""

import csv
import sys
from pathlib import Path

import numpy as np

import masonry_lib as ml
from masonry_lib.materials.catalogue import CURVES
from masonry_lib.materials.laws import evaluate
from masonry_lib.notes import warnings_suppressed

M6 = {
    "old Dresden brick ZP": "AltbauziegelDresdenZP_504",
    "modern brick": "modern_brick_512",
    "lime-cement mortar": "lime-cement_mortar_717",
    "soft-moulded brick": "DTUBrick_901",
    "open mortar": "DTUMortar_902",
    "inside base plaster": "inside_base_plaster_1",
    "outside render": "outside_render_2",
    "restoration render": "restoration_render_210",
    "glue mortar": "glue_mortar_705",
    "calcium silicate board": "calcium_silicate_board_571",
    "mineral foam board": "mineral_foam_board_6",
    "perlite board": "perlite_board_10",
    "expanded polystyrene": "PolystyreneBoardExpanded_187",
    "old brick Dresden ZO": "old_brick_Dresden_ZO_503",
    "old brick Potsdam riding hall": "old_brick_Potsdam_riding_hall_538",
    "masonry of a validation case": "masonry_of_a_validation_case_3",
    "Carrara marble": "Carrara_marble_559",
    "historic lime plaster": "historic_lime_plaster",
    "light lime-cement plaster": "light_lime-cement_plaster_630",
    "trass insulating plaster": "trass_insulating_plaster_251",
    "climate plaster": "climate_plaster_125",
}
RENDERS_EXCESS = 136  # the A that its curves take up, over the one that was measured
PC = np.linspace(0, 9, 901)  # log₁₀ of the suction in Pa
LIQUID = {"D_suction(w)": "diffusivity", "D_redistribution(w)": "redistribution"}
NO_LIQUID = 1e-30  # m²/s: stands for 0, which has no logarithm


def laboratory_material(folder, name):
    """As its file gives it, but the render's permeability is scaled down to its measured A."""
    with warnings_suppressed():
        (material,) = ml.read_materials(next(folder.rglob(f"{M6[name]}.m6"))).values()
    return material.scaled(absorption=1 / RENDERS_EXCESS) if name == "outside render" else material


def published_tables(folder):
    """{material: {law: (x, y)}}. The isotherm of brick ZC lacks a humidity, so a value goes too."""
    tables = {}
    with next(folder.rglob("buildingsystems_curves.csv")).open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            x, y = (np.array(row[key].split(), float) for key in "xy")
            y = y if y.size == x.size else np.delete(y, -2)
            tables.setdefault(row["material"], {})[row["law"]] = x, y
    return tables


def picked(x, error):
    """The indices of a few points. Each next one lies where ``error(indices)`` is largest."""
    kept = [0, x.size - 1]
    while (errors := error(kept)).max() > 1:
        kept = sorted([*kept, errors.argmax()])
    return kept


def few_points(material):
    """Straight lines join them within 2 % in w, 3 % in μ and 12 % in K, over w as over pC."""
    w = material.isotherm.table(PC)

    def ln_k(w):
        return np.log(evaluate(material.permeability or 1.0, w))

    def error(kept):
        ours = np.interp(PC, PC[kept], w[kept])
        in_k = np.abs(ln_k(ours) - ln_k(w)) / 0.12 * (PC < 6.5)  # where a little w moves K much
        return np.maximum(np.abs(ours - w) / (0.02 * w + 0.02), in_k)

    kept = picked(PC, error)
    yield "isotherm", "pC", PC[kept], w[kept]
    w = np.unique([float(f"{value:.5g}") for value in w])
    for law, tolerance in (("permeability", 0.12), ("mu", 0.03)):
        if callable(getattr(material, law)):
            y = np.log(evaluate(getattr(material, law), w))
            kept = picked(w, lambda k, y=y, t=tolerance: np.abs(np.interp(w, w[k], y[k]) - y) / t)
            yield law, "w", w[kept], np.exp(y[kept])


def as_published(laws):
    phi, w = laws["w(phi)"]
    yield "isotherm", "phi", phi, w
    if "mu(phi)" in laws:
        at = np.union1d(phi, laws["mu(phi)"][0])
        yield "mu", "w", np.interp(at, phi, w), np.interp(at, *laws["mu(phi)"])
    for theirs, ours in LIQUID.items():
        if theirs in laws:
            yield ours, "w", laws[theirs][0], np.maximum(laws[theirs][1], NO_LIQUID)


if __name__ == "__main__":
    sources = Path(sys.argv[1])
    curves = {name: few_points(laboratory_material(sources, name)) for name in M6}
    curves |= {name: as_published(laws) for name, laws in published_tables(sources).items()}
    with CURVES.open("w", encoding="utf-8", newline="") as table:
        writer = csv.writer(table, lineterminator="\n")
        writer.writerow(["material", "law", "over", "points", "values"])
        for name, laws in curves.items():
            for law, over, x, y in laws:
                digits = 5 if law == "isotherm" else 3
                points, values = (f"{v:.6g}" for v in x), (f"{v:.{digits}g}" for v in y)
                writer.writerow([name, law, over, " ".join(points), " ".join(values)])
