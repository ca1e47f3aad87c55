//! Bytes that are handed to Python, which copies them and gives them back.

use crate::error::Result;
use crate::reader::c::boundary::guarded;

/// `start` is null after a failure, whose message `hyperboloid_error` has.
#[repr(C)]
pub struct Reply {
    start: *mut u8,
    len: usize,
}

impl Reply {
    pub fn of(work: impl FnOnce() -> Result<Vec<u8>>) -> Self {
        guarded(work).map_or(Self { start: std::ptr::null_mut(), len: 0 }, |bytes| {
            let bytes = Box::leak(bytes.into_boxed_slice());
            Self { len: bytes.len(), start: bytes.as_mut_ptr() }
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hyperboloid_python_free(reply: Reply) {
    // SAFETY: Python gives back each reply that is not null, and only once.
    drop(unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(reply.start, reply.len)) });
}
