"""Gmsh's formats 2.2 (text) and 4.1 (text and binary), with all their physical groups.

meshio keeps only the first numbered group of an entity, loses one of two groups that share a
name, and refuses a file in which only some entities belong to a group.
"""

import itertools
import re
from typing import NoReturn

import numpy as np
from meshio.gmsh import gmsh_to_meshio_type

from ...checks import Array
from ..text import decode
from .shapes import CORNERS, Block, Listing

INT, SIZE, REAL = "<i4", "<i8", "<f8"
FORMAT = re.compile(rb"\$MeshFormat\s+(2(?:\.\d)?\s+0|4\.1\s+0|4\.1\s+1(?=\s+8))\s")

# A block of elements: Gmsh's type, the physical groups, and the numbers of the nodes.
Elements = tuple[int, list[int], Array]


class _Section:
    """The numbers between $Name and $EndName, taken in turn."""

    def __init__(self, data: bytes, name: str, binary: bool) -> None:
        start = re.search(rb"\$%b[ \t]*\r?\n" % name.encode(), data)
        if not start:
            raise ValueError(f"it has no section ${name}")
        end = data.find(b"$End" + name.encode(), start.end())
        if end < 0:
            raise ValueError(f"it ends before $End{name}, so it was cut short")
        self.name, self.binary, self.body = name, binary, data[start.end() : end]
        self.first_line = data.count(b"\n", 0, start.end()) + 1
        self.words = [] if binary else self.body.split()
        self.at = 0

    def take(self, kind: str, count: int) -> Array:
        width = np.dtype(kind).itemsize if self.binary else 1
        if not 0 <= count * width <= len(self.body if self.binary else self.words) - self.at:
            self.fail("it holds less than it announces")
        if self.binary:
            values = np.frombuffer(self.body, kind, count, self.at)
            self.at += count * width
            return values
        parse = float if kind == REAL else int
        try:
            return np.array([parse(self._word()) for _ in range(count)], dtype=kind)
        except (ValueError, OverflowError):
            word = self.words[self.at - 1].decode(errors="replace")[:30]
            self.fail(f"{word!r} is not the {'' if kind == REAL else 'whole '}number that is due")

    def one(self, kind: str = SIZE) -> int:
        return int(self.take(kind, 1)[0])

    def nodes_of(self, code: int) -> int:
        shape, count = _shape(code)
        if shape not in CORNERS:
            self.fail(f"the element type {code} is unknown")
        return count or CORNERS[shape]

    def finish(self) -> None:
        if self.body[self.at :].strip() if self.binary else self.words[self.at :]:
            self.at += 1
            self.fail("it holds more than it announces")

    def fail(self, cause: str) -> NoReturn:
        place = f"${self.name}"
        for word in itertools.islice(re.finditer(rb"\S+", self.body), max(self.at - 1, 0), self.at):
            line = self.first_line + self.body.count(b"\n", 0, word.start())
            place += "" if self.binary else f", line {line}"
        raise ValueError(f"in {place}, {cause}") from None

    def _word(self) -> bytes:
        self.at += 1
        return self.words[self.at - 1]


def read_gmsh(name: str, data: bytes) -> Listing:
    """The content of a file that matches `FORMAT`. A group without a name gets its number."""
    version, mode = FORMAT.findall(data)[0].split()
    tags, points, elements = _version_4(data, mode == b"1") if version >= b"4" else _version_2(data)
    names = {}
    if b"$PhysicalNames" in data:
        text = decode(name, _Section(data, "PhysicalNames", False).body, quiet=True)
        for dim, tag, label in re.findall(r"^[ \t]*(\d)[ \t]+(\d+)[ \t]+(.*\S)", text, re.M):
            names[int(dim), int(tag)] = label.strip('"')
    known, first, counts = np.unique(tags, return_index=True, return_counts=True)
    if (counts > 1).any():
        raise ValueError(f"$Nodes lists node {known[counts.argmax()]} twice")
    blocks = []
    for code, groups, nodes in elements:
        if (absent := nodes[~np.isin(nodes, known)]).size:
            raise ValueError(f"$Elements uses node {absent[0]}, which $Nodes lacks")
        block = Block(_shape(code)[0], first[np.searchsorted(known, nodes)])
        for tag in filter(None, map(abs, groups)):  # the sign is an orientation, and 0 no group
            block.groups[names.get((block.dim, tag)) or str(tag)] = np.arange(len(nodes))
        blocks.append(block)
    return Listing(points, blocks)


def _shape(code: int) -> tuple[str, int]:
    """Such as ("triangle", 6), or ("triangle", 0) for a linear one."""
    kind = gmsh_to_meshio_type.get(code, "")
    shape = kind.rstrip("0123456789")
    return shape, int(kind[len(shape) :] or 0)


def _version_2(data: bytes) -> tuple[Array, Array, list[Elements]]:
    section = _Section(data, "Nodes", False)
    nodes = [(section.one(), section.take(REAL, 3)) for _ in range(section.one())]
    section.finish()
    section, rows = _Section(data, "Elements", False), []
    for _ in range(section.one()):
        _, code, count = section.take(SIZE, 3).tolist()
        groups = section.take(SIZE, count)[:1].tolist()
        rows.append((code, groups, section.take(SIZE, section.nodes_of(code))))
    section.finish()
    elements = [
        (code, groups, np.array([row[2] for row in run]))
        for (code, groups), run in itertools.groupby(rows, key=lambda row: row[:2])
    ]
    return np.array([tag for tag, _ in nodes]), np.array([at for _, at in nodes]), elements


def _version_4(data: bytes, binary: bool) -> tuple[Array, Array, list[Elements]]:
    if b"$PartitionedEntities" in data:
        raise ValueError("it is partitioned. Save it without partitions")
    groups: dict[tuple[int, int], list[int]] = {}
    if b"$Entities" in data:
        section = _Section(data, "Entities", binary)
        for dim, count in enumerate(section.take(SIZE, 4)):
            for _ in range(count):
                entity = section.one(INT)
                section.take(REAL, 6 if dim else 3)  # its box
                groups[dim, entity] = section.take(INT, section.one()).tolist()
                section.take(INT, section.one() if dim else 0)  # what bounds it
        section.finish()

    section, tags, points = _Section(data, "Nodes", binary), [np.zeros(0, int)], [np.zeros((0, 3))]
    for _ in range(section.take(SIZE, 4)[0]):
        dim, _, parametric = section.take(INT, 3).tolist()
        count, width = section.one(), 3 + (abs(dim) if parametric else 0)
        tags.append(section.take(SIZE, count))
        points.append(section.take(REAL, count * width).reshape(count, width)[:, :3])
    section.finish()

    section, elements = _Section(data, "Elements", binary), []
    for _ in range(section.take(SIZE, 4)[0]):
        dim, entity, code = section.take(INT, 3).tolist()
        count, width = section.one(), 1 + section.nodes_of(code)
        nodes = section.take(SIZE, count * width).reshape(count, width)[:, 1:]
        elements.append((code, groups.get((dim, entity), []), nodes))
    section.finish()
    return np.concatenate(tags), np.vstack(points), elements
