//! HDF5 files, and the datasets in them that hold a field on a grid.

use crate::memory_file;
use crate::spectral::{Axis, GridSize};
use hdf5::plist::FileAccess;
use hdf5::{Dataset, File};
use hdf5_sys::h5::{H5open, HADDR_UNDEF};
use hdf5_sys::h5f::{H5F_ACC_RDONLY, H5Fopen};
use hdf5_sys::h5fd::{H5FDclose, H5FDopen, H5FDregister};
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5Pset_driver;
use std::ffi::CString;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::OnceLock;

/// A failure as a phrase, for the caller to put in context.
pub type Reading<T> = std::result::Result<T, String>;

/// For reading, without the locks that some Lustre and NFS mounts refuse.
pub fn open(path: &Path) -> Reading<File> {
    #[cfg(feature = "static-hdf5")]
    start_own_hdf5();
    // SAFETY: this is allowed at any time. It starts a parallel HDF5 again that has ended with MPI.
    hdf5::sync::sync(|| unsafe { H5open() });
    hdf5::silence_errors(true);
    if let Some(opened) = memory_file::open(path) {
        return opened.map_err(explain);
    }
    // The system's own words for a missing or forbidden file are the clearest.
    let metadata =
        std::fs::File::open(path).and_then(|file| file.metadata()).map_err(|cause| cause.to_string())?;
    if !metadata.is_file() {
        return Err("it is not a regular file".into());
    }
    open_apart(path).map_err(explain)
}

/// A parallel HDF5 that started after MPI ends with it, and forgets all that was registered.
fn has_mpi_ended() -> bool {
    #[cfg(feature = "solver")]
    return mpi::environment::is_finalized();
    #[cfg(not(feature = "solver"))]
    false
}

/// HDF5 joins all openings of a file through one driver, and refuses those whose flags differ. A copy of
/// the driver keeps ours apart from those of the host, such as h5py's.
fn open_apart(path: &Path) -> hdf5::Result<File> {
    static DRIVERS: [OnceLock<hid_t>; 2] = [const { OnceLock::new() }; 2];
    let copy = if has_mpi_ended() { &DRIVERS[1] } else { &DRIVERS[0] };
    // The driver is named, or HDF5_DRIVER would choose it.
    let list = FileAccess::build().sec2().file_locking(false).finish()?;
    let name = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
    let failure = || Err(hdf5::Error::query().unwrap_or_else(|error| error));
    // SAFETY: the list and the name are alive, and HDF5 copies the class of the probe.
    hdf5::sync::sync(|| unsafe {
        let probe = H5FDopen(name.as_ptr(), H5F_ACC_RDONLY, list.id(), HADDR_UNDEF);
        if probe.is_null() {
            return failure();
        }
        H5Pset_driver(list.id(), *copy.get_or_init(|| H5FDregister((*probe).cls)), std::ptr::null());
        H5FDclose(probe);
        match H5Fopen(name.as_ptr(), H5F_ACC_RDONLY, list.id()) {
            ..0 => failure(),
            file => hdf5::from_id(file),
        }
    })
}

fn explain(cause: hdf5::Error) -> String {
    match cause.to_string() {
        text if text.contains("unable to lock") && text.contains("errno = 11,") => {
            "it is locked by another process that writes to it; HDF5_USE_FILE_LOCKING=FALSE overrides that"
                .into()
        }
        text if text.contains("unable to lock") => {
            format!("it cannot be locked; set HDF5_USE_FILE_LOCKING=FALSE ({text})")
        }
        text if text.contains("already open") => format!("it is locked, being open for writing ({text})"),
        text if text.contains("truncated") => format!("the file is truncated ({text})"),
        text if text.contains("signature") => "it is not an HDF5 file".into(),
        text => format!("the HDF5 file is damaged or truncated ({text})"),
    }
}

/// HDF5 loads the driver and the connector that the environment names when it starts, and fails if it
/// cannot. Those are meant for the host's HDF5, so ours starts in an environment without them.
#[cfg(feature = "static-hdf5")]
fn start_own_hdf5() {
    use std::ffi::{CStr, c_char};
    unsafe extern "C" {
        static mut environ: *const *const c_char;
    }
    const HOSTS: [&str; 2] = ["HDF5_DRIVER", "HDF5_VOL_CONNECTOR"];
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        if HOSTS.iter().all(|name| std::env::var_os(name).is_none()) {
            return;
        }
        // SAFETY: `environ` is a list of C strings that ends in null. Both lists stay valid for good, so
        // other threads may go on reading variables, which they could not across `unsetenv`.
        unsafe {
            let all = environ;
            let is_ours = |entry| {
                !HOSTS.iter().any(|name| CStr::from_ptr(entry).to_bytes().starts_with(name.as_bytes()))
            };
            let entries = (0..).map(|index| *all.add(index)).take_while(|entry| !entry.is_null());
            let kept: Vec<_> = entries.filter(|&entry| is_ours(entry)).chain([std::ptr::null()]).collect();
            environ = kept.leak().as_ptr();
            hdf5::sync::sync(|| ());
            environ = all;
        }
    });
}

/// The shape of a field in a file: [nu, nv + 1], or [nu, nw, nv + 1].
pub fn shape_of(size: GridSize) -> Vec<usize> {
    if size.nw == 1 { vec![size.nu, size.row()] } else { vec![size.nu, size.nw, size.row()] }
}

fn find(file: &File, name: &str) -> Reading<Dataset> {
    file.dataset(name).map_err(|_| format!("it has no dataset {name}"))
}

/// The grid that the shape of a dataset stands for.
pub fn size(file: &File, name: &str) -> Reading<GridSize> {
    let shape = find(file, name)?.shape();
    let size = match shape[..] {
        [nu, row @ (1..)] => GridSize { nu, nv: row - 1, nw: 1 },
        [nu, nw, row @ (1..)] => GridSize { nu, nv: row - 1, nw },
        _ => return Err(format!("{name} has the shape {shape:?}, not [nu, nv + 1] or [nu, nw, nv + 1]")),
    };
    for axis in Axis::ALL {
        GridSize::check_size(axis, size.along(axis))
            .map_err(|why| format!("{name} has the shape {shape:?}: {why}"))?;
    }
    Ok(size)
}

/// The values of a field at a range of the nodes of u.
pub fn planes(file: &File, name: &str, range: Range<usize>) -> Reading<Vec<f64>> {
    if range.len() * size(file, name)?.plane() > i32::MAX as usize {
        return Err(format!("{name} is too large for so few ranks"));
    }
    let dataset = find(file, name)?;
    let values = match dataset.ndim() {
        _ if range.is_empty() => Ok(Vec::new()),
        2 => dataset.read_slice_2d((range, ..)).map(|values| values.into_raw_vec_and_offset().0),
        _ => dataset
            .read_slice::<f64, _, ndarray::Ix3>((range, .., ..))
            .map(|values| values.into_raw_vec_and_offset().0),
    };
    values.map_err(|cause| format!("{name} cannot be read as numbers: {cause}"))
}
