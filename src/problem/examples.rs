//! The built-in problems: the files in `examples/`.

macro_rules! examples {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../examples/", $name, ".toml")))),*]
    };
}

/// Each name with its text, whose first line describes it.
pub const EXAMPLES: &[(&str, &str)] = &examples![
    "two-scri",
    "flat",
    "exact-2d",
    "ripples",
    "waves-3d",
    "exact-3d",
    "ripples-3d",
    "flat-split",
    "inner-scri",
    "solid-torus",
    "soliton",
    "sheared-scri",
    "flat-moving",
    "minkowski",
    "wave-ball",
    "brill",
    "schwarzschild",
    "boosted",
    "two-sided",
    "twisted-hole",
    "spinning-hole",
    "head-on",
    "binary",
    "merged",
    "unit-binary",
    "kerr",
    "gw150914",
    "equilibrium",
    "inspiral",
    "wobbly",
    "scalar-pulse"
];
