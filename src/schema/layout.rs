//! Where things are in a stored file.

/// The format that is written. All earlier ones are read, as each only allows more than the one before.
pub const FORMAT_VERSION: i64 = 4;

/// Where a region's fields are.
pub fn region_group(region: usize, regions: usize) -> String {
    if regions == 1 { "/fields".into() } else { format!("/regions/{region}") }
}

/// Where the fields of a patch are, in a ball or at a closed scri.
pub fn patch_group(patch: usize) -> String {
    format!("/patches/{patch}")
}

/// The datasets with the heights of the two edges of a patch of a slab.
pub const EDGES: [&str; 2] = ["upper", "lower"];
