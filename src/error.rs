//! The one error type, whose kind decides the exit status.

/// What went wrong, in the classes that the exit statuses tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input or usage, or the output exists.
    Input,
    /// The iteration did not converge.
    NotConverged,
    /// A file could not be written.
    Write,
    /// A signal stopped the run; it can be resumed.
    Interrupted,
}

/// A failure, with a message for the user that names its cause and place.
#[derive(Clone, Debug, thiserror::Error, serde::Serialize, serde::Deserialize)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn unwritable(path: &std::path::Path, cause: impl std::fmt::Display) -> Self {
        Self::new(ErrorKind::Write, format!("cannot write {}: {cause}", path.display()))
    }

    /// As [`Self::unwritable`], with the MPI call that failed inside HDF5, if one did.
    pub(crate) fn unwritten(path: &std::path::Path, cause: &hdf5::Error) -> Self {
        let stack = cause.stack();
        let mut reasons = stack.iter().flat_map(|frames| frames.iter()).map(|frame| frame.desc());
        match reasons.find(|reason| reason.contains("MPI_") && !reason.starts_with("MPI_ERR")) {
            Some(call) => Self::unwritable(path, format_args!("{call}: {cause}")),
            None => Self::unwritable(path, cause),
        }
    }

    /// Whether an MPI call failed, in which other ranks may still be waiting.
    pub(crate) fn is_of_mpi(&self) -> bool {
        self.kind == ErrorKind::Write && self.message.contains(" MPI_")
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The status that the command-line program exits with.
    pub fn exit_status(&self) -> u8 {
        match self.kind {
            ErrorKind::Input => 2,
            ErrorKind::NotConverged => 3,
            ErrorKind::Write => 4,
            // EX_TEMPFAIL of sysexits.h: try again.
            ErrorKind::Interrupted => 75,
        }
    }
}
