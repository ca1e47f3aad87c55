//! The spectra of a field that is spread over ranks.

use super::block::Grid;
use super::transpose::Transposer;
use crate::real::Real;
use crate::spectral::batch::Batch;
use crate::spectral::fourier::Fourier;
use crate::spectral::lines::Lines;
use crate::spectral::{Axis, Band, Envelope, Topology};

impl Grid {
    /// Collective.
    pub fn envelope<T: Real>(&self, field: &[T], axis: Axis) -> Envelope {
        let mut envelope = match axis {
            Axis::V if self.topology == Topology::Core => {
                Envelope::of_rows(&self.unfold(field), 2 * self.size.row())
            }
            Axis::V => Envelope::of_rows(field, self.size.row()),
            _ => self.periodic_envelope(field, axis),
        };
        self.comm.all_max_each(&mut envelope.0);
        envelope
    }

    fn periodic_envelope<T: Real>(&self, field: &[T], axis: Axis) -> Envelope {
        let n = self.line(axis);
        let make = move || (Fourier::<T>::new(n), Envelope(vec![0.0; n / 2 + 1]));
        let analyse = |(fourier, envelope): &mut (Fourier<T>, Envelope), batch: &mut Batch<T>| {
            fourier.analyse(batch);
            for (k, entry) in batch[..n].iter().enumerate() {
                envelope.record::<T>(k.min(n - k), entry, 1.0 / n as f64);
            }
        };
        let parts: Vec<_> = if axis == Axis::U {
            let mut transposer = Transposer::new(self, self.size.nu, make);
            transposer.along_u(&[field], &mut [], &[], &|tools, _, batch, _| analyse(tools, batch));
            transposer.into_all().collect()
        } else {
            let mut lines = Lines::new(make);
            lines.along_columns(field, [n; 2], self.size.row(), &mut [], &|tools, batch, _| {
                analyse(tools, batch)
            });
            lines.into_all().collect()
        };
        Envelope::over(n / 2 + 1, parts.into_iter().map(|(_, envelope)| envelope))
    }

    /// Collective: the band of a field whose values carry the relative rounding error `epsilon`.
    pub fn band_of<T: Real>(&self, field: &[T], epsilon: f64) -> Band {
        Axis::ALL.map(|axis| match self.size.along(axis) {
            1 => usize::MAX,
            _ => self.envelope(field, axis).cut(epsilon).0,
        })
    }
}
