"""Solves with the command, and applies ADM's equations to what `eval` prints, by finite differences."""

import io
import json
import subprocess

import numpy as np
from conftest import BINARY, ROOT

PAIRS = ["xx", "xy", "xz", "yy", "yz", "zz"]
# Central differences of the eighth order.
FIRST = np.array([1 / 280, -4 / 105, 1 / 5, -4 / 5, 0, 4 / 5, -1 / 5, 4 / 105, -1 / 280])


def ball(radius, curvature, *holes, data="", tables=""):
    head = f'[domain]\nshape = "ball"\nradius = {radius}\n'
    head += f"[data]\nmean_curvature = {curvature}\n{data}\n{tables}\n"
    return head + "".join("[[hole]]\n" + hole.replace("; ", "\n") + "\n" for hole in holes)


def attempt(folder, text, options="", ranks=1):
    (folder / "problem.toml").write_text(text)
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    command = [
        *launcher,
        BINARY,
        "solve",
        "problem.toml",
        "-o",
        "out.h5",
        "--force",
        "--json",
        "--allow-unresolved",
        *options.split(),
    ]
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=900, stdin=subprocess.DEVNULL
    )


def refusal(folder, text, options=""):
    done = attempt(folder, text, options)
    assert done.returncode == 2, done.stderr
    return done.stderr


class Solved:
    def __init__(self, folder, text, options="", ranks=1, resolved=True):
        done = attempt(folder, text, options, ranks)
        assert done.returncode == 0, done.stderr
        self.folder, self.summary, self.log = folder, json.loads(done.stdout), done.stderr
        self.holes, self.bondi = self.summary["holes"], self.summary["bondi"]
        assert self.summary["resolved"] or not resolved, self.summary["warnings"]

    def fields(self, points, names, *options):
        np.savetxt(
            self.folder / "points.csv", points, delimiter=",", header="x,y,z", comments="", fmt="%.17g"
        )
        command = [BINARY, "eval", "out.h5", "--points", "points.csv", "--fields", ",".join(names), *options]
        table = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=True).stdout
        return np.genfromtxt(io.StringIO(table), delimiter=",", names=True, ndmin=1)

    def adm(self, center, step):
        """At one point, each equation over the largest of its terms."""
        line = step * np.eye(3)[:, None, :] * np.arange(-4, 5)[None, :, None]
        points = (np.array(center) + line[:, :, None, None] + line[None, None]).reshape(-1, 3)
        names = [f"{stem}_{pair}" for stem in ("gamma", "K") for pair in PAIRS]
        values = self.fields(points, [*names, "lapse", "shift_x", "shift_y", "shift_z"])
        return violations({name: values[name].reshape(3, 9, 3, 9) for name in values.dtype.names}, step)


def violations(values, step):
    """Arrays are indexed [first direction][step][second direction][step], and then by their own indices."""
    e = np.einsum

    def tensor(stem):
        rows = [[values[f"{stem}_{min(a, b)}{max(a, b)}"] for b in "xyz"] for a in "xyz"]
        return np.moveaxis(np.array(rows), [0, 1], [-2, -1])

    def inner(field):
        """Its values and its gradient on the three lines through the centre."""
        return field[:, :, 0, 4], e("j,dicj...->dic...", FIRST, field) / step

    def outer(field):
        return field[0, 4], e("i,di...->d...", FIRST, field) / step

    def imbalance(*terms):
        return np.abs(sum(terms)).max() / max(np.abs(term).max() for term in terms)

    (g, dg), (k, _), (n, dn) = inner(tensor("gamma")), inner(tensor("K")), inner(values["lapse"])
    up = np.linalg.inv(g)
    lowered = (e("dibec->diebc", dg) + e("diceb->diebc", dg) - dg) / 2
    gamma, dgamma = outer(e("diae,diebc->diabc", up, lowered))
    mixed, dmixed = outer(up @ k)
    (g, dg), (k, dk), (dn, ddn), n, up = outer(g), outer(k), outer(dn), n[0, 4], up[0, 4]
    beta, dbeta = outer(inner(np.stack([values[f"shift_{a}"] for a in "xyz"], -1))[0])
    ricci = [
        e("ccab->ab", dgamma),
        -e("bcac->ab", dgamma),
        e("ccd,dab->ab", gamma, gamma),
        -e("cbd,dac->ab", gamma, gamma),
    ]
    hessian, trace = ddn - e("cab,c->ab", gamma, dn), np.trace(mixed)

    def dragged(t, dt):
        return [e("c,cab->ab", beta, dt), dbeta @ t + (dbeta @ t).T]

    of_metric = [-2 * n * k, *dragged(g, dg)]
    of_curvature = [
        -hessian,
        *(n * term for term in ricci),
        n * trace * k,
        -2 * n * k @ mixed,
        *dragged(k, dk),
    ]
    square = np.trace(mixed @ mixed)
    connection = [e("aac,cb->b", gamma, mixed), -e("cab,ac->b", gamma, mixed)]
    return {
        "hamiltonian": imbalance(*(np.sum(up * term) for term in ricci), trace**2, -square),
        "momentum": imbalance(*(dmixed[a, a] for a in range(3)), *connection, -e("baa->b", dmixed)),
        "metric": imbalance(*of_metric),
        "conformal_metric": imbalance(*(term - g * np.sum(up * term) / 3 for term in of_metric)),
        "curvature": imbalance(*of_curvature),
        "trace": imbalance(*(-up[a] @ hessian[a] for a in range(3)), n * square, beta @ e("baa->b", dmixed)),
    }


def worst(solved, places, *equations):
    """Over pairs of a point and a step."""
    measured = [solved.adm(center, step) for center, step in places]
    return max(violation[equation] for violation in measured for equation in equations)


def layer(radius, *holes, data="", tables=""):
    """In the units of punctures, unless `data` has a mean curvature."""
    return ball(radius, 0, *holes, data=data, tables=f"[layer]\n{tables}").replace("mean_curvature = 0\n", "")


def stored(name):
    return (ROOT / "tests" / "data" / "problems" / f"{name}.toml").read_text()


def hamiltonian_on_mesh(solved, centers, step):
    """The largest R + K^2 - K_ab K^ab, by differences of the fourth order that may reach into holes."""
    e, first = np.einsum, np.array([1, -8, 0, 8, -1]) / (12 * step)
    second = np.array([-1, 16, -30, 16, -1]) / (12 * step**2)
    cube = np.stack(np.meshgrid(*[step * np.arange(-2, 3)] * 3, indexing="ij"), -1)
    names = [f"{stem}_{pair}" for stem in ("gamma", "K") for pair in PAIRS]
    values = solved.fields(
        (np.array(centers)[:, None] + cube.reshape(-1, 3)).reshape(-1, 3), names, "--fill-holes"
    )
    g, k = (
        np.array(
            [[values[f"{stem}_{min(a, b)}{max(a, b)}"].reshape(-1, 5, 5, 5) for b in "xyz"] for a in "xyz"]
        )
        for stem in ("gamma", "K")
    )

    def differenced(field, *axes):
        weights = [[np.eye(5)[2], first, second][axes.count(axis)] for axis in range(3)]
        return e("abnijk,i,j,k->nab", field, *weights)

    up = np.linalg.inv(differenced(g))
    dg = np.stack([differenced(g, c) for c in range(3)], 1)
    ddg = np.stack([np.stack([differenced(g, c, d) for d in range(3)], 1) for c in range(3)], 1)
    gamma = (e("nbac->nabc", dg) + e("ncab->nabc", dg) - dg) / 2
    curvature = e("nac,nbd,nbcad->n", up, up, ddg) - e("nac,nbd,nacbd->n", up, up, ddg)
    curvature += e("nac,nbd,nef,nebc,nfad->n", up, up, up, gamma, gamma, optimize=True)
    curvature -= e("nac,nbd,nef,nebd,nfac->n", up, up, up, gamma, gamma, optimize=True)
    mixed = up @ differenced(k)
    return np.abs(curvature + e("naa->n", mixed) ** 2 - e("nab,nba->n", mixed, mixed)).max()


def order_outside_horizon(solved, step):
    """That of the Hamiltonian constraint on a filled mesh, just outside the first hole's horizon."""
    directions = np.random.default_rng(1).normal(size=(24, 3))
    directions /= np.linalg.norm(directions, axis=1)[:, None]
    centers = solved.holes[0]["center"] + 1.001 * solved.holes[0]["horizon_radius"][1] * directions
    return np.log2(
        hamiltonian_on_mesh(solved, centers, step) / hamiltonian_on_mesh(solved, centers, step / 2)
    )
