"""An axisymmetric finder of marginal surfaces, which shares nothing with the program's own.

It reads the physical gamma_ab and K_ab in the half-plane y = 0, x > 0. A surface is a curve X(t) in
that plane, from axis to axis. With the circumferential radius R = x sqrt(gamma_yy), its area is the
integral of 2 pi L, where L = R |X'|. The mean curvature is the first variation of that, along any v:

    H L gamma(n, v) = dL/dX . v - d/dt (dL/dX') . v          Theta = H + K_ab n^a n^b - K
"""

import io
import subprocess

import numpy as np
from conftest import BINARY

FIELDS = [f"{stem}_{pair}" for stem in ("gamma", "K") for pair in ("xx", "xz", "zz", "yy")]
STENCIL = np.arange(-2, 3)


def sample(path, points):
    """The fields at points x + iz, along a new first axis."""
    listing = path.with_suffix(".csv")
    flat = points.ravel()
    np.savetxt(listing, np.c_[flat.real, 0 * flat.real, flat.imag], delimiter=",")
    command = [BINARY, "eval", path, "--points", listing, "--fields", ",".join(FIELDS)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    table = np.genfromtxt(io.StringIO(done.stdout), delimiter=",", names=True)
    return np.array([table[name].reshape(points.shape) for name in FIELDS])


def series(curve, count, order=0):
    """A curve x + iz, given at the midpoints of [0, pi], or its derivative, at `count` midpoints."""
    size = len(curve)
    modes = np.fft.fftfreq(2 * size, 0.5 / size)
    spectrum = np.fft.fft(np.r_[curve, -curve[::-1].conj()]) / (2 * size) * (abs(modes) < size)
    phases = np.pi * ((np.arange(count) + 0.5) / count - 0.5 / size)
    return np.exp(1j * np.outer(phases, modes)) @ (spectrum * (1j * modes) ** order)


def rate(values, parity):
    """d/dt of values that are even (1) or odd (-1) across the axis, along the last axis."""
    size = values.shape[-1]
    modes = np.fft.fftfreq(2 * size, 0.5 / size)
    whole = np.concatenate([values, parity * values[..., ::-1]], axis=-1)
    return np.fft.ifft(np.fft.fft(whole) * 1j * modes * (abs(modes) < size)).real[..., :size]


def expansion(curve, across, fields, slopes):
    """Theta and L of a curve that runs down the z axis. `slopes` are those of `fields` along `across`."""
    (xx, xz, zz, yy, kxx, kxz, kzz, kyy), (dxx, dxz, dzz, dyy) = fields, slopes[:4]
    x, z = rate(curve.real, -1), rate(curve.imag, 1)
    speed, radius = np.sqrt(xx * x * x + 2 * xz * x * z + zz * z * z), curve.real * np.sqrt(yy)
    density = radius * speed
    stretch = (dxx * x * x + 2 * dxz * x * z + dzz * z * z) / (2 * speed**2)
    pull = density * (across.real / curve.real + dyy / (2 * yy) + stretch)
    pull -= across.real * rate(radius * (xx * x + xz * z) / speed, -1)
    pull -= across.imag * rate(radius * (xz * x + zz * z) / speed, 1)
    rise = np.sqrt(xx * zz - xz * xz) * (x * across.imag - z * across.real) / speed
    along = (kxx * x * x + 2 * kxz * x * z + kzz * z * z) / speed**2
    return pull / (density * rise) - along - kyy / yy, density


def irreducible_mass(path, start, count):
    """That of the marginal surface near a curve, by Newton's method, and whether that one is stable."""
    curve = series(start if start[0].imag > start[-1].imag else start[::-1], count)
    # Each point moves along its first normal, by a multiple of the curve's speed there.
    across, nudge, heights = 1j * series(curve, count, 1), 5e-4, np.zeros(count)
    for _ in range(12):
        here = curve + heights * across
        table = sample(path, here + nudge * STENCIL[:, None] * across)
        _, slope, bend, *_ = np.linalg.solve(np.vander(STENCIL, increasing=True), table).transpose(1, 0, 2)
        value, slope, bend = table[:, 2], slope / nudge, 2 * bend / nudge**2
        # The first row is the curve itself. Each other one has one point moved.
        moves = 1e-8 * np.vstack([np.zeros(count), np.eye(count)])
        fields, slopes = (
            first[:, None] + moves * second[:, None] for first, second in [(value, slope), (slope, bend)]
        )
        theta, density = expansion(here + moves * across, across, fields, slopes)
        jacobian = (theta[1:] - theta[0]).T / 1e-8
        step = np.linalg.solve(jacobian, -theta[0])
        if abs(step).max() < 3e-8:
            # L is a sine series, whose odd terms have the integral 2/k.
            odd, t = np.arange(1, count + 1, 2), np.pi * (np.arange(count) + 0.5) / count
            area = 2 * np.pi * (2 / odd) @ np.sin(np.outer(odd, t)) @ density[0] * 2 / count
            return np.sqrt(area / (16 * np.pi)), np.linalg.solve(jacobian, np.ones(count)).min() > 0
        heights += step
    raise AssertionError(f"Newton's method stopped with a step of {abs(step).max()}")
