"""The speed baseline: the same problem in vectorised NumPy and SciPy, on one core.

Newton-GMRES on the collocation equations, preconditioned by finite differences with a line
multigrid. Arrays are indexed [u, w, v]; tensor indices run (u, v, w).
"""

import tomllib
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.fft as sf
import scipy.sparse as sp
import scipy.sparse.linalg as sla
import sympy as sy
from scipy.linalg import lapack

# NumPy arrays, sparse matrices and SymPy expressions, which the type checker cannot tell apart.
Array = Any

X = sy.symbols("u v w")
AXIS = (-3, -1, -2)
NAMES = {"uu": (0, 0), "uv": (0, 1), "uw": (0, 2), "vv": (1, 1), "vw": (1, 2), "ww": (2, 2)}


def load(path: str) -> tuple[Array, Array]:
    """(omega, 3x3 metric) as SymPy expressions from a problem file."""
    with open(path, "rb") as file:
        doc = tomllib.load(file)
    texts = doc.get("define", {}) | doc["data"]
    names = {n: sy.Symbol(n) for n in texts} | dict(zip("uvw", X, strict=True), pi=sy.pi)

    def parse(text: object) -> Array:
        x = sy.sympify(str(text).replace("^", "**"), locals=names, rational=True)
        return x.xreplace({n: parse(texts[n.name]) for n in x.free_symbols - set(X)})

    h = sy.eye(3)
    for name, (a, b) in NAMES.items():
        if "h_" + name in doc["data"]:
            h[a, b] = h[b, a] = parse(doc["data"]["h_" + name])
    return parse("omega"), h


class Grid:
    def __init__(self, n: int, m: int, p: int = 1) -> None:
        self.n, self.m, self.p = n, m, p
        self.u = 2 * np.pi * np.arange(n) / n
        self.w = 2 * np.pi * np.arange(p) / p
        self.v = np.sin(np.pi * (m - 2 * np.arange(m + 1)) / (2 * m))
        self.shape = (n, p, m + 1)
        self.xyz: tuple[Array, ...] = (self.u[:, None, None], self.v[None, None, :], self.w[None, :, None])
        self.dims = (0, 1, 2) if p > 1 else (0, 1)

    def sample(self, exprs: Iterable[Array]) -> Array:
        values = sy.lambdify(X, list(exprs), "numpy", cse=True)(*self.xyz)
        return np.array([np.broadcast_to(x, self.shape) for x in values], dtype=float)

    def coef(self, f: Array) -> Array:
        c = sf.dct(f, 1) / self.m
        c[..., 0] /= 2
        c[..., -1] /= 2
        return c

    def values(self, c: Array) -> Array:
        c = c.copy()
        c[..., 1:-1] /= 2
        return sf.dct(c, 1)

    def dcoef(self, c: Array) -> Array:
        t = (2 * np.arange(self.m + 1) * c)[..., :0:-1]
        d = np.zeros_like(c)
        r = d[..., -2::-1]
        r[..., 0::2] = np.cumsum(t[..., 0::2], -1)
        r[..., 1::2] = np.cumsum(t[..., 1::2], -1)
        d[..., 0] /= 2
        return d

    def d(self, f: Array, a: int, order: int = 1) -> Array:
        if a == 1:
            c = self.coef(f)
            for _ in range(order):
                c = self.dcoef(c)
            return self.values(c)
        n = f.shape[AXIS[a]]
        if n == 1:
            return np.zeros_like(f)
        k: Array = np.arange(n // 2 + 1)
        k = (1j * k * (2 * k != n)) if order == 1 else -k * k
        k = k.reshape((-1,) + (1,) * (-AXIS[a] - 1))
        return sf.irfft(k * sf.rfft(f, axis=AXIS[a]), n, axis=AXIS[a])

    def jet(self, f: Array) -> tuple[dict[int, Array], dict[tuple[int, int], Array]]:
        g = {a: self.d(f, a) for a in self.dims}
        h = {
            (a, b): self.d(f, a, 2) if a == b else self.d(g[a], b)
            for a in self.dims
            for b in self.dims
            if a <= b
        }
        return g, h

    def fd(self, a: int) -> list[Array]:
        """Second-order first and second difference matrices along coordinate a."""
        n = self.shape[AXIS[a]]
        i = np.arange(n)
        if a == 1:
            x = self.v.astype(float)
            i = i[1:-1]
            lo, hi = x[i] - x[i - 1], x[i + 1] - x[i]
        else:
            lo = hi = np.full(n, 2 * np.pi / n)
        rows, cols = np.tile(i, 3), np.concatenate([i - 1, i, i + 1]) % n
        w1 = [-hi / (lo * (lo + hi)), (hi - lo) / (lo * hi), lo / (hi * (lo + hi))]
        w2 = [2 / (lo * (lo + hi)), -2 / (lo * hi), 2 / (hi * (lo + hi))]
        out = []
        for wts in (w1, w2):
            mats = [sp.identity(s) for s in self.shape]
            mats[AXIS[a]] = sp.csr_matrix((np.concatenate(wts), (rows, cols)), (n, n))
            out.append(sp.kron(sp.kron(mats[0], mats[1]), mats[2], "csr"))
        return out

    def at(self, f: Array, u: float, v: float, w: float) -> Array:
        """Spectral interpolation of f at one point."""
        c: Array = np.polynomial.chebyshev.chebval(v, np.moveaxis(self.coef(f), -1, 0))
        for x, n in ((w, self.p), (u, self.n)):
            k = sf.fftfreq(n, 1 / n).round()
            c = (sf.fft(c) / n * np.exp(1j * k * x)).sum(-1).real
        return c

    def over_quadratic(self, f: Array) -> Array:
        """f / (1 - v^2), after removing the affine function through f's boundary values."""
        c = self.coef(f)
        s = np.zeros(c.shape[:-1] + (self.m + 5,))
        for k in range(self.m, 1, -1):
            s[..., k - 2] = -4 * c[..., k] + 2 * s[..., k] - s[..., k + 2]
        s[..., 0] /= 2
        return self.values(s[..., : self.m + 1])


class Geometry:
    def __init__(self, g: Grid, omega: Array, h: Array) -> None:
        r = range(3)
        flat = [omega] + list(h)
        d1 = [[e.diff(x) for e in flat] for x in X]
        f = g.sample(flat + sum(d1, []) + [e.diff(y) for row in d1 for y in X for e in row])
        f0, f1, f2 = f[:10], f[10:40].reshape((3, 10) + g.shape), f[40:].reshape((3, 3, 10) + g.shape)
        self.om, self.dom, self.ddom = f0[0], f1[:, 0], f2[:, :, 0]
        self.h = H = f0[1:].reshape((3, 3) + g.shape)
        dH, ddH = f1[:, 1:].reshape((3, 3, 3) + g.shape), f2[:, :, 1:].reshape((3, 3, 3, 3) + g.shape)
        cof = np.array(
            [
                [
                    H[(a + 1) % 3, (b + 1) % 3] * H[(a + 2) % 3, (b + 2) % 3]
                    - H[(a + 1) % 3, (b + 2) % 3] * H[(a + 2) % 3, (b + 1) % 3]
                    for b in r
                ]
                for a in r
            ]
        )
        self.det = (cof[0] * H[0]).sum(0)
        self.inv = inv = cof / self.det
        e = np.einsum
        low = (e("bac...->abc...", dH) + e("cab...->abc...", dH) - dH) / 2
        self.gam = G = e("ad...,dbc...->abc...", inv, low)
        self.ric = (
            (
                e("ac...,bcad...->bd...", inv, ddH)
                + e("ac...,adbc...->bd...", inv, ddH)
                - e("ac...,acbd...->bd...", inv, ddH)
                - e("ac...,bdac...->bd...", inv, ddH)
            )
            / 2
            + e("ebc...,ecd...->bd...", G, e("ac...,ead...->ecd...", inv, low))
            - e("ebd...,e...->bd...", G, e("ac...,eac...->e...", inv, low))
        )
        self.R = self.trace(self.ric)

    def trace(self, t: Array) -> Array:
        return np.einsum("ab...,ab...->...", self.inv, t)

    def tracefree(self, t: Array) -> Array:
        return t - self.h * self.trace(t) / 3


class LineMultigrid:
    """One V(1,1) cycle: coarsens the periodic directions only, relaxes whole v-lines in two colours."""

    def __init__(self, a: Array, shape: tuple[int, int, int]) -> None:
        n, p, m = shape
        self.a = a = a.tocsr()
        self.coarse: LineMultigrid | None = None
        if max(n, p) <= 4 or n % 2 or (p > 1 and p % 2):
            self.lu = sla.splu(a.tocsc())
            return
        t = sp.diags([a.diagonal(k) for k in (-1, 0, 1)], [-1, 0, 1], format="csr")
        colour = np.repeat((np.arange(n)[:, None] + np.arange(p)).ravel() % 2, m)
        self.sweeps = []
        for c in (0, 1):
            i = np.flatnonzero(colour == c)
            b = t[i][:, i]
            lo, hi = b.diagonal(-1), b.diagonal(1)
            lo[m - 1 :: m] = hi[m - 1 :: m] = 0
            self.sweeps.append((i, a[i], lapack.dgttrf(lo, b.diagonal(), hi)[:5]))

        def linear(s: int) -> Array:
            if s <= 4:
                return sp.identity(s)
            i = np.arange(s)
            return sp.csr_matrix(
                (np.full(2 * s, 0.5), (np.tile(i, 2), np.r_[i // 2, (i + 1) // 2 % (s // 2)]))
            )

        pu, pw = linear(n), linear(p)
        self.up = sp.kron(sp.kron(pu, pw), sp.identity(m), "csr")
        self.down = self.up.T.tocsr()
        self.coarse = LineMultigrid(self.down @ a @ self.up, (pu.shape[1], pw.shape[1], m))

    def solve(self, b: Array) -> Array:
        if self.coarse is None:
            return self.lu.solve(b)
        x = np.zeros_like(b)
        for post in (False, True):
            if post:
                x += self.up @ self.coarse.solve(self.down @ (b - self.a @ x))
            for i, rows, lu in self.sweeps[:: -1 if post else 1]:
                x[i] += lapack.dgttrs(*lu, b[i] - rows @ x)[0]
        return x


def coefficients(
    g: Grid, geo: Geometry
) -> tuple[dict[tuple[int, int], Array], dict[int, Array], Array, Array]:
    """Those of the second derivatives of phi, of the first, and of phi; and |d omega|^2."""
    e = np.einsum
    om, inv = geo.om, geo.inv
    contracted = e("bc...,abc...->a...", inv, geo.gam)
    up = e("ab...,b...->a...", inv, geo.dom)
    grad2 = (up * geo.dom).sum(0)
    A = {(a, b): 4 * om**2 * inv[a, b] * (1 if a == b else 2) for a in g.dims for b in g.dims if a <= b}
    B = {a: -4 * om**2 * contracted[a] - 4 * om * up[a] for a in g.dims}
    C = -(om**2 * geo.R / 2 + 2 * om * (geo.trace(geo.ddom) - (contracted * geo.dom).sum(0)) - 3 * grad2)
    return A, B, C, grad2


def solve(g: Grid, geo: Geometry) -> Array:
    A, B, C, grad2 = coefficients(g, geo)

    def apply(f: Array) -> Array:
        d1, d2 = g.jet(f)
        return sum(A[k] * d2[k] for k in A) + sum(B[k] * d1[k] for k in B)

    def dg(x: Array) -> Array:
        return sp.diags(x.ravel())

    def op(x: Array) -> Array:
        f = x.reshape(g.shape)
        return lu.solve((apply(f) + diag * f).ravel())

    D = {a: g.fd(a) for a in g.dims}
    fd = sum(dg(A[a, b]) @ (D[a][1] if a == b else D[a][0] @ D[b][0]) for a, b in A) + sum(
        dg(B[a]) @ D[a][0] for a in B
    )
    edge = grad2**0.25
    phi = (edge[..., :1] * (1 + g.v) + edge[..., -1:] * (1 - g.v)) / 2
    last = np.inf
    for _ in range(40):
        res = apply(phi) + C * phi - 3 * phi**5
        diag = C - 15 * phi**4
        if last > 0.05:
            lu = LineMultigrid(fd + dg(diag), g.shape)
        rtol = min(0.05, max(last**1.5, 1e-6))
        operator = sla.LinearOperator((phi.size, phi.size), op, dtype=float)
        delta = sla.gmres(operator, lu.solve(-res.ravel()), rtol=rtol, restart=60, maxiter=3)[0].reshape(
            g.shape
        )
        phi = phi + delta / max(1, 2 * np.max(np.abs(delta) / phi))
        prev, last = last, np.abs(delta).max()
        if last < 50 * np.finfo(float).eps or (last < 1e-10 and last > prev / 4):
            return phi
    raise RuntimeError("no convergence")


def fields(g: Grid, geo: Geometry, phi: Array) -> tuple[Array, ...]:
    """Omega, Phi_ab, E_ab and div E, for an omega whose only zeros are v = +-1."""
    e = np.einsum
    s = phi**-2
    ds = np.array([g.d(s, a) for a in range(3)])
    dds = np.array([[g.d(ds[a], b) for b in range(3)] for a in range(3)])
    Om = geo.om * s
    dOm = geo.dom * s + geo.om * ds
    mixed = e("a...,b...->ab...", geo.dom, ds)
    hess = geo.ddom * s + mixed + mixed.swapaxes(0, 1) + geo.om * dds - e("cab...,c...->ab...", geo.gam, dOm)
    rest = geo.om.copy()
    rest[..., 1:-1] /= 1 - g.v[1:-1] ** 2
    rest[..., 0], rest[..., -1] = -geo.dom[1][..., 0] / 2, geo.dom[1][..., -1] / 2

    def over(t: Array) -> Array:
        return g.over_quadratic(t) / (rest * s)

    Phi = -over(geo.tracefree(hess))
    E = over(geo.tracefree(geo.ric) - Phi)
    dE = (
        np.array([g.d(E, a) for a in range(3)])
        - e("dca...,db...->cab...", geo.gam, E)
        - e("dcb...,ad...->cab...", geo.gam, E)
    )
    return Om, Phi, E, e("ca...,cab...->b...", geo.inv, dE)
