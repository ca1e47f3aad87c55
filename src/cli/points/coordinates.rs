//! The coordinates that a point of each shape has.

/// The names of the columns. The first `needed` must be given, and the others are 0 otherwise.
#[derive(Clone, Copy)]
pub struct Coordinates {
    pub names: [&'static str; 3],
    pub(super) needed: usize,
}

impl Coordinates {
    pub const SLAB: Self = Self { names: ["u", "v", "w"], needed: 2 };
    pub const BALL: Self = Self { names: ["x", "y", "z"], needed: 3 };

    /// "u,v or u,v,w".
    pub(super) fn forms(&self) -> String {
        (self.needed..=3).map(|count| self.names[..count].join(",")).collect::<Vec<_>>().join(" or ")
    }
}
