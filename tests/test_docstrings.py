"""Entry points and physical laws describe each argument and their result, with units.

Any other name in the reference needs only a summary, with the unit of a number that it gives.
"""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property

import pytest
from public_names import entries

import masonry_lib as ml

ENTRIES = entries()
CALLABLES = [entry for entry in ENTRIES if entry.name and not entry.is_constant]

# The names that the notebooks and the manual call most often.
MOST_USED = """Air assess Case conductivity flux_test Layer layered_mesh Material Meshing
    read_wall_file read_weather running_bond simulate Site stack_bond sweep wall_in_weather
    """.split()  # noqa: SIM905
LAWS = """KunzelConductivity KunzelDiffusivity KunzelIsotherm PaperIsotherm VanGenuchten
    air_permeability bounds daily_response driving_rain evaporation_heat fit_karsten fit_uptake
    humidity_over_ice ice_cycles measured_u_value mould_index rain_exposure room_climate
    saturation_pressure suction u_limits u_value void_conductivity wood_decay
    """.split()  # noqa: SIM905


def each(chosen):
    return pytest.mark.parametrize("entry", chosen, ids=lambda entry: entry.path)


def sections(thing):
    """{heading: text} of a docstring in NumPy's style, with the opening under "Summary"."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    return dict(zip(["Summary", *parts[1::2]], parts[::2], strict=True))


def described(thing, heading):
    """{name: description} under a heading. ``a, b : float`` describes both."""
    items = re.findall(
        r"^(\S.*?)(?: : .*)?\n((?: {4}.*\n?)+)", sections(thing).get(heading, ""), re.M
    )
    return {name.strip("\\* "): text for names, text in items for name in names.split(",")}


def listed(cls):
    """{name: description} of a result, which has a line such as "- ``a``, ``b``: text" for each."""
    items = re.findall(r"^- (``.*?``): (.*(?:\n+ .*)*)", inspect.getdoc(cls), re.M)
    return {name.strip("` "): text for names, text in items for name in names.split(",")}


def lacks_unit(annotation, text):
    """A number needs its unit in brackets, which is [-] if it has none."""
    is_numeric = re.search(r"\b(float|ndarray|NDArray|Array|ArrayLike)\b", str(annotation))
    return bool(is_numeric) and not re.search(r"(^|\s)\[[^\]]+\]", re.sub("``.*?``", "", text))


def faults_in(annotations, texts):
    yield from (f"{name} is not described" for name in annotations if name not in texts)
    for name, text in texts.items():
        if lacks_unit(annotations.get(name), text):
            yield f"{name} has no [unit]"


def faults_of_call(thing):
    signature = inspect.signature(thing)
    taken = {
        name: parameter.annotation
        for name, parameter in signature.parameters.items()
        if name not in ("self", "cls") and not name.startswith("_")
    }
    texts = described(thing, "Parameters")
    yield from faults_in(taken, texts)
    if all(one.kind != one.VAR_KEYWORD for one in signature.parameters.values()):
        yield from (f"{name} is no argument" for name in texts if name not in taken)
    if not inspect.isclass(thing) and signature.return_annotation not in (None, signature.empty):
        returned = sections(thing).get("Returns", "")
        if not returned or lacks_unit(signature.return_annotation, returned):
            yield "what it returns is not described, or has no [unit]"


def faults_of_helper(function):
    """A line with the unit will do. But if it lists its arguments, it must list them all."""
    if "Parameters" in sections(function):
        yield from faults_of_call(function)
    elif lacks_unit(function.__annotations__.get("return"), inspect.getdoc(function)):
        yield "what it gives has no [unit]"


def members(cls):
    """Its own and inherited methods and properties, but not those of Python's own classes."""
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        function = (
            member.func
            if isinstance(member, cached_property)
            else getattr(member, "fget", getattr(member, "__func__", member))
        )
        is_field = name in getattr(cls, "__dataclass_fields__", ())
        if inspect.isfunction(function) and not name.startswith("_") and not is_field:
            yield name, function


def faults_of_class(cls, is_entry_point):
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    own = vars(cls).get("__annotations__", ())  # a base class describes what is inherited
    kept = {one.name: one.type for one in fields if one.name in own and one.name[0] != "_"}
    texts = described(cls, "Parameters") | described(cls, "Attributes") | listed(cls)
    yield from faults_in(kept, texts)
    if is_entry_point and not issubclass(cls, Warning):
        yield from faults_of_call(cls)
    for name, function in members(cls):
        text = inspect.getdoc(function) or ""
        if not text:
            yield f"{name} has no docstring"
        elif not text.startswith("Internal:"):
            yield from (f"{name}: {fault}" for fault in faults_of_helper(function))


def test_the_reference_has_every_public_name_and_every_class_that_they_return():
    assert {entry.name for entry in ENTRIES if entry.module == "masonry_lib"} == set(ml.__all__)
    listed = [entry.value for entry in CALLABLES]
    for function in filter(inspect.isfunction, (getattr(ml, name) for name in ml.__all__)):
        returned = function.__annotations__["return"]
        if inspect.isclass(returned) and returned.__module__.startswith("masonry_lib"):
            assert returned in listed, function.__name__


@each(CALLABLES)
def test_it_is_described_in_proportion_and_with_units(entry):
    assert sections(entry.value)["Summary"].strip()
    if inspect.isclass(entry.value):
        assert not list(faults_of_class(entry.value, entry.module == "masonry_lib"))
    elif entry.module == "masonry_lib" or entry.name in LAWS:
        assert not list(faults_of_call(entry.value))
    else:
        assert not list(faults_of_helper(entry.value))


@each([entry for entry in ENTRIES if not entry.name])
def test_each_function_of_a_whole_module_says_what_it_does(entry):
    for name, function in inspect.getmembers(entry.value, inspect.isfunction):
        if function.__module__ == entry.module and not name.startswith("_"):
            assert function.__doc__, name


@each([entry for entry in ENTRIES if entry.is_constant])
def test_a_constant_has_a_comment_for_the_reference(entry):
    assert entry.comment


@each([entry for entry in CALLABLES if entry.name in LAWS])
def test_a_law_names_its_source(entry):
    assert sections(entry.value).get("References", "").strip()


@pytest.mark.filterwarnings("ignore::UserWarning")
@each([e for e in CALLABLES if e.name in MOST_USED or "Examples" in sections(e.value)])
def test_its_example_runs_and_shows_what_it_says(entry, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = sections(entry.value).get("Examples", "")
    example = doctest.DocTestParser().get_doctest(text, {}, entry.name, None, 0)
    assert any(step.want for step in example.examples)
    assert not doctest.DocTestRunner().run(example).failed
