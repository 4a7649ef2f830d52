"""The reference: a page for each section of docs/api.md, and links to it from names in the text."""

import inspect
import re
from functools import cache
from itertools import groupby

from docutils import nodes
from public_names import Entry, entries
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

# A name that is also a plain word or a key of the wall file is linked on these pages only.
PAGES_OF_NAMES = ("docs/api", "docs/paper")
WALL_FILE_KEYS = ("rain_exposure", "u_value")


def pages() -> dict[str, str]:
    """{file name without its suffix: reStructuredText}"""
    return {
        re.sub(r"\W+", "-", title.lower()): "\n".join(
            [title, "=" * len(title), "", *map(_directive, listed)]
        )
        for title, listed in groupby(entries(), key=lambda entry: entry.section)
    }


def _directive(entry: Entry) -> str:
    if not entry.name:
        title = entry.module.removeprefix("masonry_lib.")
        return f"{title}\n{'-' * len(title)}\n\n.. automodule:: {entry.module}\n   :members:\n"
    if entry.is_constant:
        comment = " ".join(entry.comment)
        return f".. py:data:: {entry.name}\n   :module: {entry.module}\n\n   {comment}\n"
    if not inspect.isclass(entry.value):
        return f".. autofunction:: {entry.path}\n"
    signature = "()" if entry.section == "Results" else ""  # users do not construct a result
    inherited = "str, float, tuple, BaseException"
    return (
        f".. autoclass:: {entry.path}{signature}\n"
        f"   :members:\n   :inherited-members: {inherited}\n"
    )


@cache
def _paths() -> dict[str, str]:
    """{name as the text has it: its full path}"""
    return {entry.name or entry.path.partition(".")[2]: entry.path for entry in entries()}


def _full_path(name: str) -> str | None:
    """That of a name in the reference, or of one of its members, as in `Cell.section`."""
    owner, dot, member = name.partition(".")
    return _paths().get(name) or (_paths()[owner] + dot + member if owner in _paths() else None)


def _link_names(app: Sphinx, page: nodes.document) -> None:
    """Make a link of each name in backticks that the reference describes."""
    if app.env.docname.startswith("reference/"):
        return
    for code in list(page.findall(nodes.literal)):
        name = code.astext().removeprefix("ml.")
        is_ambiguous = (name.isalpha() and name.islower()) or name in WALL_FILE_KEYS
        if (
            (path := _full_path(name))
            and (app.env.docname in PAGES_OF_NAMES or not is_ambiguous)
            and not isinstance(code.parent, nodes.title | nodes.reference | nodes.inline)
        ):
            link = pending_xref(refdomain="py", reftype="obj", reftarget=path)
            code.replace_self(link)
            link.append(code)


def _find_short_name(
    app: Sphinx, env: BuildEnvironment, link: pending_xref, text: nodes.Element
) -> nodes.reference | None:
    """A docstring may say `Verdict` for masonry_lib.assessment.verdict.Verdict."""
    if link.get("refdomain") != "py" or not (path := _full_path(link["reftarget"])):
        return None
    here = link.get("refdoc", env.docname)
    return env.domains["py"].resolve_xref(env, here, app.builder, "obj", path, link, text)


def _skip_internals(
    app: Sphinx, what: str, name: str, member: object, skip: bool, options: object
) -> bool | None:
    """Leave out what says that it is internal, and a class that another keeps, such as `Laws`."""
    is_marked = (inspect.getdoc(member) or "").startswith("Internal:")
    return True if is_marked or (what == "class" and inspect.isclass(member)) else None


def _drop_links_from_source(
    app: Sphinx, name: str, template: str, context: dict[str, str], page: nodes.document | None
) -> None:
    """The links back from a source file fail if we import its names from different modules."""
    if name.startswith("_modules/"):
        context["body"] = re.sub(r'<a class="viewcode-back".*?</a>', "", context["body"])


def setup(app: Sphinx) -> None:
    # `joist_end` is the class JoistEnd. Under any other name, autodoc would only say "alias of".
    for entry in entries():
        if inspect.isclass(entry.value):
            entry.value.__name__ = entry.name
    app.connect("doctree-read", _link_names)
    app.connect("missing-reference", _find_short_name)
    app.connect("autodoc-skip-member", _skip_internals)
    app.connect("html-page-context", _drop_links_from_source)
