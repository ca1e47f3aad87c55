//! The double-double number, as it is stored.

use bytemuck::{Pod, Zeroable};

/// The unevaluated sum hi + lo, with |lo| at most half an ulp of hi. Files hold hi alone.
///
/// Unless it is `TIGHT`, results are not rounded back into that form; see `Number::Loose`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
#[repr(C)]
pub struct Dd<W = f64, const TIGHT: bool = true> {
    pub hi: W,
    pub lo: W,
}

// SAFETY: two float64 under repr(C) have no padding, and every bit pattern is a value.
unsafe impl Zeroable for Dd {}
// SAFETY: as for Zeroable.
unsafe impl Pod for Dd {}

impl Dd {
    pub const PI: Dd = Dd { hi: std::f64::consts::PI, lo: 1.2246467991473532e-16 };

    #[inline(always)]
    pub const fn new(value: f64) -> Self {
        Dd { hi: value, lo: 0.0 }
    }
}

impl serde::Serialize for Dd {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.hi)
    }
}

impl<'de> serde::Deserialize<'de> for Dd {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        f64::deserialize(deserializer).map(Dd::new)
    }
}
