//! The likely cause of an iteration that has failed.

use crate::atlas::slab::describe;
use crate::error::{Error, ErrorKind};
use crate::layout::slab::skew;
use crate::layout::slab::{FreeData, Survey};
use crate::measure::accuracy::slab::Hidden;
use crate::spectral::GridSize;

/// A grid that misses this fraction of the data has no solution near the true one.
const BLIND: f64 = 1e-2;
/// Finite differences stand for the spectral operator poorly below this angle, in degrees.
const ACUTE: f64 = 10.0;

/// Below this angle the metric is as good as degenerate, and no finer grid is worth a try.
const FLAT: f64 = 0.02;

/// Collective.
pub fn is_degenerate(data: &FreeData, size: GridSize) -> bool {
    skew(data, size.axes()).0 < FLAT
}

/// Collective: the error, with its cause if it is a failure to converge and one can be found.
pub fn explained(error: Error, data: &FreeData, survey: &Survey, sizes: &[GridSize]) -> Error {
    if error.kind() != ErrorKind::NotConverged {
        return error;
    }
    let groups = survey.groups().into_iter().zip(sizes);
    let blind = (groups
        .filter_map(|(patches, &size)| Hidden::before_solving(data, survey, patches, size).ok()))
    .find(|hidden| hidden.in_values.iter().any(|&missed| missed > BLIND));
    let unseen = blind.map(|hidden| {
        let place = hidden.feature.map(|(place, _)| format!(" near {}", describe(place))).unwrap_or_default();
        format!("the free data are not resolved on this grid{place}")
    });
    let causes = [unseen, speck(survey), too_skew(data, sizes[0])];
    let message =
        causes.into_iter().flatten().fold(error.to_string(), |message, cause| format!("{message}; {cause}"));
    Error::new(ErrorKind::NotConverged, message)
}

pub fn speck(survey: &Survey) -> Option<String> {
    survey.speck.map(|place| format!("a piece of scri near {} is too small for any grid", describe(place)))
}

/// Collective.
pub fn too_skew(data: &FreeData, size: GridSize) -> Option<String> {
    let (angle, place) = skew(data, size.axes());
    let degenerate = if angle < FLAT { ", so that det h all but vanishes" } else { "" };
    (angle < ACUTE).then(|| {
        format!(
            "the chart is very skew: near {} a coordinate line meets the plane of the other two at {angle:.2} degrees{degenerate}, \
             and coordinates with smaller h_uv, h_uw and h_vw would help",
            describe(place)
        )
    })
}
