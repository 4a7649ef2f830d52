"""Meshes as Gmsh and Abaqus save them. Most hold a wall of 0.3 m, with χ = 1 W/(m K)."""

import io
import re
import struct
import subprocess
from datetime import datetime

import ipywidgets
import meshio
import numpy as np
import pytest
from skfem import Basis, MeshHex, MeshTet
from skfem.io.meshio import to_meshio

import masonry_lib as ml
from masonry_lib.files.meshes import reading as meshes
from masonry_lib.files.meshes import shapes

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")

INNER_FACE = 20 - 20 * 0.13 / (0.04 + 0.3 + 0.13)
POINTS = np.array([[x, y, 0] for x in (0, 0.1, 0.3) for y in (0, 0.1)])
NAMES = {(1, 1): "outside", (1, 2): "inside", (2, 1): "wall", (2, 2): "core"}
# Each entity's dimension, element type, physical groups and elements.
ENTITIES = [
    (1, 1, [1], [[1, 2]]),
    (1, 1, [2], [[5, 6]]),
    (1, 1, [], [[1, 3]]),
    (2, 3, [1], [[1, 3, 4, 2]]),
    (2, 2, [1, 2], [[3, 5, 6], [3, 6, 4]]),
]
ASSEMBLY = """*Heading
*Part, name=Stone
*Node
1, 0., 0.
2, 0.2, 0.
3, 0.2, 0.1
4, 0., 0.1
*Element, type=DC2D4
1, 1, 2,
3, 4
*Elset, elset=Set-1, generate
1, 1, 1
*End Part
*Part, name=Plaster
*Node
1, 0., 0.
2, 1.d-1, 0.
3, 0.1, 0.1
4, 0., 0.1
*Element, type=DC2D3, elset=Set-1
1, 1, 2, 3
2, 1, 3, 4
*Elset, elset=_PickedSet2, internal
Set-1
*Solid Section, elset=_PickedSet2, material=Lime
*End Part
*Assembly, name=Assembly
*Instance, name=Stone-1, part=Stone
*End Instance
*Instance, name="Plaster 1", part=Plaster
0.3, 0., 0.
0.3, 0., 0., 0.3, 0., 1., 90.
*End Instance
*Nset, nset=outside, instance=Stone-1
1, 4
*Elset, elset=_inside_S1, internal,
 instance="Plaster 1"
1,
*Surface, type=ELEMENT, name=inside
_inside_S1, S1
*End Assembly
"""


def gmsh(version, names=NAMES, scale=1, seed=0):
    """The wall, with nodes that are numbered and ordered at random."""
    random = np.random.default_rng(seed)
    tags, order = random.choice(99, 6, replace=False) + 1, random.permutation(6)
    binary = version == "4.1 1"

    def row(kinds, *values):
        if binary:
            return struct.pack("<" + kinds, *values)
        return " ".join(map(str, values)).encode() + b"\n"

    labels = "".join(f'{dim} {tag} "{name}"\n' for (dim, tag), name in names.items())
    parts = {"MeshFormat": [f"{version} 8\n".encode(), b"\1\0\0\0" * binary]}
    parts["PhysicalNames"] = [f"{len(names)}\n{labels}".encode()]
    if version == "2.2 0":
        parts["Nodes"] = [row("", 6)] + [row("", tags[i], *POINTS[i] * scale) for i in order]
        rows = [
            row("", 1, code, 2, group, 1, *tags[np.subtract(nodes, 1)])
            for _, code, groups, elements in ENTITIES
            for group in groups or [0]
            for nodes in elements
        ]
        parts["Elements"] = [row("", len(rows)), *random.permutation(rows)]
    else:
        parts["Entities"] = [row("4Q", 0, 3, 2, 0)]
        parts["Nodes"] = [row("4Q", 1, 6, 1, 99), row("3iQ", 2, 4, 0, 6), row("6Q", *tags[order])]
        parts["Nodes"] += [row("3d", *POINTS[i] * scale) for i in order]
        parts["Elements"] = [row("4Q", 5, 6, 1, 6)]
        number = iter(range(1, 7))
        for entity, (dim, code, groups, elements) in enumerate(ENTITIES, start=1):
            count = len(groups)
            parts["Entities"].append(row(f"i6dQ{count}iQ", entity, *[0] * 6, count, *groups, 0))
            parts["Elements"].append(row("3iQ", dim, entity, code, len(elements)))
            for nodes in elements:
                values = next(number), *tags[np.subtract(nodes, 1)]
                parts["Elements"].append(row(f"{len(values)}Q", *values))
    return b"".join(
        f"${name}\n".encode() + b"".join(rows) + b"\n" * binary + f"$End{name}\n".encode()
        for name, rows in parts.items()
    )


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ml.read_mesh(tmp_path / name, **options)

    return read


def inner_face(mesh, outside="outside", inside="inside"):
    return ml.steady_temperature(mesh, 1, {outside: (0, 0.04), inside: (20, 0.13)}).t.max()


def sizes(mesh):
    each = Basis(mesh, mesh.elem()).dx.sum(axis=1)
    return {name: each[elements].sum() for name, elements in mesh.subdomains.items()}


VERSIONS = pytest.mark.parametrize("version", ["2.2 0", "4.1 0", "4.1 1"])


@VERSIONS
@pytest.mark.parametrize("seed", range(3))
def test_overlapping_groups_count_once_in_any_numbering(read, version, seed):
    with pytest.warns(ml.NoteWarning, match="overlap. Each element counts once"):
        mesh = read("wall.msh", gmsh(version, seed=seed))
    assert inner_face(mesh) == pytest.approx(INNER_FACE)
    assert sizes(mesh) == pytest.approx({"wall": 0.03, "core": 0.02})
    assert len(mesh.notes) == 1


@VERSIONS
@pytest.mark.quick
def test_groups_are_known_by_their_numbers_and_may_share_a_name(read, version):
    mesh = read("wall.msh", gmsh(version, {(1, 1): "vnější zeď", (2, 1): "vnější zeď"}))
    assert inner_face(mesh, "vnější zeď", "2") == pytest.approx(INNER_FACE)
    assert sizes(mesh) == pytest.approx({"vnější zeď": 0.03, "2": 0.02})


@pytest.mark.parametrize(("unit", "scale"), [("mm", 1000), ("cm", 100)])
def test_a_unit_is_applied_and_its_absence_noticed(read, unit, scale):
    content = gmsh("4.1 0", scale=scale)
    assert inner_face(read("wall.msh", content, unit=unit)) == pytest.approx(INNER_FACE)
    with pytest.warns(ml.NoteWarning, match='very large.*unit="mm"'):
        assert "very large" in read("wall.msh", content).notes[-1]
    assert "large" not in str(read("wall.msh", content, unit="m").notes)
    assert "very small" in read("wall.msh", gmsh("4.1 0"), unit=unit).notes[-1]
    with pytest.raises(ValueError, match="unit = 'yard'"):
        read("wall.msh", content, unit="yard")


@pytest.mark.quick
def test_an_assembly_is_placed_joined_and_named(read):
    mesh = read("wall.inp", ASSEMBLY)
    assert inner_face(mesh) == pytest.approx(INNER_FACE)
    plaster = dict.fromkeys(["Plaster 1.Set-1", "_PickedSet2", "Lime"], 0.01)
    assert sizes(mesh) == pytest.approx({"Stone-1.Set-1": 0.02} | plaster)
    assert "joined at 2 nodes" in mesh.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.3, 0., 0.\n", "0.3, 0.05, 0.\n", "Assemblies are joined only"),
        ("0.3, 0., 0.\n", "0.3, 0.1, 0.\n", "Assemblies are joined only"),
        ("2, 1, 3, 4", "2, 1, 3, 7", "line 22: node 7 is not defined"),
        ("2, 0.2, 0.", "2, 0.2, zero", "line 5: .* not all numbers"),
        ("2, 0.2, 0.", "1, 0.2, 0.", "line 5: node 1 is defined twice"),
        ("_inside_S1, S1", "_inside_S1, S4", "line 40: a triangle has no face S4"),
        ("*End Assembly", "", "line 27: .ASSEMBLY never ends"),
        ("*Heading", "*NGEN\n1, 9", "line 1: .NGEN generates"),
        ("*Heading", "*Include, input=wall.inp", "include itself"),
    ],
)
def test_a_faulty_deck_is_refused_with_its_place(read, old, new, message):
    with pytest.raises(ValueError, match=message):
        read("wall.inp", ASSEMBLY.replace(old, new))


def test_a_concave_quadrilateral_keeps_its_area(read):
    deck = "*NODE\n1,0,0\n2,1,.5\n3,2,0\n4,1,2\n*ELEMENT,TYPE=CPE4RT,ELSET=dart\n1,1,2,3,4"
    assert sizes(read("a.inp", deck)) == pytest.approx({"dart": 1.5})


def test_an_included_file_is_read_in_its_place(read, tmp_path):
    parts, assembly = ASSEMBLY.split("*Assembly")
    (tmp_path / "parts.txt").write_text(parts)
    mesh = read("wall.inp", f"*INCLUDE, INPUT=parts.txt\n*Assembly{assembly}")
    assert inner_face(mesh) == pytest.approx(INNER_FACE)


@pytest.mark.parametrize("program", ["abaqus", "calculix"])
def test_our_own_deck_reads_back(tmp_path, program):
    cell, chi = ml.running_bond(), {"block": 2, "mortar": 1}
    areas = sizes(ml.read_mesh(ml.write_deck(tmp_path / "a.inp", cell, chi, program=program)))
    assert areas["P2_MORTAR"] / areas["CELL"] == pytest.approx(cell.fractions["mortar"])


def solid(shape, seed):
    """A wall of 0.3 × 0.1 × 0.1 m. In "mixed", hexahedra meet wedges and pyramids."""
    kind = MeshTet if shape == "tetra" else MeshHex
    mesh = kind.init_tensor(np.linspace(0, 0.3, 4), [0, 0.05, 0.1], [0, 0.1])
    points, cells = mesh.p.T, to_meshio(mesh).cells[0].data
    blocks = [(shape, cells)]
    if shape == "mixed":
        points = np.vstack([points, points[cells[0]].mean(axis=0)])
        faces = mesh.facets[:, mesh.t2f[:, 0]].T
        flat = [np.ptp(points[cells[1, face], 2]) == 0 for face in ([0, 1, 2, 3], [0, 1, 5, 4])]
        turn = [[0, 1, 2, 3, 4, 5, 6, 7], [0, 1, 5, 4, 3, 2, 6, 7], [0, 3, 7, 4, 1, 2, 6, 5]]
        upright = cells[1, turn[[*flat, True].index(True)]]
        blocks = [
            ("pyramid", np.column_stack([faces, np.full(6, len(points) - 1)])),
            ("wedge", upright[[[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]]),
            ("hexahedron", cells[2:]),
        ]
    new = np.random.default_rng(seed).permutation(len(points))
    sides = {
        name: new[mesh.facets[:, mesh.facets_satisfying(lambda p, x=x: np.isclose(p[0], x))].T]
        for name, x in {"outside": 0, "inside": 0.3}.items()
    }
    return points[np.argsort(new)], [(name, new[nodes]) for name, nodes in blocks], sides


@pytest.mark.parametrize("shape", ["tetra", "hexahedron", "mixed"])
@pytest.mark.parametrize("binary", [False, True])
def test_a_solid_from_gmsh_conducts_like_the_wall(tmp_path, shape, binary):
    points, blocks, sides = solid(shape, seed=int(binary))
    blocks = [("triangle" if shape == "tetra" else "quad", f) for f in sides.values()] + blocks
    tags = [np.full(len(nodes), min(i + 1, 3)) for i, (_, nodes) in enumerate(blocks)]
    data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    source = meshio.Mesh(points, blocks, cell_data=data, field_data={"outside": np.array([1, 2])})
    source.write(tmp_path / "a.msh", "gmsh22", binary=binary)
    mesh = ml.read_mesh(tmp_path / "a.msh")
    assert isinstance(mesh, MeshHex if shape == "hexahedron" else MeshTet)
    assert mesh.notes == ()
    assert sizes(mesh) == pytest.approx({"3": 0.003})
    assert inner_face(mesh, inside="2") == pytest.approx(INNER_FACE)


@pytest.mark.parametrize("shape", ["tetra", "hexahedron"])
def test_a_solid_from_abaqus_runs_in_time(read, shape):
    points, ((_, cells),), sides = solid(shape, seed=2)
    # The faces, as the manual of CalculiX numbers them.
    faces = "123 142 243 341" if shape == "tetra" else "1234 5876 1562 2673 3784 4851"
    lines = ["*NODE, NSET=Nall"] + [f"{i}, {x}, {y}, {z}" for i, (x, y, z) in enumerate(points, 1)]
    lines += [f"*ELEMENT, TYPE=DC3D{cells.shape[1]}, ELSET=wall"]
    lines += [", ".join(map(str, [i, *nodes + 1])) for i, nodes in enumerate(cells, 1)]
    for name, nodes in sides.items():
        lines += [f"*SURFACE, NAME={name}"] + [
            f"{i}, S{side}"
            for i, cell in enumerate(cells, 1)
            for side, face in enumerate(faces.split(), 1)
            if np.isin(cell[[int(corner) - 1 for corner in face]], nodes).all()
        ]
    mesh = read("a.inp", "\n".join(lines))
    assert set(mesh.boundaries) == {"outside", "inside"}
    dry = ml.Material(density=100, heat_capacity=100, conductivity=1, isotherm=0, mu=np.inf)
    air = {"outside": ml.Air(0, 0.5, alpha=25), "inside": ml.Air(20, 0.5, alpha=1 / 0.13)}
    run = ml.simulate(mesh, {"wall": dry}, air, t=10, phi=0.5, hours=10, progress=False)
    assert run.t[-1].max() == pytest.approx(INNER_FACE, abs=0.01)


def test_what_is_left_out_or_unjoined_is_told(read):
    deck = """*NODE\n1,0,0\n2,1,0\n3,0,1\n4,1,0\n5,1,1\n6,0,1\n7,.5,0\n8,.5,.5\n9,0,.5
    *ELEMENT,TYPE=DC2D6\n1,1,2,3,7,8,9\n*ELEMENT,TYPE=DCAX3,ELSET=fill\n2,4,5,6
    *ELEMENT,TYPE=SPRINGA\n3,1,5\n*NSET,NSET=tip\n5"""
    mesh = read("a.inp", deck)
    for words in ["SPRINGA", "axisymmetric", "higher order", "'tip'", "(0.5, 0.5)", "2 pieces"]:
        assert words in " ".join(mesh.notes)
    assert mesh.p[:, mesh.t[:, mesh.subdomains["fill"]]].mean() == pytest.approx(2 / 3)


TEXTS = pytest.mark.parametrize(
    ("name", "text"),
    [("a.msh", gmsh("2.2 0").decode()), ("a.msh", gmsh("4.1 0").decode()), ("a.inp", ASSEMBLY)],
    ids=["2.2", "4.1", "abaqus"],
)


@TEXTS
@pytest.mark.parametrize("seed", range(8))
def test_a_file_saved_in_another_way_gives_the_same_wall(read, name, text, seed):
    random = np.random.default_rng(seed)
    ends = random.choice(["\n", " \n", "\n\n", "\t\n"], text.count("\n") + 1)
    text = "".join(line + end for line, end in zip(text.split("\n"), ends, strict=True))
    text = text.replace(",\n\n i", ",\n i").replace("\n", random.choice(["\n", "\r\n", "\r"]))
    if name == "a.inp":
        text = random.choice([str.lower, str])(text).replace(", ", random.choice([",", " ,\t"]))
    encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
    mesh = read(name.upper() if seed % 2 else name, text.encode(encoding))
    assert inner_face(mesh) == pytest.approx(INNER_FACE)


@TEXTS
def test_a_damaged_number_is_refused_with_its_line(read, name, text):
    start, end = re.search(r"(?s)[$*]Nodes?\n(.*?)(\$EndElements|\*Elset)", text).span(1)
    numbers = list(re.compile(r"(?<![\w.])[\d.]+").finditer(text, start, end))
    for number in np.random.default_rng(0).permutation(numbers)[:20]:
        line = text.count("\n", 0, number.start()) + 1
        with pytest.raises(ValueError, match=f"{name}.* line ({line}|{line + 1})"):
            read(name, text[: number.start()] + "#" + text[number.end() :])


@VERSIONS
def test_a_file_that_is_cut_short_is_refused(read, version):
    content = gmsh(version)
    for end in np.random.default_rng(0).integers(30, len(content) - 2, 20):
        with pytest.raises(ValueError, match=r"a.msh .*\$"):
            read("a.msh", content[:end])


def test_an_empty_file_is_called_so(read):
    with pytest.raises(ValueError, match="a.msh .* is empty"):
        read("a.msh", "")


def test_a_file_past_the_limit_is_refused_unread(read, monkeypatch):
    monkeypatch.setattr(meshes, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match="larger than the limit"):
        read("a.msh", "not even a mesh")


@pytest.mark.parametrize(
    ("version", "old", "new", "what"),
    [
        ("2.2 0", b"$Nodes\n6", b"$Nodes\n2600000", "2,600,000 nodes"),
        ("2.2 0", b"$Nodes\n6", b"$Nodes\n500000", "500,000 corner nodes"),
        ("4.1 0", b"$Nodes\n1 6", b"$Nodes\n1 500000", "500,000 corner nodes"),
        ("2.2 0", b"$Elements\n8", b"$Elements\n5000000", "5,000,000 elements"),
        ("4.1 0", b"$Nodes\n1 6", b"$Nodes\n1 2600000", "2,600,000 nodes"),
        ("4.1 0", b"$Elements\n5 6", b"$Elements\n5 5000000", "5,000,000 elements"),
        ("4.1 1", struct.pack("<2Q", 1, 6), struct.pack("<2Q", 1, 2_600_000), "2,600,000 nodes"),
    ],
)
def test_gmshs_header_is_enough_to_refuse(read, version, old, new, what):
    with pytest.raises(ValueError, match=f"lists {what}, and the limit"):
        read("a.msh", gmsh(version).replace(old, new))


def written(path, *form):
    points, blocks, _ = solid("tetra", seed=0)
    meshio.Mesh(points, blocks).write(path, *form)
    return path


@pytest.mark.parametrize("name", ["a.vtk", "a.vtu", "a.mesh", "a.su2", "a.msh"])
def test_another_format_is_refused_by_its_count_before_meshio_reads(tmp_path, monkeypatch, name):
    path = written(tmp_path / name, "gmsh22" if name == "a.msh" else None)
    monkeypatch.setitem(shapes.MAX_LISTED, "nodes", 23)
    monkeypatch.delattr(meshio, "read")
    with pytest.raises(ValueError, match="lists 24 nodes, and the limit is 23"):
        ml.read_mesh(path)


def test_a_format_without_a_count_has_a_smaller_limit_of_size(tmp_path, monkeypatch):
    monkeypatch.setattr(meshes, "MAX_UNCOUNTED_BYTES", 100)
    assert ml.read_mesh(written(tmp_path / "a.vtk")).nvertices == 24
    with pytest.raises(ValueError, match="limit of its format"):
        ml.read_mesh(written(tmp_path / "a.meshb"))


@pytest.mark.parametrize(
    "deck",
    [
        "*NODE\n" + "x\n\n** no node\n" * 12,
        "*NODE\n" + "*INCLUDE,INPUT=four.txt\n" * 3,
        "*PART,NAME=a\n*NODE,INPUT=four.txt\n*END PART\n" + "*INSTANCE,PART=a\n*END INSTANCE\n" * 3,
    ],
    ids=["plain", "included", "instances"],
)
def test_a_decks_lines_are_counted_before_they_are_read(read, tmp_path, monkeypatch, deck):
    (tmp_path / "four.txt").write_text("x\n" * 4)
    monkeypatch.setitem(shapes.MAX_LISTED, "nodes", 11)
    with pytest.raises(ValueError, match="lists 12 nodes, and the limit is 11"):
        read("a.inp", deck)


def test_only_corners_count_towards_the_solvers_limit(read, monkeypatch):
    deck = "*NODE\n1,0,0\n2,1,0\n3,0,1\n4,.5,0\n5,.5,.5\n6,0,.5\n*ELEMENT,TYPE=CPS6\n1,1,2,3,4,5,6"
    monkeypatch.setattr("masonry_lib.files.meshes.building.MAX_NODES", 3)
    monkeypatch.setitem(shapes.MAX_LISTED, "corner nodes", 3)
    assert read("a.inp", deck).nvertices == 3
    with pytest.raises(ValueError, match="lists 4 corner nodes"):
        read("a.inp", "*NODE\n" + "x\n" * 4 + "*ELEMENT,TYPE=CPS3\nx")
    with pytest.raises(ValueError, match="has 6 nodes; the limit is 3"):
        read("a.inp", ASSEMBLY)


def upload(files):
    entries = [
        {"name": name, "type": "", "size": len(data), "content": memoryview(data)}
        for name, data in files.items()
    ]
    return ipywidgets.FileUpload(
        value=[entry | {"last_modified": datetime.now()} for entry in entries]
    )


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.msh", gmsh("2.2 0")),
        ("a.msh", gmsh("4.1 1")),
        ("a.inp", ASSEMBLY.encode()),
        ("a.inp", f"\n** By hand\n{ASSEMBLY}".encode("utf-16")),
    ],
    ids=range(4),
)
def test_a_mesh_comes_in_any_form(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    widget = upload({name: data})
    with open(tmp_path / name, "rb") as stream:
        for source in (stream, data, io.BytesIO(data), widget, widget.value, widget.value[0]):
            assert inner_face(ml.read_mesh(path=source)) == pytest.approx(INNER_FACE)


@pytest.mark.parametrize("name", ["a.vtu", "a.node", "a.xdmf"])
def test_another_format_is_uploaded_with_its_companions(tmp_path, name):
    written(tmp_path / name)
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert ml.read_mesh(upload(files)).nvertices == 24


def test_without_a_name_only_gmsh_and_abaqus_are_known(tmp_path):
    assert ml.read_mesh(written(tmp_path / "a.msh", "gmsh22").read_bytes()).nvertices == 24
    with pytest.raises(ValueError, match="no suffix tells its format"):
        ml.read_mesh(written(tmp_path / "a.vtu").read_bytes())


def test_an_included_file_is_beside_an_open_deck_or_in_its_upload(tmp_path, monkeypatch):
    parts, assembly = ASSEMBLY.encode().split(b"*Assembly")
    deck = b"*INCLUDE, INPUT=mesh\\parts.inp\n*Assembly" + assembly
    (tmp_path / "mesh").mkdir()
    (tmp_path / "mesh/parts.inp").write_bytes(parts)
    (tmp_path / "wall.inp").write_bytes(deck)
    with open(tmp_path / "wall.inp") as stream:
        both = upload({"parts.inp": parts, "wall.inp": deck})
        for source in (stream, both, [tmp_path / "mesh/parts.inp", deck]):
            assert inner_face(ml.read_mesh(source)) == pytest.approx(INNER_FACE)

    monkeypatch.chdir(tmp_path)  # an upload has no folder, whatever its name
    twice = b"*INCLUDE, INPUT=old/parts.inp\n" + deck
    for files in ({"wall.inp": deck}, {"wall.inp": twice, "parts.inp": parts}):
        with pytest.raises(ValueError, match="includes mesh/parts.inp, .* upload it with the deck"):
            ml.read_mesh(upload(files))


@pytest.mark.parametrize("files", [{}, {"a.inp": ASSEMBLY.encode(), "b.msh": gmsh("2.2 0")}])
def test_an_upload_holds_one_mesh(files):
    with pytest.raises(ValueError, match=f"{len(files)} files are given. Give one mesh"):
        ml.read_mesh(upload(files))


def one_element(kind, label):
    corners = ["1,0,0,0", "2,1,0,0", "3,1,1,0", "4,0,1,0"][: int(kind[-1])]
    element = ",".join(corner[0] for corner in corners)
    lines = ["*NODE,NSET=NALL", *corners, f"*ELEMENT,TYPE={kind},ELSET=E", f"1,{element}"]
    return "\n".join([*lines, "*SURFACE,NAME=edge", f"1,{label}\n"])


def middle_of_edge(mesh):
    return mesh.p[:, mesh.facets[:, mesh.boundaries["edge"]]].mean(axis=(1, 2))


def test_the_reported_shell_has_its_edge_at_the_bottom(shared):
    mesh = ml.read_mesh(shared / "faults/meshes/shell_edge.inp")
    assert middle_of_edge(mesh) == pytest.approx([0.5, 0])


@pytest.mark.parametrize("kind", ["S4", "S3", "M3D4", "M3D3", "CPS4", "CPE3"])
def test_a_label_is_the_face_that_calculix_finds(read, tmp_path, program, kind):
    section = {"S": "SHELL", "M": "MEMBRANE", "C": "SOLID"}[kind[0]]
    step = f"""*MATERIAL,NAME=M\n*ELASTIC\n1000,0\n*{section} SECTION,ELSET=E,MATERIAL=M\n0.1
*BOUNDARY\nNALL,1,3\n*STEP\n*STATIC\n*SECTION PRINT,SURFACE=edge,NAME=S\nSOAREA\n*END STEP\n"""
    faces = [1, 2, 3, 5, 6] if kind == "CPE3" else range(1, int(kind[-1]) + 3)
    for face in faces:
        mesh = read("a.inp", one_element(kind, f"S{face}") + step)
        subprocess.run([program("ccx"), "a"], cwd=tmp_path, capture_output=True, check=True)
        printed = re.search(r"center of gravity.*\s+(.*)", (tmp_path / "a.dat").read_text())
        x, y, _, _, _, normal_z = map(float, printed[1].split())
        if abs(normal_z) > 0.5:
            assert not mesh.boundaries and "The sides of" in mesh.notes[0]
        else:
            assert middle_of_edge(mesh) == pytest.approx([x, y])


@pytest.mark.parametrize(
    ("kind", "label", "middle"),
    [("S4", "E1", [0.5, 0]), ("DS4", "E4", [0, 0.5]), ("S3", "E2", [1, 0.5])],
)
def test_abaqus_numbers_a_shells_edges_from_e1(read, kind, label, middle):
    mesh = read("a.inp", one_element(kind, label))
    assert middle_of_edge(mesh) == pytest.approx(middle)
    assert [note.kind for note in mesh.notes] == ["assumed"]


def test_a_label_that_bounds_no_section_or_solid_is_left_out(read):
    tetrahedron = one_element("C3D4", "E1").replace("4,0,1,0", "4,0,0,1")
    for deck in (one_element("S4", "SPOS"), one_element("S4", ""), tetrahedron):
        mesh = read("a.inp", deck)
        assert not mesh.boundaries and "in 'edge' were left out" in mesh.notes[0]
    with pytest.raises(ValueError, match="line 8: a triangle has no face S6"):
        read("a.inp", one_element("S3", "S6"))
