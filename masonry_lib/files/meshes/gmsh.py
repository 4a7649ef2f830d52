"""Gmsh's formats 2.2 (text) and 4.1 (text and binary), with all their physical groups.

meshio keeps only the first numbered group of an entity, loses one of two groups that share a
name, refuses a file in which only some entities belong to a group, and misreads damaged lines.
"""

import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NoReturn

import numpy as np
from meshio.gmsh import gmsh_to_meshio_type

from ...checks import Array
from ...notes import Note, doubt, left_out
from ..text import decode
from .shapes import CORNERS, FACES, Block, Listing, check_count, uneven_doubts

INT, SIZE, REAL = "<i4", "<i8", "<f8"
FORMAT = re.compile(rb"\$MeshFormat\s+(2(?:\.\d)?\s+0|4\.1\s+0|4\.1\s+1(?=\s+8))\s")

# A block of elements: Gmsh's type, each physical group's elements, and the numbers of the nodes.
Elements = tuple[int, dict[int, Array], Array]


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
        self.line, self.at = data.count(b"\n", 0, start.end()), 0
        self.words = self._read_words()

    def take(self, kind: str, count: int) -> Array:
        width = np.dtype(kind).itemsize if self.binary else 1
        if not 0 <= count * width <= len(self.body) - self.at:
            self.fail("it holds less than it announces")
        if self.binary:
            self.at += count * width
            return np.frombuffer(self.body, kind, count, self.at - count * width)
        try:
            return np.fromiter(map(float if kind == REAL else int, self.words), kind, count)
        except (ValueError, OverflowError):
            if not self.word:
                self.fail("it holds less than it announces")
            word = self.word.decode(errors="replace")[:30]
            self.fail(f"{word!r} is not the {'' if kind == REAL else 'whole '}number that is due")

    def take_integer(self, kind: str = SIZE) -> int:
        return int(self.take(kind, 1)[0])

    def take_counts(self) -> tuple[int, int]:
        """Of its blocks, and of all their nodes or elements."""
        blocks, listed, _, _ = self.take(SIZE, 4).tolist()
        return blocks, check_count(self.name.lower(), listed)

    def nodes_per_element(self, code: int) -> int:
        shape, count = _element_shape(code)
        if shape not in CORNERS:
            self.fail(f"the element type {code} is unknown")
        return count or CORNERS[shape]

    def finish(self) -> None:
        if self.body[self.at :].strip() if self.binary else next(self.words, None):
            self.fail("it holds more than it announces")

    def fail(self, cause: str) -> NoReturn:
        line = "" if self.binary else f", line {self.line}"
        raise ValueError(f"in ${self.name}{line}, {cause}") from None

    def _read_words(self) -> Iterator[bytes]:
        for text in io.BytesIO(self.body):
            self.line += 1
            for self.word in text.split():
                yield self.word
        self.word = b""


def read_gmsh(name: str, data: bytes) -> Listing:
    """The content of a file that matches `FORMAT`. A group without a name gets its number."""
    version, mode = FORMAT.findall(data)[0].split()
    content = _read_version_4(data, mode == b"1") if version >= b"4" else _read_version_2(data)
    tags, points, elements, notes = content
    names = _read_group_names(name, data) if re.search(rb"\$(End)?PhysicalNames", data) else {}
    known, first, counts = np.unique(tags, return_index=True, return_counts=True)
    if (counts > 1).any():
        raise ValueError(f"$Nodes lists node {known[counts > 1][0]} twice")
    blocks, sizes = [], Counter[str]()
    for code, groups, nodes in elements:
        at = np.searchsorted(known, nodes)
        if (absent := nodes[at == np.searchsorted(known, nodes, side="right")]).size:
            raise ValueError(f"$Elements uses node {absent[0]}, which $Nodes lacks")
        block = Block(_element_shape(code)[0], first[at])
        for tag in filter(None, groups):  # 0 is no group
            key = names.get((block.dim, tag)) or str(tag)
            block.groups[key] = np.union1d(groups[tag], block.groups.get(key, groups[tag]))
            sizes[key] += len(groups[tag])
        blocks.append(block)
    if empty := [key for key in names.values() if key and not sizes[key]]:
        notes.append(left_out(f"The groups {empty} hold no element."))
    if names and (stray := [key for key in sizes if sizes[key] == 1 and key not in names.values()]):
        notes.append(doubt(f"The groups {stray} have one element and no name. Is a tag wrong?"))
    return Listing(points, blocks, notes=notes)


def _read_group_names(name: str, data: bytes) -> dict[tuple[int, int], str]:
    """The groups' names, by their dimension and number."""
    section = _Section(data, "PhysicalNames", False)
    text = decode(name, section.body)
    rows = re.findall(r'(?m)^[ \t]*(\d)[ \t]+(\d+)[ \t]+("[^"\n]*"|[^"\n]*[^"\s])\s*?$', text)
    if len(rows) < section.take_integer():
        section.fail('not all that it announces have a dimension, a number and a "name"')
    return {(int(dim), int(tag)): label.strip('"') for dim, tag, label in rows}


def _element_shape(code: int) -> tuple[str, int]:
    """Such as ("triangle", 6), or ("triangle", 0) for a linear one."""
    kind = gmsh_to_meshio_type.get(code, "")
    shape = kind.rstrip("0123456789")
    return shape, int(kind[len(shape) :] or 0)


def _is_linear(code: int) -> bool:
    """Of a surface or a solid. Gmsh gives all elements one order, so all nodes are then corners."""
    return gmsh_to_meshio_type.get(code) in FACES


def _read_version_2(data: bytes) -> tuple[Array, Array, list[Elements], list[Note]]:
    section = _Section(data, "Nodes", False)
    count = check_count("nodes", section.take_integer())
    last = re.search(rb"\n *\d+ +(\d+) .*\s+\$EndElements", data[-1000:])
    if last and _is_linear(int(last[1])):
        check_count("corner nodes", count)
    each = ((section.take_integer(), section.take(REAL, 3)) for _ in range(count))
    nodes = np.fromiter(each, [("tag", SIZE), ("at", REAL, 3)])
    section.finish()

    def head() -> list[int]:
        """An element's type, and its first tag, which is its group."""
        _, code, count = section.take(SIZE, 3).tolist()
        places.setdefault(min(count, 4), f"line {section.line}")  # more are partitions
        return [code, *section.take(SIZE, count).tolist(), 0][:2]

    section, elements, places = _Section(data, "Elements", False), [], dict[int, str]()
    heads = (head() for _ in range(check_count("elements", section.take_integer())))
    for code, run in itertools.groupby(heads, key=lambda head: head[0]):
        width = section.nodes_per_element(code)
        rows = ((group, section.take(SIZE, width)) for _, group in run)
        table = np.fromiter(rows, [("group", SIZE), ("nodes", SIZE, (width,))])
        owner = np.abs(table["group"])  # the sign is an orientation
        groups = {tag: np.flatnonzero(owner == tag) for tag in dict.fromkeys(owner.tolist())}
        elements.append((code, groups, table["nodes"]))
    section.finish()
    return nodes["tag"], nodes["at"], elements, uneven_doubts("an element's tags", places)


def _read_version_4(data: bytes, binary: bool) -> tuple[Array, Array, list[Elements], list[Note]]:
    if b"$PartitionedEntities" in data:
        raise ValueError("it is partitioned. Save it without partitions")
    groups: dict[tuple[int, int], list[int]] = {}
    if re.search(rb"\$(End)?Entities", data):
        section = _Section(data, "Entities", binary)
        for dim, count in enumerate(section.take(SIZE, 4)):
            for _ in range(count):
                entity = section.take_integer(INT)
                section.take(REAL, 6 if dim else 3)  # its box
                groups[dim, entity] = np.abs(section.take(INT, section.take_integer())).tolist()
                section.take(INT, section.take_integer() if dim else 0)  # what bounds it
        section.finish()

    nodes, section = _Section(data, "Nodes", binary), _Section(data, "Elements", binary)
    node_blocks, listed = nodes.take_counts()
    elements, numbers = [], [np.zeros(0, int)]
    for _ in range(section.take_counts()[0]):
        dim, entity, code = section.take(INT, 3).tolist()
        if _is_linear(code):
            check_count("corner nodes", listed)
        count, width = section.take_integer(), 1 + section.nodes_per_element(code)
        table = section.take(SIZE, count * width).reshape(count, width)
        numbers.append(table[:, 0])
        own = dict.fromkeys(groups.get((dim, entity), []), np.arange(count))
        elements.append((code, own, table[:, 1:]))
    section.finish()

    tags, points = [np.zeros(0, int)], [np.zeros((0, 3))]
    for _ in range(node_blocks):
        dim, _, parametric = nodes.take(INT, 3).tolist()
        count, width = nodes.take_integer(), 3 + (abs(dim) if parametric else 0)
        tags.append(nodes.take(SIZE, count))
        points.append(nodes.take(REAL, count * width).reshape(count, width)[:, :3])
    nodes.finish()
    known, counts = np.unique(np.hstack(numbers), return_counts=True)
    notes = [doubt(f"$Elements lists element {tag} twice.") for tag in known[counts > 1][:1]]
    return np.concatenate(tags), np.vstack(points), elements, notes
