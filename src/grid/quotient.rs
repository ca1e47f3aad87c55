//! Hübner's division on a slab. With g = 1 − v², the quotient q = f/g solves Δ(g²q − gf) = 0.
//!
//! Any Laplacian gives the same q. That of the grid's own coordinates takes each mode in u and w apart.

use super::block::Grid;
use super::resample::resample;
use super::transpose::Transposer;
use crate::real::{Buffer, Dd, Real};
use crate::spectral::Axis;
use crate::spectral::fourier::Fourier;
use crate::spectral::lines::Lines;
use crate::spectral::singular::Singular;
use std::collections::BTreeMap;

impl Grid {
    /// Collective: Hartley's transform along u and w. Twice over, it is the product with nu·nw.
    fn hartley<T: Real>(&self, field: &[T]) -> Buffer<T> {
        let [nu, nw] = [self.size.nu, self.size.nw];
        let [mut half, mut whole] = [(); 2].map(|()| Buffer::mapped(field, |value| value));
        if nw > 1 {
            let mut lines = Lines::new(move || Fourier::<T>::new(nw));
            lines.along_columns(field, [nw; 2], self.size.row(), &mut [&mut half], &|line, batch, emit| {
                emit(0, line.hartley(batch));
            });
        }
        if nu == 1 {
            return half;
        }
        let mut transposer = Transposer::new(self, nu, move || Fourier::<T>::new(nu));
        transposer.along_u(&[&half], &mut [&mut whole], &[false], &|line, _, batch, emit| {
            emit(0, line.hartley(batch));
        });
        whole
    }

    /// Collective: replaces each field by its quotient by 1 − v², ignoring its modes along v past `band`.
    pub fn divide_elliptically<T: Real>(&self, fields: &mut [&mut Buffer<T>], band: usize) {
        let (size, mut by_wavenumber) = (self.size, BTreeMap::<usize, Vec<&mut [T]>>::new());
        let cut = |field: &[T]| resample(field, self, size, [usize::MAX, band, usize::MAX]);
        let mut modes: Vec<Buffer<T>> = fields.iter().map(|field| self.hartley(&cut(field))).collect();
        for (row, values) in modes.iter_mut().flat_map(|field| field.chunks_mut(size.row()).enumerate()) {
            let [i, j] = [self.own.start + row / size.nw, row % size.nw];
            by_wavenumber
                .entry(i.min(size.nu - i).pow(2) + j.min(size.nw - j).pow(2))
                .or_default()
                .push(values);
        }
        let g: Vec<Dd> = self.nodes::<Dd>(Axis::V).into_iter().map(|v| Dd::new(1.0) - v * v).collect();
        let equation = Singular::new(&g, true);
        by_wavenumber.into_iter().for_each(|(square, rows)| equation.divide(square as f64, rows.into_iter()));
        let norm = T::of(1.0) / T::of((size.nu * size.nw) as f64);
        for (field, modes) in fields.iter_mut().zip(modes) {
            **field = Buffer::mapped(&self.hartley(&modes), |value| value * norm);
        }
    }
}
