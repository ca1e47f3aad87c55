//! Results go to standard output, and logs and errors to standard error.

use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, Write};
use std::sync::OnceLock;

struct StandardError;

impl log::Log for StandardError {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        let message = record.args().to_string();
        let line = match record.level() {
            // A message that shows its place has its own heading.
            log::Level::Error if !message.starts_with("error: ") => format!("error: {message}\n"),
            log::Level::Warn => format!("warning: {message}\n"),
            _ => message + "\n",
        };
        // A closed log must not end a solve.
        let _ = io::stderr().write_all(line.as_bytes());
    }

    fn flush(&self) {}
}

pub fn start_log(speaks: bool) {
    // Setting it a second time changes nothing.
    let _ = log::set_logger(&StandardError);
    log::set_max_level(if speaks { log::LevelFilter::Info } else { log::LevelFilter::Off });
}

/// The exit status.
pub fn conclude(outcome: Result<u8>) -> u8 {
    outcome.unwrap_or_else(|error| {
        log::error!("{error}");
        error.exit_status()
    })
}

/// The real standard output, once [`reserve_stdout`] has set it aside.
static RESERVED: OnceLock<File> = OnceLock::new();

/// Keeps standard output for [`print`] alone. What PETSc and its solvers print goes to standard error.
pub fn reserve_stdout() -> Result<()> {
    let fail = |cause: rustix::io::Errno| Error::unwritable("standard output".as_ref(), cause);
    let copy = rustix::io::fcntl_dupfd_cloexec(io::stdout(), 3).map_err(fail)?;
    RESERVED.get_or_init(|| copy.into());
    rustix::stdio::dup2_stdout(io::stderr()).map_err(fail)
}

/// A reader that has had enough, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let stream: Box<dyn Write> = match RESERVED.get() {
        Some(file) => Box::new(file),
        None => Box::new(io::stdout().lock()),
    };
    let mut out = io::BufWriter::new(stream);
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::unwritable("standard output".as_ref(), cause))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(|out| writeln!(out, "{}", serde_json::json!(value)))
}
