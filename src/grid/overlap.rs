//! The values that an end of a patch takes from the patches in which it lies, its donors.
//!
//! A point at (θ, v, φ) of a donor gets Σ P_i(θ) R_k(v) A_j(φ) f_ijk, with the cardinal functions of the
//! donor's lines. Each rank sums over its own θ, and the owner of the point gets the total. Two cases are fast:
//!
//! - If the patches share an axis, all points of a ring have one θ and v in the donor, and so one sum over i and k.
//! - If a donor shell has the same rows, only the sum over k is left, and there are no messages.

use super::block::Grid;
use crate::atlas::{End, Overlaps};
use crate::real::threads::share;
use crate::real::{Dd, LANES, Number, Real, vectorised};
use crate::runtime::block;
use crate::spectral::{Axis, Cardinals, Topology};

/// The latitudes whose rows are summed side by side, so that no sum waits for its last term.
const LATITUDES: usize = 3;

/// For a vector of points: R_k, and P_i for each own θ on the same meridian and on the opposite one.
type Weights<T> = (Vec<[T; LANES]>, Vec<[[T; LANES]; 2]>);

/// The rings or the single points of an edge that one other patch supplies.
struct Donor<T> {
    patch: usize,
    /// Its meridians.
    nw: usize,
    /// The first row of the edge in each ring, or the row of each point. A core has each twice, for the two
    /// halves of its diameter.
    targets: Vec<usize>,
    /// For each vector of targets.
    groups: Vec<Weights<T>>,
    azimuthal: Azimuthal<T>,
}

/// The A_j.
enum Azimuthal<T> {
    /// The targets are rings with the donor's own meridians.
    Same,
    /// For each meridian of the rings.
    OfRings(Vec<Vec<T>>),
    /// For each target, which is a point.
    OfPoints(Vec<Vec<T>>),
}

enum Source<T> {
    /// The patch with the same rows, and R_k.
    Rows(usize, Vec<T>),
    Donors(Vec<Donor<T>>),
}

/// An end of one patch's rows that lies inside other patches.
pub struct Edge<T> {
    grid: Grid,
    /// Where in a row it is.
    pub index: usize,
    source: Source<T>,
}

/// The weights are found in double-double, whatever they are used in.
fn weights<T: Real>(line: &Cardinals, x: Dd) -> Vec<T> {
    line.weights(x).into_iter().map(T::narrow).collect()
}

/// All edges of one patch, in the working precision and in float64.
pub fn edges_of<T: Real>(patches: &dyn Overlaps, grids: &[Grid], patch: usize) -> Vec<(Edge<T>, Edge<f64>)> {
    let ends = patches.ends(patch).into_iter().zip([0, grids[patch].size.nv]);
    let edge = |(_, index): (End, usize)| {
        let edge = Edge::<T>::new(patches, grids, patch, index);
        let rounded = edge.rounded();
        (edge, rounded)
    };
    ends.filter(|&(end, _)| end == End::Overlap).map(edge).collect()
}

impl<T: Real> Edge<T> {
    fn new(patches: &dyn Overlaps, grids: &[Grid], patch: usize, index: usize) -> Self {
        let (grid, has_rings) = (&grids[patch], patches.share_rings());
        let (nu, nw, v) = (grid.size.nu, grid.size.nw, grid.node(Axis::V, index));
        // For each donor, its targets with their places in it.
        let mut held: Vec<Vec<(usize, [Dd; 3])>> = vec![Vec::new(); grids.len()];
        for row in (0..nu * nw).step_by(if has_rings { nw } else { 1 }) {
            let own = [grid.node(Axis::U, row / nw), v, grid.node(Axis::W, row % nw)];
            let (donor, place) = patches.donor(patch, own);
            held[donor].push((row, place));
        }
        let donors: Vec<usize> = (0..grids.len()).filter(|&donor| !held[donor].is_empty()).collect();
        let has_same_rows = |donor: usize| {
            let size = grids[donor].size;
            (size.nu, size.nw) == (nu, nw) && patches.share_rows([donor, patch])
        };
        let source = match donors[..] {
            [only] if has_same_rows(only) => {
                let (_, [_, v, _]) = held[only][0];
                Source::Rows(only, weights(&grids[only].cardinals(Axis::V), v))
            }
            _ => {
                let rings = has_rings.then_some(grid);
                Source::Donors(donors.iter().map(|&n| Donor::new(n, &grids[n], &held[n], rings)).collect())
            }
        };
        Self { grid: grid.clone(), index, source }
    }

    fn rounded(&self) -> Edge<f64> {
        let source = match &self.source {
            Source::Rows(patch, radial) => Source::Rows(*patch, rounded(radial)),
            Source::Donors(donors) => Source::Donors(donors.iter().map(Donor::rounded).collect()),
        };
        Edge { grid: self.grid.clone(), index: self.index, source }
    }

    /// Collective: for each own row, the interpolant of the patches whose field is given.
    pub fn values<'a>(&self, field: impl Fn(usize) -> Option<&'a [T]>) -> Vec<T> {
        let (comm, nu, nw, rows) = (&self.grid.comm, self.grid.size.nu, self.grid.size.nw, self.grid.rows());
        let donors = match &self.source {
            Source::Donors(donors) => donors,
            Source::Rows(patch, radial) => {
                let Some(field) = field(*patch) else { return vec![T::default(); rows] };
                return field.chunks(radial.len()).map(|row| product(radial, row.iter().copied())).collect();
            }
        };
        let mut partial = vec![T::default(); nu * nw];
        for donor in donors {
            if let Some(field) = field(donor.patch) {
                donor.supply(field, &mut partial);
            }
        }
        if comm.size() == 1 {
            return partial;
        }
        let rows_of = |rank: usize| block(nu, rank, comm.size()).len() * nw;
        if !T::EXTENDED {
            return comm.all_sum_parts(&rounded(&partial), rows_of).into_iter().map(T::of).collect();
        }
        let mut shares = vec![T::default(); rows * comm.size()];
        comm.all_exchange(&partial, rows_of, &mut shares, |_| rows);
        (0..rows)
            .map(|row| shares[row..].iter().step_by(rows).fold(T::default(), |sum, &share| sum + share))
            .collect()
    }
}

fn rounded<T: Real>(weights: &[T]) -> Vec<f64> {
    weights.iter().map(|weight| weight.lead()).collect()
}

fn product<T: Real>(weights: &[T], values: impl Iterator<Item = T>) -> T {
    weights.iter().zip(values).fold(T::default(), |sum, (&weight, value)| sum + weight * value)
}

impl<T: Real> Donor<T> {
    /// `held` are the targets with their (θ, v, φ) in the donor. If they are `rings`, that is their grid.
    fn new(patch: usize, grid: &Grid, held: &[(usize, [Dd; 3])], rings: Option<&Grid>) -> Self {
        let [along_u, along_v, along_w] = Axis::ALL.map(|axis| grid.cardinals::<Dd>(axis));
        let (mut targets, mut meridional, mut of_points) = (Vec::new(), Vec::new(), Vec::new());
        for &(row, [theta, v, phi]) in held {
            // The far half of a core's diameter is the row at θ + π on the same great circle, backwards.
            let mut near = weights::<T>(&along_v, v);
            let far: Vec<T> = near.drain(grid.size.row()..).rev().collect();
            for (theta, radial) in [(theta, near), (theta + Dd::PI, far)] {
                if radial.is_empty() {
                    continue;
                }
                targets.push(row);
                meridional.push([radial, weights(&along_u, theta)]);
                if rings.is_none() {
                    of_points.push(weights(&along_w, phi));
                }
            }
        }
        let azimuthal = match rings {
            Some(rings) if rings.size.nw == grid.size.nw => Azimuthal::Same,
            Some(rings) => Azimuthal::OfRings(
                rings.nodes(Axis::W).into_iter().map(|phi| weights(&along_w, phi)).collect(),
            ),
            None => Azimuthal::OfPoints(of_points),
        };
        let group = |points: &[[Vec<T>; 2]]| {
            let lanes = |line: usize, node: usize| {
                std::array::from_fn(|lane| points.get(lane).map_or(T::default(), |point| point[line][node]))
            };
            // Only on a sphere does a line along u go on over the pole.
            let opposite = |i: usize| match grid.topology {
                Topology::Slab => [T::default(); LANES],
                _ => lanes(1, 2 * grid.size.nu - 1 - i),
            };
            let polar = grid.own.clone().map(|i| [lanes(1, i), opposite(i)]);
            ((0..grid.size.row()).map(|k| lanes(0, k)).collect(), polar.collect())
        };
        Self {
            patch,
            nw: grid.size.nw,
            targets,
            groups: meridional.chunks(LANES).map(group).collect(),
            azimuthal,
        }
    }

    fn rounded(&self) -> Donor<f64> {
        let lead = |lanes: &[T; LANES]| lanes.map(T::lead);
        let group = |(radial, polar): &Weights<T>| {
            (radial.iter().map(lead).collect(), polar.iter().map(|pair| pair.each_ref().map(lead)).collect())
        };
        let each = |all: &[Vec<T>]| all.iter().map(|weights| rounded(weights)).collect();
        let azimuthal = match &self.azimuthal {
            Azimuthal::Same => Azimuthal::Same,
            Azimuthal::OfRings(all) => Azimuthal::OfRings(each(all)),
            Azimuthal::OfPoints(all) => Azimuthal::OfPoints(each(all)),
        };
        let groups = self.groups.iter().map(group).collect();
        Donor { patch: self.patch, nw: self.nw, targets: self.targets.clone(), groups, azimuthal }
    }

    /// Adds this rank's share of the interpolant to its targets among all `rows` of the edge.
    fn supply(&self, field: &[T], rows: &mut [T]) {
        let (count, half) = (self.groups.len(), self.nw.div_ceil(2));
        // Plane after plane, so that a plane's rows stay in the cache for all groups.
        let mut sums = vec![[[T::default(); LANES]; 2]; half * count];
        share(count * field.len(), sums.iter_mut().enumerate(), |(index, sums)| {
            contract(field, &self.groups[index % count], [index / count, self.nw], sums);
        });
        for (group, targets) in self.targets.chunks(LANES).enumerate() {
            let on_meridian = |j: usize| &sums[j % half * count + group][j / half];
            let ring: Vec<[T; LANES]> = (0..self.nw).map(|j| *on_meridian(j)).collect();
            let mut add = |j: usize, values: [T; LANES]| {
                targets.iter().zip(values).for_each(|(&row, value)| rows[row + j] = rows[row + j] + value);
            };
            match &self.azimuthal {
                Azimuthal::Same => ring.iter().enumerate().for_each(|(j, &values)| add(j, values)),
                Azimuthal::OfRings(all) => {
                    all.iter().enumerate().for_each(|(j, weights)| add(j, weighted(&ring, weights)));
                }
                Azimuthal::OfPoints(all) => {
                    let mut values = [T::default(); LANES];
                    for (lane, weights) in all[group * LANES..].iter().take(LANES).enumerate() {
                        values[lane] = product(weights, ring.iter().map(|lanes| lanes[lane]));
                    }
                    add(0, values);
                }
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

/// This rank's share of the interpolant at the φ with the index j of nw, and opposite it.
fn contract<T: Real>(
    field: &[T],
    (radial, polar): &Weights<T>,
    [j, nw]: [usize; 2],
    sums: &mut [[T; LANES]; 2],
) {
    let (len, meridians) = (radial.len(), [j, (j + nw.div_ceil(2)) % nw]);
    vectorised!(simd => {
        let zero = T::default().splat(simd);
        let (mut here, mut there) = (zero, zero);
        for (first, polar) in (0..).step_by(LATITUDES).zip(polar.chunks(LATITUDES)) {
            let rows: [&[T]; 2 * LATITUDES] = std::array::from_fn(|n| {
                let i = first + (n / 2).min(polar.len() - 1);
                &field[(i * nw + meridians[n % 2]) * len..][..len]
            });
            let mut along = [zero; 2 * LATITUDES];
            for (k, weight) in radial.iter().enumerate() {
                let weight = T::read(simd, weight);
                for n in 0..2 * LATITUDES {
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
