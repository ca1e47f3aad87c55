#!/usr/bin/env python3
"""Measures what the manual says of Kerr holes, of the kinds of binary, and of orbits in equilibrium."""

import tempfile
from pathlib import Path

from post_newtonian import third_order
from runner import IMAGES, Summary, example, print_table, run_parts, solve

SANDWICH = 'equations = "thin-sandwich"'


def solved(text: str, tolerance: float, *options: object) -> Summary:
    with tempfile.TemporaryDirectory() as scratch:
        problem, result = Path(scratch) / "problem.toml", Path(scratch) / "result.h5"
        problem.write_text(text)
        return solve(problem, "auto", result, "--tolerance", tolerance, "--no-mesh", *options)


def with_constant_k(name: str) -> str:
    """An example without its layer, which is quicker."""
    text = example(name).read_text()
    return text.replace("[layer]", ("" if "[data]" in text else "[data]\n") + 'mean_curvature = "6/scri"')


def throats() -> None:
    rows = []
    for chi, boundary in ((chi, boundary) for chi in (0.5, 0.9, 0.99) for boundary in ("horizon", "minimal")):
        summary = solved(
            f'{example("kerr").read_text()}boundary = "{boundary}"\n', 1e-4, "--set", f"chi={chi}"
        )
        hole = summary["holes"][0]
        room = hole["horizon_radius"][0] / hole["radius"]
        rows.append([chi, f"`{boundary}`", f"{room:.2f}", f"{summary['bondi']['mass'] - hole['mass']:.1e}"])
    print_table(["χ", "`boundary`", "horizon over sphere", "Bondi mass less the hole's"], rows)


def kinds() -> None:
    rows, kerr = [], 'kind = "kerr"'
    for chi, name, data, kind in (
        (0.5, "Bowen–York", "", ""),
        (0.5, "Kerr", "", kerr),
        (0.5, "thin sandwich", SANDWICH, ""),
        (0.9, "Bowen–York", "", ""),
        (0.9, "Kerr", "", kerr),
    ):
        head = with_constant_k("gw150914").split("[[hole]]")[0].replace("[data]", f"[data]\n{data}")
        summary = solved(head + 2 * f"[[hole]]\n{kind}\nmass = 0.5\nchi = [0, 0, {chi}]\n", 1e-3)
        bondi = summary["bondi"]
        figures = [f"{value:.4f}" for value in (bondi["mass"], bondi["angular_momentum"][2])]
        rows.append([chi, name, *figures])
    print_table(["χ", "data", "Bondi mass", "angular momentum"], rows)


def equilibrium() -> None:
    import matplotlib.pyplot as plt

    rows, found = [], []
    for separation in (10, 14, 20):
        summary = solved(with_constant_k("equilibrium"), 1e-5, "--set", f"separation={separation}")
        turning = summary["orbit"]["angular_velocity"]
        ours = summary["orbit"]["binding_energy"], summary["bondi"]["angular_momentum"][2]
        cells = [
            f"{own:.5f} ({own / series - 1:+.1%})"
            for own, series in zip(ours, third_order(turning), strict=True)
        ]
        rows.append([separation, f"{turning:.5f}", *cells])
        found.append((turning, *ours))
    print_table(["separation", "angular velocity", "binding energy", "angular momentum"], rows)
    figure, panels = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
    curve = [0.008 + 0.0005 * step for step in range(50)]
    for index, (panel, label) in enumerate(
        zip(panels, ("binding energy / M", "angular momentum / M²"), strict=True)
    ):
        panel.plot(
            curve, [third_order(turning)[index] for turning in curve], label="third post-Newtonian order"
        )
        panel.plot([row[0] for row in found], [row[index + 1] for row in found], "o", label="thin sandwich")
        panel.set(xlabel="M × angular velocity", ylabel=label)
    panels[0].legend(frameon=False)
    figure.savefig(IMAGES / "equilibrium.png", dpi=100)


if __name__ == "__main__":
    run_parts(__doc__, throats, kinds, equilibrium)
