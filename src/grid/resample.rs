//! Spectral interpolation from one grid to another.

use super::block::Grid;
use super::transpose::Transposer;
use crate::real::{Buffer, Dd, Real};
use crate::spectral::chebyshev::Chebyshev;
use crate::spectral::fourier::Resampler;
use crate::spectral::lines::Lines;
use crate::spectral::{Axis, Band, GridSize, Topology};

/// Collective: the values on a grid of the size `to` of the series of `field`, cut at `band`.
pub fn resample<T: Real>(field: &[T], from: &Grid, to: GridSize, band: Band) -> Buffer<T> {
    let (mut grid, mut latest) = (from.clone(), None::<Buffer<T>>);
    // The transpose comes where the field is smallest.
    let order = if to.plane() < from.size.plane() {
        [Axis::V, Axis::W, Axis::U]
    } else {
        [Axis::U, Axis::W, Axis::V]
    };
    for axis in order {
        let (next, band) = (grid.resized(grid.size.with(axis, to.along(axis))), band[axis as usize]);
        if next.size != grid.size || band < grid.line(axis) {
            let field = latest.as_deref().unwrap_or(field);
            latest = Some(match axis {
                Axis::V => along_rows(field, [&grid, &next], band),
                _ => around(
                    axis,
                    field,
                    [&grid, &next],
                    grid.topology.offset([grid.size, next.size], axis),
                    band,
                ),
            });
            grid = next;
        }
    }
    latest.unwrap_or_else(|| Buffer::mapped(field, |value| value))
}

/// Collective: f at x_j = 2πj/m, from its n values at `origin` + 2πj/n along u or w.
///
/// m is odd, n or n + 1, since the Nyquist mode cos(n (x − origin)/2) does not fit on n other points.
pub fn shift(field: &[Dd], from: &Grid, axis: Axis, origin: f64) -> (Grid, Buffer<Dd>) {
    let to = from.resized(from.size.with(axis, from.size.along(axis) | 1));
    let values = around(axis, field, [from, &to], Dd::new(-origin), usize::MAX);
    (to, values)
}

/// Between two grids that differ along v.
fn along_rows<T: Real>(field: &[T], [from, to]: [&Grid; 2], band: usize) -> Buffer<T> {
    let (degrees, mut result) = ([from.line(Axis::V), to.line(Axis::V)], Buffer::blank(to.points()));
    let mut lines = Lines::new(move || degrees.map(Chebyshev::<T>::new));
    let diameters = (from.topology == Topology::Core).then(|| from.unfold(field));
    let source = diameters.as_deref().unwrap_or(field);
    lines.along_rows(source, degrees.map(|n| n + 1), &mut [&mut result], &|[old, new], batch, emit| {
        old.analyse(batch, band);
        emit(0, new.values(&batch[..=degrees[0]]));
    });
    to.split_rows(result)
}

/// Between two grids that differ along u or w, where the first new node lies `offset` past the first old one.
fn around<T: Real>(axis: Axis, field: &[T], [from, to]: [&Grid; 2], offset: Dd, band: usize) -> Buffer<T> {
    let (lens, mut result) = ([from.line(axis), to.line(axis)], Buffer::blank(to.points()));
    let (make, targets) = (move || Resampler::<T>::new(lens, offset), &mut [&mut result[..]]);
    if axis == Axis::W {
        Lines::new(make).along_columns(field, lens, from.size.row(), targets, &|line, batch, emit| {
            emit(0, line.values(batch, band));
        });
    } else {
        Transposer::new(from, to.size.nu, make).along_u(
            &[field],
            targets,
            &[false],
            &|line, _, batch, emit| {
                emit(0, line.values(batch, band));
            },
        );
    }
    result
}
