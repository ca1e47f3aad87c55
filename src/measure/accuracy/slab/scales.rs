//! The sizes and lengths against which errors of the free data are measured.

use crate::atlas::slab::Map;
use crate::expr::{Term, at_points};
use crate::geometry::{Symmetric, sum};
use crate::real::Dd;
use crate::spectral::Axis;

/// Each of the data with what its error is measured against.
pub struct Scales<'g> {
    /// ω, then h, K and ψ.
    pub geometry: Vec<[Term<'g>; 2]>,
    /// With P, which enters as A does.
    pub seed: Vec<[Term<'g>; 2]>,
    /// Along each axis, the coordinate length that is as long as a unit step across the levels of v.
    pub lengths: [Term<'g>; 3],
}

impl<'g> Scales<'g> {
    /// `terms` are ω, h, the seed, K, ψ and P, and k is the slope of Ω on scri.
    pub fn new(terms: &[Term<'g>], half_width: f64, k: f64) -> Self {
        let [h, seed] = [1, 7].map(|first| Symmetric(std::array::from_fn(|n| terms[first + n])));
        let (omega, cofactors) = (terms[0], h.cofactors());
        let sizes = Symmetric::from_fn(|a, b| (h[(a, a)] * h[(b, b)]).sqrt()).0;
        // Where ω vanishes, its slope times the half-width gives its size.
        let of_omega = (omega * omega
            + (half_width * half_width) * sum(|a| omega.derivative(Axis::ALL[a]).powi(2)))
        .sqrt();
        // A counts once Ω²A reaches h over the proper half-width D, and Ω is about kD.
        let proper = (h.determinant() / cofactors[(1, 1)]).sqrt() * half_width;
        let of_seed = (0..6)
            .fold((k * k * proper.powi(3)).powi(-2), |sum, n| sum + (seed.0[n] / sizes[n]).powi(2))
            .sqrt();
        let ([curvature, scalar, momentum], number) =
            ([13, 14, 15].map(|n| terms[n]), |x| omega.graph.number(x));
        Self {
            geometry: [[omega, of_omega]]
                .into_iter()
                .chain((0..6).map(|n| [h.0[n], sizes[n]]))
                .chain([[curvature, number(3.0 * k)], [scalar, number(1.0)]])
                .collect(),
            seed: (0..6).map(|n| [seed.0[n], sizes[n] * of_seed]).chain([[momentum, of_seed]]).collect(),
            lengths: [0, 1, 2].map(|a| (cofactors[(a, a)] / cofactors[(1, 1)]).sqrt()),
        }
    }

    /// On the rows through `points`, in the middle of the region and on its edges.
    pub fn largest_lengths(&self, map: &Map, points: &[[f64; 3]]) -> [f64; 3] {
        let on_row = |&[u, _, w]: &[f64; 3]| {
            let (row, half_width) = row_at(map, [u, w]);
            let lengths = at_points(&self.lengths, &row);
            [0, 1, 2].map(|a| lengths[a].iter().fold(0.0, |most: f64, &x| most.max(x)) * half_width)
        };
        points.iter().map(on_row).fold([0.0; 3], |most, next| [0, 1, 2].map(|a| most[a].max(next[a])))
    }
}

/// (u, v, w) of the ends and the middle of a row, and half its length.
pub fn row_at(map: &Map, [angle, w]: [f64; 2]) -> ([[f64; 3]; 3], f64) {
    let edges = map.edges(Dd::new(angle), Dd::new(w));
    let row @ [upper, _, lower] =
        [1.0, 0.0, -1.0].map(|y| map.point_between([angle, y, w].map(Dd::new), edges).map(|x| x.hi));
    (row, (upper[0] - lower[0]).hypot(upper[1] - lower[1]) / 2.0)
}
