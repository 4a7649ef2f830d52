"""The mesh in an Abaqus or CalculiX deck: parts, instances, sets and surfaces.

meshio knows no instances, surfaces or heat elements, and gives sets to the wrong elements.
"""

import functools
import itertools
import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ...checks import Array
from ...notes import Note, assumed, doubt, left_out, unique_notes
from .abaqus_cards import Card, to_integer, to_reals
from .shapes import CORNERS, FACES, Block, Listing, check_count, uneven_doubts

# Families of elements, whose names go on with the number of nodes, and the shape of each number.
FAMILIES = {
    r"(?:D?CC?|AC|Q)3D(\d+)": {
        4: "tetra", 10: "tetra", 5: "pyramid", 6: "wedge", 15: "wedge",
        8: "hexahedron", 20: "hexahedron", 27: "hexahedron",
    },
    r"(?:CPS|CPEG?|(?:DCC?|AC)2D|D?CC?G?AX|D?S|STRI|(?:SFM|M|R)3D)(\d)": {
        3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad",
    },
    r"(?:T[23]D|DCC?1D|R2D)(\d)": {2: "line", 3: "line"},
}  # fmt: skip
SHELLS = r"D?S\d|STRI|(?:SFM|M|R)3D"  # with membranes
GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM")
COINCIDENT = 1e-6  # of the mesh's size; Abaqus/CAE writes coordinates in single precision


@dataclass
class _Set:
    """Members are places among all nodes, all elements, or all faces of surfaces."""

    name: str
    members: list[int] = field(default_factory=list)
    internal: bool = False
    hidden: bool = False


@dataclass
class _Scope:
    """The numbers and the sets of one instance, or of the deck outside the instances."""

    name: str = ""
    part: str = ""
    numbers: dict[str, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))
    sets: dict[str, dict[str, _Set]] = field(default_factory=lambda: defaultdict(dict))

    def set(self, kind: str, name: str) -> _Set:
        return self.sets[kind].setdefault(name.upper(), _Set(name))

    def number(self, kind: str, place: str, word: str, index: int) -> None:
        if self.numbers[kind].setdefault(to_integer(place, word), index) != index:
            raise ValueError(f"{place}: {kind} {word} is defined twice")


def read_abaqus(cards: list[Card]) -> Listing:
    """Place every instance, and join instances where their nodes coincide."""
    deck, top = _Deck(), _Scope()
    parts, instances, rest = _split_parts(cards)
    if not instances and len(parts) > 1:
        raise ValueError("it has several parts, but no assembly that places them")
    if not instances:
        rest = [*itertools.chain(*parts.values()), *rest]
    in_instances = [parts.get(card.require("PART").upper(), []) + own for card, *own in instances]
    _check_size([*itertools.chain(rest, *in_instances)], is_joined=len(instances) > 1)
    for (card, *_), own in zip(instances, in_instances, strict=True):
        scope = _Scope(card.require("NAME"), card.require("PART").upper())
        if scope.part not in parts or scope.name.upper() in deck.instances:
            raise ValueError(f"{card.place}: the instance's part is absent, or its name is taken")
        first = len(deck.points)
        deck.read(own, scope)
        deck.points[first:] = _move_points(np.reshape(deck.points[first:], (-1, 3)), card).tolist()
        deck.instances[scope.name.upper()] = scope
    if instances and (unused := set(parts) - {scope.part for scope in deck.instances.values()}):
        deck.notes.append(
            left_out(f"The parts {sorted(unused)} are in no instance, and were left out.")
        )
    deck.read(rest, top)
    return deck.listing(top)


def _check_size(cards: list[Card], is_joined: bool) -> None:
    """By the number of lines. Linear elements have only corners, but joined ones share some."""
    nodes = check_count("nodes", sum(card.size for card in cards if card.keyword == "NODE"))
    elements = [card for card in cards if card.keyword == "ELEMENT"]
    check_count("elements", sum(card.size for card in elements))
    kinds = [_element_shape(card.require("TYPE").upper()) for card in elements]
    if not is_joined and all(count == CORNERS.get(shape) for shape, count in kinds):
        check_count("corner nodes", nodes)


class _Deck:
    def __init__(self) -> None:
        self.points: list[list[float]] = []
        self.elements: list[tuple[str, list[int]]] = []  # the shape is "" if we do not know it
        self.shells: set[int] = set()
        self.faces: list[tuple[str, list[int]]] = []
        self.instances: dict[str, _Scope] = {}
        self.notes: list[Note] = []

    def read(self, cards: list[Card], scope: _Scope) -> None:
        for card in cards:
            if (card.keyword in GENERATORS and card.size) or (
                card.keyword == "NODE" and card.options.get("SYSTEM", "R").upper() != "R"
            ):
                raise ValueError(
                    f"{card.place}: *{card.keyword} generates or moves nodes or elements. "
                    "Export a deck that lists them all in x, y and z"
                )
        for keywords, read in [
            (["NODE"], self._read_nodes),
            (["ELEMENT"], self._read_elements),
            (["NSET", "ELSET"], self._read_set),
            (["SURFACE"], self._read_surface),
            (["SOLIDSECTION"], self._read_section),
        ]:
            for card in cards:
                if card.keyword in keywords:
                    read(card, scope)
        for nodes in scope.sets["node"].values():
            nodes.hidden &= len(nodes.members) == len(scope.numbers["node"])
        if scope.numbers["element"]:
            self._check_numbering(scope)

    def _check_numbering(self, scope: _Scope) -> None:
        """A deck has no counts. A lost line leaves a gap in the numbers, or nodes without use."""
        numbers, of = scope.numbers["element"], f" of {scope.part}" if scope.part else ""
        span = range(1 if min(numbers) == 2 else min(numbers), max(numbers) + 1)
        if 0 < span.stop - span.start - len(numbers) <= max(1, len(numbers) / 100):
            lost = next(number for number in span if number not in numbers)
            self.notes.append(doubt(f"The numbering lacks element {lost}{of}. Is its line lost?"))
        used = {node for element in numbers.values() for node in self.elements[element][1]}
        if idle := [number for number, node in scope.numbers["node"].items() if node not in used]:
            self.notes.append(
                left_out(f"Nodes in no element were left out, such as node {idle[0]}{of}.")
            )

    def _read_nodes(self, card: Card, scope: _Scope) -> None:
        first, places = len(self.points), dict[int, str]()
        for place, (number, *at) in card.rows():
            places.setdefault(len(at), place)
            scope.number("node", place, number, len(self.points))
            self.points.append(to_reals(place, at, 3))
        self.notes += uneven_doubts("a node's coordinates", places)
        if name := card.options.get("NSET"):
            scope.set("node", name).members += range(first, len(self.points))
            scope.set("node", name).hidden = True  # if it holds all nodes, it means no boundary

    def _read_elements(self, card: Card, scope: _Scope) -> None:
        kind, first = card.require("TYPE").upper(), len(self.elements)
        shape, count = _element_shape(kind)
        if not shape:
            self.notes.append(
                left_out(f"Elements of the type {kind} are unknown, and were left out.")
            )
        elif "AX" in kind:
            self.notes.append(
                assumed(f"The axisymmetric elements {kind} were read as a plane section.")
            )
        words: list[str] = []
        numbered = scope.numbers
        for row, (place, more) in enumerate(card.rows(), start=1):
            words += more
            if not shape:
                numbered["element"].setdefault(to_integer(place, words[0]), len(self.elements))
                self.elements.append(("", []))
            elif len(words) <= count and row < card.size:
                continue
            elif len(words) != count + 1:
                raise ValueError(f"{place}: a {kind} needs its number and {count} nodes")
            else:
                nodes = [numbered["node"].get(to_integer(place, word), -1) for word in words[1:]]
                if -1 in nodes:
                    raise ValueError(f"{place}: node {words[1 + nodes.index(-1)]} is not defined")
                if shape == "line":  # programs differ on where they list the middle node
                    nodes = list(max(itertools.permutations(nodes), key=self._distance))
                scope.number("element", place, words[0], len(self.elements))
                self.elements.append((shape, nodes))
            words = []
        if re.match(SHELLS, kind):
            self.shells.update(range(first, len(self.elements)))
        if name := card.options.get("ELSET"):
            scope.set("element", name).members += range(first, len(self.elements))

    def _distance(self, ends: tuple[int, ...]) -> float:
        return float(np.linalg.norm(np.subtract(self.points[ends[0]], self.points[ends[1]])))

    def _read_set(self, card: Card, scope: _Scope) -> None:
        kind, source = "node" if card.keyword == "NSET" else "element", scope
        if instance := card.options.get("INSTANCE"):
            if instance.upper() not in self.instances:
                raise ValueError(f"{card.place}: the assembly has no instance {instance!r}")
            source = self.instances[instance.upper()]
        members: list[int] = []
        if kind == "node" and (name := card.options.get("ELSET")):
            for element in self._find_members("element", card.place, name, source):
                members += self.elements[element][1]
        for place, words in card.rows():
            if "GENERATE" not in card.options:
                for word in filter(None, words):
                    members += self._find_members(kind, place, word, source)
                continue
            if len(words) not in (2, 3):
                raise ValueError(f"{place}: GENERATE needs the first, the last and a step")
            first, last, step = (to_integer(place, word) for word in [*words, "1"][:3])
            span, known = range(first, last + 1, step or 1), source.numbers[kind]
            candidates = span if last - first < len(known) else known
            members += [known[n] for n in candidates if n in span and n in known]
        target = scope.set(kind, card.require(card.keyword))
        target.members = list(dict.fromkeys(target.members + members))
        target.internal = "INTERNAL" in card.options
        if kind == "element" and not target.members:
            self.notes.append(left_out(f"The set {target.name!r} is empty, and was left out."))

    def _read_surface(self, card: Card, scope: _Scope) -> None:
        name, kind = card.require("NAME"), card.options.get("TYPE", "ELEMENT").upper()
        is_derived = "COMBINE" in card.options or "CROP" in card.options
        if kind not in ("ELEMENT", "NODE") or is_derived or not card.size:
            self.notes.append(
                left_out(f"The surface {name!r} lists no faces or nodes, and was left out.")
            )
            return
        for place, (word, *rest) in card.rows():
            if kind == "NODE":
                scope.set("node", name).members += self._find_members("node", place, word, scope)
                continue
            side, target = "".join(rest[:1]).upper(), scope.set("face", name)
            for element in self._find_members("element", place, word, scope, for_surface=True):
                shape, nodes = self.elements[element]
                faces = _faces_by_label(shape, element in self.shells).get(side)
                if faces is None and shape in FACES:
                    raise ValueError(f"{place}: a {shape} has no face {side}")
                if not faces:
                    words = "The sides of shells, plane elements or beams, and the edges of solids,"
                    self.notes.append(left_out(f"{words} in {name!r} were left out."))
                elif side.startswith("E"):
                    self.notes.append(assumed("The edge E1 is taken to join the first two nodes."))
                for face in faces or ():
                    target.members.append(len(self.faces))
                    outline = {2: "line", 3: "triangle", 4: "quad"}[len(face)]
                    self.faces.append((outline, [nodes[corner] for corner in face]))

    def _read_section(self, card: Card, scope: _Scope) -> None:
        """A set that the user did not name, such as _PickedSet2, is known by its material too."""
        picked = scope.sets["element"].get(card.options.get("ELSET", "").upper())
        if picked and picked.internal and (material := card.options.get("MATERIAL")):
            named = scope.sets["element"].get(material.upper())
            if named is None or named.internal:
                named = scope.set("element", material)
                named.members, named.internal = named.members + picked.members, True

    def _find_members(
        self, kind: str, place: str, word: str, scope: _Scope, for_surface: bool = False
    ) -> list[int]:
        """What a number or a set's name stands for, also after an instance's name and a dot."""
        instance, _, rest = word.upper().partition(".")
        if rest and instance in self.instances:
            scope, word = self.instances[instance], rest
        if word.isdecimal():
            if int(word) in scope.numbers[kind]:
                return [scope.numbers[kind][int(word)]]
            words = f"Sets name {kind}s that are not defined, first in {place}. They were left out."
            self.notes.append(left_out(words, topic=f"undefined {kind}s"))
            return []
        if (found := scope.sets[kind].get(word.upper())) is None:
            raise ValueError(f"{place}: no set of {kind}s is named {word[:80]!r}")
        found.hidden |= for_surface and found.internal
        return found.members

    def _name_sets(self, kind: str, top: _Scope) -> dict[str, Array]:
        """Each set by its name, after its instance's name where it would be ambiguous."""
        owners = defaultdict(list)
        for scope in [top, *self.instances.values()]:
            for key, own in scope.sets[kind].items():
                if not own.hidden:
                    owners[key].append((scope, own))
        named = {}
        for sets in owners.values():
            if len({scope.part for scope, _ in sets}) == 1:
                named[sets[0][1].name] = [member for _, own in sets for member in own.members]
            if len(sets) > 1:
                for scope, own in sets:
                    named[f"{scope.name}.{own.name}" if scope.name else own.name] = own.members
        if kind == "element" and len(self.instances) > 1:
            in_sets = set().union(*named.values())
            for scope in self.instances.values():
                if not in_sets.issuperset(elements := scope.numbers[kind].values()):
                    named.setdefault(scope.name, list(elements))
        return {name: np.unique(np.array(members, dtype=int)) for name, members in named.items()}

    def _join_instances(self, points: Array) -> Array:
        """For each node, the first node of an earlier instance in its place, or itself."""
        same = np.arange(len(points))
        meshed = [list(s.numbers["node"].values()) for s in self.instances.values()]
        owner = np.full(len(points), -1)
        for index, nodes in enumerate(meshed):
            owner[nodes] = index
        used = np.unique([node for _, nodes in self.elements for node in nodes]).astype(int)
        if np.unique(owner[used]).size > 1:
            reach = COINCIDENT * np.ptp(points[used], axis=0).max()
            pairs = used[KDTree(points[used]).query_pairs(reach, output_type="ndarray")]
            pairs = pairs[owner[pairs[:, 0]] != owner[pairs[:, 1]]]
            np.minimum.at(same, pairs.max(axis=1), pairs.min(axis=1))
        if count := np.count_nonzero(same != np.arange(len(points))):
            self.notes.append(
                assumed(
                    f"The assembly's instances were joined at {count} nodes that coincide, "
                    "so they are in perfect contact."
                )
            )
        return same

    def listing(self, top: _Scope) -> Listing:
        points = np.reshape(self.points, (-1, 3))
        same, blocks = self._join_instances(points), []
        for kind, items in [("element", self.elements), ("face", self.faces)]:
            named, rows = self._name_sets(kind, top), defaultdict(list)
            for index, (shape, nodes) in enumerate(items):
                rows[shape, len(nodes)].append(index)
            for (shape, _), own in rows.items():
                if shape:
                    groups = {key: np.flatnonzero(np.isin(own, named[key])) for key in named}
                    blocks.append(Block(shape, same[[items[i][1] for i in own]], groups))
        node_sets = {name: same[nodes] for name, nodes in self._name_sets("node", top).items()}
        notes = list(unique_notes(self.notes))
        return Listing(points, blocks, node_sets, notes, assembled=len(self.instances) > 1)


def _split_parts(cards: list[Card]) -> tuple[dict[str, list[Card]], list[list[Card]], list[Card]]:
    """The cards of each part, of each instance after its own, and the others."""
    parts: dict[str, list[Card]] = {}
    instances: list[list[Card]] = []
    rest: list[Card] = []
    current, opened = rest, []
    for card in cards:
        if card.keyword in ("PART", "ASSEMBLY", "INSTANCE"):
            opened.append(card)
        if card.size and re.fullmatch("(END)?(PART|ASSEMBLY)|ENDINSTANCE", card.keyword):
            place, _ = next(card.rows())
            raise ValueError(f"{place} follows *{card.keyword}, which takes no data")
        if card.keyword == "PART":
            current = parts.setdefault(card.require("NAME").upper(), [])
        elif card.keyword == "INSTANCE":
            instances.append(current := [card])
        elif opened and card.keyword == f"END{opened[-1].keyword}":
            opened.pop()
            current = rest
        else:
            current.append(card)
    if opened:
        raise ValueError(f"{opened[-1].place}: *{opened[-1].keyword} never ends")
    return parts, instances, rest


def _move_points(points: Array, instance: Card) -> Array:
    """Shift by the first data line, then turn about the axis a–b of the second, in degrees."""
    rows = list(instance.rows())
    for place, words in rows[:1]:
        if len(words) > 3:
            raise ValueError(f"{place}: a shift has at most three numbers")
        points = points + to_reals(place, words, 3)
    for place, words in rows[1:2]:
        a, b, (degrees,) = np.split(np.array(to_reals(place, words, 7)), [3, 6])
        if len(words) != 7 or (a == b).all():
            raise ValueError(f"{place}: a rotation needs two different points and an angle")
        turn = Rotation.from_rotvec((b - a) / np.linalg.norm(b - a) * np.radians(degrees))
        points = (points - a) @ turn.as_matrix().T + a
    return points


@functools.cache
def _faces_by_label(shape: str, is_shell: bool) -> dict[str, list[tuple[int, ...]]]:
    """What each label of a surface stands for. Some stand for what bounds no section or solid.

    CalculiX calls a shell's two sides S1 and S2, and a plane element's S5 and S6. Without a label,
    Abaqus means all free faces, which for a shell are its sides. Inner faces drop out later.
    """
    faces, first = FACES.get(shape, []), 3 if is_shell else 1
    labels = {f"S{i}": [face] for i, face in enumerate(faces, start=first)}
    if shape in ("triangle", "quad"):
        labels |= {f"E{i}": [face] for i, face in enumerate(faces, start=1)}
        others = ["S1", "S2"] if is_shell else ["S5", "S6", "SN", "SP"]
    else:
        others = [f"E{i}" for i in range(1, 13)]
    return labels | {"": [] if is_shell else faces} | dict.fromkeys(["SPOS", "SNEG", *others], [])


def _element_shape(kind: str) -> tuple[str, int]:
    """The shape and the number of nodes of an element type; no shape if it is unknown."""
    if beam := re.match(r"B[23]([123])", kind):
        return "line", 3 if beam[1] == "2" else 2
    for family, shapes in FAMILIES.items():
        if (found := re.match(family, kind)) and int(found[1]) in shapes:
            return shapes[int(found[1])], int(found[1])
    return "", 0
