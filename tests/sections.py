"""Sections that are made without the library's drawing: for CalculiX, and as a Gmsh file."""

import subprocess

import meshio
import numpy as np

FACES = {"F6": (-1, 0), "F4": (1, 0), "F3": (0, -1), "F5": (0, 1)}  # of a brick, by their normal


def grid(rectangles, finest):
    """Lines that crowd towards the edges of the (name, x0, x1, y0, y1), and each cell's name."""
    lines = []
    for axis in (1, 3):
        edges = np.unique([one[axis : axis + 2] for one in rectangles])
        counts = np.ceil(1.6 * np.sqrt(np.diff(edges) / finest)).astype(int)
        pieces = zip(edges, np.diff(edges), counts, strict=False)
        crowded = [a + d * np.sin(np.arange(n) / n * np.pi / 2) ** 2 for a, d, n in pieces]
        lines.append(np.append(np.concatenate(crowded), edges[-1]))
    x, y = np.meshgrid(*((one[1:] + one[:-1]) / 2 for one in lines), indexing="ij")
    names = np.full(x.shape, "", dtype=object)
    for name, x0, x1, y0, y1 in rectangles:
        names[(x0 < x) & (x < x1) & (y0 < y) & (y < y1)] = name
    return lines, names


def sides(names, solids):
    """Each (i, j, face, air, its two corners) at which a solid cell meets "outside" or "room"."""
    padded = np.pad(names, 1, constant_values="")
    for i, j in np.argwhere(np.isin(names, list(solids))):
        for face, (di, dj) in FACES.items():
            if (air := padded[i + 1 + di, j + 1 + dj]) in ("outside", "room"):
                first = i + (di > 0), j + (dj > 0)
                yield i, j, face, air, (first, (first[0] + abs(dj), first[1] + abs(di)))


def by_calculix(rectangles, chi, inner, folder, ccx):
    """The heat lost in W/(m K), and the lowest share of the drop on the room's side of the wall."""
    (x, y), names = grid(rectangles, 0.002)
    node = 1 + np.arange(2 * x.size * y.size).reshape(x.size, y.size, 2)
    deck = ["*NODE, NSET=ALL"]
    deck += [f"{node[i, j, k]}, {x[i]:.9f}, {y[j]:.9f}, {k}" for i, j, k in np.ndindex(node.shape)]
    for number, (name, value) in enumerate(chi.items()):
        deck += [f"*ELEMENT, TYPE=C3D8, ELSET=S{number}"]
        for i, j in np.argwhere(names == name):
            corners = node[[i, i + 1, i + 1, i], [j, j, j + 1, j + 1]].T.ravel()
            deck += [", ".join(map(str, [node[i, j, 0], *corners]))]
        deck += [f"*MATERIAL, NAME=M{number}", "*CONDUCTIVITY", f"{value:.9f}"]
        deck += [f"*SOLID SECTION, ELSET=S{number}, MATERIAL=M{number}"]
    deck += ["*PHYSICAL CONSTANTS, ABSOLUTE ZERO=-273.15", "*INITIAL CONDITIONS, TYPE=TEMPERATURE"]
    deck += ["ALL, 0.", "*STEP", "*HEAT TRANSFER, STEADY STATE", "1., 1.", "*FILM"]
    exposed = list(sides(names, chi))
    for i, j, face, air, _ in exposed:
        resistance = 0.04 if air == "outside" else 0.13 if names[i, j] == "frame" else inner
        deck += [f"{node[i, j, 0]}, {face}, {float(air == 'room')}, {1 / resistance:.9f}"]
    (folder / "a.inp").write_text("\n".join([*deck, "*NODE PRINT, NSET=ALL", "NT", "*END STEP\n"]))
    subprocess.run([ccx, "a"], cwd=folder, capture_output=True, check=True)
    rows = (line.split() for line in (folder / "a.dat").read_text().splitlines())
    t = {int(row[0]): float(row[1]) for row in rows if len(row) == 2}

    lost, coldest = 0.0, 1.0
    for i, j, _, air, (a, b) in exposed:
        ends = t[node[*a, 0]], t[node[*b, 0]]
        if air == "outside":
            lost += np.mean(ends) / 0.04 * np.hypot(x[a[0]] - x[b[0]], y[a[1]] - y[b[1]])
        elif names[i, j] != "frame":
            coldest = min(coldest, *ends)
    return lost, coldest


def write_gmsh(path, rectangles, finest, scale=1):
    """Triangles in a group for each solid, and lines in one for each air."""
    (x, y), names = grid(rectangles, finest)
    node = np.arange(x.size * y.size).reshape(x.size, y.size)
    solids = sorted(set(names.ravel()) - {"", "outside", "room"})
    tag = {name: number for number, name in enumerate([*solids, "outside", "room"], 1)}
    triangles = [
        (tag[names[i, j]], [node[i, j], other, node[i + 1, j + 1]])
        for i, j in np.argwhere(np.isin(names, solids))
        for other in (node[i + 1, j], node[i, j + 1])
    ]
    edges = [(tag[air], [node[a], node[b]]) for *_, air, (a, b) in sides(names, solids)]
    (tags, cells) = zip(*(zip(*some, strict=True) for some in (triangles, edges)), strict=True)
    meshio.Mesh(
        scale * np.array([[a, b, 0] for a in x for b in y]),
        list(zip(("triangle", "line"), map(np.array, cells), strict=True)),
        cell_data={"gmsh:physical": list(tags), "gmsh:geometrical": list(tags)},
        field_data={name: [number, 1 + (name in solids)] for name, number in tag.items()},
    ).write(path, "gmsh22", binary=False)
    return path
