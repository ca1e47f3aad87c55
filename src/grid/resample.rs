//! Spectral interpolation from one grid to another.

use super::block::Grid;
use super::transpose::Transposer;
use crate::real::{Buffer, Real};
use crate::spectral::chebyshev::Chebyshev;
use crate::spectral::fourier::{Fourier, Midpoints};
use crate::spectral::lines::{Lines, Operation};
use crate::spectral::{Axis, Band, GridSize, Topology};

/// Of the old and the new periodic line, and the shift between their first nodes.
type Transforms<T> = ([Fourier<T>; 2], Option<Midpoints<T>>);

/// Collective: the values on a grid of the size `to` of the series of `field`, cut at `band`.
pub fn resample<T: Real>(field: &[T], from: &Grid, to: GridSize, band: Band) -> Buffer<T> {
    let (mut grid, mut latest) = (from.clone(), None::<Buffer<T>>);
    // The transpose comes where the field is smallest.
    let order =
        if to.slab() < from.size.slab() { [Axis::V, Axis::W, Axis::U] } else { [Axis::U, Axis::W, Axis::V] };
    for axis in order {
        let size = Axis::ALL.map(|other| if other == axis { to } else { grid.size }.along(other));
        let (next, band) = (grid.resized(GridSize::from_array(size)), band[axis as usize]);
        if next.size != grid.size || band < grid.line(axis) {
            latest = Some(along(axis, latest.as_deref().unwrap_or(field), [&grid, &next], band));
            grid = next;
        }
    }
    latest.unwrap_or_else(|| Buffer::mapped(field, |value| value))
}

/// Between two grids that differ along one axis.
fn along<T: Real>(axis: Axis, field: &[T], [from, to]: [&Grid; 2], band: usize) -> Buffer<T> {
    let (lens, mut result) = ([from.line(axis), to.line(axis)], Buffer::blank(to.points()));
    let targets = &mut [&mut result[..]];
    if axis == Axis::V {
        let mut lines = Lines::new(move || lens.map(Chebyshev::<T>::new));
        let diameters = (from.topology == Topology::Core).then(|| from.unfold(field));
        let source = diameters.as_deref().unwrap_or(field);
        lines.along_rows(source, lens.map(|n| n + 1), targets, &|[old, new], batch, emit| {
            old.analyse(batch, band);
            emit(0, new.values(&batch[..=lens[0]]));
        });
        return to.split_rows(result);
    }
    let has_midpoints = axis == Axis::U && from.topology != Topology::Slab;
    let make = move || (lens.map(Fourier::<T>::new), has_midpoints.then(|| Midpoints::<T>::new(lens)));
    let operation: Operation<'_, T, Transforms<T>> = &|([old, new], midpoints), batch, emit| {
        old.analyse(batch);
        let spectrum = &batch[..lens[0]];
        emit(0, new.values(midpoints.as_mut().map_or(spectrum, |midpoints| midpoints.shift(spectrum)), band));
    };
    if axis == Axis::W {
        Lines::new(make).along_columns(field, lens, from.size.row(), targets, operation);
    } else {
        let mut transposer = Transposer::new(from, to.size.nu, make);
        transposer
            .along_u(&[field], targets, &[false], &|tools, _, batch, emit| operation(tools, batch, emit));
    }
    result
}
