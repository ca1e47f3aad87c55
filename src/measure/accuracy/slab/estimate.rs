//! The error of E, from its spectra and its divergence; or that of Ω, where E is left out.

use super::hidden::Hidden;
use crate::expr::Graph;
use crate::geometry::sum;
use crate::layout::slab::{Patch, Samples};
use crate::measure::accuracy::{Estimate, next_harmonic, slow_tail};
use crate::physics::{Field, Fields, Spectra, blend};
use crate::real::{Real, larger, max_abs};
use crate::spectral::Axis;

/// A Weyl tensor below this fraction of its terms counts as that large.
const FLAT: f64 = 1e-3;

/// Collective: one field with the spectrum of E and B, unless these are left out.
pub fn weyl_blend<T: Real>(patch: &Patch<'_, T>, fields: &Fields<T>) -> Field<T> {
    let mut both = blend(patch, &fields.tensors.as_ref()?[1]);
    if fields.magnetic.iter().any(Option::is_some) {
        both.iter_mut()
            .zip(blend(patch, &fields.magnetic).iter())
            .for_each(|(e, &b)| *e = *e + b * T::of(0.83));
    }
    Some(both)
}

/// The sizes of a region's judged field.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// The largest component of E and B, or else of Ω.
    pub peak: f64,
    /// What the error is measured against. A solid torus may be flat, so there it is at least a fraction of `terms`.
    size: f64,
    /// Of the terms that cancel, to which rounding is relative.
    terms: f64,
}

/// Collective.
pub fn judged_size<T: Real>(
    patches: &[Patch<'_, T>],
    fields: &[&Fields<f64>],
    is_solid_torus: bool,
) -> Sizes {
    let plain = |peak: f64| Sizes { peak, size: peak, terms: peak };
    let comm = &patches[0].grid.comm;
    let largest = |pick: fn(&Fields<f64>) -> Vec<&Field<f64>>| {
        comm.all_max(
            fields.iter().flat_map(|own| pick(own)).flatten().map(|field| max_abs(field)).fold(0.0, larger),
        )
    };
    let factor = || largest(|own| vec![&own.conformal_factor]);
    if fields[0].tensors.is_none() {
        return plain(factor());
    }
    let weyl = largest(|own| own.tensors.iter().flat_map(|[_, weyl]| weyl).chain(&own.magnetic).collect());
    if !is_solid_torus {
        return plain(weyl);
    }
    // Curvatures are of the order of h k²/Ω², and E holds them over Ω.
    let graph = Graph::default();
    let formulas = patches[0].formulas(&graph);
    let unit =
        formulas.peaks(&[sum(|a| formulas.metric.h[(a, a)]) / 3.0 * formulas.sources.effective_k.powi(2)])[0];
    let terms = unit / factor().powi(3);
    Sizes { peak: weyl, size: weyl.max(FLAT * terms), terms: weyl.max(terms) }
}

/// Collective. `divergence` is the error of E that its divergence stands for, times the degree;
/// `unseen` is the relative part of the free data that the nodes of each axis miss.
pub fn estimate<T: Real>(
    patch: &Patch<'_, T>,
    spectra: &Spectra,
    (fields, both, Sizes { size, terms, .. }): (&Fields<f64>, Field<T>, Sizes),
    divergence: f64,
    unseen: [f64; 3],
    hidden: &Hidden,
) -> Estimate {
    let uncertainty = |power: i32| {
        let grown = |samples: &Samples| samples.uncertainty * (samples.band[1] as f64 + 2.0).powi(power);
        patch.data.samples.iter().map(grown).fold(0.0, larger)
    };
    match both {
        Some(both) => {
            let start = Estimate {
                size,
                rounding: 2.0 * f64::EPSILON * size,
                sampling: 0.3 * uncertainty(5) * size,
                // E holds at least two derivatives of what was missed, and three on scri.
                truncation: Axis::ALL.map(|axis| {
                    let grown =
                        unseen[axis as usize] * (patch.grid.size.along(axis) as f64 / 4.0).max(1.0).powi(2);
                    let (mode, amplitude) = lacking_harmonic(spectra, axis);
                    let aliased = amplitude * (mode * hidden.lengths[axis as usize]).max(1.0).powi(3);
                    size * grown.max(aliased).max(hidden.in_weyl[axis as usize])
                }),
            };
            of_weyl(patch, spectra, &both, fields.band, [divergence, terms], start)
        }
        None => {
            let truncation = Axis::ALL.map(|axis| {
                let [least, most] = tail_of_factor(patch, fields, axis);
                (size * relative_tail(spectra, axis))
                    .max(least)
                    .min(most)
                    .max(size * unseen[axis as usize])
                    .max(size * hidden.in_values[axis as usize])
                    .max(size * 4.0 * lacking_harmonic(spectra, axis).1)
            });
            Estimate {
                truncation,
                rounding: 8.0 * f64::EPSILON * size,
                sampling: 10.0 * uncertainty(0) * size,
                size,
            }
        }
    }
}

/// The mode and the relative amplitude of the first harmonic of φ that a periodic axis lacks.
fn lacking_harmonic(spectra: &Spectra, axis: Axis) -> (f64, f64) {
    let envelope = &spectra.envelopes[axis as usize];
    let harmonic = if axis == Axis::V { None } else { next_harmonic(envelope, spectra.band[axis as usize]) };
    harmonic.map_or((0.0, 0.0), |(mode, amplitude)| (mode as f64, amplitude / envelope.peak()))
}

/// The relative error of Ω = ω/φ². With shear or a closed scri, φ is not smooth and its modes fall
/// off slowly, so the last eighth of them stands for those that are missing.
fn relative_tail(spectra: &Spectra, axis: Axis) -> f64 {
    let (envelope, band) = (&spectra.envelopes[axis as usize], spectra.band[axis as usize]);
    let first = (envelope.0.len() - (envelope.0.len() / 8).max(2).min(envelope.0.len())).max(1);
    envelope.0.iter().take(band + 1).skip(first).sum::<f64>() * 4.0 / envelope.peak()
}

/// Collective: bounds on the error of Ω, from its own spectrum. On a scri with shear, ω damps what is rough in φ, so
/// that Ω is nv² times better. On a bent patch ω may be the rougher. It tells nothing where the grid runs across scri.
fn tail_of_factor<T: Real>(patch: &Patch<'_, T>, fields: &Fields<f64>, axis: Axis) -> [f64; 2] {
    match &fields.conformal_factor {
        Some(factor) if !patch.crosses_scri && patch.grid.size.along(axis) >= 16 => {
            let envelope = patch.grid.envelope(factor, axis);
            let last = envelope.before(usize::MAX, 3);
            [2.0 * last, 16.0 * last + 4.0 * slow_tail(&envelope, axis)]
        }
        _ => [0.0, f64::INFINITY],
    }
}

/// The factors are set so that the exact solutions get some 2 to 30 times their true error.
fn of_weyl<T: Real>(
    patch: &Patch<'_, T>,
    spectra: &Spectra,
    weyl: &[T],
    band: usize,
    [divergence, terms]: [f64; 2],
    mut estimate: Estimate,
) -> Estimate {
    let (size, degree) = (patch.grid.size, band.max(8) as f64);
    // What the cut tail of φ grows to on scri, if its series ends at this mode.
    let cut_tail = |last: f64| spectra.noise[1] / spectra.envelopes[1].peak() * last.powi(5) * terms;
    let noise = 1e3 * cut_tail(degree);
    let is_rounding =
        |error: f64| spectra.band[1] + 2 <= size.nv && error < 100.0 * cut_tail(spectra.band[1] as f64);
    let mut is_open = [false; 3];
    for axis in Axis::ALL.into_iter().filter(|&axis| size.along(axis) > 1) {
        let (a, envelope) = (axis as usize, patch.grid.envelope(weyl, axis));
        let last = envelope.0.len() - 1;
        // Division lowers the degree by two, and a mode missing from the dividend counts nv times on scri.
        let tail = match axis {
            Axis::V => envelope.before(last - 2, 2) * degree / 8.0,
            _ => 4.0 * envelope.before(last, 2.min(last)),
        };
        let harmonic =
            next_harmonic(&envelope, last).filter(|&(_, amplitude)| axis != Axis::V && amplitude > noise);
        let tail = harmonic.map_or(tail, |(_, amplitude)| tail.max(4.0 * amplitude));
        is_open[a] = spectra.band[a] + 2 > last || tail > noise || (axis == Axis::V && band + 2 > last);
        if is_open[a] {
            estimate.truncation[a] = estimate.truncation[a]
                .max(tail)
                .max(if tail > noise || axis != Axis::V { slow_tail(&envelope, axis) } else { 0.0 });
        } else {
            estimate.rounding += tail;
        }
    }

    // The divergence sees errors that no tail shows, but not which direction they come from.
    let (seen, periodic) = (8.0 * divergence / degree, estimate.truncation[0] + estimate.truncation[2]);
    let unexplained = (seen - estimate.total()).max(0.0);
    if seen < 100.0 * periodic {
        [0, 2].into_iter().for_each(|a| estimate.truncation[a] *= 1.0 + unexplained / periodic);
    } else if is_open[1] && !is_rounding(seen) {
        estimate.truncation[1] += unexplained;
    } else if seen < noise {
        estimate.rounding += unexplained;
    } else if estimate.sampling > 0.0 {
        estimate.sampling += unexplained;
    } else {
        // No direction shows the cause, so all are suspect.
        (0..3).filter(|&a| size.axes()[a]).for_each(|a| estimate.truncation[a] += unexplained);
    }
    estimate
}
