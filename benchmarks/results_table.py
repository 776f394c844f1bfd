"""Power's check values, and simulated panels, for docs/internals/measurements.md."""

import contextlib
import io
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.stats.anova import AnovaRM

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cupola.cli.main import main
from support import listener_panels

PANELS = 1000
LISTENERS, SYSTEMS, NOISE = 14, 4, 10.0


def results(file):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main(["results", str(file), "--json"])
    return json.loads(out.getvalue())


def check_values(file):
    effect = results(listener_panels.ratings_csv(file, listener_panels.powers_median_plane()))[
        "anova"
    ]["system"]
    print(
        "F({df}, {error_df}) = {F:.3f}, p = {p:.3f}, partial η² = {partial_eta_squared:.3f}".format(
            **effect
        ),
        "(Power: 3.038, 0.093, 0.378)",
    )
    scores = listener_panels.with_correlations(listener_panels.powers_correlations(), 64).reshape(
        16, 4, 5
    )
    rows = [(*at, score) for at, score in np.ndenumerate(scores)]
    pca = results(listener_panels.write_csv(file, "listener,system,scale,score", rows))["pca"]
    kept = zip(pca["eigenvalues"][:3], pca["shares"], strict=False)
    print("Eigenvalues", *(f"{value:.3f} ({share:.0%})" for value, share in kept))
    print("(Power: 38%, 21%, 16%)")


def simulated_panels(file, lift):
    rng, found = np.random.default_rng(0), 0
    for _ in range(PANELS):
        scores = rng.normal(50, NOISE, (LISTENERS, 1)) + rng.normal(0, NOISE, (LISTENERS, SYSTEMS))
        scores[:, 0] += lift
        found += results(listener_panels.ratings_csv(file, scores))["finding"].startswith(
            "The systems differ"
        )
    print(f"Simulated panels with one system {lift} points up: found in {found / PANELS:.1%}")


def against_statsmodels(file):
    listener_panels.ratings_csv(file, np.random.default_rng(0).uniform(40, 60, (16, 8, 5, 2)))
    start = time.process_time()
    ours = results(file)["anova"]
    middle = time.process_time()
    factors = ["system", "stimulus"]
    peer = AnovaRM(pd.read_csv(file), "score", "listener", factors, aggregate_func="mean").fit()
    ratio = (middle - start) / (time.process_time() - middle)
    gap = max(abs(each["F"] / peer.anova_table["F Value"][name] - 1) for name, each in ours.items())
    print(f"16 × 8 × 5 × 2: F within {gap:.0e} of AnovaRM, in {ratio:.2f} of its CPU time")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "ratings.csv"
        check_values(table)
        against_statsmodels(table)
        for points in (0, 15):
            simulated_panels(table, points)
