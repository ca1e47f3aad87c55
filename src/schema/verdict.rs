//! What users are told of a result that misses its tolerance.

use super::summary::Summary;

/// The relative error at which data are of no use, whatever was asked for.
const UNUSABLE: f64 = 1e-2;

impl Summary {
    fn error_phrase(&self) -> String {
        match self.relative_error {
            Some(error) => format!("its relative error may be {error:.1e}"),
            None => format!("the error of {} may be {:.1e}", self.estimate_of, self.error_estimate),
        }
    }

    /// What a reader says of the result, unless that is resolved.
    pub fn warning(&self) -> Option<String> {
        if self.resolved {
            return None;
        }
        Some(format!(
            "the result is not resolved: {}, and the tolerance was {:e}",
            self.error_phrase(),
            self.tolerance
        ))
    }

    /// Why a solve has failed though it has a result. The default tolerance is only an aim.
    pub(crate) fn shortfall(&self, is_tolerance_named: bool) -> Option<String> {
        let limit = if is_tolerance_named { self.tolerance } else { UNUSABLE };
        if self.relative_error.is_some_and(|error| error <= limit) {
            return None;
        }
        let limit = if is_tolerance_named {
            format!("the tolerance {limit:e}")
        } else {
            format!("the {limit:e} that is allowed when no tolerance is named")
        };
        Some(format!("{}, which is above {limit}", self.error_phrase()))
    }
}
