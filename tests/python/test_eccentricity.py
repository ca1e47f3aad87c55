"""`reduce_eccentricity` on integrated post-Newtonian orbits."""

import hyperboloid
import numpy as np
import pytest
import tomli_w
from conftest import BINARY, ROOT
from post_newtonian_orbit import eccentricity, evolve

MASSES = (0.6, 0.4)
SPINS = {"none": [[0, 0, 0]] * 2, "precessing": [[0.4, 0.2, 0.3], [0.1, 0.4, -0.2]]}


def solved(run, folder, chis, orbit, *options):
    holes = [{"mass": mass, "chi": chi} for mass, chi in zip(MASSES, chis, strict=True)]
    problem = {"domain": {"shape": "ball", "radius": 400}, "layer": {}, "orbit": orbit, "hole": holes}
    (folder / "orbit.toml").write_text(tomli_w.dumps(problem))
    run(
        BINARY,
        "solve",
        "orbit.toml",
        "--tolerance",
        "1e-2",
        "--allow-unresolved",
        "--force",
        "--no-mesh",
        *options,
    )
    return hyperboloid.open(folder / "orbit.h5")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spins", "tangential", "radial"), [("none", 0.0778, -0.0008), ("precessing", 0.0766, -0.0008)]
)
def test_two_rounds_remove_the_eccentricity(package, run, tmp_path, spins, tangential, radial):
    chis, t = SPINS[spins], np.linspace(0, 900, 451)
    orbits = [{"separation": 13, "tangential_momentum": tangential, "radial_momentum": radial}]
    fits = []
    for _ in range(2):
        with solved(run, tmp_path, chis, orbits[-1]) as result:
            fits.append(hyperboloid.reduce_eccentricity(result, t, evolve(MASSES, chis, orbits[-1], t)[0]))
        orbits.append(fits[-1]["orbit"])
    measured = [eccentricity(MASSES, chis, orbit) for orbit in orbits]
    print(f"\n{spins}: measured {measured}, fitted {[fit['eccentricity'] for fit in fits]}")
    assert measured[0] >= 1e-2 and measured[2] < 5e-4 and orbits[2]["separation"] == 13
    assert fits[0]["eccentricity"] == pytest.approx(measured[0], rel=0.25)


def test_a_noisy_run_is_fitted_and_drawn_and_a_bad_one_refused(package, run, tmp_path):
    chis, t = SPINS["none"], np.linspace(0, 900, 451)
    orbit = {"separation": 13, "tangential_momentum": 0.0778, "radial_momentum": -0.0008}
    result = solved(run, tmp_path, chis, orbit, "--grid", "8x16x8")
    clean = evolve(MASSES, chis, orbit, t)[0]
    # In another unit, with noise and a gauge that settles.
    separation = 0.05 * (clean + np.random.default_rng(1).normal(0, 2e-3, t.size) + 0.3 * np.exp(-t / 20))
    step = hyperboloid.reduce_eccentricity(result, t, separation, plot=tmp_path / "fit.png")
    assert step["eccentricity"] == pytest.approx(eccentricity(MASSES, chis, orbit), rel=0.15)
    assert step["misfit"] == pytest.approx(2e-3 / 12.5, rel=0.2)
    assert eccentricity(MASSES, chis, step["orbit"]) < 1.5e-3 and step["orbit"]["separation"] == 13
    points, curve = (line.get_ydata() for line in step["figure"].axes[0].lines)
    assert np.std(points - curve) < 0.05 * np.std(points) and (tmp_path / "fit.png").stat().st_size > 0

    for arguments, reason in [
        ((result, t[:150], separation[:150]), "too short"),
        ((result, [], []), "too short"),
        ((result, t[::20], separation[::20] * np.nan), "finite"),
        ((result, t, separation[1:]), "one shape"),
        ((result, t[::-1], separation), "must rise"),
        ((result, t - 5, separation), "count from"),
        ((result, t, -separation), "positive"),
        ((result, np.delete(t, range(200, 300)), np.delete(separation, range(200, 300))), "apart"),
        ((ROOT / "tests" / "data" / "format-2.h5", t, separation), r"no \[orbit\]"),
    ]:
        with pytest.raises(ValueError, match=reason):
            hyperboloid.reduce_eccentricity(*arguments)
