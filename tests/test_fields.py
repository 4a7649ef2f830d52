"""What `write_fields` hands to ParaView."""

import meshio
import numpy as np
import pytest
from skfem import MeshHex, MeshQuad, MeshTet

import masonry_lib as ml
from masonry_lib.files.rounding import without_noise

MESH = MeshQuad().refined(4)
SUFFIXES = pytest.mark.parametrize("suffix", [".vtu", ".vtk"])


@SUFFIXES
def test_names_stay_recognizable_and_booleans_are_written(tmp_path, suffix):
    x = MESH.p[0]
    fields = dict.fromkeys(["φ", "χ", "phi", "Δt", "λ", "vlhkost_říční", "温", '"<&', ""], x)
    path = ml.write_fields(tmp_path / f"a{suffix}", MESH, fields | {"wet": x > 0.5})
    back = meshio.read(path).point_data
    assert " ".join(back) == "phi chi phi_ Deltat lambda vlhkost_ricni u6e29 ___ field wet"
    assert (back["wet"] == (x > 0.5)).all()
    with pytest.raises(ValueError, match="'z' must hold real numbers"):
        ml.write_fields(path, MESH, {"z": x * 1j})


@SUFFIXES
@pytest.mark.parametrize("seed", range(4))
def test_rounding_noise_does_not_change_the_bytes(tmp_path, suffix, seed):
    random = np.random.default_rng(seed)
    x, y = MESH.p
    exact = {"wave": np.sin(7 * x) * y, "halves": x * y / 64, "level": 0 * x + 1, "q": [x, 0 * y]}

    def written(noise):
        def shaken(values):
            return np.asarray(values) + noise * random.uniform(-1, 1, np.shape(values))

        fields = {name: shaken(values) for name, values in exact.items()}
        fields["halves"] = exact["halves"] * shaken(0 * x + 1)
        mesh = MeshQuad(shaken(MESH.p), MESH.t)
        return ml.write_fields(tmp_path / f"a{suffix}", mesh, fields).read_bytes()

    assert written(0) == written(2e-15)
    assert b"ZLib" not in written(0)
    assert meshio.__version__.encode() not in written(0)


def test_rounding_keeps_what_a_user_can_see():
    ripple = 1e-4 * np.sin(np.arange(50))
    assert without_noise(293.15 + ripple, 7) - 293.15 == pytest.approx(ripple, abs=1e-9)
    decades = np.geomspace(1.2345e-15, 1.2345e-7, 9)
    assert without_noise(decades, 7) == pytest.approx(decades, rel=1e-3, abs=0)
    special = without_noise([np.nan, -np.inf, -0.0, -2e-15, 1.9], 7)
    assert special.tobytes() == np.array([np.nan, -np.inf, 0, 0, 1.9]).tobytes()


@SUFFIXES
@pytest.mark.parametrize(("kind", "tripod"), [(MeshHex, [1, 3, 4]), (MeshTet, [1, 2, 3])])
def test_solids_are_right_handed_and_fill_their_volume(tmp_path, suffix, kind, tripod):
    mesh = kind.init_tensor([0, 1, 3], [0, 1], [0, 2])
    back = meshio.read(ml.write_fields(tmp_path / f"a{suffix}", mesh, {"at": mesh.p}))
    corners = back.points[back.cells[0].data]
    volumes = np.linalg.det(corners[:, tripod] - corners[:, :1]) / (1 if kind is MeshHex else 6)
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(6)
    assert back.point_data["at"] == pytest.approx(back.points)


def test_a_group_of_all_does_not_hide_the_phases(tmp_path):
    mesh = MESH.with_subdomains({"core": np.arange(3), "all": np.arange(MESH.nelements)})
    phase = meshio.read(ml.write_fields(tmp_path / "a.vtu", mesh)).cell_data["phase"][0]
    assert np.flatnonzero(phase == 0).tolist() == [0, 1, 2]
