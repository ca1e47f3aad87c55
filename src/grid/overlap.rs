//! Values passed between overlapping shells. These share their axis, so a point of one is
//! interpolated within the meridian planes of another, and then along φ if their nodes there differ.

use super::block::Grid;
use crate::atlas::{Ball, End};
use crate::real::elementary::{sin_cos, turn};
use crate::real::threads::share;
use crate::real::{Dd, LANES, Number, Real, vectorised};
use crate::runtime::block;
use crate::spectral::Axis;
use crate::spectral::barycentric::{chebyshev_weights, circle_weights};

/// The slabs whose rows are summed side by side, so that no sum waits for its last term.
const SLABS: usize = 3;

/// Of each point of a row, and of each own θ on the same meridian and on the opposite one.
type Weights<T> = (Vec<[T; LANES]>, Vec<[[T; LANES]; 2]>);

/// The points of an edge that one other patch supplies, in groups that fill a vector.
struct Donor<T> {
    patch: usize,
    /// The indices in θ of the points.
    targets: Vec<usize>,
    groups: Vec<Weights<T>>,
    /// Its meridians.
    nw: usize,
    /// Their weights for each meridian of the edge, unless they are the same.
    around: Vec<Vec<T>>,
}

/// The end of one patch's rows that lies inside other patches.
pub struct Edge<T> {
    grid: Grid,
    /// Where in a row it is.
    pub index: usize,
    donors: Vec<Donor<T>>,
}

impl<T: Real> Edge<T> {
    /// That of one patch, if it has one.
    pub fn new(ball: &Ball, grids: &[Grid], patch: usize) -> Option<Self> {
        let (cover, grid) = (&ball.patches[patch], &grids[patch]);
        let index = grid.size.nv * cover.ends.iter().position(|&end| end == End::Overlap)?;
        let radius = cover.map.radius(grid.node(Axis::V, index), |value| value, crate::real::elementary::exp);
        let meridian = (Dd::default(), Dd::new(1.0));
        let points: Vec<[Dd; 3]> = (grid.nodes::<Dd>(Axis::U).into_iter())
            .map(|theta| cover.map.image(radius, [sin_cos(theta), meridian], |value| value).0)
            .collect();
        let donor = |other: usize| {
            let holds = |i: &usize| ball.holder(points[*i].map(|x| x.hi), Some(patch)) == other;
            let targets: Vec<usize> = (0..points.len()).filter(holds).collect();
            let places = |group: &[usize]| {
                group.iter().map(|&i| ball.patches[other].map.in_meridian(points[i])).collect()
            };
            let groups = targets.chunks(LANES).map(|group| weights(&grids[other], places(group))).collect();
            let around = around(&grids[other], grid);
            Donor { patch: other, targets, groups, nw: grids[other].size.nw, around }
        };
        let donors = (0..grids.len()).filter(|&other| other != patch).map(donor).collect();
        Some(Self { grid: grid.clone(), index, donors })
    }

    pub fn rounded(&self) -> Edge<f64> {
        let lead = |lanes: &[T; LANES]| lanes.map(T::lead);
        let group = |(radial, polar): &Weights<T>| {
            (radial.iter().map(lead).collect(), polar.iter().map(|pair| pair.each_ref().map(lead)).collect())
        };
        let donor = |donor: &Donor<T>| Donor {
            patch: donor.patch,
            targets: donor.targets.clone(),
            groups: donor.groups.iter().map(group).collect(),
            nw: donor.nw,
            around: donor
                .around
                .iter()
                .map(|weights| weights.iter().map(|weight| weight.lead()).collect())
                .collect(),
        };
        Edge { grid: self.grid.clone(), index: self.index, donors: self.donors.iter().map(donor).collect() }
    }

    /// Collective: for each own row, the interpolant of the patches whose field is given.
    pub fn values<'a>(&self, field: impl Fn(usize) -> Option<&'a [T]>) -> Vec<T> {
        let (team, nu, nw) = (&self.grid.team, self.grid.size.nu, self.grid.size.nw);
        let mut partial = vec![T::default(); nu * nw];
        for donor in &self.donors {
            field(donor.patch).into_iter().for_each(|field| donor.supply(field, nw, &mut partial));
        }
        if team.size() == 1 {
            return partial;
        }
        let rows = self.grid.rows();
        let mut shares = vec![T::default(); rows * team.size()];
        team.all_exchange(&partial, |rank| block(nu, rank, team.size()).len() * nw, &mut shares, |_| rows);
        (0..rows)
            .map(|row| shares[row..].iter().step_by(rows).fold(T::default(), |sum, &share| sum + share))
            .collect()
    }
}

impl<T: Real> Donor<T> {
    /// Writes this rank's share of the interpolant into the rings of its targets, which have `nw` points.
    fn supply(&self, field: &[T], nw: usize, rings: &mut [T]) {
        let (count, half) = (self.groups.len(), self.nw / 2);
        // Plane after plane, so that a plane's rows stay in the cache for all groups.
        let mut sums = vec![[[T::default(); LANES]; 2]; half * count];
        share(count * field.len(), sums.iter_mut().enumerate(), |(index, sums)| {
            contract(field, &self.groups[index % count], [index / count, self.nw], sums);
        });
        for (group, targets) in self.targets.chunks(LANES).enumerate() {
            let on_meridian = |j: usize| &sums[j % half * count + group][j / half];
            let ring: Vec<[T; LANES]> = (0..self.nw).map(|j| *on_meridian(j)).collect();
            for j in 0..nw {
                let values = self.around.get(j).map_or_else(|| ring[j], |weights| weighted(&ring, weights));
                targets.iter().zip(values).for_each(|(&i, value)| rings[i * nw + j] = value);
            }
        }
    }
}

fn weighted<T: Real>(ring: &[[T; LANES]], weights: &[T]) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    vectorised!(simd => {
        let mut sum = T::default().splat(simd);
        for (lanes, weight) in ring.iter().zip(weights) {
            sum = T::read(simd, lanes).times_plus(weight.splat(simd), sum);
        }
        T::write(sum, &mut values);
    });
    values
}

/// The weights of one grid's meridians for each of another's; none if they are the same.
fn around<T: Real>(from: &Grid, to: &Grid) -> Vec<Vec<T>> {
    if from.size.nw == to.size.nw {
        return Vec::new();
    }
    let [own, other] =
        [from, to].map(|grid| (0..grid.size.nw).map(|j| turn(j, grid.size.nw)).collect::<Vec<_>>());
    let weights = |&angle: &(Dd, Dd)| circle_weights(&own, angle).into_iter().map(T::narrow).collect();
    other.iter().map(weights).collect()
}

/// For up to a vector of places (sin θ, cos θ, v) in a donor.
fn weights<T: Real>(grid: &Grid, places: Vec<[Dd; 3]>) -> Weights<T> {
    let (nu, heights) = (grid.size.nu, grid.nodes::<Dd>(Axis::V));
    let circle: Vec<(Dd, Dd)> = (0..2 * nu).map(|i| sin_cos(grid.node(Axis::U, i))).collect();
    let mut radial = vec![[T::default(); LANES]; heights.len()];
    let mut polar = vec![[[T::default(); LANES]; 2]; grid.own.len()];
    for (lane, &[sin, cos, v]) in places.iter().enumerate() {
        radial
            .iter_mut()
            .zip(chebyshev_weights(&heights, v))
            .for_each(|(all, weight)| all[lane] = T::narrow(weight));
        let weights = circle_weights(&circle, (sin, cos));
        for (i, [same, opposite]) in grid.own.clone().zip(&mut polar) {
            (same[lane], opposite[lane]) = (T::narrow(weights[i]), T::narrow(weights[2 * nu - 1 - i]));
        }
    }
    (radial, polar)
}

/// This rank's share of the interpolant at the φ with the index j of nw, and opposite it.
fn contract<T: Real>(
    field: &[T],
    (radial, polar): &Weights<T>,
    [j, nw]: [usize; 2],
    sums: &mut [[T; LANES]; 2],
) {
    let len = radial.len();
    vectorised!(simd => {
        let zero = T::default().splat(simd);
        let (mut here, mut there) = (zero, zero);
        for (first, polar) in (0..).step_by(SLABS).zip(polar.chunks(SLABS)) {
            let rows: [&[T]; 2 * SLABS] = std::array::from_fn(|n| {
                let slab = first + (n / 2).min(polar.len() - 1);
                &field[(slab * nw + j + n % 2 * (nw / 2)) * len..][..len]
            });
            let mut along = [zero; 2 * SLABS];
            for (k, weight) in radial.iter().enumerate() {
                let weight = T::read(simd, weight);
                for n in 0..2 * SLABS {
                    along[n] = weight.times_plus(rows[n][k].splat(simd), along[n]);
                }
            }
            for (&[near, far], [same, opposite]) in along.as_chunks().0.iter().zip(polar) {
                let (same, opposite) = (T::read(simd, same), T::read(simd, opposite));
                here = near.times_plus(same, far.times_plus(opposite, here));
                there = far.times_plus(same, near.times_plus(opposite, there));
            }
        }
        T::write(here, &mut sums[0]);
        T::write(there, &mut sums[1]);
    });
}
