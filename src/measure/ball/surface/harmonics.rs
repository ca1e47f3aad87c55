//! Real spherical harmonics, with their derivatives, at the points of a grid of angles.

use super::angles::Angles;

/// All harmonics with 1 ≤ l ≤ `degree` and |m| ≤ `order`. Those of l = 1 come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Basis {
    pub degree: usize,
    pub order: usize,
}

impl Basis {
    /// l, |m|, and whether it is the sine.
    fn members(self) -> impl Iterator<Item = (usize, usize, bool)> {
        let of_degree =
            move |l: usize| (1..=2 * l.min(self.order) + 1).map(move |n| (l, n / 2, n > 1 && n % 2 == 1));
        (1..=self.degree).flat_map(of_degree)
    }

    pub fn size(self) -> usize {
        self.members().count()
    }
}

/// P_lm(cos θ) and its first two derivatives by θ, for each l up to `degree`; zeros where l < m.
fn legendre(degree: usize, order: usize, theta: f64) -> Vec<[f64; 3]> {
    let ((sin, cos), m) = (theta.sin_cos(), order as f64);
    let mut now: f64 = (1..=order).map(|k| (1.0 + 0.5 / k as f64).sqrt() * sin).product();
    // P_{l−1,m} times the factor with which it enters cos θ P_lm.
    let (mut below, mut column) = (0.0, vec![[0.0; 3]; order]);
    for l in (order..=degree).map(|l| l as f64) {
        let slope = (l * cos * now - (2.0 * l + 1.0) * below) / sin;
        column.push([now, slope, -cos / sin * slope - (l * (l + 1.0) - (m / sin).powi(2)) * now]);
        let factor = (((l + 1.0).powi(2) - m * m) / (4.0 * (l + 1.0).powi(2) - 1.0)).sqrt();
        (now, below) = ((cos * now - below) / factor, factor * now);
    }
    column
}

pub struct Harmonics {
    members: Vec<(usize, usize, bool)>,
    /// By m, ring and l.
    polar: Vec<Vec<Vec<[f64; 3]>>>,
    /// sin mφ and cos mφ, by m and meridian.
    waves: Vec<Vec<(f64, f64)>>,
    nw: usize,
}

impl Harmonics {
    pub fn new(basis: Basis, angles: Angles) -> Self {
        let polar = |m| (0..angles.nu).map(|i| legendre(basis.degree, m, angles.theta(i))).collect();
        let waves = |m: usize| (0..angles.nw).map(|j| (m as f64 * angles.phi(j)).sin_cos()).collect();
        Self {
            members: basis.members().collect(),
            polar: (0..=basis.order).map(polar).collect(),
            waves: (0..=basis.order).map(waves).collect(),
            nw: angles.nw,
        }
    }

    /// The value of one member, and its derivatives by θ, φ, θθ, θφ and φφ.
    pub fn at(&self, member: usize, point: usize) -> [f64; 6] {
        let (l, m, is_sine) = self.members[member];
        let ([p, slope, bend], (sin, cos)) =
            (self.polar[m][point / self.nw][l], self.waves[m][point % self.nw]);
        let (wave, turn) = if is_sine { (sin, m as f64 * cos) } else { (cos, -(m as f64) * sin) };
        [p * wave, slope * wave, p * turn, bend * wave, slope * turn, -((m * m) as f64) * p * wave]
    }
}
