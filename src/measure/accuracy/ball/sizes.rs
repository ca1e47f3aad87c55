//! The size of the Weyl tensor at each point of a patch, against which its error is judged.

use super::floor::Floor;
use crate::grid::Grid;
use crate::physics::Field;
use crate::real::threads::{share, share_pieces};
use crate::real::{Buffer, Real, larger, max_abs, vectorised};
use crate::spectral::{Axis, Topology};

/// Where the tensor passes through zero, this much of its largest value on the same sphere counts.
const OF_SPHERE: f64 = 0.1;

/// In the weights of [`crate::physics::Fields`].
pub struct LocalSizes<'g> {
    grid: &'g Grid,
    pub at: Vec<f64>,
    /// On each sphere.
    least: Vec<f64>,
}

impl<'g> LocalSizes<'g> {
    /// Collective: the largest component on each sphere.
    pub fn of_spheres<'f, T: Real>(
        grid: &'g Grid,
        components: impl Iterator<Item = &'f Field<T>>,
    ) -> Vec<f64> {
        Self::bare(grid, components).on_spheres(1.0)
    }

    fn bare<'f, T: Real>(grid: &'g Grid, components: impl Iterator<Item = &'f Field<T>>) -> Self {
        let mut sizes = Self { grid, at: vec![0.0; grid.points()], least: Vec::new() };
        let fields: Vec<&Buffer<T>> = components.flatten().collect();
        share_pieces(&mut sizes.at, |points, piece| {
            vectorised!(_simd => for field in &fields {
                piece.iter_mut().zip(&field[points.clone()]).for_each(|(size, x)| *size = larger(*size, x.lead().abs()));
            });
        });
        sizes
    }

    /// Collective.
    pub fn new<'f, T: Real>(
        grid: &'g Grid,
        components: impl Iterator<Item = &'f Field<T>>,
        floor: &Floor,
    ) -> Self {
        let mut sizes = Self::bare(grid, components);
        let spheres =
            sizes.on_spheres(1.0).into_iter().zip(floor.sizes.iter().chain(std::iter::repeat(&0.0)));
        let floors: Vec<f64> =
            spheres.map(|(sphere, least)| least.max(OF_SPHERE * sphere).max(1e-140)).collect();
        for row in sizes.at.chunks_mut(floors.len()) {
            row.iter_mut().zip(&floors).for_each(|(size, &floor)| *size = larger(*size, floor));
        }
        sizes.least = sizes.on_spheres(-1.0);
        sizes
    }

    /// Collective: the largest size on each sphere, or with the `sign` −1 the least.
    fn on_spheres(&self, sign: f64) -> Vec<f64> {
        let mut most = vec![f64::MIN; self.grid.size.row()];
        for row in self.at.chunks(most.len()) {
            most.iter_mut().zip(row).for_each(|(most, size)| *most = larger(*most, sign * size));
        }
        self.grid.comm.all_max_each(&mut most);
        most.into_iter().map(|value| sign * value).collect()
    }

    /// Collective: the largest size; in a shell, on the sphere where that is least.
    pub fn typical(&self) -> f64 {
        let spheres = self.on_spheres(1.0);
        if self.grid.topology == Topology::Core {
            max_abs(&spheres)
        } else {
            spheres.into_iter().fold(f64::MAX, f64::min)
        }
    }

    /// Collective: the relative error that rounding the fields to float64 may add to their derivatives.
    pub fn rounding(&self) -> f64 {
        let [least, most] = self.grid.comm.all_range(&self.at);
        self.grid.rounding_of_slopes() * most / least
    }

    /// A field over the least size of each line along `axis`, which keeps its spectrum.
    pub fn relative<T: Real>(&self, field: &[T], axis: Axis) -> Buffer<T> {
        let (len, is_core) = (self.grid.size.row(), self.grid.topology == Topology::Core);
        let inverses: Vec<f64> = self.least.iter().map(|size| 1.0 / size).collect();
        let (mut relative, least) = (Buffer::blank(field.len()), &self.least);
        let rows = relative.chunks_mut(len).zip(field.chunks(len)).zip(self.at.chunks(len));
        share(field.len(), rows, |((relative, row), sizes)| {
            let of_row =
                || 1.0 / if is_core { &least[..] } else { sizes }.iter().copied().fold(f64::MAX, f64::min);
            let (common, points) =
                ((axis == Axis::V).then(of_row), relative.iter_mut().zip(row).zip(&inverses));
            vectorised!(_simd => for ((relative, &value), &of_sphere) in points {
                *relative = value * T::of(common.unwrap_or(of_sphere));
            });
        });
        relative
    }

    /// The slope along v of an error of the local size, in a series of this degree: T_n′ is about
    /// n/√(1 − v²), and an error that peaks at an end has about n²/3 there.
    pub fn of_slopes(&self, degree: usize) -> Buffer<f64> {
        let n = degree.clamp(8, self.grid.line(Axis::V).max(8)) as f64;
        let slopes: Vec<f64> = self
            .grid
            .nodes::<f64>(Axis::V)
            .iter()
            .map(|v| n / (1.0 - v * v + 9.0 / (n * n)).sqrt())
            .collect();
        let mut scaled = Buffer::mapped(&self.at, |size| size);
        for row in scaled.chunks_mut(slopes.len()) {
            row.iter_mut().zip(&slopes).for_each(|(size, slope)| *size *= slope);
        }
        scaled
    }
}
