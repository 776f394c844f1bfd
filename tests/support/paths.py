"""Where the checkout and its samples are."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "tests" / "samples"
FAKE_DEVICE = ROOT / "tests" / "support" / "fake_device"
SHARED = ROOT.parent / "shared"
