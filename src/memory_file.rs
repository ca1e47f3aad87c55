//! Files that exist only in memory. Each has a name, which stands wherever a path does.
//!
//! The writer and the readers then take a solution in memory by the code that serves files, and its
//! bytes are those of a file.

use hdf5::File;
use hdf5::plist::FileAccess;
use hdf5_sys::h5f::{H5F_ACC_RDONLY, H5Fget_file_image, H5Fopen};
use hdf5_sys::h5p::H5Pset_file_image;
use std::collections::BTreeMap;
use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

static CONTENTS: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());
static COUNT: AtomicU64 = AtomicU64::new(0);

fn contents() -> MutexGuard<'static, BTreeMap<PathBuf, Vec<u8>>> {
    CONTENTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a name valid. What was opened under that name outlives it.
pub struct MemoryFile {
    pub path: PathBuf,
}

impl MemoryFile {
    pub fn new(bytes: Vec<u8>) -> Self {
        let path = PathBuf::from(format!("<result {} in memory>", COUNT.fetch_add(1, Ordering::Relaxed) + 1));
        contents().insert(path.clone(), bytes);
        Self { path }
    }
}

impl Drop for MemoryFile {
    fn drop(&mut self) {
        contents().remove(&self.path);
    }
}

pub fn exists(path: &Path) -> bool {
    contents().contains_key(path)
}

pub fn replace(path: &Path, bytes: Vec<u8>) {
    contents().entry(path.into()).and_modify(|old| *old = bytes);
}

fn last_error() -> hdf5::Error {
    hdf5::Error::query().unwrap_or_else(|error| error)
}

/// For reading; `None` if the path is not that of a file in memory.
pub fn open(path: &Path) -> Option<hdf5::Result<File>> {
    let open = |bytes: &Vec<u8>| {
        let list = FileAccess::build().core_filebacked(false).finish()?;
        let name = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
        // SAFETY: the list is open, HDF5 copies the bytes, and a valid identifier is that of a new file.
        hdf5::sync::sync(|| unsafe {
            if H5Pset_file_image(list.id(), bytes.as_ptr().cast_mut().cast(), bytes.len()) < 0 {
                return Err(last_error());
            }
            match H5Fopen(name.as_ptr(), H5F_ACC_RDONLY, list.id()) {
                ..0 => Err(last_error()),
                file => hdf5::from_id(file),
            }
        })
    };
    contents().get(path).map(open)
}

/// The whole of an open file, whether that is in memory or on a disk.
pub fn bytes_of(file: &File) -> hdf5::Result<Vec<u8>> {
    let copy = |target: *mut u8, room: usize| {
        // SAFETY: the file is open, and the target is null or has that room.
        usize::try_from(unsafe { H5Fget_file_image(file.id(), target.cast(), room) })
            .map_err(|_| last_error())
    };
    hdf5::sync::sync(|| {
        let mut bytes = vec![0; copy(std::ptr::null_mut(), 0)?];
        copy(bytes.as_mut_ptr(), bytes.len()).map(|_| bytes)
    })
}
