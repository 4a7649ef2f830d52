"""Rouchier et al.'s wood-fibre wall: its readings, and a model with the laboratory's properties."""

from dataclasses import replace

import numpy as np

import masonry_lib as ml

FLUX = "q_8cm_W_m2"
FACTORS = dict.fromkeys(["conductivity", "heat_capacity", "storage", "mu"], (0.2, 5))
DEPTHS = [0, 4, 8, 12, 16]  # cm from the room


def wood_fibre_wall(path):
    """``predict`` of factors on those properties, and the readings within the wall."""
    record = ml.read_record(path)
    hours, phi = record.index.total_seconds() / 3600, np.linspace(0, 1, 101)
    t, damp = (
        record[[name.format(x) for x in DEPTHS]].to_numpy() for name in ("t_{}cm_C", "phi_{}cm")
    )
    # Our c and χ do not depend on t, so we take the faces' mean.
    w, mean = 42.706 * phi - 77.376 * phi**2 + 72.992 * phi**3, t[:, [0, -1]].mean()
    resistance = 2e-10 / (3.75e-11 * (6.59 / 3.75) ** ((phi - 0.25) / 0.5))
    board = ml.Material(
        density=146,
        heat_capacity=1103.1 + 11.271 * mean,
        isotherm=ml.Table(phi, w),
        conductivity=lambda w: 0.038 + 1.92e-4 * w + 1.08e-4 * mean,
        air_permeability=2e-10,
        mu=ml.Table(w, resistance),
    )
    faces = {
        side: ml.Held(ml.Series(hours, t[:, k]), ml.Series(hours, damp[:, k]))
        for side, k in (("left", 0), ("right", -1))
    }
    mesh = ml.layered_mesh(dict.fromkeys("abcd", 0.04), finest=4e-3)
    x = mesh.p[0]
    nodes = {depth: np.abs(100 * x - depth).argmin() for depth in DEPTHS[1:-1]}
    start = {"t": np.interp(100 * x, DEPTHS, t[0]), "phi": np.interp(100 * x, DEPTHS, damp[0])}

    def predict(storage=1.0, **factors):
        stored = {"isotherm": ml.Table(phi, storage * w), "mu": ml.Table(storage * w, resistance)}
        other = replace(board, **stored).scaled(**factors)
        run = ml.simulate(mesh, other, faces, **start, hours=hours[-1], times=hours)
        k = nodes[8]
        slope = (run.t[:, k + 1] - run.t[:, k - 1]) / (x[k + 1] - x[k - 1])
        return {
            **{f"t_{depth}cm_C": run.t[:, node] for depth, node in nodes.items()},
            **{f"phi_{depth}cm": run.phi[:, node] for depth, node in nodes.items()},
            FLUX: -other.chi(run.phi[:, k]) * slope,
        }

    return predict, record[list(predict())]
