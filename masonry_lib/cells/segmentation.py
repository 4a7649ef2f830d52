"""Tell joints from blocks in a picture, given as ``[row, column, channel]``.

Each function returns a mask that is True in the joints. ``light`` says whether the mortar is
the lighter of the two; if None, the thinner of the two is taken for it.
"""

import numpy as np
from scipy import ndimage, sparse
from skimage import filters, measure, morphology, segmentation, transform

from ..checks import Array

WORKING_PIXELS = 1_600_000  # a larger photograph is analysed at this size
CORE = 0.25  # of the typical block's thickness: a wider gap in a joint is not closed
HINT = 0.85  # of the threshold: enough contrast to suspect a joint
FAINT = 0.7  # of the typical joint's contrast
WHOLE_BLOCKS, WHOLE_SHARE = 4, 0.35  # a close-up has fewer whole blocks, or less of their area


def picture_kind(picture: Array) -> str:
    """Whether a picture is a map of "labels", a two-tone "drawing" or a "photo"."""
    step = max(1, int(np.sqrt(picture.size / 4e6)))
    sample = picture[::step, ::step]
    values = _colour_values(sample)
    distinct = np.unique(values).size
    if distinct == 2:
        return "drawing"
    is_flat = (values[:, 1:] == values[:, :-1]).mean() > 0.7 and distinct < values.size / 20
    if is_flat and _joint_value(values)[1] > 0.7:
        return "labels"
    grey = sample.mean(axis=2)
    dark, bright = np.percentile(grey, [0.5, 99.5])
    between = np.abs(grey - (dark + bright) / 2) < 0.35 * (bright - dark)
    return "drawing" if between.mean() < 0.08 else "photo"


def joints_of_labels(picture: Array) -> Array:
    """One value marks the joints: 0 by custom, else the one that borders most others."""
    values = _colour_values(picture)
    return np.asarray(values == _joint_value(values)[0])


def joints_of_drawing(picture: Array, light: bool | None) -> Array:
    """Split halfway between the two tones, and change nothing else."""
    grey = picture.mean(axis=2, dtype=np.float32)
    if grey.min() == grey.max():  # two colours, equally bright
        grey = _colour_values(picture).astype(np.float32)
    bright = grey > (grey.min() + grey.max()) / 2
    if light is None:
        light = _is_thinner(bright)
    return bright if light else ~bright


def joints_of_photo(picture: Array, light: bool | None, share: float | None) -> Array:
    """Even the lighting, threshold, and mend the blocks. ``share`` overrides the threshold."""
    shape = picture.shape[:2]
    tone = _tone(picture)
    tone = filters.gaussian(tone, _least_blur(tone))
    if light is None:
        light = _is_thinner(tone > filters.threshold_otsu(tone))
    if not light:
        tone = -tone

    # What stands out from a neighbourhood wider than a joint ignores the blocks' own shades.
    # Shadows are levelled first, since everything stands out from them.
    tone = np.maximum(tone, np.percentile(tone, 20))
    joints = tone > filters.threshold_otsu(tone)
    for _ in range(2):
        joint, block = _typical_sizes(_without_specks(joints))
        reach = 2 * round(min(max(1.5 * joint, block / 4), max(block, joint))) + 1
        relief = tone - ndimage.uniform_filter(ndimage.grey_opening(tone, reach), reach)
        cut = filters.threshold_otsu(relief) if share is None else np.quantile(relief, 1 - share)
        joints = relief > cut
    return resize_mask(mend_blocks(joints, relief > HINT * cut, relief, tone, share), shape)


def mend_blocks(
    joints: Array, suspected: Array, relief: Array, tone: Array | None, share: float | None
) -> Array:
    """Whole blocks, parted where joints are ``suspected`` and along the ridges of ``relief``."""
    joints = _without_specks(joints)
    owner = _territories(_without_specks(suspected), relief)
    if owner.max() > 1:
        joints = _whole_blocks(owner, joints, tone if share is None else None)
    if share is not None:  # mending has moved the share, so widen or narrow all joints alike
        signed_distance = _edge_distance(joints) - _edge_distance(~joints)
        inwards = filters.gaussian(signed_distance.astype(np.float32))
        inwards += 0.1 * relief / np.ptp(relief)
        joints = inwards > np.quantile(inwards, 1 - share)
    return joints


def resize_mask(joints: Array, shape: tuple[int, ...]) -> Array:
    """A mask at another size, with smooth outlines."""
    if joints.shape == shape:
        return joints
    outline = ndimage.gaussian_filter(joints.astype(np.float32), 0.5)
    return np.asarray(transform.resize(outline, shape, order=1, mode="edge") > 0.5)


def count_blocks(joints: Array) -> int:
    """How many blocks a mask has, specks apart."""
    areas = np.bincount(measure.label(~joints, connectivity=1).ravel())[1:]
    return int((areas > 0.02 * areas.max(initial=0)).sum())


def is_close_up(joints: Array) -> bool:
    """Whether the frame cuts nearly all blocks. No pattern then tells joints from shadows."""
    step = max(1, int(np.sqrt(joints.size / WORKING_PIXELS)))
    blocks = ~measure.block_reduce(joints, step, np.max)
    whole = segmentation.clear_border(measure.label(blocks, connectivity=1)) > 0
    return count_blocks(~whole) < WHOLE_BLOCKS or whole.sum() < WHOLE_SHARE * blocks.sum()


def doubts(joints: Array) -> list[str]:
    """The ways in which a mask does not look like masonry."""
    step = max(1, int(np.sqrt(joints.size / WORKING_PIXELS)))
    joints = measure.block_reduce(joints, step, np.max) if step > 1 else joints
    share = joints.mean()
    pieces = np.bincount(measure.label(joints).ravel())[1:]
    blocks = measure.regionprops(measure.label(~joints, connectivity=1))
    largest = sorted(blocks, key=lambda block: -block.area)[:200]
    areas = np.array([block.area for block in largest])
    plain = areas @ [block.solidity > 0.85 for block in largest] / max(areas.sum(), 1)
    findings = {
        f"the joints take {share:.0%} of it": not 0.01 < share < 0.55,
        "the joints are not connected": pieces.max(initial=0) < 0.6 * pieces.sum(),
        "one block takes most of it": areas.max(initial=0) > 0.5 * joints.size,
        "the blocks are ragged or run together": plain < 0.6,
    }
    return [finding for finding, holds in findings.items() if holds]


def _colour_values(picture: Array) -> Array:
    """One number for each colour."""
    if picture.shape[2] == 1:
        return picture[..., 0]
    return np.asarray(np.einsum("ijk,k", picture, np.array([65536, 256, 1], dtype=np.int32)))


def _joint_value(values: Array) -> tuple[float, float]:
    """The value of the joints, and the share of all borders in which it takes part."""
    sides = []
    for lines in (values, values.T):
        border = lines[:, 1:] != lines[:, :-1]
        sides += [lines[:, 1:][border], lines[:, :-1][border]]
    found, counts = np.unique(np.concatenate(sides), return_counts=True)
    if not found.size:
        return values.flat[0], 0.0
    best = 0 if found[0] == 0 and counts[0] > counts.max() / 2 else counts.argmax()
    return found[best], 2 * counts[best] / counts.sum()


def log_levels(picture: Array, pixels: int) -> Array:
    """The logarithm of each channel, scaled down to at most so many pixels."""
    scale = min(1.0, np.sqrt(pixels / picture[..., 0].size))
    shape = np.maximum(np.rint(np.multiply(picture.shape[:2], scale)).astype(int), 2)
    low, span = float(picture.min()), float(picture.max()) - float(picture.min())
    levels = (
        (channel.astype(np.float32) - min(low, 0)) / span for channel in np.moveaxis(picture, 2, 0)
    )
    return np.dstack([np.log(transform.resize(level, shape, order=1) + 0.02) for level in levels])


def even_lighting(level: Array) -> Array:
    """One channel of ``log_levels`` without slow changes of the light."""
    light = level
    for _ in range(3):  # three boxes make a Gaussian, at any width for the same cost
        light = ndimage.uniform_filter(light, max(3, max(level.shape) // 6))
    return np.asarray(level - light)


def _tone(picture: Array) -> Array:
    """The colours' main contrast, in logarithms and evenly lit."""
    channels = np.moveaxis(log_levels(picture, WORKING_PIXELS), 2, 0)
    colours = np.dstack([even_lighting(level) for level in channels])
    sample = colours[::3, ::3].reshape(-1, len(channels))
    main = np.linalg.eigh(sample.T @ sample)[1][:, -1]
    return np.asarray(colours @ (main if main.sum() >= 0 else -main))


def _least_blur(tone: Array) -> float:
    """The least blur, in pixels, that brings the grain well below the contrast."""
    for sigma in (0.5, 1.0, 1.5, 2.0, 3.0):
        blurred = filters.gaussian(tone, sigma)
        grain = np.median(np.abs(blurred - filters.gaussian(blurred, 1.5 * sigma)))
        if grain < 0.11 * blurred.std():
            return sigma
    return 1.0  # no blur helps, so the "grain" is the joints themselves


def _edge_distance(mask: Array) -> Array:
    """The distance of each pixel of a mask from its edge."""
    return np.asarray(ndimage.distance_transform_cdt(mask, metric="taxicab"))


def _is_thinner(mask: Array) -> bool:
    """Whether a mask's pixels lie nearer to its edge, on average, than the others do."""
    depths = [_edge_distance(side)[side].mean() if side.any() else 0 for side in (mask, ~mask)]
    return bool(depths[0] < depths[1])


def _typical_sizes(joints: Array) -> tuple[float, float]:
    """The typical thickness of the joints and of the blocks, in pixels."""
    if joints.all() or not joints.any():
        return 1.0, 1.0
    joint = 2 * np.median(_edge_distance(joints)[morphology.skeletonize(joints)])
    return float(joint), float(2 * np.percentile(_edge_distance(~joints)[~joints], 95))


def _without_specks(joints: Array) -> Array:
    """Drop stains in the blocks and grains in the joints."""
    joint, block = _typical_sizes(joints)
    for largest in (0.5 * joint * block, 0.1 * block**2):
        pieces = measure.label(joints)
        joints = ~(joints & (np.bincount(pieces.ravel()) > largest)[pieces])
    return joints


def _territories(joints: Array, relief: Array) -> Array:
    """Give every pixel to one block. The borders run along the joints, and across their gaps."""
    _, block = _typical_sizes(joints)
    cores = measure.label(_edge_distance(~joints) > max(CORE * block, 1))
    pieces = measure.label(~joints, connectivity=1)
    coreless = np.bincount(pieces.ravel(), cores.ravel() > 0) == 0
    coreless &= np.bincount(pieces.ravel()) > 0.1 * block**2
    cores = np.where(coreless[pieces] & ~joints, pieces + cores.max(), cores)
    owner = segmentation.watershed(relief, cores)
    if cores.max() < 2:
        return np.asarray(owner)

    # A faint border round a fragment is a stain across one block.
    count = owner.max() + 1
    pairs, heights = [], []
    for labels, height in ((owner, relief), (owner.T, relief.T)):
        border = labels[1:] != labels[:-1]
        low, high = np.sort([labels[1:][border], labels[:-1][border]], axis=0).astype(np.int64)
        pairs.append(low * count + high)
        heights.append(np.maximum(height[1:], height[:-1])[border])
    pair, index, length = np.unique(np.concatenate(pairs), return_inverse=True, return_counts=True)
    along = np.concatenate(heights)
    ridge = np.bincount(index, along) / length
    faint = ridge < FAINT * np.median(along)
    areas, both = np.bincount(owner.ravel()), np.array(np.divmod(pair, count))
    fragment = areas[both].min(axis=0) < 0.3 * np.median(areas[areas > 0])
    joined = tuple(both[:, faint & fragment & (length > 0.3 * block)])
    graph = sparse.coo_array((np.ones(joined[0].size), joined), (count, count))
    return np.asarray(sparse.csgraph.connected_components(graph, directed=False)[1][owner])


def _whole_blocks(owner: Array, joints: Array, tone: Array | None) -> Array:
    """One block without bays or holes in each territory, and a joint on every border.

    Given the ``tone``, a block ends halfway between its own and that of its joints.
    """
    joint, block = _typical_sizes(joints)
    borders = segmentation.find_boundaries(owner, connectivity=2)
    parting = ndimage.maximum_filter(borders, max(1, round(joint / 3)))
    if joint < 4:  # a border on both sides would widen joints as thin as these
        parting = borders & ~ndimage.binary_dilation(joints) | borders & joints
    blocks = np.zeros_like(joints)
    reach = 2 * round(0.4 * block) + 1
    for label, box in enumerate(ndimage.find_objects(owner), start=1):
        if box is None:
            continue
        territory = owner[box] == label
        body = territory & ~joints[box]
        around = territory & (joints[box] | borders[box])
        if tone is not None and around.any() and body.any():
            inner, outer = np.median(tone[box][body]), np.median(tone[box][around])
            body = territory & (tone[box] <= max(inner, (inner + outer) / 2))
        body = np.pad(body & ~parting[box], reach)
        closed = ndimage.minimum_filter(ndimage.maximum_filter(body, reach), reach)
        closed = closed[reach:-reach, reach:-reach] & territory & ~parting[box]
        pieces = measure.label(closed, connectivity=1)
        if pieces.any():
            blocks[box] |= ndimage.binary_fill_holes(
                pieces == 1 + np.bincount(pieces.ravel())[1:].argmax()
            )
    pieces = measure.label(~blocks)
    return np.asarray(~blocks & (np.bincount(pieces.ravel()) > joint * block / 2)[pieces])
