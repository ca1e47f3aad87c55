//! What a fit may change of a hole. A result stores them under `throats`.

use crate::real::Dd;

#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Parameters {
    /// Of its sphere.
    pub radius: Dd,
    /// Bowen and York's C.
    #[serde(rename = "strength")]
    pub c: Dd,
    /// This and the next two are added to what the problem names.
    #[serde(default)]
    pub spin: [f64; 3],
    #[serde(default)]
    pub momentum: [f64; 3],
    #[serde(default)]
    pub rotation: [f64; 3],
}
