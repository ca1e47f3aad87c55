#!/usr/bin/env python3
"""Strong and weak scaling, as a table and a plot, from the summaries strong-N.json and weak-N.json.

Examples:
  scripts/scaling.py study --run examples/ripples-3d.toml --grid 64x64x64 --ranks 1 2 4
  scripts/scaling.py study --run examples/binary.toml --grid 48x40x24 --threads 4
  scripts/scaling.py study        # after jobs/strong-scaling.sbatch and jobs/weak-scaling.sbatch
"""

import argparse
import json
import os
import tempfile
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runner import Summary, grid_of, points_of, print_table, solve


def run_locally(folder: Path, problem: Path, grid: str, counts: list[int], threads: int) -> None:
    """The weak study multiplies nu by the number of ranks."""
    # Open MPI would bind all threads of a rank to one core.
    if threads > 1:
        os.environ.setdefault("OMPI_MCA_hwloc_base_binding_policy", "none")
    folder.mkdir(parents=True, exist_ok=True)
    nu, _, rest = grid.partition("x")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        for ranks in counts:
            for study, size in (("strong", grid), ("weak", f"{int(nu) * ranks}x{rest}")):
                summary = solve(problem, size, Path(scratch) / "result.h5", "--threads", threads, ranks=ranks)
                (folder / f"{study}-{ranks}.json").write_text(json.dumps(summary))


def load(folder: Path, study: str) -> list[Summary]:
    summaries = []
    for path in folder.glob(f"{study}-*.json"):
        try:
            summaries.append(json.loads(path.read_text()))
            points_of(summaries[-1])
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{path} is not the summary of a finished run") from None
    return sorted(summaries, key=lambda summary: summary["ranks"])


def cores_of(summary: Summary) -> int:
    return int(summary["ranks"] * summary.get("threads", 1))


def report(study: str, summaries: list[Summary], axes: Axes) -> None:
    """The efficiency is the number of points solved per core and second, relative to the fewest ranks."""
    rates = [points_of(summary) / cores_of(summary) / summary["seconds"]["total"] for summary in summaries]
    print(f"{study.capitalize()} scaling\n")
    print_table(
        [
            "ranks",
            "grid",
            "threads",
            "seconds",
            "in solve",
            "in horizons",
            "efficiency",
            "products",
            "messages",
            "MB sent",
            "MB a rank",
        ],
        (
            [
                summary["ranks"],
                grid_of(summary),
                summary.get("threads", 1),
                f"{summary['seconds']['total']:.2f}",
                f"{summary['seconds']['solve']:.2f}",
                f"{summary['seconds'].get('horizons', 0):.2f}",
                f"{rate / rates[0]:.0%}",
                summary["operator_applications"],
                summary["communication"]["messages"],
                f"{summary['communication']['bytes'] / 1e6:.0f}",
                f"{summary['peak_memory_bytes'] / 1e6:.0f}",
            ]
            for summary, rate in zip(summaries, rates, strict=True)
        ),
    )
    ranks = [summary["ranks"] for summary in summaries]
    axes.loglog(ranks, [summary["seconds"]["total"] for summary in summaries], "o-", label="measured")
    axes.loglog(
        ranks,
        [points_of(summary) / cores_of(summary) / rates[0] for summary in summaries],
        "k:",
        label="ideal",
    )
    axes.set_xticks(ranks, [str(count) for count in ranks])
    axes.set_xticks([], minor=True)
    axes.set(xlabel="ranks", ylabel="seconds", title=f"{study} scaling")
    axes.legend()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="holds the summaries, and gets scaling.png")
    parser.add_argument(
        "--run", type=Path, metavar="PROBLEM.toml", help="make the summaries first, with mpirun"
    )
    parser.add_argument(
        "--grid", default="64x64x64", help="the grid of one rank, for each patch (default: %(default)s)"
    )
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--threads", type=int, default=1, help="of each rank (default: %(default)s)")
    arguments = parser.parse_args()
    try:
        if arguments.run:
            run_locally(arguments.folder, arguments.run, arguments.grid, arguments.ranks, arguments.threads)
        studies = {study: found for study in ("strong", "weak") if (found := load(arguments.folder, study))}
    except (OSError, ValueError) as error:
        parser.error(str(error))
    if not studies:
        parser.error(f"{arguments.folder} holds no strong-N.json or weak-N.json")
    figure = Figure(figsize=(5 * len(studies), 4), layout="constrained")
    for panel, (study, summaries) in enumerate(studies.items(), 1):
        report(study, summaries, figure.add_subplot(1, len(studies), panel))
    figure.savefig(arguments.folder / "scaling.png", dpi=100)


if __name__ == "__main__":
    main()
