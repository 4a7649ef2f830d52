"""Tampere's eight timber-frame walls, predicted with nothing fitted, beside WUFI's results.

These rules were fixed before any error was computed.

Start
    The source's own rule: the whole wall has the mean t and the mean φ of the sensors S and U at
    hour 0. In wall 2a, whose t at U is faulty then, t is that of S. No later reading is used.
Faces
    Held at the boundary record's t and φ, joined by straight lines, as the source does. We take φ
    as over liquid water, also below 0 °C. There is no ice.
Materials
    The mean isotherm, and the tables of conductivity, μ and D_w as they are given, straight in φ.
    That includes the conductivity's jump to 0.6 at φ = 1. Still air has 1.983e-10 kg/(m s Pa).
    Our laws depend on w, so a membrane, which holds no water, gets 1 g/m³ at φ = 1 to carry its μ.
Readings
    t and φ at S, 21 mm from the room, and at U, 180 mm. Every hour from hour 24 on that has both a
    reading and a result of WUFI's counts, for both programs alike. In wall 2a, t at U counts only
    after hour 288. The sensor R has no stated position and is left out.
Error
    The root mean square for each wall and sensor, and the plain mean of those sixteen.
"""

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml

LAYERS = ("lining", "membrane", "insulation", "sheathing")  # from the room
SENSORS = {"S": 0.021, "U": 0.180}  # m from the room

# As in docs/verification.md: t at S and U in K, then φ at S and U; ours, then WUFI's
ERRORS = pd.DataFrame({
    "1a": (0.50, 0.84, 0.041, 0.033, 0.42, 0.76, 0.035, 0.061),
    "1b": (0.11, 0.49, 0.028, 0.041, 0.13, 0.54, 0.035, 0.038),
    "2a": (0.56, 1.51, 0.024, 0.032, 0.51, 1.63, 0.015, 0.027),
    "2b": (0.23, 0.28, 0.022, 0.042, 0.19, 0.28, 0.011, 0.028),
    "3a": (0.26, 0.93, 0.023, 0.066, 0.24, 0.93, 0.042, 0.072),
    "3b": (0.15, 0.55, 0.020, 0.039, 0.18, 0.39, 0.037, 0.052),
    "4a": (0.31, 2.12, 0.025, 0.066, 0.27, 2.15, 0.028, 0.070),
    "4b": (0.15, 0.25, 0.014, 0.022, 0.12, 0.23, 0.016, 0.025),
}, pd.MultiIndex.from_product([["ours", "WUFI"], ["t_S", "t_U", "phi_S", "phi_U"]]))  # fmt: skip


def material(constants, tables):
    def table(quantity, otherwise):
        rows = tables[tables["quantity"] == quantity]
        return (rows["phi"], rows["value"]) if len(rows) else ([0, 1], otherwise)

    isotherm = ml.Table(*table("w", [0, 1e-3]))

    def law(quantity, constant):
        points, values = table(quantity, [constant, constant])
        phi = np.union1d(points, isotherm.kinks)
        return ml.Table(isotherm(phi), np.interp(phi, points, values))

    return ml.Material(
        name=constants["name"],
        density=constants["density"],
        heat_capacity=constants["heat_capacity"],
        isotherm=isotherm,
        conductivity=law("conductivity", constants["conductivity"]),
        mu=law("mu", constants["mu"]),
        diffusivity=law("D_w", 0),
        air_permeability=1.983e-10,
        check_units=False,  # a membrane holds a gram of water in a cubic metre
    )


def predict(folder, name, start):
    """t and φ at both sensors, hourly. Refining moves no error by 0.001 K, or by 1e-4 in φ."""
    wall = pd.read_csv(folder / "layers.csv", index_col="wall").loc[name]
    constants = pd.read_csv(folder / "materials.csv", index_col="label")
    tables = pd.read_csv(folder / "material_tables.csv")
    climate = pd.read_csv(folder / f"boundary_{wall['boundary']}.csv")
    hours = climate["hour"]
    materials = {
        layer: material(constants.loc[label], tables[tables["label"] == label])
        for layer, label in wall[list(LAYERS)].items()
    }
    faces = {
        side: ml.Held(*(ml.Series(hours, climate[f"{field}_{face}"]) for field in ("t", "phi")))
        for side, face in (("left", "in"), ("right", "out"))
    }
    thicknesses = {layer: wall[f"d_{layer}"] for layer in LAYERS}
    run = ml.simulate(
        ml.layered_mesh(thicknesses, finest=5e-4, growth=1.1), materials, faces,
        **start, hours=hours.iloc[-1], probes=list(SENSORS.values()), tolerance=1e-4,
    )  # fmt: skip
    assert abs(run.water_error) < 1e-6
    at_sensors = {
        f"{field}_{sensor}": np.interp(hours, run.probes.hours, getattr(run.probes, field)[:, k])
        for field in ("t", "phi")
        for k, sensor in enumerate(SENSORS)
    }
    return pd.DataFrame(at_sensors, hours)


def errors_of(folder, name, **other_start):
    """The root mean squares of our errors and of WUFI's, on the same readings."""
    record = pd.read_csv(folder / f"wall_{name}.csv", index_col="hour")
    if name == "2a":
        record.loc[:288, "t_U"] = np.nan
    start = {field: record.loc[0, [f"{field}_S", f"{field}_U"]].mean() for field in ("t", "phi")}
    ours = predict(folder, name, start | other_start)
    measured, wufi = (
        record[ours.columns],
        record["wufi_" + ours.columns].set_axis(ours.columns, axis=1),
    )
    counted = (measured.notna() & wufi.notna()).loc[24:]
    return pd.concat(
        {
            program: np.sqrt(((result - measured).loc[24:].where(counted) ** 2).mean())
            for program, result in {"ours": ours, "WUFI": wufi}.items()
        }
    )


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "measurements/tampere_walls"


@pytest.fixture(scope="module")
def errors(folder):
    return pd.DataFrame({name: errors_of(folder, name) for name in ERRORS})


def both_sensors(errors, program, field):
    return errors.loc[program].loc[[f"{field}_S", f"{field}_U"]].to_numpy()


@pytest.mark.parametrize("program", ["ours", "WUFI"])
@pytest.mark.parametrize(("field", "rounding"), [("t", 0.006), ("phi", 0.0006)])
def test_each_error_is_the_manuals(errors, program, field, rounding):
    found, stated = (both_sensors(table, program, field) for table in (errors, ERRORS))
    assert found == pytest.approx(stated, abs=rounding)


def test_over_all_walls_we_are_about_as_close_as_wufi(errors):
    t, phi = ([both_sensors(errors, who, f) for who in ("ours", "WUFI")] for f in ("t", "phi"))
    assert np.mean(t, axis=(1, 2)) == pytest.approx([0.58, 0.56], abs=0.005)
    assert np.mean(phi, axis=(1, 2)) == pytest.approx([0.034, 0.037], abs=0.0006)
    assert np.less(*phi).sum(axis=0).tolist() == [1, 1, 0, 0, 2, 2, 2, 2]


def test_a_start_from_the_storage_humidities_is_worse(folder):
    """Not one of the rules above: this start was tried after their result was known."""
    errors = {}
    for name, wall in pd.read_csv(folder / "layers.csv", index_col="wall").iterrows():
        phi = dict.fromkeys(LAYERS, wall["phi_stored_rest"]) | {"lining": wall["phi_stored_lining"]}
        errors[name] = errors_of(folder, name, phi=phi)
    mean = both_sensors(pd.DataFrame(errors), "ours", "phi").mean()
    assert mean == pytest.approx(0.045, abs=0.0005)
