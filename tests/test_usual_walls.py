"""The verdict says yes where practice does, and moves the right way when an input moves."""

from dataclasses import replace

import numpy as np
import pytest
from pick_curves import M6, laboratory_material
from usual_walls import USUAL, WEST, usual_case
from varied_walls import drawn

import masonry_lib as ml
from masonry_lib.assessment.status import STATUSES

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
SEEDS = (4, 12, 22, 44)  # their statuses change within these ranges, and 44 has a steep render


@pytest.mark.parametrize(("face", "azimuth", "lining", "practice", "status"), USUAL)
def test_a_usual_wall_gets_the_status_that_the_manual_lists(
    face, azimuth, lining, practice, status, aachen, root
):
    verdict = ml.assess(usual_case(face, azimuth, lining, aachen), progress=False)
    assert verdict.status == status, verdict.reason
    assert (status == "pass") == (practice == "sound")
    row = (
        f"| {face} | {'West' if azimuth == WEST else 'North'} | {lining} | {practice} | {status} |"
    )
    assert row in (root / "docs/verification.md").read_text(encoding="utf-8")


def drawn_case(seed, year):
    """With its inside insulation new, and in as much rain as leaves the status open."""
    wall = drawn(seed)
    first = next(k for k, layer in enumerate(wall.layers) if layer.role == "insulation")
    is_inside = wall.insulated_to == 0
    layers = [replace(one, new=is_inside and k >= first) for k, one in enumerate(wall.layers)]
    return ml.Case(layers, ml.Site(year, 240, rain_exposure=0.1))


def ranks(cases):
    return [STATUSES.index(ml.assess(case, progress=False).status) for case in cases]


@pytest.mark.parametrize("seed", SEEDS)
def test_more_rain_or_a_damper_room_never_improves_a_status(seed, year):
    case = drawn_case(seed, year)
    wetter = ranks(replace(case, rain_exposure=share) for share in (0.03, 0.1, 0.2, 0.4))
    damper = ranks(replace(case, room=case.room(more)) for more in (-0.1, 0.15))
    assert wetter == sorted(wetter) and damper[0] <= wetter[1] <= damper[1]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_coat_that_changes_nothing_changes_no_status(seed, year):
    case, nothing = drawn_case(seed, year), [ml.Foil(1e-6)]
    assert (
        len(set(ranks([case, case.with_new(outside=nothing), case.with_new(inside=nothing)]))) == 1
    )


@pytest.mark.parametrize("seed", [12, 22, 24, 44])
def test_a_catalogue_material_gets_the_verdict_of_its_source_file(seed, year, shared):
    def from_its_file(layer):
        if getattr(layer, "name", "") not in M6:
            return layer
        material = laboratory_material(shared / "materials", layer.name)
        return replace(layer, material=replace(material, kind=layer.kind))

    case = drawn_case(seed, year)
    theirs = replace(case, wall=ml.Wall(list(map(from_its_file, case.wall.layers))))
    assert theirs.wall.layers != case.wall.layers
    one, other = (ml.assess(each, progress=False) for each in (case, theirs))
    assert one.status == other.status
    assert np.abs(one.run.water / other.run.water - 1).max() < 0.05
