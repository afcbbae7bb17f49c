"""Optimised Holt-Winters against R's `HoltWinters`: the SSE that each reaches, and the CPU time that each takes.

    python benchmarks/holt_winters.py FOLDER [--short]

FOLDER holds CSV files of station,variable,month,value. Each series' longest gap-free stretch is fitted if it has
30 months. With --short, cuts of 30 months are fitted instead, and their forecasts are scored on the year that
followed. Needs `Rscript`. Fails if any SSE is more than 0.1% above R's.
"""

import argparse
import io
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.models.base import ModelSpec
from musim.models.registry import fit_model
from musim.series import Series
from musim.splitting import split_series

FAMILIES = {"additive": "hw-add", "multiplicative": "hw-mul"}
FEWEST_MONTHS, FEWEST_SERIES, TOLERANCE = 30, 50, 0.001


def longest_stretch(series: Series) -> Series:
    edges = np.flatnonzero(np.r_[True, np.isnan(series.values), True])
    longest = int(np.argmax(np.diff(edges)))
    first, stop = int(edges[longest]), int(edges[longest + 1]) - 1
    return replace(series, start=series.start + first, values=series.values[first:stop])


def short_cuts(series: Series) -> Iterator[tuple[Series, Floats]]:
    """Gap-free cuts, each with the year after it. A step of 19 months starts them in every calendar month."""
    for first in range(0, len(series.values) - FEWEST_MONTHS - 12, 19):
        values, after = np.split(series.values[first : first + FEWEST_MONTHS + 12], [FEWEST_MONTHS])
        if np.isfinite(values).all() and np.isfinite(after).any():
            yield replace(series, start=series.start + first, values=values), after


def report_unseen(cuts: list[tuple[Series, Floats]]) -> None:
    """How hw-add does in the next year against itself with no trend, where it warns of the trend and where not."""
    rows = []
    for series, after in cuts:
        fit = fit_model(series, ModelSpec("hw-add"))
        level = replace(fit, model=replace(fit.inner, slope=0 * fit.inner.slope))
        errors = [np.sqrt(np.nanmean((each.bounded(12).mean - after) ** 2)) for each in (fit, level)]
        rows.append((bool(fit.inner.warnings(12)), errors[0] / errors[1]))
    for warned, ratios in pd.DataFrame(rows).groupby(0)[1]:
        print(f"{'Warned' if warned else 'Not warned'}: {len(ratios)} fits. The trend does harm in", end=" ")
        print(f"{(ratios > 1).sum()}; RMSE is {np.exp(np.log(ratios).mean()):.2f} times that without it.")


def fit_in_r(cases: list[Series]) -> pd.DataFrame:
    lines = "".join(",".join(map(repr, case.values.tolist())) + "\n" for case in cases)
    command = ["Rscript", str(Path(__file__).with_suffix(".R"))]
    answer = subprocess.run(command, input=lines, stdout=subprocess.PIPE, encoding="utf-8", check=True)
    return pd.read_csv(io.StringIO(answer.stdout))


def fit_here(series: Series, seasonal: str) -> tuple[float, float]:
    before = time.process_time()
    sse = fit_model(series, ModelSpec(FAMILIES[seasonal])).parameters["sse"]
    return sse, time.process_time() - before


def summary(fits: pd.DataFrame) -> pd.DataFrame:
    grouped = fits.assign(lower=fits["ratio"] < 1 - TOLERANCE, failed=fits["r_sse"].isna()).groupby("seasonal")
    return pd.DataFrame(
        {
            "fits": grouped.size(),
            "R failed": grouped["failed"].sum(),
            "highest SSE / R's": grouped["ratio"].max(),
            "lowest SSE / R's": grouped["ratio"].min(),
            "over 0.1% under R's": grouped["lower"].sum(),
            "Musim ms": (1000 * grouped["seconds"].mean()).round(1),
            "R ms": (1000 * grouped["r_seconds"].mean()).round(1),
        }
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--short", action="store_true")
    asked = parser.parse_args()
    tables = [pd.read_csv(path, dtype={"station": str}) for path in sorted(asked.folder.glob("*.csv"))]
    every = [series for table in tables for series in split_series(table)]
    cuts = [cut for series in every for cut in short_cuts(series)] if asked.short else []
    stretches = [cut for cut, _ in cuts] if asked.short else map(longest_stretch, every)
    cases = [series for series in stretches if series.observed >= FEWEST_MONTHS]
    if len(cases) < FEWEST_SERIES:
        parser.error(f"the folder has {len(cases)} series with {FEWEST_MONTHS} gap-free months, not {FEWEST_SERIES}")
    fits = fit_in_r(cases)
    fit_here(cases[0].head(FEWEST_MONTHS), "additive")  # loads the compiled code and scipy
    fits[["sse", "seconds"]] = [
        fit_here(cases[n], kind) for n, kind in zip(fits["case"], fits["seasonal"], strict=True)
    ]
    fits = fits.assign(ratio=fits["sse"] / fits["r_sse"], series=[cases[n].place for n in fits["case"]])
    lengths = [case.observed for case in cases]
    print(f"{len(cases)} series of {min(lengths)} to {max(lengths)} months (mean {np.mean(lengths):.0f})")
    print(summary(fits).to_string())
    if cuts:
        report_unseen(cuts)
    worse = fits[fits["ratio"] > 1 + TOLERANCE]
    print(f"Above R's:\n{worse.to_string()}" if len(worse) else "No SSE is more than 0.1% above R's.")
    return int(len(worse) > 0)


if __name__ == "__main__":
    sys.exit(main())
