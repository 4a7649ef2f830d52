"""What to tell a user who names a material that is not known."""

import re
from collections.abc import Mapping

from .. import checks
from .material import Material

_STONES = re.compile(
    "stone|rock|granit|basalt|gneiss|schist|slate|tuff|tufa|travertin|marble|flint|chalk|quartzite"
    "|dolomite|porphyr|trachyte|andesite|diorite|gabbro|greywacke|marl|rubble",
    re.IGNORECASE,
)
_WHAT_TO_BRING = (
    "Stones differ so much from quarry to quarry that none stands in for another. Bring five "
    "numbers of your own: conductivity (dry, in W/(m K)), mu (from a cup test), w_80 and w_f (the "
    "kg/m³ of water that it holds at 80 % humidity, and after soaking) and absorption (its uptake "
    "coefficient A, in kg/(m² s^½)). A data sheet or a laboratory has them. Put them in a CSV file "
    "with the header name,kind,density,heat_capacity,conductivity,mu,w_80,w_f,absorption. The kind "
    "is stone, the density comes from weighing a dry piece, and 850 J/(kg K) is a usual heat "
    "capacity. Give that file as `materials` in a wall file or a notebook, or to read_materials."
)


def unknown_name_message(name: object, known: Mapping[str, Material]) -> str:
    """The refusal of a name, and the advice that follows it."""
    refusal = f"{name!r} is no known material."
    if str(name).casefold() in ("air", "cavity", "air gap", "air layer"):
        return f"{refusal} A cavity is AirLayer(0.04), or in a wall file a layer with air = 0.04."
    if not _STONES.search(str(name)) or "wool" in str(name).casefold():
        return refusal + checks.suggestion(name, known)
    stones = [key for key in known if known[key].kind == "stone" or _STONES.search(key)]
    return f"{refusal} The known stones are {', '.join(map(repr, stones))}. {_WHAT_TO_BRING}"
