//! The names that each shape of domain reserves.

/// The free data of a slab: the boundary function, then the metric.
pub const DATA_KEYS: [&str; 7] = ["omega", "h_uu", "h_uv", "h_uw", "h_vv", "h_vw", "h_ww"];
pub const MEAN_CURVATURE: &str = "mean_curvature";
pub const COSMOLOGICAL_CONSTANT: &str = "cosmological_constant";
/// K, ψ and P.
pub const SOURCE_KEYS: [&str; 3] = [MEAN_CURVATURE, "scalar", "scalar_momentum"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Domain {
    #[default]
    Slab,
    Ball,
}

impl Domain {
    pub fn coordinates(self) -> [&'static str; 3] {
        if self == Self::Slab { ["u", "v", "w"] } else { ["x", "y", "z"] }
    }

    pub fn built_in(self) -> &'static [&'static str] {
        if self == Self::Slab { &["u", "v", "w", "pi", "π"] } else { &["x", "y", "z", "r", "pi", "π"] }
    }

    pub fn metric(self) -> [&'static str; 6] {
        match self {
            Self::Slab => std::array::from_fn(|component| DATA_KEYS[component + 1]),
            Self::Ball => ["h_xx", "h_xy", "h_xz", "h_yy", "h_yz", "h_zz"],
        }
    }

    pub fn seed(self) -> [&'static str; 6] {
        match self {
            Self::Slab => ["A_uu", "A_uv", "A_uw", "A_vv", "A_vw", "A_ww"],
            Self::Ball => ["A_xx", "A_xy", "A_xz", "A_yy", "A_yz", "A_zz"],
        }
    }

    /// All keys of `[data]`.
    pub fn keys(self) -> impl Iterator<Item = &'static str> {
        let omega = (self == Self::Slab).then_some("omega");
        omega
            .into_iter()
            .chain(self.metric())
            .chain(self.seed())
            .chain(SOURCE_KEYS)
            .chain([COSMOLOGICAL_CONSTANT])
    }

    /// Tensors are symmetric, so `h_vu` is `h_uv`.
    pub fn canonical(self, name: &str) -> &str {
        let is_swapped =
            |key: &&str| matches!(*key.as_bytes(), [stem, _, a, b] if name.as_bytes() == [stem, b'_', b, a]);
        self.keys().find(is_swapped).unwrap_or(name)
    }

    /// Whether `[define]` may not have this name. It may have the other keys of `[data]`, if it uses them.
    pub fn reserves(self, name: &str) -> bool {
        let name = self.canonical(name);
        match self {
            Self::Slab => DATA_KEYS.contains(&name),
            Self::Ball => {
                name == MEAN_CURVATURE || self.metric().contains(&name) || self.seed().contains(&name)
            }
        }
    }
}
