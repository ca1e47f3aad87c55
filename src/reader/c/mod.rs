//! The functions of `bindings/c/hyperboloid.h`, which states what each asks of its caller.

pub mod boundary;

use super::evaluate::Evaluation;
use super::result::ResultFile;
use super::zone::Extension;
use crate::error::{Error, Result};
use boundary::{FAILURE, WARNING, c_string, guarded};
use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_uint};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::ptr::null;
use std::sync::atomic::{AtomicBool, Ordering};

const BEYOND_SCRI: c_uint = 1;
const FILL_HOLES: c_uint = 2;

pub struct Handle {
    pub result: ResultFile,
    summary: CString,
    fields: Vec<CString>,
    /// Whether warnings stay off standard error.
    is_quiet: AtomicBool,
    has_evaluated: AtomicBool,
}

impl Handle {
    /// After an evaluation. What opening found waits until now, so that the host can ask for quiet.
    fn report(&self, warning: Option<String>) {
        let print = |warning: &str| writeln!(std::io::stderr(), "hyperboloid: warning: {warning}").ok();
        if !self.has_evaluated.swap(true, Ordering::Relaxed)
            && !self.is_quiet.load(Ordering::Relaxed)
            && let Some(unresolved) = self.result.summary().warning()
        {
            print(&unresolved);
        }
        boundary::set(&WARNING, warning.as_deref());
        if let Some(warning) = warning
            && !self.is_quiet.swap(true, Ordering::Relaxed)
        {
            print(&warning);
        }
    }
}

fn missing(name: &str) -> Error {
    Error::input(format!("`{name}` is NULL"))
}

/// # Safety
/// `start` is null or has `len` elements.
unsafe fn array<'a, T>(name: &str, start: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(name, start, Some(len))?;
    // SAFETY: it is aligned, not null and not too long; the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(start, len) })
}

fn check_array<T>(name: &str, start: *const T, len: Option<usize>) -> Result<()> {
    match len.filter(|&len| len <= isize::MAX as usize / size_of::<T>()) {
        None => Err(Error::input(format!("`{name}` cannot have so many elements; is a count negative?"))),
        Some(0) => Ok(()),
        _ if start.is_null() => Err(missing(name)),
        _ if !start.is_aligned() => Err(Error::input(format!("`{name}` is not aligned"))),
        _ => Ok(()),
    }
}

/// # Safety
/// `start` is null or a C string.
unsafe fn text<'a>(name: &str, start: *const c_char) -> Result<&'a CStr> {
    // SAFETY: it is not null, so it is a string.
    (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) }).ok_or_else(|| missing(name))
}

fn extension(flags: c_uint) -> Result<Extension> {
    if flags & !(BEYOND_SCRI | FILL_HOLES) != 0 {
        return Err(Error::input(format!(
            "the flags {flags} have other bits than HYPERBOLOID_BEYOND_SCRI and HYPERBOLOID_FILL_HOLES"
        )));
    }
    Ok(Extension { beyond_scri: flags & BEYOND_SCRI != 0, fill_holes: flags & FILL_HOLES != 0 })
}

/// The option of the command line, as C, Fortran and Python name it.
fn hint(option: &str) -> String {
    let name = option.trim_start_matches('-').replace('-', "_");
    format!("; {name} (in C, HYPERBOLOID_{}) extends the data there", name.to_uppercase())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hyperboloid_open(path: *const c_char) -> Option<Box<Handle>> {
    boundary::set(&WARNING, None);
    guarded(|| {
        // SAFETY: the header asks for a string.
        let result = ResultFile::open(OsStr::from_bytes(unsafe { text("path", path) }?.to_bytes()))?;
        let summary = c_string(&serde_json::json!(result.summary()).to_string());
        let fields = result.names(|_| true).iter().map(|name| c_string(name)).collect();
        boundary::set(&WARNING, result.summary().warning().as_deref());
        Ok(Box::new(Handle { result, summary, fields, is_quiet: false.into(), has_evaluated: false.into() }))
    })
}

/// With a `mask`, no point is an error.
///
/// # Safety
/// The arguments are as the header asks.
unsafe fn evaluate(
    data: Option<&Handle>,
    (points, coordinates): (usize, *const [f64; 3]),
    (fields, names): (usize, *const *const c_char),
    flags: c_uint,
    (values, mask): (*mut f64, Option<*mut c_int>),
) -> c_int {
    boundary::set(&WARNING, None);
    let outcome = guarded(|| {
        let data = data.ok_or_else(|| missing("data"))?;
        // SAFETY: the header asks for arrays of these lengths.
        let (coordinates, names) =
            unsafe { (array("coordinates", coordinates, points)?, array("names", names, fields)?) };
        // SAFETY: and for a string as each name.
        let names = names.iter().map(|&name| Ok(unsafe { text("names[i]", name) }?.to_string_lossy()));
        let names = names.collect::<Result<Vec<_>>>()?;
        check_array("values", values, points.checked_mul(fields))?;
        let mut evaluation = Evaluation::new(&data.result, &names, extension(flags)?)?;
        let take = |first: usize, block: Vec<Vec<f64>>| {
            for (field, column) in block.iter().enumerate() {
                // SAFETY: `values` has room for [fields][points], and a block lies within the points.
                unsafe { values.add(field * points + first).copy_from(column.as_ptr(), column.len()) };
            }
        };
        if let Some(mask) = mask {
            check_array("mask", mask, Some(points))?;
            for (point, code) in evaluation.run_masked(coordinates, take)?.into_iter().enumerate() {
                // SAFETY: `mask` has room for each point.
                unsafe { mask.add(point).write(code as c_int) };
            }
        } else {
            evaluation.run(coordinates, (0, hint), take)?;
        }
        data.report(evaluation.continuation.warning());
        Ok(())
    });
    outcome.is_none().into()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hyperboloid_evaluate(
    data: Option<&Handle>,
    points: usize,
    coordinates: *const [f64; 3],
    fields: usize,
    names: *const *const c_char,
    flags: c_uint,
    values: *mut f64,
) -> c_int {
    // SAFETY: the caller follows the header.
    unsafe { evaluate(data, (points, coordinates), (fields, names), flags, (values, None)) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn hyperboloid_evaluate_masked(
    data: Option<&Handle>,
    points: usize,
    coordinates: *const [f64; 3],
    fields: usize,
    names: *const *const c_char,
    flags: c_uint,
    values: *mut f64,
    mask: *mut c_int,
) -> c_int {
    // SAFETY: the caller follows the header.
    unsafe { evaluate(data, (points, coordinates), (fields, names), flags, (values, Some(mask))) }
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_close(data: Option<Box<Handle>>) {
    guarded(|| {
        drop(data);
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_error() -> *const c_char {
    boundary::get(&FAILURE).unwrap_or(c"".as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_warning() -> *const c_char {
    boundary::get(&WARNING).unwrap_or(null())
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_keep_quiet(data: Option<&Handle>) {
    data.inspect(|data| data.is_quiet.store(true, Ordering::Relaxed));
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_summary(data: Option<&Handle>) -> *const c_char {
    data.map_or(null(), |data| data.summary.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_field(data: Option<&Handle>, index: usize) -> *const c_char {
    data.and_then(|data| data.fields.get(index)).map_or(null(), |name| name.as_ptr())
}
