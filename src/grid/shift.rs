//! Moves the origin of a periodic axis.

use super::block::Grid;
use super::transpose::Transposer;
use crate::real::elementary::sin_cos;
use crate::real::{Buffer, Dd, vectorised};
use crate::spectral::batch::{Batch, Complex, load, splat, store};
use crate::spectral::fourier::Fourier;
use crate::spectral::lines::{Lines, Operation};
use crate::spectral::{Axis, GridSize};

/// Collective: f at x_j = 2πj/m, from its n values at `origin` + 2πj/n along u or w.
///
/// m is odd, n or n + 1, since the Nyquist mode cos(n (x − origin)/2) does not fit on n other points.
pub fn shift(field: &[Dd], from: &Grid, axis: Axis, origin: f64) -> (Grid, Buffer<Dd>) {
    let (size, n) = (from.size, from.size.along(axis));
    let m = n | 1;
    let to = from.resized(GridSize::from_array(
        Axis::ALL.map(|other| if other == axis { m } else { size.along(other) }),
    ));
    // For each mode k of the result: its place in the spectrum of the field, and (m/n) exp(−ik origin).
    let factors: Vec<(usize, Complex<Dd>)> = (0..m)
        .map(|index| {
            let k = if 2 * index < m { index as isize } else { index as isize - m as isize };
            let share = if 2 * k.unsigned_abs() == n { 0.5 } else { 1.0 };
            let norm = Dd::new(share * m as f64) / Dd::new(n as f64);
            let (sin, cos) = sin_cos(Dd::new(-k as f64) * Dd::new(origin));
            (k.rem_euclid(n as isize) as usize, Complex { re: cos * norm, im: sin * norm })
        })
        .collect();
    let make = move || ([n, m].map(Fourier::<Dd>::new), bytemuck::zeroed_vec(m));
    let operation: Operation<'_, Dd, ([Fourier<Dd>; 2], Batch<Dd>)> =
        &|([old, new], spectrum), batch, emit| {
            old.analyse(batch);
            vectorised!(simd => for (entry, &(source, factor)) in spectrum.iter_mut().zip(&factors) {
                *entry = store::<Dd, _>(load::<Dd, _>(simd, &batch[source]).times(splat(simd, factor)));
            });
            emit(0, new.values(spectrum, usize::MAX));
        };
    let mut result = Buffer::blank(to.points());
    if axis == Axis::W {
        Lines::new(make).along_columns(field, [n, m], size.row(), &mut [&mut result], operation);
    } else {
        let mut transposer = Transposer::new(from, m, make);
        transposer.along_u(&[field], &mut [&mut result], &[false], &|tools, _, batch, emit| {
            operation(tools, batch, emit)
        });
    }
    (to, result)
}
