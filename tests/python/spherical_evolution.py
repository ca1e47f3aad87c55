"""A spherical vacuum evolution out to scri, on slices of constant K = 3k, with a hole cut out.

The scheme is a constrained one, in the gauge of Rinne and Moncrief (arXiv:1301.6174):

    ds² = (−α² dt² + (dr + β dt)² + r² dσ²)/Ω²        K_r^r = −k + 2Ωw

With T f = f″ − f′/r, the ADM equations advance w everywhere, and Ω on the inner edge:

    ∂_t w = βw′ + w (β/r + αw) − Tα/3 + 2α (TΩ − 3kw)/3Ω        ∂_t Ω = βΩ′ − βΩ/r − kα − αΩw

Each stage solves Hamilton's constraint for Ω, and keeps K by the lapse and the flat metric by the shift:

    (2/3) ΩΔΩ − Ω′² + k² − Ω²w² = 0        ΩΔα − 3Ω′α′ + (ΔΩ − 9Ωw²) α = 0        r (β/r)′ = 3αw

The momentum constraint is left free. Differences in log r and the steps in time are of the fourth order.
"""

import numpy as np
from scipy.interpolate import CubicSpline


def differences(points, order):
    """For unit steps. The stencils are centred, except that those at the ends take two more points."""
    matrix = np.zeros((points, points))
    for row in range(points):
        columns = np.arange(5) + row - 2 if 2 <= row < points - 2 else np.arange(7) + (row > 2) * (points - 7)
        powers = np.vander(columns - row, increasing=True).T
        matrix[row, columns] = np.linalg.solve(powers, order * np.eye(len(columns))[order])
    return matrix


def with_ends(matrix, right, ends):
    """Solves, with the first and the last value given."""
    matrix[[0, -1]] = np.eye(len(right))[[0, -1]]
    return np.linalg.solve(matrix, np.concatenate([ends[:1], right[1:-1], ends[1:]]))


class Evolution:
    def __init__(self, result, inner, scri, steps):
        self.r = r = np.geomspace(inner, scri, steps + 1)
        self.step = np.log(scri / inner) / steps
        first, second = (differences(steps + 1, order) / self.step**order for order in (1, 2))
        self.slope = first / r[:, None]
        self.laplacian, self.shear = ((second + n * first) / r[:, None] ** 2 for n in (1, -2))
        integrals = CubicSpline(np.log(r), np.eye(steps + 1)).antiderivative()(np.log(r))
        self.from_scri = integrals - integrals[-1]
        data = result.evaluate(
            np.outer(r, [1, 0, 0]), ["Omega", "A_xx", "alpha", "shift_x", "mean_curvature"]
        )
        self.omega, self.alpha, self.beta = data["Omega"], data["alpha"], data["shift_x"]
        self.k = data["mean_curvature"][-1] / 3
        # Ω on the inner edge, and w.
        self.state = np.append(self.omega[0], -(self.omega**2) * data["A_xx"] / 2)

    def constrain(self, state):
        """Of the result's gauge, only α at the two ends is kept."""
        r, w, omega = self.r, state[1:], self.omega
        for _ in range(2):
            slope, laplacian = self.slope @ omega, self.laplacian @ omega
            residual = 2 / 3 * omega * laplacian - slope**2 + self.k**2 - (omega * w) ** 2
            jacobian = 2 / 3 * omega[:, None] * self.laplacian - 2 * slope[:, None] * self.slope
            jacobian += np.diag(2 / 3 * laplacian - 2 * omega * w**2)
            omega = omega - with_ends(jacobian, residual, [omega[0] - state[0], omega[-1]])
        operator = omega[:, None] * self.laplacian - 3 * (self.slope @ omega)[:, None] * self.slope
        alpha = with_ends(
            operator + np.diag(self.laplacian @ omega - 9 * omega * w**2), 0 * r, self.alpha[[0, -1]]
        )
        # β = −α on scri keeps it in place.
        beta = r * (self.from_scri @ (3 * alpha * w) - alpha[-1] / r[-1])
        self.omega, self.alpha, self.beta = omega, alpha, beta

    def rates(self, state):
        self.constrain(state)
        r, w, omega, alpha, beta = self.r, state[1:], self.omega, self.alpha, self.beta
        of_omega = beta * (self.slope @ omega - omega / r) - alpha * (self.k + omega * w)
        of_w = beta * (self.slope @ w) + w * (beta / r + alpha * w) - self.shear @ alpha / 3
        singular = (2 / 3 * alpha * (self.shear @ omega - 3 * self.k * w))[:-1] / omega[:-1]
        # Scri has no shear, so w stays 0 on it.
        return np.concatenate([of_omega[:1], of_w[:-1] + singular, [0]])

    def advance(self, time):
        steps = int(np.ceil(time * np.max((self.alpha + np.abs(self.beta)) / self.r) / self.step))
        for _ in range(steps):
            rate, total = 0, 0
            for part, weight in ((0, 1), (0.5, 2), (0.5, 2), (1, 1)):
                rate = self.rates(self.state + part * time / steps * rate)
                total = total + weight * rate
            self.state = self.state + total * time / steps / 6
        self.constrain(self.state)

    def mass(self):
        """Misner and Sharp's, at each point inside scri."""
        r, omega = self.r[:-1], self.omega[:-1]
        outward, forward = (
            1 - r * (self.slope @ self.omega)[:-1] / omega,
            r * (self.k / omega + self.state[1:-1]),
        )
        return r / omega * (1 + forward**2 - outward**2) / 2
