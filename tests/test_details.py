"""Joists' ends, reveals and corners: what is drawn, and their steady heat flow."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sections import by_calculix

import masonry_lib as ml
from masonry_lib.options.systems import SYSTEMS
from masonry_lib.transport.solver.elements import nodal_basis, volume_shares
from masonry_lib.walls.details.steady import dry_conductivities
from masonry_lib.walls.plane import plane_section
from masonry_lib.walls.run import prepare_run, wall_run

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.NoteWarning")
KNOWN = ml.CATALOGUE
BRICK, PLASTER = KNOWN["solid brick ZC"], KNOWN["inside base plaster"]
BOARD, WOOL = KNOWN["calcium silicate board"], KNOWN["mineral wool"]
OLD = [ml.Layer(BRICK, 0.38), ml.Layer(PLASTER, 0.02)]
KINDS = [ml.joist_end, ml.window_reveal, ml.corner]
CHI = {"brick": 0.908, "plaster": 0.4, "board": 0.0689}
U = 1 / (0.17 + 0.38 / 0.908 + 0.02 / 0.4 + 0.06 / 0.0689)


@pytest.fixture(scope="module")
def case(year):
    return ml.Case(OLD, ml.Site(year, 240)).with_new(inside=[ml.Layer(BOARD, 0.06)])


def plane(low, high):
    depths = {
        "outside": (-0.1, 0),
        "brick": (0, 0.38),
        "plaster": (0.38, 0.4),
        "board": (0.4, 0.46),
    }
    return [(name, *x, low, high) for name, x in depths.items()]


# Each: the detail, its rectangles drawn by hand, further χ, and what does not count towards ψ
DRAWN = {
    "joist": (
        lambda case: ml.joist_end(case, 0.24, 0.2, gap=0.02, stops_short=0.08),
        [
            ("room", 0, 0.96, -1.5, 1.5), *plane(-1.5, 1.5), ("room", 0.4, 0.46, -0.2, 0.2),
            ("gap", 0.16, 0.18, -0.12, 0.12), ("joist", 0.18, 0.96, -0.12, 0.12),
        ],
        {"joist": 0.09, "gap": ml.void_conductivity(0.02, 0.24)},
        3 * U,
    ),
    "reveal": (
        lambda case: ml.window_reveal(case, 0.12, 0.08, insulation=0.03, board=WOOL),
        [
            ("outside", -0.1, 0.12, -0.3, 0), ("room", 0.2, 0.6, -0.3, 1.5),
            ("frame", 0.12, 0.2, -0.3, 0), ("wool", 0.2, 0.46, -0.05, -0.02),
            ("board", 0.4, 0.46, -0.02, 0), ("plaster", 0.2, 0.4, -0.02, 0), *plane(0, 1.5),
        ],
        {"frame": 0.13, "wool": 0.04},
        1.5 * U + 0.3 / (0.17 + 0.08 / 0.13),
    ),
    "corner": (
        ml.corner,
        [
            (name, at, 2, at, 2)
            for name, at in zip(["outside", *CHI, "room"], [-0.1, 0, 0.38, 0.4, 0.46], strict=True)
        ],
        {},
        4 * U,
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", DRAWN)
def test_psi_and_f_rsi_are_those_of_calculix(name, case, program, tmp_path):
    make, rectangles, more, plain = DRAWN[name]
    (lost, _), (_, f_rsi) = (
        by_calculix(rectangles, CHI | more, inner, tmp_path, program("ccx"))
        for inner in (0.13, 0.25)
    )
    detail = make(case)
    assert (detail.psi, detail.f_rsi) == pytest.approx((lost - plain, f_rsi), abs=0.003)
    finer = replace(detail, halvings=1)
    assert (finer.psi, finer.f_rsi) == pytest.approx((detail.psi, detail.f_rsi), abs=0.002)


def test_the_coldest_point_is_in_the_corner_and_inside_insulation_chills_a_reveal(case):
    assert ml.corner(case).coldest == pytest.approx((0.46, 0.46))
    bare = ml.window_reveal(case, 0.12, 0.08)
    assert bare.coldest == pytest.approx((0.2, -0.02), abs=0.015)
    lined = replace(bare, insulation=0.02)
    assert bare.f_rsi + 0.04 < bare.existing.f_rsi == lined.existing.f_rsi < lined.f_rsi - 0.04
    assert replace(lined, new=False).existing.f_rsi > lined.f_rsi


def test_a_joist_of_the_walls_own_brick_is_the_plane_wall(year):
    case = ml.Case(OLD[:1], ml.Site(year[:700], 240))
    detail = ml.joist_end(case, timber=BRICK, reach=0)
    assert detail.psi == pytest.approx(0, abs=1e-9)
    assert detail.f_rsi == pytest.approx(1 - 0.25 / (0.29 + 0.38 / 0.908), abs=1e-9)
    section, line = run(detail.section), run(plane_section(case))
    assert section.heat_loss[-1] == pytest.approx(line.heat_loss[-1], rel=3e-3)
    assert section.water[-1] == pytest.approx(line.water[-1], rel=0.01)
    x, phi = section.simulation.x[0], section.simulation.phi[-1]
    assert max(np.ptp(phi[x == depth]) for depth in x) < 1e-4
    assert any("no decay is judged" in note for note in detail.notes)


def run(section):
    return wall_run(section, prepare_run(section, tolerance=1e-2).run(10, 0.8, 0.0, False))


def bond():
    phases = {"block": BRICK, "mortar": KNOWN["lime-cement mortar"]}
    return ml.Masonry(ml.brickwork("english", (0.25, 0.06), 0.015, 2), phases)


WALLS = {
    "bond, contact and paint": lambda: (
        [bond(), ml.Contact(0.05), ml.Layer(BOARD, 0.05), ml.Foil(1.0)],
        {},
    ),
    "repellent, leak and adaptive foil": lambda: (
        [ml.Repellent(), *OLD, *SYSTEMS["wool behind an adaptive retarder"](0.06)],
        {"leak": 0.05},
    ),
    "ventilated cavity": lambda: (
        [ml.Layer(BRICK, 0.115), ml.AirLayer(0.05, 200), ml.Layer(BRICK, 0.24), OLD[1]],
        {},
    ),
}


@pytest.mark.parametrize("wall", WALLS)
def test_far_from_any_detail_the_wall_is_plane_in_its_own_weather(wall, year):
    layers, site = WALLS[wall]()
    case = ml.Case(layers, ml.Site(year[:500], 240, **site))
    judged = case.wall.masonry.end - 1e-9
    for detail in (make(case) for make in KINDS):
        section, steady = run(detail.section).simulation, detail.steady.field
        for through, site in enumerate(detail.section.sites):
            line = run(plane_section(replace(case, site=site))).simulation
            depth, along = section.x[through], section.x[1 - through]
            far = np.flatnonzero(np.isclose(along, along.max()) & (depth > judged))
            for x in {line.x[0][line.x[0] > judged].min(), line.x[0].max()}:
                ours = section.phi[24:, far[np.isclose(depth[far], x)]]
                theirs = line.phi[24:, np.isclose(line.x[0], x)]
                assert np.sort(ours) == pytest.approx(np.sort(theirs), abs=0.005), detail.name

        u = plane_section(case).u_value
        x, y = steady.basis.doflocs
        inner_face = steady.t[np.isclose(y, y.max()) & np.isclose(x, case.wall.thickness)]
        assert (20 - inner_face) / 25 == pytest.approx(0.25 / (1 / u + 0.12), abs=2e-3)


def test_a_bond_conducts_through_each_wall_of_a_corner_and_up_beside_a_joist(year):
    case = ml.Case([bond()], ml.Site(year, 240))
    skin = case.wall.placed[0].layer.material
    along, up, through = (float(skin.chi(0, direction=axis)) for axis in "xyz")
    assert min(abs(along - up), abs(along - through), abs(up - through)) > 1e-4
    for drawn, name, expected in [
        (ml.corner(case).section, "layer 1", (through, along)),
        (ml.corner(case).section, "layer 1, turned", (along, through)),
        (ml.joist_end(case).section, "layer 1", (through, up)),
    ]:
        assert tuple(dry_conductivities(drawn)[:, drawn.mesh.subdomains[name][0]]) == expected


def areas(detail):
    mesh = detail.section.mesh
    each = volume_shares(nodal_basis(mesh, mesh.elem())).sum(axis=0)
    return {name: each[elements].sum() for name, elements in mesh.subdomains.items()}


@given(st.floats(0.05, 0.4), st.floats(0.02, 0.3), st.sampled_from([0, 0.001, 0.03]), st.booleans())
def test_a_joist_takes_just_its_own_room(case, height, bearing, gap, stops_short):
    detail = ml.joist_end(case, height, bearing, gap=gap, stops_short=stops_short)
    found, length = areas(detail), detail.section.area
    assert found["joist"] == pytest.approx(height / 2 * (bearing + 0.08 + 0.5))
    assert found["layer 1"] == pytest.approx(0.38 * length - height / 2 * (bearing + gap))
    assert found["layer 3"] == pytest.approx(0.06 * (length - height / 2 - 0.05 * stops_short))


@pytest.mark.parametrize(
    "make", [ml.window_reveal, lambda case: ml.joist_end(case, stops_short=0.1)]
)
def test_no_vapour_gets_round_a_tight_foil_at_a_cut_edge(make, year):
    lining = [ml.Layer(WOOL, 0.06), ml.Foil(np.inf), ml.Layer(KNOWN["plasterboard"], 0.0125)]
    detail = make(ml.Case(OLD, ml.Site(year[:48], 240)).with_new(inside=lining))
    flows = run(detail.section).simulation.surfaces
    mesh = detail.section.mesh
    of_the_wool = np.isin(mesh.f2t[0], mesh.subdomains["layer 3"])
    touching = [name for name, facets in mesh.boundaries.items() if of_the_wool[facets].any()]
    assert len(touching) == 1 and flows[touching[0]].total_heat[-1] > 0
    assert flows[touching[0]].total_water[-1] == pytest.approx(0, abs=1e-9)


def test_a_repellent_protects_the_reveal_too_and_a_foil_follows_its_board(case):
    bare = ml.Case(OLD, replace(case.site, weather=case.weather[:500]))
    lining = SYSTEMS["wool behind a plain retarder"](0.06)
    detail = ml.window_reveal(
        bare.with_new(outside=[ml.Repellent()], inside=lining), insulation=0.02
    )
    year = run(detail.section).simulation
    behind_the_frame = np.argmin(np.hypot(year.x[0] - 0.17, year.x[1]))
    untreated = run(ml.window_reveal(bare).section).simulation
    assert (
        year.phi[:, behind_the_frame].max()
        < 0.9
        < 0.95
        < untreated.phi[:, untreated.x[0] == 0.17].max()
    )
    assert ("layer 4, board on the reveal", "layer 5") in detail.section.interfaces


def test_old_panelling_stays_off_a_reveal_that_gets_a_board(case):
    panelled = replace(case, wall=[*OLD, ml.AirLayer(0.025), ml.Layer(KNOWN["softwood"], 0.02)])
    for detail, lined_to in (
        (ml.window_reveal(panelled, insulation=d), 0.02 + d) for d in (0, 0.03)
    ):
        assert detail.section.mesh.p[1].min() == pytest.approx(-lined_to - 0.1)


def test_details_follow_their_case(case):
    described = replace(case, details=[ml.corner(case, 150), ml.joist_end(case), ml.corner(case)])
    assert [one.name for one in described.details] == ["corner", "joist end", "corner 2"]
    turned = pickle.loads(pickle.dumps(replace(described, azimuth=300)))
    assert [turned.details[k].other_azimuth for k in (0, 2)] == [210, 210]  # the rain is from 240°
    thicker = described.with_new(inside=[ml.Layer(BOARD, 0.06)])
    assert thicker.details[0].f_rsi > described.details[0].f_rsi + 0.05
    assert "bearing 150 mm" in repr(described) and not described.plane.details
    assert "is 200 mm high; the joist reaches 150 mm into" in described.details[1].notes[0]


@pytest.mark.parametrize(
    ("make", "given", "words"),
    [
        (ml.joist_end, {"bearing": 0.4}, "bearing = 0.4 m leaves no masonry .* 0.38 m thick"),
        (ml.joist_end, {"bearing": 0.36, "gap": 0.03}, "with gap = 0.03 m leaves no masonry"),
        (ml.joist_end, {"height": 200}, "did you mean 0.2"),
        (ml.joist_end, {"height": 0}, "height = 0 m is zero"),
        (ml.joist_end, {"gap": -0.01}, "gap = -0.01 is negative"),
        (ml.joist_end, {"gap": 1e-6}, "must be 0, or at least 0.001 m"),
        (ml.joist_end, {"stops_short": "yes"}, "stops_short = 'yes' is not a number"),
        (ml.joist_end, {"timber": "old oak"}, "CATALOGUE"),
        (ml.window_reveal, {"frame_depth": 0.35}, "beyond the masonry, which is 0.38 m"),
        (ml.window_reveal, {"insulation": 20}, "did you mean 0.02"),
        (ml.window_reveal, {"frame_width": float("nan")}, "frame_width is NaN"),
        (ml.corner, {"azimuth": 60}, "no right angle .* 150° or 330°"),
        (ml.corner, {"halvings": 9}, "halvings = 9 must be at most 3"),
    ],
)
def test_a_dimension_that_cannot_be_is_named(case, make, given, words):
    with pytest.raises(ValueError, match=words):
        make(case, **given)


def test_a_joist_rests_in_the_inner_leaf_and_a_detail_needs_a_case(case):
    cavity = replace(case, wall=[ml.Layer(BRICK, 0.115), ml.AirLayer(0.05), ml.Layer(BRICK, 0.115)])
    with pytest.raises(ValueError, match="0.115 m thick"):
        ml.joist_end(cavity, bearing=0.15)
    with pytest.raises(ValueError, match="needs a Case"):
        ml.corner(case.wall)
    with pytest.raises(ValueError, match="details must be a list"):
        replace(case, details=ml.corner(case))


@pytest.mark.parametrize("make", KINDS)
def test_it_is_drawn_to_scale_with_names_as_text(case, make):
    odd = replace(BRICK, name=r"$\frac$ <b>")
    detail = make(replace(case, wall=[ml.Layer(odd, 0.38)]), name="$a$ <i>")
    figure = ml.draw_detail(detail)
    assert figure._repr_png_()[0].startswith(b"\x89PNG") and "<i>" not in detail._repr_html_()
    section, isotherms = figure.axes
    assert section.get_aspect() == isotherms.get_aspect() == 1
    assert isotherms.lines[0].get_xydata()[0] == pytest.approx(np.multiply(1000, detail.coldest))
    assert r"\$\frac\$ <b>" in [text.get_text() for text in figure.legends[0].texts]


@pytest.mark.parametrize("make", KINDS)
def test_an_adaptive_foil_on_the_inner_face_leaves_the_heat_flow_as_it_is(case, make):
    covered, plain = make(case.with_new(inside=[ml.ADAPTIVE_FOIL])), make(case)
    assert (covered.psi, covered.f_rsi) == pytest.approx((plain.psi, plain.f_rsi), abs=1e-3)
