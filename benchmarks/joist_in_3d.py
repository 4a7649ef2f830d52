"""A joist's section, which takes it for a band of timber, beside a joist with masonry around it."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import masonry_lib as ml
from masonry_lib.assessment.criteria import CRITERIA
from masonry_lib.walls.details.drawing import mesh_lines, section_from_boxes, sizes_around
from masonry_lib.walls.details.joist import BESIDE_IT, GAP, IN_TIMBER, JOIST, JoistEnd

from .details import cases
from .measure import Row, timed
from .wall import AACHEN

WIDTH, SPACING = 0.14, 0.8  # m


class SolidJoist(JoistEnd):
    """A quarter of a joist, and the wall as far as half-way to the next."""

    def _build_section(self):
        flat, boxes = self._boxes(), []
        for box in flat:
            width = WIDTH if box.name in (JOIST, GAP) else SPACING
            boxes.append(box._replace(spans=(*box.spans, (0, width / 2))))
        sizes = sizes_around(WIDTH / 2, IN_TIMBER, BESIDE_IT)
        lines = [*self._lines(flat), mesh_lines([0, WIDTH / 2, SPACING / 2], sizes)]
        return replace(section_from_boxes(self._plane, boxes, lines), is_upright=True)


def rows() -> Iterator[Row]:
    if not AACHEN.is_file():
        yield Row("A joist in 3D", f"skipped: set AACHEN_EPW to the file {AACHEN.name}")
        return
    warnings.simplefilter("ignore", UserWarning)
    case = cases()["bond with a board, in the lee"]
    for words, bare in {"through the floor": 0, "stopping 50 mm short": 0.05}.items():
        yield from compared(
            words, *(kind(case, stops_short=bare) for kind in (JoistEnd, SolidJoist))
        )


def compared(words: str, *joists: JoistEnd) -> Iterator[Row]:
    (flat_seconds, flat), (solid_seconds, solid) = (
        timed(lambda joist=joist: ml.assess(joist, beside_today=False, progress=False), 1)
        for joist in joists
    )
    nodes = " and ".join(str(joist.section.mesh.nvertices) for joist in joists)
    measured = f"{flat_seconds:.0f} and {solid_seconds:.0f} s; {nodes} nodes"
    yield Row(f"A joist in section and in 3D, with the board {words}", measured)
    for name, row in flat.table.iterrows():
        both = (CRITERIA[name].rounded(one.table["value"][name]) for one in (flat, solid))
        is_alike = row["status"] == solid.table["status"][name]
        yield Row(f"… {name}", "{} and {}".format(*both), "the same status", is_alike)
