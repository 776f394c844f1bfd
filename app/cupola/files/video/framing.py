"""Deciding how a video is framed: by its tags, then by its name, and last by its shape."""

import re

from cupola.files.video.tags import CUSTOM_PACKING, VideoTags
from cupola.spatial.video.framing import FLAT, HEMISPHERE, SPHERE, Coverage, Framing, Packing, spans

_CHANGE = "Picture ▸ Video Settings changes that."


def _word(pattern: str) -> str:
    return f"(?<![a-z])({pattern})(?![a-z])"


def _degrees(number: int) -> str:
    """A pattern for degrees, but not the lines of 360p or 640x360, nor a take number's end."""
    return f"(?<![0-9])(?<![0-9]x){number}(?![0-9p]|x[0-9])"


_NAMED_360 = f"{_degrees(360)}|360x180"
_NAMED_VR180 = r"vr.?180(?![0-9])|(?<![0-9])180(.?vr|x180)|half.?equi"
_NAMED_SPHERE = f"equirect|{_word('erp|vr')}"
_PLAIN_WORDS: dict[Packing, str] = {
    "left_right": f"side.?by.?side|left.?right|{_word('[hf]?sbs|3dh')}|[_.-]lr(?![a-z])",
    "right_left": r"right.?left|[_.-]rl(?![a-z])",
    "top_bottom": f"top.?bottom|over.?under|{_word('3dv|htab|3d.?h?ou')}|[_.-]tb(?![a-z])",
}
# These mean other things too, so they count only where the picture seems to be of a sphere.
_SHORT_WORDS: dict[Packing, str] = {
    "left_right": _word("lr"),
    "right_left": _word("rl"),
    "top_bottom": _word("tb|ou"),
    "bottom_top": f"{_word('bt')}(?!.?[0-9]{{3}})",
}


def framing_from(tags: VideoTags, name: str, aspect: float) -> tuple[Framing, tuple[str, ...]]:
    """The framing of a file of this `name`, and notes on what is guessed or cannot be shown.

    `aspect` is the whole frame's width over its height.
    """
    name = name.lower()
    if tags.other_projection or tags.other_packing:
        return _nearest_supported(tags, aspect)
    if tags.coverage:
        # Untagged eyes are mono by the RFCs, unless the name and the shape agree against that.
        named = Framing(_named_packing(name, is_sphere=True) or "mono", tags.coverage)
        framing = Framing(tags.packing or "mono", tags.coverage)
        if tags.packing or named == framing or not _fits(named, aspect):
            return framing, ()
        return named, (f"its picture is taken to be {named}, a guess from its name. {_CHANGE}",)
    framing = (
        Framing(tags.packing or "mono") if tags.is_flat else _guess(tags.packing, name, aspect)
    )
    notes = []
    if framing != Framing(tags.packing or "mono"):
        source = "shape" if framing == _guess(tags.packing, "", aspect) else "name"
        notes.append(f"its picture is taken to be {framing}, a guess from its {source}. {_CHANGE}")
    if is_squeezed(framing, aspect):
        notes.append(
            "each eye is taken to be squeezed into half the frame, a guess from its shape."
        )
    return framing, tuple(notes)


def is_squeezed(framing: Framing, aspect: float) -> bool:
    """Whether a flat picture's eyes share a frame of a usual shape, which each is meant to fill.

    No tag tells such half-size packing from full-size, whose frame is twice as wide or as high.
    """
    is_two_squares = framing.grid == (2, 1) and _is_near(aspect, 2)
    is_packed = framing.coverage is None and framing.packing != "mono"
    return is_packed and 1.3 < aspect < 2.5 and not is_two_squares


def _nearest_supported(tags: VideoTags, aspect: float) -> tuple[Framing, tuple[str, ...]]:
    """The nearest that Cupola has to a projection or a packing that it lacks."""
    is_paired = tags.other_packing == CUSTOM_PACKING and _is_near(aspect, 2)
    packing = tags.packing or ("left_right" if is_paired else "mono")
    # The square eyes of a VR180 camera are fisheyes, which near their middle are much like this.
    is_half = tags.other_projection != "a cube map" and _fits(Framing(packing, HEMISPHERE), aspect)
    framing = Framing(packing, HEMISPHERE if tags.other_projection and is_half else tags.coverage)
    if tags.other_projection:
        fault = f"its projection is {tags.other_projection}, which Cupola cannot show rightly"
        return framing, (f"{fault}. It is shown as {framing}, so its angles are not true.",)
    fault = f"its eyes are packed as {tags.other_packing}, which Cupola cannot take apart"
    return framing, (f"{fault}. It is shown as {framing}.",)


def _guess(declared: Packing | None, name: str, aspect: float) -> Framing:
    coverage = _named_coverage(name, aspect)
    packing = declared or _named_packing(name, coverage is not None or _is_near(aspect, 1))
    if coverage == HEMISPHERE:
        by_shape: Packing = (
            "left_right" if aspect > 1.5 else "top_bottom" if aspect < 0.7 else "mono"
        )
        return Framing(
            packing or ("mono" if re.search(_word("mono|2d"), name) else by_shape), coverage
        )
    if coverage:
        return Framing(packing or ("top_bottom" if _is_near(aspect, 1) else "mono"), coverage)
    if packing in (None, "mono"):
        return Framing("mono", SPHERE) if _is_near(aspect, 2) else FLAT
    assert packing
    shapes = () if declared else (Framing(packing, SPHERE), Framing(packing, HEMISPHERE))
    return next((each for each in shapes if _fits(each, aspect)), Framing(packing))


def _named_coverage(name: str, aspect: float) -> Coverage | None:
    packing = _named_packing(name, is_sphere=True)
    if re.search(_NAMED_VR180, name):
        return HEMISPHERE
    if re.search(_NAMED_360, name) and aspect > 0.99:
        return SPHERE
    if re.search(_degrees(180), name) and (packing or _is_near(aspect, 1) or _is_near(aspect, 2)):
        return HEMISPHERE
    if re.search(_NAMED_SPHERE, name) and aspect > 0.99:
        return HEMISPHERE if packing and _fits(Framing(packing, HEMISPHERE), aspect) else SPHERE
    return None


def _named_packing(name: str, is_sphere: bool) -> Packing | None:
    words = (*_PLAIN_WORDS.items(), *(_SHORT_WORDS.items() if is_sphere else ()))
    return next((packing for packing, pattern in words if re.search(pattern, name)), None)


def _fits(framing: Framing, aspect: float) -> bool:
    """Whether a frame of this shape has as many pixels to a degree across as down."""
    assert framing.coverage
    (columns, rows), (wide, high) = framing.grid, spans(framing.coverage)
    return _is_near(aspect, columns * wide / (rows * high))


def _is_near(aspect: float, shape: float) -> bool:
    return abs(aspect - shape) < 0.01
