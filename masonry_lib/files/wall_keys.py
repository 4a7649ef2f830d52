"""What all sections of a wall file share: the kinds of their values, and their errors.

Each form of a section is a class, whose fields are its keys. Its ``build`` hands on every key that
it does not use itself, so one that nothing takes is an error, and is never ignored.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar

import pydantic
from pydantic import BeforeValidator, Field

from .. import checks
from ..materials.catalogue import named_material, without_caveats
from ..materials.material import Material
from ..notes import Note
from .text import File

_REMEDIES = {
    "bool_type": "must be true or false, without quotes",
    "string_type": "must be text in quotes",
    "float_type": "must be a number, without quotes",
    "list_type": "must be a list, in square brackets",
    "dict_type": 'must be in braces, as in { name = "text" }',
}


def check(function: Callable[..., object], **limits: object) -> BeforeValidator:
    """A function of `checks` as the check of a key."""
    return BeforeValidator(lambda value, info: function(info.field_name, value, **limits))


def one_of(*words: str) -> BeforeValidator:
    """The check for one of some words, in any letter case."""
    spelled = {word.casefold(): word for word in words}
    return check(
        lambda key, given: spelled.get(str(given).casefold()) or checks.choice(key, given, words)
    )


def optional(meaning: str = "") -> Any:
    """A key that may be left out. A written file has its ``meaning`` as a comment."""
    return Field(None, description=meaning)


def required(meaning: str) -> Any:
    return Field(description=meaning)


Share = Annotated[float, check(checks.number, low=0, high=1)]
Thickness = Annotated[float, check(checks.length, high=5)]
ONE_OR_MORE = BeforeValidator(lambda given: given if isinstance(given, list) else [given])
Texts = Annotated[list[str], ONE_OR_MORE]


@dataclass
class Inputs:
    """The files and the materials that a wall file may name, and what is gathered on the way."""

    find: Callable[[str], File]
    materials: Mapping[str, Material] = field(default_factory=dict)
    used: list[Material] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def material(self, key: str, name: str) -> Material:
        self.used.append(named_material(key, name, self.materials))
        return without_caveats(self.used[-1])


class Keys(pydantic.BaseModel, strict=True, defer_build=True):
    """A section. If it has subclasses, those are its forms, and its keys choose among them."""

    place: ClassVar[str] = ""

    def given(self) -> dict[str, Any]:
        """The keys that are in the file."""
        return {key: value for key, value in self if key in self.model_fields_set}

    def build(self, *arguments: Any, **more: Any) -> Any:
        """What the section describes. Each form has its own."""
        raise NotImplementedError

    def conflict(self) -> str:
        """What is wrong with keys of one form together, if anything."""
        return ""

    @classmethod
    def forms(cls) -> list[type["Keys"]]:
        return [form for child in cls.__subclasses__() for form in child.forms()] or [cls]

    @classmethod
    def all_keys(cls) -> list[str]:
        return list(dict.fromkeys(key for form in cls.forms() for key in form.model_fields))

    @pydantic.model_validator(mode="wrap")
    @classmethod
    def _choose_form(cls, given: object, validate: Callable[[object], "Keys"]) -> "Keys":
        if not isinstance(given, Mapping):
            raise ValueError("it must be a section with keys of its own.")
        keys = cls.all_keys()
        if unknown := [key for key in given if key not in keys]:
            raise ValueError(f"there is no key {unknown[0]!r}.{_hint(unknown[0], keys)}")

        def misfit(form: type[Keys]) -> tuple[int, int]:
            needed = {key for key, about in form.model_fields.items() if about.is_required()}
            return len(given.keys() - form.model_fields), len(needed - given.keys())

        form = min(cls.forms(), key=misfit)
        if extra := sorted(given.keys() - form.model_fields):
            fitting = sorted(given.keys() & form.model_fields)
            raise ValueError(f"{extra[0]} does not go with {', '.join(fitting)}.")
        section = validate(given) if form is cls else form.model_validate(given)
        if conflict := section.conflict():
            raise ValueError(conflict)
        return section


class TableOptions(pydantic.BaseModel, strict=True, defer_build=True):
    """The options that the readers of tables share."""

    columns: dict[str, str] = optional()
    encoding: str = optional()


class RecordOptions(TableOptions):
    dayfirst: bool = optional("in dates such as 01/02/2024")


def explain(failure: pydantic.ValidationError, sections: Iterable[str]) -> str:
    """The first error, after the section in which it is."""
    error = failure.errors()[0]
    path = " ".join(str(part + 1) if isinstance(part, int) else part for part in error["loc"])
    found = re.match(rf"(?:({'|'.join(sections)})\b( \d+)?( sensors \d+)?)? ?(\w*)", path)
    name, number, sensor, key = found.groups("") if found else ("", "", "", "")
    place = f"[[{name}]]{number}{sensor.replace(' s', ': s')}: " if number else f"[{name}]: "
    if error["type"] == "value_error":
        return (place if name else "") + str(error["ctx"]["error"])
    if not key:
        if error["type"] == "missing":
            return f"the section [{name}] is missing."
        return f"write [[{name}]], with double brackets, above each one."
    if error["type"] == "missing":
        return f"{place}{key} must be given too." if name else f"{key} is missing."
    remedy = _REMEDIES.get(error["type"], f"does not fit: {error['msg']}")
    return f"{place if name else ''}{key} = {error['input']!r} {remedy}."


def _hint(key: str, keys: list[str]) -> str:
    homes = [kind.place for kind in Keys.__subclasses__() if kind.place and key in kind.all_keys()]
    home = f" It belongs {homes[-1]}." if homes else ""
    return f"{checks.suggestion(key, keys)} It takes {', '.join(keys)}.{home}"
