//! PETSc's lifetime, options, errors and logging stages.

use super::{raw_communicator, sys};
use crate::error::{Error, Result};
use crate::runtime::{Team, launch};
use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};

/// `PetscBool` is an enumeration in older releases and a C `bool` in newer ones.
// SAFETY: zero is false in both.
const FALSE: sys::PetscBool = unsafe { std::mem::zeroed() };

thread_local! {
    /// What PETSc said about the error that is on its way up.
    static MESSAGE: RefCell<Option<String>> = const { RefCell::new(None) };
    static STAGES: RefCell<HashMap<&'static str, sys::PetscLogStage>> = RefCell::default();
}

/// Our calls are fixed and tested, so an error in one comes from the user's PETSc options.
pub(super) fn check(code: sys::PetscErrorCode) -> Result<()> {
    if code == 0 {
        return Ok(());
    }
    let message = MESSAGE.take().unwrap_or_else(|| format!("error code {code}"));
    Err(Error::input(format!("PETSc failed; check the options after `--`: {}", message.trim())))
}

unsafe extern "C" fn remember_error(
    _: mpi::ffi::MPI_Comm,
    _line: c_int,
    _function: *const c_char,
    _file: *const c_char,
    code: sys::PetscErrorCode,
    kind: sys::PetscErrorType,
    message: *const c_char,
    _: *mut c_void,
) -> sys::PetscErrorCode {
    if kind == sys::PETSC_ERROR_INITIAL && !message.is_null() {
        // SAFETY: PETSc passes a C string that lives through the call.
        MESSAGE.set(Some(unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned()));
    }
    code
}

/// Keeps PETSc initialised. It must be dropped before MPI is finalised.
pub struct Library {
    /// `argv`, which PETSc keeps pointers into; `None` if the caller had initialised PETSc.
    arguments: Option<(Vec<CString>, Vec<*mut c_char>)>,
    team: Team,
}

impl Library {
    /// Collective.
    pub fn start(team: &Team, options: &[String]) -> Result<Self> {
        let mut running = FALSE;
        // SAFETY: this call is allowed at any time.
        check(unsafe { sys::PetscInitialized(&mut running) })?;
        let mut arguments = None;
        if running == FALSE {
            use_one_blas_thread(|name| std::env::var_os(name).is_some());
            // Signals are ours: SIGTERM must lead to a checkpoint, not to an abort.
            let words =
                ["hyperboloid", "-no_signal_handler"].into_iter().chain(options.iter().map(String::as_str));
            let words: Vec<CString> = words
                .map(CString::new)
                .collect::<std::result::Result<_, _>>()
                .map_err(|_| Error::input("a PETSc option holds a NUL"))?;
            let mut pointers: Vec<*mut c_char> =
                words.iter().map(|word| word.as_ptr().cast_mut()).chain([null_mut()]).collect();
            let (mut count, mut list) = (words.len() as c_int, pointers.as_mut_ptr());
            // SAFETY: MPI is running; the communicator and argv outlive PETSc, in `Self`.
            check(unsafe {
                sys::PETSC_COMM_WORLD = raw_communicator(team);
                sys::PetscInitialize(&mut count, &mut list, null(), null())
            })?;
            arguments = Some((words, pointers));
        } else if !options.is_empty() {
            return Err(Error::input("PETSc is already running, so its options cannot be given here"));
        }
        // SAFETY: PETSc is running, and the handler needs no context.
        check(unsafe { sys::PetscPushErrorHandler(Some(remember_error), null_mut()) })?;
        Ok(Self { arguments, team: team.clone() })
    }

    /// The options that nothing has asked for so far.
    pub fn unused_options(&self) -> Result<Vec<String>> {
        let (mut count, mut names, mut values) = (0, null_mut(), null_mut());
        // SAFETY: PETSc lends `count` C strings until they are restored.
        unsafe {
            check(sys::PetscOptionsLeftGet(null_mut(), &mut count, &mut names, &mut values))?;
            let unused = (0..count as usize)
                .map(|i| format!("-{}", CStr::from_ptr(*names.add(i)).to_string_lossy()))
                .collect();
            check(sys::PetscOptionsLeftRestore(null_mut(), &mut count, &mut names, &mut values))?;
            Ok(unused)
        }
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        if self.arguments.is_none() {
            // SAFETY: PETSc is running, and the handler is ours.
            unsafe { sys::PetscPopErrorHandler() };
            return;
        }
        STAGES.take();
        // SAFETY: PETSc is running, and every object of ours has been dropped.
        let finalised = check(unsafe {
            sys::PetscPopErrorHandler();
            sys::PetscFinalize()
        });
        // It can fail on one rank, say at the file of -log_view, while the others wait inside it.
        if let (Err(error), Some(world)) = (finalised, self.team.communicator()) {
            launch::abort_unless_shared(world, &error);
            log::warn!("{error}");
        }
    }
}

/// Ranks already fill the cores. A thread count in the environment is the user's choice, and stands.
pub(super) fn use_one_blas_thread(is_set: impl Fn(&str) -> bool) {
    let setters = [
        ("OPENBLAS_NUM_THREADS", c"openblas_set_num_threads"),
        ("MKL_NUM_THREADS", c"MKL_Set_Num_Threads"),
        ("OMP_NUM_THREADS", c"omp_set_num_threads"),
    ];
    for (variable, symbol) in setters {
        if !is_set(variable) && !is_set("OMP_NUM_THREADS") {
            // SAFETY: where one of these symbols exists, it is a function of one int.
            unsafe {
                let address = libc::dlsym(libc::RTLD_DEFAULT, symbol.as_ptr());
                if let Some(set) = std::mem::transmute::<*mut c_void, Option<extern "C" fn(c_int)>>(address) {
                    set(1);
                }
            }
        }
    }
}

pub fn has_option(name: &CStr) -> Result<bool> {
    let mut found = FALSE;
    // SAFETY: null means the global database and no prefix.
    check(unsafe { sys::PetscOptionsHasName(null_mut(), null(), name.as_ptr(), &mut found) })?;
    Ok(found != FALSE)
}

pub fn has_option_starting(prefix: &str) -> Result<bool> {
    let mut all = null_mut();
    // SAFETY: PETSc allocates a C string, which goes back to its own allocator.
    unsafe {
        check(sys::PetscOptionsGetAll(null_mut(), &mut all))?;
        let found = CStr::from_ptr(all).to_string_lossy().split(' ').any(|word| word.starts_with(prefix));
        if let Some(free) = sys::PetscTrFree {
            check(free(all.cast(), 0, c"".as_ptr(), c"".as_ptr()))?;
        }
        Ok(found)
    }
}

pub fn version() -> String {
    let (mut major, mut minor, mut patch) = (0, 0, 0);
    // SAFETY: allowed before initialisation; null skips the last output.
    unsafe { sys::PetscGetVersionNumber(&mut major, &mut minor, &mut patch, null_mut()) };
    format!("{major}.{minor}.{patch} with {}-bit indices", sys::PetscInt::BITS)
}

/// A stage of `-log_view`, which lasts as long as this value.
pub struct Stage(());

impl Stage {
    pub fn enter(name: &'static str) -> Result<Self> {
        let stage = STAGES.with_borrow_mut(|stages| {
            if let Some(&stage) = stages.get(name) {
                return Ok(stage);
            }
            let (label, mut stage) = (CString::new(name).unwrap_or_default(), 0);
            // SAFETY: PETSc copies the name.
            check(unsafe { sys::PetscLogStageRegister(label.as_ptr(), &mut stage) })?;
            Ok(*stages.entry(name).or_insert(stage))
        })?;
        // SAFETY: the stage is registered.
        check(unsafe { sys::PetscLogStagePush(stage) }).map(|()| Self(()))
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        // SAFETY: this value stands for one push.
        unsafe { sys::PetscLogStagePop() };
    }
}
