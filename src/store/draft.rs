//! Files appear whole or not at all: each is written under a temporary name and then renamed.

use super::gathered;
use crate::error::{Error, Result};
use crate::memory_file;
use rustix::io::Errno;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

const DRAFT_PREFIX: &str = ".hyperboloid-";
/// Of a file's name, on nearly every file system.
const MOST_NAME_BYTES: usize = 255;

pub(super) fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// Where a file is to appear: on a disk, or under the name of a file in memory.
#[derive(Clone)]
pub struct Destination {
    pub path: PathBuf,
    pub replace: bool,
    /// Whether it gets the group `/mesh`, and XDMF beside it.
    pub mesh: bool,
}

impl Destination {
    pub fn new(path: &Path, replace: bool) -> Self {
        Self { path: path.into(), replace, mesh: false }.with_mesh(true)
    }

    /// No viewer could open a file in memory, so that never has a mesh.
    pub fn with_mesh(self, mesh: bool) -> Self {
        Self { mesh: mesh && !self.is_in_memory(), ..self }
    }

    pub fn is_in_memory(&self) -> bool {
        memory_file::exists(&self.path)
    }

    /// Whether a file of this size could be written now.
    pub fn check_room(&self, bytes: u64) -> Result<()> {
        if self.is_in_memory() { gathered::check_room(bytes) } else { self.draft(bytes).map(drop) }
    }

    /// `OUT.suffix` for `OUT.h5`. In memory there is one place only, which the result takes over.
    pub fn beside(&self, suffix: &str) -> Self {
        if self.is_in_memory() {
            return self.clone();
        }
        let is_hdf5 = self.path.extension().is_some_and(|extension| extension == "h5" || extension == "hdf5");
        let stem = if is_hdf5 { self.path.with_extension("") } else { self.path.clone() };
        let name =
            shortened(stem.file_name().unwrap_or_default().as_bytes(), MOST_NAME_BYTES - 1 - suffix.len());
        let name = [&name[..], b".", suffix.as_bytes()].concat();
        Self::new(&stem.with_file_name(OsStr::from_bytes(&name)), true)
    }

    /// The file that is really replaced: a symbolic link keeps pointing at the result.
    fn resolved(&self) -> PathBuf {
        fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone())
    }

    fn exists_error(&self) -> Error {
        Error::input(format!(
            "{} exists; give --force to replace it, or another name with -o",
            self.path.display()
        ))
    }

    /// Refuses to replace one of `inputs`, even by force.
    pub fn check_spares<'a>(&self, mut inputs: impl Iterator<Item = &'a Path>) -> Result<()> {
        match inputs.find(|input| fs::canonicalize(input).is_ok_and(|input| input == self.resolved())) {
            Some(input) => {
                Err(Error::input(format!("the output would replace the input {}", input.display())))
            }
            None => Ok(()),
        }
    }

    /// Begins the file on its disk, with room for `bytes`.
    pub fn draft(&self, bytes: u64) -> Result<Draft> {
        let target = self.resolved();
        let fail = |cause: &dyn std::fmt::Display| Error::unwritable(&self.path, cause);
        match fs::symlink_metadata(&target) {
            Ok(metadata) if !metadata.is_file() && !metadata.is_symlink() => {
                return Err(fail(&"it is not a regular file"));
            }
            Ok(_) if !self.replace => return Err(self.exists_error()),
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => return Err(fail(&cause)),
            _ if target.file_name().is_none() || self.path.to_string_lossy().ends_with('/') => {
                return Err(fail(&"it names a folder"));
            }
            _ => {}
        }
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(fail(&format_args!("there is no folder {}", folder.display())));
        }
        let prefix = format!("{DRAFT_PREFIX}{}-", host_name());
        let file = tempfile::Builder::new()
            .prefix(&format!("{prefix}{}-", std::process::id()))
            .suffix(".part")
            .permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666))
            .tempfile_in(folder)
            .map_err(|cause| fail(&std::io::Error::from(cause.kind())))?;
        remove_abandoned(folder, &prefix);
        let draft = Draft { file, target, destination: self.clone() };
        draft.reserve(bytes)?;
        draft.file.as_file().set_len(0).map_err(|cause| fail(&cause))?;
        Ok(draft)
    }
}

/// The name, or else its start and a hash (FNV-1a) that keeps it apart from others.
fn shortened(name: &[u8], most_bytes: usize) -> Vec<u8> {
    if name.len() <= most_bytes {
        return name.to_vec();
    }
    let hash =
        name.iter().fold(0x811c_9dc5_u32, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    let tag = format!("~{hash:08x}");
    let start = name[..most_bytes - tag.len()].utf8_chunks().next().map_or("", |chunk| chunk.valid());
    [start, &tag].concat().into_bytes()
}

/// Removes the drafts of this host whose process was killed.
fn remove_abandoned(folder: &Path, prefix: &str) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let rest = name.to_str().and_then(|name| name.strip_prefix(prefix)?.strip_suffix(".part"));
        let owner = rest.and_then(|rest| {
            rustix::process::Pid::from_raw(
                rest.split_once('-').filter(|(_, tag)| !tag.contains('-'))?.0.parse().ok()?,
            )
        });
        if owner.is_some_and(|owner| rustix::process::test_kill_process(owner) == Err(Errno::SRCH)) {
            // If it cannot be removed, it is only in the way.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// A file under its temporary name. Dropping it removes it.
pub struct Draft {
    file: tempfile::NamedTempFile,
    target: PathBuf,
    destination: Destination,
}

impl Draft {
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Claims the disk space, since MPI-IO does not always report a full disk. Returns whether the
    /// file system can do that; if not, only the free space has been checked.
    pub fn reserve(&self, bytes: u64) -> Result<bool> {
        let fail = |cause: Errno| {
            Error::unwritable(
                &self.destination.path,
                format!("it needs {:.1} MB: {}", bytes as f64 / 1e6, std::io::Error::from(cause)),
            )
        };
        if rustix::process::getrlimit(rustix::process::Resource::Fsize)
            .current
            .is_some_and(|limit| limit < bytes)
        {
            return Err(fail(Errno::FBIG));
        }
        let free = rustix::fs::fstatvfs(self.file()).ok().filter(|disk| disk.f_blocks > 0);
        if free.is_some_and(|disk| disk.f_bfree.saturating_mul(disk.f_frsize) < bytes) {
            return Err(fail(Errno::NOSPC));
        }
        match rustix::fs::fallocate(self.file(), rustix::fs::FallocateFlags::KEEP_SIZE, 0, bytes.max(1)) {
            Ok(()) => Ok(true),
            Err(cause @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) => Err(fail(cause)),
            Err(_) => Ok(false),
        }
    }

    /// Gives the file its name.
    pub fn publish(self) -> Result<()> {
        let Self { file, target, destination } = self;
        let fail = |cause: std::io::Error| Error::unwritable(&destination.path, cause);
        if destination.replace {
            // The new file must be on the disk before the old one goes.
            if target.exists() {
                file.as_file().sync_data().map_err(fail)?;
            }
            return file.persist(&target).map(drop).map_err(|refusal| fail(refusal.error));
        }
        let Err(refusal) = file.persist_noclobber(&target) else { return Ok(()) };
        if !target.exists() {
            // Some file systems know neither links nor a rename that refuses to replace.
            return refusal.file.persist(&target).map(drop).map_err(|refusal| fail(refusal.error));
        }
        // Another run took the name meanwhile. Both results are worth keeping.
        let kept = destination.beside(&format!("{}.h5", std::process::id())).path;
        refusal.file.persist(&kept).map_err(|refusal| fail(refusal.error))?;
        Err(Error::input(format!(
            "{} appeared during the run, so this result is in {}",
            destination.path.display(),
            kept.display()
        )))
    }
}
