"""After a slip, a mesh or an .m6 file reads the same, is refused, or has a note on the place."""

import re
from collections import Counter

import numpy as np
import pytest
from damage import damaged
from test_delphin import FULL, GAUSS, laws, read

import masonry_lib as ml

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")

# A wall of quadrilaterals of stone, behind which is a strip of plaster in triangles.
POINTS = [(x, y) for x in (0.0, 0.11, 0.23, 0.31, 0.34) for y in (0.0, 0.08, 0.15, 0.25)]
CELLS = [(n, n + 4, n + 5, n + 1) for n in range(1, 16) if n % 4]
GROUPS = {  # the dimension, Gmsh's type, and the elements
    "outside": (1, 1, [(n, n + 1) for n in (1, 2, 3)]),
    "inside": (1, 1, [(n, n + 1) for n in (17, 18, 19)]),
    "stone": (2, 3, CELLS[:9]),
    "plaster": (2, 2, [half for a, b, c, d in CELLS[9:] for half in ((a, b, c), (a, c, d))]),
}


def lines(*rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def gmsh(version):
    groups, number = list(enumerate(GROUPS.items(), start=1)), iter(range(1, 22))
    parts = {
        "MeshFormat": [(version, 0, 8)],
        "PhysicalNames": [(4,), *((dim, tag, f'"{name}"') for tag, (name, (dim, *_)) in groups)],
    }
    if version == "2.2":
        parts["Nodes"] = [(20,), *((n, x, y, 0) for n, (x, y) in enumerate(POINTS, start=1))]
        parts["Elements"] = [(21,)]
        for tag, (_, (_, code, elements)) in groups:
            parts["Elements"] += [(next(number), code, 2, tag, 10 + tag, *e) for e in elements]
    else:
        boxes = [(10 + tag, 0, 0, 0, 0.34, 0.25, 0, 1, tag, 0) for tag, _ in groups]
        parts["Entities"] = [(0, 2, 2, 0), *boxes]
        parts["Nodes"] = [(1, 20, 1, 20), (2, 13, 0, 20), *((n,) for n in range(1, 21))]
        parts["Nodes"] += [(x, y, 0) for x, y in POINTS]
        parts["Elements"] = [(4, 21, 1, 21)]
        for tag, (_, (dim, code, elements)) in groups:
            parts["Elements"] += [(dim, 10 + tag, code, len(elements))]
            parts["Elements"] += [(next(number), *element) for element in elements]
    return "".join(f"${name}\n{lines(*rows)}$End{name}\n" for name, rows in parts.items())


def numbered(rows, start=1):
    return lines(*((n, *row) for n, row in enumerate(rows, start)), separator=",")


SECTION = f"""*NODE
{numbered(POINTS)}*ELEMENT,TYPE=CPS4,ELSET=stone
{numbered(GROUPS["stone"][2])}*ELEMENT,TYPE=CPS3,ELSET=plaster
{numbered(GROUPS["plaster"][2], 10)}*NSET,NSET=outside
1,2,3,4
*SURFACE,NAME=inside
10,S2
12,S2
14,S2
"""
SOLID = f"""*PART,NAME=wall
*NODE
{numbered([(x, y, z) for z in (0.0, 0.05) for x, y in POINTS])}*ELEMENT,TYPE=C3D8,ELSET=stone
{numbered([(*cell, *np.add(cell, 20)) for cell in CELLS])}*END PART
*ASSEMBLY
*INSTANCE,NAME=lower,PART=wall
*END INSTANCE
*INSTANCE,NAME=upper,PART=wall
0,0.25,0
*END INSTANCE
*ELSET,ELSET=first,INSTANCE=upper,GENERATE
1,3,1
*SURFACE,NAME=outside
first,S6
*END ASSEMBLY
"""
BLOCK = SOLID[: SOLID.index("*ASSEMBLY")]
MATERIAL = FULL.replace("0 0.3\n  -18 -9", "0 0.05 0.2 0.3\n  -18 -14 -11 -9").replace(
    "[MOISTURE_TRANSPORT]", GAUSS[GAUSS.index("[MODEL]") :] + "[MOISTURE_TRANSPORT]"
)


def shape(mesh):
    """Its nodes, its elements and its groups, in any numbering."""

    def places(corners):
        return sorted(sorted(map(tuple, one)) for one in mesh.p.T[corners.T].round(9).tolist())

    groups = {name: places(mesh.t[:, own]) for name, own in mesh.subdomains.items()}
    groups |= {name: places(mesh.facets[:, own]) for name, own in mesh.boundaries.items()}
    return places(mesh.t), groups


def read_mesh(text):
    mesh = ml.read_mesh(text.encode())
    return shape(mesh), mesh.notes


def read_m6(text):
    material = read(text)
    return laws(material).tolist(), material.notes


FORMATS = {
    "gmsh 2.2": (gmsh("2.2"), None, read_mesh),
    "gmsh 4.1": (gmsh("4.1"), None, read_mesh),
    "section": (SECTION, ",", read_mesh),
    "solid": (SOLID, ",", read_mesh),
    "m6": (MATERIAL, None, read_m6),
    "gauss": (GAUSS, None, read_m6),
}
# A line, a point, a group, a node or element, or what an .m6 file calls an entry.
PLACE = re.compile(
    r"line \d|Instances lie|\(-?\d|'\w+'|(node|element) \d|THETA_|lg[KD]|lambda|absorption"
)


def still_valid(form, text, damage):
    """Why a slip leaves a valid file that means something else, which no reader can know."""
    rows = text.splitlines()
    line, slip = rows[damage.line - 1].strip(), (damage.verb, damage.what)
    heading = next((row for row in rows[damage.line - 1 :: -1] if row[0] in "*$"), "")
    first_coordinate = 0 if form == "gmsh 4.1" else 1
    among_coordinates = "." in line and damage.cell >= first_coordinate
    if slip == ("swap", "cell") and heading in ("$Nodes", "*NODE") and among_coordinates:
        return "a node moves, and twists no element"
    is_member = line != heading or line.split(",")[damage.cell] == "GENERATE"
    if damage.verb == "drop" and heading.startswith(("*NSET", "*ELSET", "*SURFACE")) and is_member:
        return "a set loses a member"
    if slip == ("swap", "cell") and heading.endswith("GENERATE") and line != heading:
        return "a set loses a member"
    if line == "15,15,20,16" and slip in (("drop", "line"), ("swap", "line")):
        return "the last element is lost, and others use its nodes"
    if slip == ("swap", "cell") and (line, damage.cell) == ("13 3 2 3 13 9 13 14 10", 4):
        return "a quadrilateral names a node twice, as a triangle may"
    if slip == ("swap", "cell") and line == "-11 -13":
        return "the vapour permeability rises with the water, as in wood"
    return None


def outcomes(form, count):
    text, separator, read_text = FORMATS[form]
    right, usual = read_text(text)
    found = Counter()
    for damage in damaged(text, separator, count):
        try:
            result, notes = read_text(damage.text)
        except ValueError:
            found["refused"] += 1
            continue
        if result == right:
            found["same"] += 1
        elif any(PLACE.search(note) for note in notes if note.kind != "read" and note not in usual):
            found["noted"] += 1
        else:
            reason = still_valid(form, text, damage)
            assert reason, damage[:4]
            found[reason] += 1
    return found


@pytest.mark.parametrize("form", FORMATS)
def test_no_slip_is_misread_in_silence(form):
    found = outcomes(form, 120)
    assert found["refused"] + found["same"] + found["noted"] >= 0.92 * found.total()
    assert min(found["refused"], found["same"]) > 10


@pytest.mark.parametrize("form", ["gmsh 2.2", "gmsh 4.1", "section"])
def test_the_whole_files_are_one_wall_and_have_no_notes(form):
    assert read_mesh(FORMATS[form][0]) == (read_mesh(SECTION)[0], ())


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (SECTION, "7,0.11,0.15", "7,0.15", "coordinates varies: 2 in line 2, 1 in line 8"),
        (SOLID, "7,0.11,0.15,0.0\n", "7,0.11,0.15,0.0,0.0\n", "varies: 3 in line 3, 4 in line 9"),
        (SECTION, "5,6,10,11,7\n", "", "lacks element 5"),
        (SECTION, "1,1,5,6,2\n", "", "lacks element 1"),
        (SOLID, "12,15,19,20,16,35,39,40,36\n", "", "no element .* node 20 of WALL"),
        (SECTION, "5,6,10,11,7", "5,6,11,10,7", r"twisted, .* near \(0\.[12]\d*, 0\.[01]"),
        (BLOCK, "5,6,10,11,7,", "5,6,11,10,7,", r"twisted, .* near \(0.17, 0.115, 0.025"),
        (SOLID, "0,0.25,0\n", "", "Instances lie in one place, and share 12 elements"),
        (SECTION, "6,0.11,0.08", "6,0.3,0.08", "folded over another"),
        (SECTION, "10,13,17,18", "10,13,13,18", r"Collapsed .* at \(0.31, 0\)"),
        (SOLID, "first,S6\n", "", "'outside' lists no faces"),
        (SOLID, "1,3,1\n", "3,1,1\n", "'first' is empty"),
        (gmsh("2.2"), "11 3 2 3 13", "11 2 3 3 13", "tags varies: 2 in line 36, 3 in line 46"),
        (gmsh("2.2"), "11 3 2 3 13", "11 3 2 13 3", r"\['13'\] have one element and no name"),
        (gmsh("4.1"), "14 10 14 15", "10 14 14 15", "element 10 twice"),
        (gmsh("4.1"), '1 2 "inside"', '2 1 "inside"', r"\['inside'\] hold no element"),
    ],
    ids=range(16),
)
def test_a_slip_that_can_be_known_is_named(text, old, new, words):
    assert re.search(words, " ".join(read_mesh(text.replace(old, new))[1]))


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (SOLID, "0,0.25,0\n", "0,0,0.25,0\n", "line 61: a shift has at most three"),
        (SOLID, "*ELSET,ELSET=first,INSTANCE=upper,GENERATE\n", "", "line 63 follows .ENDINST"),
        (gmsh("2.2"), '1 2 "inside"\n', "", r"in \$PhysicalNames"),
        (gmsh("4.1"), "$Entities\n", "", r"no section \$Entities"),
    ],
    ids=range(4),
)
def test_a_slip_that_leaves_no_valid_file_is_refused(text, old, new, words):
    with pytest.raises(ValueError, match=words):
        read_mesh(text.replace(old, new))


def test_a_thin_warped_hexahedron_is_not_twisted():
    lower = [(0, 0, 0), (0.2, 0, 0.02), (0.2, 0.2, 0), (0, 0.2, 0.02)]
    nodes = numbered(lower + [(x, y, z + 0.002) for x, y, z in lower])
    assert "twisted" not in str(
        read_mesh(f"*NODE\n{nodes}*ELEMENT,TYPE=C3D8\n1,1,2,3,4,5,6,7,8")[1]
    )
