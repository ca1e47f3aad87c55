//! Where things are in a stored file.

/// The latest format that this release reads.
pub const FORMAT_VERSION: i64 = 3;
/// The format of a ball between spheres, and of a slab with A, in vacuum and with a constant K.
pub const SECOND_FORMAT: i64 = 2;
/// The format of a slab without A, which every release reads.
pub const FIRST_FORMAT: i64 = 1;

/// A file with a dataset or a root attribute of one of these names needs the third format.
pub const SOURCES: [&str; 4] = ["mean_curvature", "scalar", "scalar_momentum", "cosmological_constant"];

/// Where a region's fields are.
pub fn region_group(region: usize, regions: usize) -> String {
    if regions == 1 { "/fields".into() } else { format!("/regions/{region}") }
}

/// Where the fields of a patch of a ball are.
pub fn patch_group(patch: usize) -> String {
    format!("/patches/{patch}")
}

/// The datasets with v on the two edges of a region.
pub const EDGES: [&str; 2] = ["upper", "lower"];
