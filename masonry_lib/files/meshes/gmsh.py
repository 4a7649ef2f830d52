"""Gmsh's formats 2.2 (text) and 4.1 (text and binary), with all their physical groups.

meshio keeps only the first numbered group of an entity, loses one of two groups that share a
name, and refuses a file in which only some entities belong to a group.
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
from .shapes import CORNERS, FACES, Block, Listing, uneven, within_limit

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
        self.words = self._words()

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

    def one(self, kind: str = SIZE) -> int:
        return int(self.take(kind, 1)[0])

    def counts(self) -> tuple[int, int]:
        """Of its blocks, and of all their nodes or elements."""
        blocks, listed, _, _ = self.take(SIZE, 4).tolist()
        return blocks, within_limit(self.name.lower(), listed)

    def nodes_of(self, code: int) -> int:
        shape, count = _shape(code)
        if shape not in CORNERS:
            self.fail(f"the element type {code} is unknown")
        return count or CORNERS[shape]

    def finish(self) -> None:
        if self.body[self.at :].strip() if self.binary else next(self.words, None):
            self.fail("it holds more than it announces")

    def fail(self, cause: str) -> NoReturn:
        line = "" if self.binary else f", line {self.line}"
        raise ValueError(f"in ${self.name}{line}, {cause}") from None

    def _words(self) -> Iterator[bytes]:
        for text in io.BytesIO(self.body):
            self.line += 1
            for self.word in text.split():
                yield self.word
        self.word = b""


def read_gmsh(name: str, data: bytes) -> Listing:
    """The content of a file that matches `FORMAT`. A group without a name gets its number."""
    version, mode = FORMAT.findall(data)[0].split()
    content = _version_4(data, mode == b"1") if version >= b"4" else _version_2(data)
    tags, points, elements, notes = content
    names = _names(name, data) if re.search(rb"\$(End)?PhysicalNames", data) else {}
    for tag in _repeated(tags):
        raise ValueError(f"$Nodes lists node {tag} twice")
    known, first = np.unique(tags, return_index=True)
    blocks, sizes = [], Counter[str]()
    for code, groups, nodes in elements:
        at = np.searchsorted(known, nodes)
        if (absent := nodes[at == np.searchsorted(known, nodes, side="right")]).size:
            raise ValueError(f"$Elements uses node {absent[0]}, which $Nodes lacks")
        block = Block(_shape(code)[0], first[at])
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


def _names(name: str, data: bytes) -> dict[tuple[int, int], str]:
    """The groups' names, by their dimension and number."""
    section = _Section(data, "PhysicalNames", False)
    text = decode(name, section.body)
    rows = re.findall(r'(?m)^[ \t]*(\d)[ \t]+(\d+)[ \t]+("[^"\n]*"|[^"\n]*[^"\s])\s*?$', text)
    if len(rows) < section.one():
        section.fail('not all that it announces have a dimension, a number and a "name"')
    return {(int(dim), int(tag)): label.strip('"') for dim, tag, label in rows}


def _shape(code: int) -> tuple[str, int]:
    """Such as ("triangle", 6), or ("triangle", 0) for a linear one."""
    kind = gmsh_to_meshio_type.get(code, "")
    shape = kind.rstrip("0123456789")
    return shape, int(kind[len(shape) :] or 0)


def _is_linear(code: int) -> bool:
    """Of a surface or a solid. Gmsh gives all elements one order, so all nodes are then corners."""
    return gmsh_to_meshio_type.get(code) in FACES


def _version_2(data: bytes) -> tuple[Array, Array, list[Elements], list[Note]]:
    section = _Section(data, "Nodes", False)
    count = within_limit("nodes", section.one())
    last = re.search(rb"\n *\d+ +(\d+) .*\s+\$EndElements", data[-1000:])
    if last and _is_linear(int(last[1])):
        within_limit("corner nodes", count)
    each = ((section.one(), section.take(REAL, 3)) for _ in range(count))
    nodes = np.fromiter(each, [("tag", SIZE), ("at", REAL, 3)])
    section.finish()

    def head() -> list[int]:
        """An element's type, and its first tag, which is its group."""
        _, code, count = section.take(SIZE, 3).tolist()
        places.setdefault(min(count, 4), f"line {section.line}")  # more are partitions
        return [code, *section.take(SIZE, count).tolist(), 0][:2]

    section, elements, places = _Section(data, "Elements", False), [], dict[int, str]()
    heads = (head() for _ in range(within_limit("elements", section.one())))
    for code, run in itertools.groupby(heads, key=lambda head: head[0]):
        width = section.nodes_of(code)
        rows = ((group, section.take(SIZE, width)) for _, group in run)
        table = np.fromiter(rows, [("group", SIZE), ("nodes", SIZE, (width,))])
        owner = np.abs(table["group"])  # the sign is an orientation
        groups = {tag: np.flatnonzero(owner == tag) for tag in dict.fromkeys(owner.tolist())}
        elements.append((code, groups, table["nodes"]))
    section.finish()
    return nodes["tag"], nodes["at"], elements, uneven("an element's tags", places)


def _version_4(data: bytes, binary: bool) -> tuple[Array, Array, list[Elements], list[Note]]:
    if b"$PartitionedEntities" in data:
        raise ValueError("it is partitioned. Save it without partitions")
    groups: dict[tuple[int, int], list[int]] = {}
    if re.search(rb"\$(End)?Entities", data):
        section = _Section(data, "Entities", binary)
        for dim, count in enumerate(section.take(SIZE, 4)):
            for _ in range(count):
                entity = section.one(INT)
                section.take(REAL, 6 if dim else 3)  # its box
                groups[dim, entity] = np.abs(section.take(INT, section.one())).tolist()
                section.take(INT, section.one() if dim else 0)  # what bounds it
        section.finish()

    nodes, section = _Section(data, "Nodes", binary), _Section(data, "Elements", binary)
    node_blocks, listed = nodes.counts()
    elements, numbers = [], [np.zeros(0, int)]
    for _ in range(section.counts()[0]):
        dim, entity, code = section.take(INT, 3).tolist()
        if _is_linear(code):
            within_limit("corner nodes", listed)
        count, width = section.one(), 1 + section.nodes_of(code)
        table = section.take(SIZE, count * width).reshape(count, width)
        numbers.append(table[:, 0])
        own = dict.fromkeys(groups.get((dim, entity), []), np.arange(count))
        elements.append((code, own, table[:, 1:]))
    section.finish()

    tags, points = [np.zeros(0, int)], [np.zeros((0, 3))]
    for _ in range(node_blocks):
        dim, _, parametric = nodes.take(INT, 3).tolist()
        count, width = nodes.one(), 3 + (abs(dim) if parametric else 0)
        tags.append(nodes.take(SIZE, count))
        points.append(nodes.take(REAL, count * width).reshape(count, width)[:, :3])
    nodes.finish()
    notes = [doubt(f"$Elements lists element {n} twice.") for n in _repeated(np.hstack(numbers))]
    return np.concatenate(tags), np.vstack(points), elements, notes


def _repeated(numbers: Array) -> Array:
    """The lowest that comes twice, if any."""
    ordered = np.sort(numbers)
    return np.asarray(ordered[1:][np.diff(ordered) == 0][:1])
