"""The keys of a wall file, and what each may hold."""

import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import TypeVar

from .. import checks
from ..cells.brickwork import BONDS, MAX_LEAVES
from ..materials.material import SENSITIVITIES
from ..walls import exposure
from ..walls.air_layer import MOST_CHANGES
from ..walls.fitting.sensors import PLACES, QUANTITIES
from ..walls.repellent import DEEPEST
from ..walls.roles import ROLES
from ..walls.room import CLIMATES
from ..walls.rubble import MOST_VOIDS

FORMAT = 1
EXPOSURE = ("rain_exposure", "absorptance", "leak")  # the keys of [weather] that go to the site
SURROUNDINGS = ("terrain", "height", "shelter", "eaves")  # those that give its rain_exposure

T = TypeVar("T")
Check = Callable[[str, object], object]
Keys = Mapping[str, tuple[Check, str]]  # each key's check and its meaning


class TomlTable(dict[str, object]):
    """Keys whose values have passed their checks."""

    def value(self, key: str, kind: type[T]) -> T:
        value = self[key]
        assert isinstance(value, kind), f"the check of {key} gives no {kind}"
        return value

    def optional(self, key: str, kind: type[T]) -> T | None:
        return self.value(key, kind) if key in self else None

    def section(self, key: str) -> "TomlTable":
        return self.optional(key, TomlTable) or TomlTable()

    def sections(self, key: str) -> list["TomlTable"]:
        """Those of a key in double brackets, or else its one section, if it has one."""
        given = self.get(key, [])
        return given if isinstance(given, list) else [self.section(key)]


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} = {value!r} must be text in quotes.")
    return value


def texts(name: str, value: object) -> list[str]:
    return [text(name, one) for one in (value if isinstance(value, list | tuple) else [value])]


def _number(unit: str = "", low: float = -math.inf, high: float = math.inf) -> Check:
    return partial(checks.number, unit=unit, low=low, high=high)


def _word(*options: str) -> Check:
    spelled = {option.casefold(): option for option in options}
    return lambda name, value: (
        spelled.get(text(name, value).casefold()) or checks.choice(name, value, options)
    )


def _numbers(count: int, check: Check) -> Check:
    def listed(name: str, value: object) -> list[object]:
        if not isinstance(value, list | tuple) or len(value) != count:
            raise ValueError(f"{name} = {value!r} must be a list of {count} numbers.")
        return [check(name, one) for one in value]

    return listed


def _sd(name: str, value: object) -> float | str | list[list[float]]:
    if isinstance(value, str):
        if value.casefold() != "adaptive":
            raise ValueError(f'{name} = {value!r} must be a number in m, or "adaptive".')
        return "adaptive"
    if isinstance(value, list | tuple):
        return _sd_over_phi(name, value)
    return math.inf if value == math.inf else checks.positive(name, value, "m")


def _sd_over_phi(name: str, rows: Sequence[object]) -> list[list[float]]:
    pairs = [row for row in rows if isinstance(row, list | tuple) and len(row) == 2]
    if len(pairs) < max(len(rows), 2):
        raise ValueError(
            f"{name} = {rows!r} must have two or more pairs of phi and sd in m, "
            "as in [[0.25, 10], [0.9, 0.3]]."
        )
    points = [
        [checks.humidity(f"{name}: phi", phi), checks.positive(name, sd, "m")] for phi, sd in pairs
    ]
    checks.increasing(f"{name}: phi", [phi for phi, _ in points])
    return points


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"{name} = {value!r} must be true or false, without quotes.")
    return value


def _columns(name: str, value: object) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise ValueError(f'{name} must be like {{ t = "Teplota", phi = "Vlhkost [%]" }}.')
    return {key: text(name, header) for key, header in value.items()}


def _groups(name: str, value: object) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise ValueError(f'{name} must be like {{ wall = "masonry", beam = "old oak" }}.')
    return _columns(name, value)


def _names(name: str, value: object) -> list[str]:
    if isinstance(value, bool):
        raise ValueError(f'{name} must name groups of the mesh, as in ["board", "plaster"].')
    return texts(name, value)


def _foils(name: str, value: object) -> list[list[object]]:
    rows = list(value) if isinstance(value, list | tuple) else []
    if not rows or not all(isinstance(row, list | tuple) and len(row) == 3 for row in rows):
        raise ValueError(
            f'{name} must have two groups and an sd each, as in [["wool", "board", 2]].'
        )
    return [[text(name, a), text(name, b), _sd(name, sd)] for a, b, sd in rows]


def _flag_or_size(name: str, value: object) -> bool | float:
    return value if isinstance(value, bool) else checks.number(name, value, "m", low=0)


def _date(name: str, value: object) -> str:
    return value.isoformat() if isinstance(value, date) else text(name, value)


def _files_of_materials(name: str, value: object) -> list[str | TomlTable]:
    """Each is a path, or the keys of a table in braces."""
    return [
        _section(name, one, name) if isinstance(one, Mapping) else text(name, one)
        for one in (value if isinstance(value, list | tuple) else [value])
    ]


def _depth(name: str, value: object) -> object:
    return (_word(*PLACES) if isinstance(value, str) else _number("m"))(name, value)


def _sensors(name: str, value: object) -> list[TomlTable]:
    if not isinstance(value, list | tuple):
        raise ValueError(f'{name} must be a list, as in [{{ t = "its header", depth = 0.1 }}].')
    return [_section("sensors", one, f"{name} {k}") for k, one in enumerate(value, 1)]


def _marks(name: str, value: object) -> str | dict[str, object]:
    """A path, or strokes, which the picture's reader checks."""
    return dict(value) if isinstance(value, Mapping) else text(name, value)


_THICKNESS = partial(checks.length, high=5)
TOP: Keys = {
    "format": (checks.whole, "the version of this file's format"),
    "name": (text, ""),
    "notes": (text, ""),
    "azimuth": (_number("degrees", 0, 360), "where the wall faces, clockwise from north"),
    "materials": (_files_of_materials, "files of your own materials"),
}
_MARKS: Keys = {
    "role": (_word(*ROLES), ", ".join(ROLES)),
    "new": (_flag, "proposed, and not there today"),
}
_PLAIN: Keys = {
    "material": (text, ""),
    "thickness": (_THICKNESS, "m"),
    "sensitivity": (_word(*SENSITIVITIES), "to mould"),
}
_CORE: Keys = {
    "core": (_THICKNESS, "m of rubble between two leaves, each as described here"),
    "core_mortar_share": (_number("", 0, 1), "of the core's volume"),
    "core_voids": (_number("", 0, MOST_VOIDS), "of the core's volume"),
    "core_material": (text, "its stones"),
    "core_mortar_material": (text, ""),
}
LAYER: Keys = {
    **_PLAIN,
    "sd": (_sd, 'a foil: m of still air, "adaptive", or pairs of phi and sd'),
    "rainproof": (_flag, "whether a foil on the outside keeps all rain out"),
    "air": (partial(checks.length, high=1), "the width of a cavity, in m"),
    "air_changes": (_number("changes an hour", 0, MOST_CHANGES), "an hour, with the outside"),
    "repellent": (
        partial(checks.length, high=DEEPEST),
        "its depth in the layers that follow, in m",
    ),
    "absorption": (partial(checks.positive, unit="kg/(m² s^½)"), "what it leaves, in kg/(m² s^½)"),
    **_MARKS,
}
_TABLE: Keys = {"file": (text, ""), "columns": (_columns, ""), "encoding": (text, "")}
_RECORD: Keys = {
    **_TABLE,
    "file": (texts, ""),
    "latitude": (_number("degrees", -90, 90), "degrees"),
    "longitude": (_number("degrees", -180, 180), "degrees"),
    "utc_offset": (_number("h", -14, 14), "h"),
    "annual_rain": (_number("mm", 0, 30_000), "mm, to which the file's rain is rescaled"),
    "start": (_date, ""),
    "end": (_date, ""),
    "dayfirst": (_flag, "in dates such as 01/02/2024"),
}
_SIZE = _number("m", low=0)  # the detail itself knows what is credible
_ANY_DETAIL: Keys = {
    "name": (text, ""),
    "halvings": (partial(checks.whole, low=0), "of its elements"),
}
DETAILS: Mapping[str, Keys] = {
    "joist_end": {
        "height": (_SIZE, "m"),
        "bearing": (_SIZE, "how far it reaches into the masonry, in m"),
        "timber": (text, ""),
        "gap": (_SIZE, "m of air at its end"),
        "stops_short": (_flag_or_size, "m from the joist at which the insulation ends"),
        **_ANY_DETAIL,
    },
    "window_reveal": {
        "frame_depth": (_SIZE, "m from the masonry's outer face"),
        "frame_width": (_SIZE, "m"),
        "frame_conductivity": (_number("W/(m K)"), "W/(m K)"),
        "insulation": (_SIZE, "m on the inner reveal"),
        "board": (text, ""),
        "new": _MARKS["new"],
        **_ANY_DETAIL,
    },
    "corner": {"azimuth": (TOP["azimuth"][0], "where its other face looks"), **_ANY_DETAIL},
    "own_section": {
        "file": (text, "its mesh"),
        "unit": (_word("m", "cm", "mm"), "of the mesh"),
        "materials": (_groups, "of each group of elements"),
        "outside": (_names, "groups of edges"),
        "room": (_names, "groups of edges"),
        "sealed": (_names, "groups of edges"),
        "new": (_names, "groups that are proposed"),
        "behind": (_names, "groups behind the insulation"),
        "foils": (_foils, "two groups and an sd for each"),
        "length": (_SIZE, "m of the plane wall, for ψ"),
        **_ANY_DETAIL,
    },
}
_OF_A_MATERIAL: Keys = {
    "absorption": (LAYER["absorption"][0], "kg/(m² s^½)"),
    "conductivity": (partial(checks.positive, unit="W/(m K)"), "dry, in W/(m K)"),
    "mu": (_number("", low=1), ""),
    "heat_capacity": (_number("J/(kg K)", low=100), "J/(kg K)"),
}
_MEASURED: Keys = {
    "of": (text, "brick, mortar or a material's name"),
    **_OF_A_MATERIAL,
    "u_value": (partial(checks.positive, unit="W/(m² K)"), "of today's wall, in W/(m² K)"),
    "rain_exposure": (partial(checks.positive, high=2), "of the driving rain in the open"),
    "error": (checks.positive, "half its 95 % interval"),
    "uptake": (texts, "a table of weighings for each specimen"),
    "area": (partial(checks.positive, unit="m²"), "that was wetted, in m²"),
    "karsten": (texts, "a table for each spot"),
    "diameter": (partial(checks.length, high=0.5), "of the wetted disc, in m"),
    "record": (text, ""),
    "sensors": (_sensors, ""),
    "fit": (texts, "the properties to be fitted"),
    "source": (text, ""),
    **{key: _RECORD[key] for key in ("columns", "encoding", "dayfirst")},
}
_SENSOR: Keys = {
    **dict.fromkeys(QUANTITIES, (text, "its header")),
    "depth": (_depth, "m from the outer face"),
    "file": (text, ""),
    "ahead": (_number("h"), "h"),
}
_IN_BRACES = {"materials": _TABLE, "sensors": _SENSOR}
SECTIONS: Mapping[str, Keys] = {
    "masonry": {
        "block_material": (text, ""),
        "mortar_material": (text, ""),
        "bond": (_word(*BONDS), ", ".join(BONDS)),
        "block": (_numbers(2, _THICKNESS), "length and height in m"),
        "joint": (partial(checks.length, high=0.2), "m"),
        "head_joint": (partial(checks.length, high=0.2), "m"),
        "leaves": (partial(checks.whole, high=MAX_LEAVES), "the thickness in widths of a brick"),
        "collar": (_word("filled", "empty"), "the joints between the leaves"),
        "picture": (text, ""),
        "view": (_word("face", "section"), "face, or section with the outside on the left"),
        "width": (partial(checks.length, high=200), "of the wall in the picture, in m"),
        "height": (partial(checks.length, high=200), "the same; by default, pixels are square"),
        "corners": (_numbers(8, _number("pixels")), "pixels"),
        "marks": (_marks, ""),
        "kind": (_word("auto", "photo", "drawing", "labels"), "of the picture"),
        "mortar_tone": (_word("auto", "light", "dark"), ""),
        "mortar_share": (_number("", 0, 0.9), "of the face"),
        **_PLAIN,
        **_CORE,
        **_MARKS,
    },
    "outside": LAYER,
    "inside": LAYER,
    "weather": {
        **_RECORD,
        "example": (_flag, "judge the wall in the example year, which is not its site's"),
        "rain_exposure": (_number("", 0, 2), "the share of the driving rain that hits the face"),
        "terrain": (exposure.checked_terrain, ", ".join(exposure.TERRAINS)),
        "height": (exposure.checked_height, "of the wall's top, in m"),
        "shelter": (exposure.checked_shelter, "m to the nearest obstacle as high as the wall"),
        "eaves": (exposure.checked_eaves, 'true, false or "gable"'),
        "absorptance": (_number("", 0, 1), "the share of the sun that the face absorbs"),
        "leak": (_number("", 0, 1), "the share of the rain on the face that gets behind it"),
    },
    "room": {
        "climate": (_word(*CLIMATES), ""),
        "t": (checks.celsius, "°C"),
        "phi": (checks.humidity, "0 to 1"),
        **_RECORD,
        "file": (lambda name, value: value if isinstance(value, str) else texts(name, value), ""),
    },
    **DETAILS,
    "measured": _MEASURED,
}

SIDES = ("outside", "inside")
LISTED = (*SIDES, *DETAILS, "measured")  # those that may come several times

# The forms that a section may take, as (keys that it needs, further keys that it may have)
_PHASES = {"block_material", "mortar_material"}
_READING = {"height", "kind", "corners", "marks", "mortar_tone", "mortar_share"}
_ANY_MASONRY = {*_MARKS, *_CORE}
_LAYER_FORMS = [
    ({"material", "thickness"}, {"sensitivity", *_MARKS}),
    ({"sd"}, {"rainproof", "new"}),
    ({"air"}, {"air_changes", "new"}),
    ({"repellent"}, {"absorption", "new"}),
]
_ANY_TABLE = {"source", "columns", "encoding", "dayfirst"}
FORMS: Mapping[str, list[tuple[set[str], set[str]]]] = {
    "masonry": [
        (_PHASES | {"bond", "block", "joint", "leaves"}, {"head_joint", "collar", *_ANY_MASONRY}),
        (_PHASES | {"picture", "width", "view"}, _READING | {"thickness", *_ANY_MASONRY}),
        (_PHASES | {"mortar_share", "thickness"}, _ANY_MASONRY),
        ({"material", "thickness"}, {"sensitivity", *_ANY_MASONRY}),
    ],
    "outside": _LAYER_FORMS,
    "inside": _LAYER_FORMS,
    "weather": [
        (set(), {"example", "annual_rain", *EXPOSURE, *SURROUNDINGS}),
        ({"file"}, set(SECTIONS["weather"])),
    ],
    "room": [(set(), {"climate"}), ({"t", "phi"}, set()), ({"file"}, set(_RECORD))],
    "materials": [({"file"}, set(_TABLE))],
    **{kind: [(set(), set(keys))] for kind, keys in DETAILS.items()},
    "own_section": [({"file", "materials"}, set(DETAILS["own_section"]))],
    "measured": [
        *(({"of", key}, {"error", "source"}) for key in _OF_A_MATERIAL),
        *(({key}, {"error", "source"}) for key in ("u_value", "rain_exposure")),
        ({"of", "uptake"}, {"area", *_ANY_TABLE}),
        ({"of", "karsten", "diameter"}, _ANY_TABLE),
        ({"record", "sensors"}, {"fit", *_ANY_TABLE}),
    ],
    "sensors": [({key, "depth"}, {"file", "ahead"}) for key in QUANTITIES],
}


def checked(content: Mapping[str, object]) -> TomlTable:
    """The clean content of a wall file. Errors name the section and the key."""
    if "format" not in content:
        raise ValueError(f"the first line must be format = {FORMAT}.")
    if checks.whole("format", content["format"]) > FORMAT:
        raise ValueError(f"it has format {content['format']}, which needs a newer masonry_lib.")
    clean = TomlTable()
    for key, value in content.items():
        if key in LISTED:
            value = [value] if key not in SIDES and isinstance(value, Mapping) else value
            if not isinstance(value, list):
                raise ValueError(f"write [[{key}]], with double brackets, above each one.")
            clean[key] = [_section(key, one, f"[[{key}]] {k}") for k, one in enumerate(value, 1)]
        elif key in SECTIONS:
            clean[key] = _section(key, value, f"[{key}]")
        else:
            clean.update(_values({key: value}, TOP, ""))
    for key, shown in {"azimuth": "azimuth", "masonry": "the section [masonry]"}.items():
        if key not in clean:
            raise ValueError(f"{shown} is missing.")
    return clean


def _section(kind: str, given: object, place: str) -> TomlTable:
    if not isinstance(given, Mapping):
        raise ValueError(f"{place} must be a section with keys of its own.")
    values = _values(given, {**SECTIONS, **_IN_BRACES}[kind], f"{place}: ")
    keys = set(values)
    needs, may = min(
        FORMS[kind], key=lambda form: (len(keys - form[0] - form[1]), len(form[0] - keys))
    )
    if extra := sorted(keys - needs - may):
        raise ValueError(
            f"{place}: {extra[0]} does not go with {', '.join(sorted(keys & (needs | may)))}."
        )
    if conflict := _conflict(values):
        raise ValueError(f"{place}: {conflict}")
    if lacking := sorted(needs - keys):
        raise ValueError(f"{place}: {' and '.join(lacking)} must be given too.")
    return values


def _conflict(values: TomlTable) -> str:
    """What is wrong with keys of one form together, if anything."""
    if "view" in values and ("thickness" in values) != (values["view"] == "face"):
        return "a face needs a thickness, and a section's thickness is its width."
    if "rain_exposure" in values and (seen := [key for key in SURROUNDINGS if key in values]):
        return f"give either rain_exposure, or the {', '.join(seen)} from which it follows."
    if "file" in values and values.get("example"):
        return "give either a file, or example = true."
    if "core" not in values and (others := [key for key in _CORE if key in values]):
        return f"{others[0]} needs core, the rubble's thickness in m."
    if {"core", "material"} <= set(values) and "core_mortar_material" not in values:
        return "leaves without joints have no mortar, so their core needs a core_mortar_material."
    return ""


def _values(given: Mapping[str, object], keys: Keys, place: str) -> TomlTable:
    for key in given:
        if key not in keys:
            homes = ["at the top, above all sections"] * (key in TOP)
            homes += [f"under [{name}]" for name, own in SECTIONS.items() if key in own]
            hint = checks.suggestion(key, [*keys, *([] if place else SECTIONS)])
            if keys in (*DETAILS.values(), _MEASURED, _SENSOR):
                homes, hint = [], f"{hint} It takes {', '.join(keys)}."
            raise ValueError(
                f"{place}there is no key {key!r}.{f' It belongs {homes[0]}.' if homes else hint}"
            )
    return TomlTable({key: keys[key][0](place + key, value) for key, value in given.items()})
