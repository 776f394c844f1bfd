"""A match in words, for the command and the window alike."""

from cupola.picture.sync.matching import SyncReport


def offset_text(found: SyncReport) -> str:
    if found.offset_s < 0:
        return f"The camera starts {-found.offset_s:.4f} s before the recording."
    return f"The camera starts {found.offset_s:.4f} s into the recording."


def drift_text(found: SyncReport) -> str:
    if found.drift_ppm is None:
        return "too little to tell it from"
    return f"{found.drift_ppm:+z.1f} ppm, or {1000 * abs(found.slip_s):.1f} ms in all"


def confidence_text(found: SyncReport) -> str:
    return f"{100 * found.confidence // 1:.0f}%, with {found.overlap_s:.1f} s in common"
