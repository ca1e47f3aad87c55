//! When a fit stops.

/// So many rounds without halving the misfit are a stall. Broyden's method needs a few to learn a poor Jacobian.
const PATIENCE: usize = 6;
/// Below this, a misfit that does not halve has met rounding, and one such round shows it.
const ROUNDING: f64 = 1e-10;
/// A misfit that has grown by this factor from its least, and is no longer small, will not come back.
const GROWTH: f64 = 20.0;
const SMALL: f64 = 0.1;
/// No step is expected to leave less of the misfit than this, whatever the last one did.
const BEST_GAIN: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Met,
    Continue,
    Stalled,
    Diverged,
}

/// Follows the largest misfit from round to round. It halves every few rounds or stalls, so a fit always ends.
#[derive(Clone, Copy)]
pub struct Convergence {
    least: f64,
    /// The rounds since the least misfit was halved.
    idle: usize,
    last: Option<f64>,
    /// The part of the misfit that the next step should leave.
    pub gain: f64,
}

impl Convergence {
    pub fn new(gain: f64) -> Self {
        Self { least: f64::INFINITY, idle: 0, last: None, gain }
    }

    pub fn judge(&mut self, misfit: f64, allowed: f64) -> Verdict {
        if let Some(last) = self.last.replace(misfit) {
            self.gain = (misfit / last).clamp(BEST_GAIN, 1.0);
        }
        if misfit < self.least / 2.0 {
            (self.least, self.idle) = (misfit, 0);
        } else {
            self.idle += 1;
        }
        if misfit <= allowed {
            Verdict::Met
        } else if !misfit.is_finite() || misfit > SMALL.max(GROWTH * self.least) {
            Verdict::Diverged
        } else if self.idle >= PATIENCE || (self.idle > 0 && misfit < ROUNDING) {
            Verdict::Stalled
        } else {
            Verdict::Continue
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first verdict that ends the fit, and its round.
    fn end(misfits: impl Fn(i32) -> f64) -> (Verdict, i32) {
        let mut convergence = Convergence::new(1.0);
        let mut verdicts = (0..1000).map(|round| (convergence.judge(misfits(round), 1e-12), round));
        verdicts.find(|(verdict, _)| *verdict != Verdict::Continue).unwrap()
    }

    #[test]
    fn a_falling_misfit_is_met_though_it_falls_slowly_or_pauses() {
        assert_eq!(end(|round| 0.5 * 0.1_f64.powi(round)), (Verdict::Met, 12));
        assert_eq!(end(|round| if round < 4 { 1e-3 } else { 0.0 }), (Verdict::Met, 4));
        assert_eq!(end(|round| if round < 40 { 0.8_f64.powi(round) } else { 0.0 }), (Verdict::Met, 40));
    }

    #[test]
    fn a_target_out_of_reach_is_a_stall_and_rounding_is_one_at_once() {
        assert_eq!(end(|round| 0.01 + 1e-3 / f64::from(round + 1)), (Verdict::Stalled, 6));
        assert_eq!(end(|round| 0.01_f64.powi(round).max(3e-11)), (Verdict::Stalled, 7));
    }

    #[test]
    fn a_misfit_that_grows_or_is_no_number_has_diverged() {
        assert_eq!(end(|round| 0.01 * 4_f64.powi(round)), (Verdict::Diverged, 3));
        assert_eq!(end(|_| f64::NAN), (Verdict::Diverged, 0));
    }
}
