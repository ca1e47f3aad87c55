//! Files in memory, and what a result stores.

use super::reply::Reply;
use crate::memory_file::{self, MemoryFile};
use crate::reader::c::Handle;
use hdf5::Group;
use serde_json::{Map, Value, json};
use std::ffi::{CStr, c_char};
use std::os::unix::ffi::OsStrExt;

#[unsafe(no_mangle)]
unsafe extern "C" fn hyperboloid_python_keep(bytes: *const u8, len: usize) -> Box<MemoryFile> {
    // SAFETY: Python passes a `bytes` and its length.
    Box::new(MemoryFile::new(unsafe { std::slice::from_raw_parts(bytes, len) }.to_vec()))
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_python_path(file: &MemoryFile) -> Reply {
    Reply::of(|| Ok(file.path.as_os_str().as_bytes().into()))
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_python_forget(file: Box<MemoryFile>) {
    drop(file);
}

/// The whole file.
#[unsafe(no_mangle)]
extern "C" fn hyperboloid_python_bytes(data: &Handle) -> Reply {
    let stored = &data.result.stored;
    Reply::of(|| memory_file::bytes_of(&stored.file).map_err(|cause| stored.unreadable(cause)))
}

/// Deeper than any file of ours. A damaged one might link a group into itself.
const MOST_LEVELS: usize = 4;

fn add_shapes(group: &Group, levels: usize, shapes: &mut Map<String, Value>) -> hdf5::Result<()> {
    shapes.extend(group.datasets()?.iter().map(|dataset| (dataset.name(), json!(dataset.shape()))));
    if levels > 1 {
        group.groups()?.iter().try_for_each(|group| add_shapes(group, levels - 1, shapes))?;
    }
    Ok(())
}

/// In JSON: the attributes that are text, and the shape of each dataset.
#[unsafe(no_mangle)]
extern "C" fn hyperboloid_python_contents(data: &Handle) -> Reply {
    let stored = &data.result.stored;
    Reply::of(|| {
        let mut shapes = Map::new();
        let names =
            add_shapes(&stored.file, MOST_LEVELS, &mut shapes).and_then(|()| stored.file.attr_names());
        let names = names.map_err(|cause| stored.unreadable(cause))?.into_iter();
        let texts = names.filter_map(|name| stored.text(&name).ok().map(|text| (name, text.into())));
        Ok(json!([texts.collect::<Map<_, _>>(), shapes]).to_string().into())
    })
}

/// In float64.
#[unsafe(no_mangle)]
unsafe extern "C" fn hyperboloid_python_dataset(data: &Handle, path: *const c_char) -> Reply {
    // SAFETY: Python passes a `bytes`, which ends in NUL.
    let (stored, path) = (&data.result.stored, unsafe { CStr::from_ptr(path) }.to_string_lossy());
    Reply::of(|| {
        let values =
            stored.list(&path).ok_or_else(|| stored.unreadable(format!("{path} holds no numbers")))?;
        Ok(bytemuck::cast_slice(&values).into())
    })
}
