//! Writes a file whole or not at all, and adds to a stream.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::error::InputError;

/// The most symbolic links that are followed, as on Linux.
const MAX_LINKS: usize = 40;

#[derive(Debug, thiserror::Error)]
enum WriteError {
    /// Only the kind, since a temporary file's name would confuse.
    #[error("cannot write it: {0}")]
    Io(ErrorKind),
    #[error("cannot write it: its folder does not exist")]
    NoFolder,
    #[error("cannot write it: it is a folder")]
    Folder,
    #[error("cannot write it: it is read-only")]
    ReadOnly,
    #[error("cannot write it: its links go round in a circle")]
    Circle,
    #[error("cannot write it: that stream is not open")]
    Closed,
}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> Self {
        Self::Io(error.kind())
    }
}

/// Where the bytes for a path go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// `-`, or any name for what standard output already goes to.
    StandardOutput,
    #[cfg(unix)]
    StandardError,
    /// A device, a pipe or an open descriptor. It is added to, and never replaced.
    Stream(PathBuf),
    /// An ordinary file, which need not exist, by a path that has no links.
    File(PathBuf),
}

impl Destination {
    /// Finds out, without changing anything, whether a path can be written.
    pub fn check(path: &Path) -> Result<Self, InputError> {
        let check = || {
            let destination = Self::of(path)?;
            if let Self::File(target) = &destination {
                temporary_beside(target)?;
            }
            Ok(destination)
        };
        check().map_err(|cause| error_about(path, cause))
    }

    fn of(path: &Path) -> Result<Self, WriteError> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(Metadata::is_dir) {
            return Err(WriteError::Folder);
        }
        if let Some(standard) = existing.as_ref().and_then(standard_stream) {
            return Ok(standard);
        }
        let target = follow_links(path)?;
        match fs::symlink_metadata(&target) {
            Err(_) if is_descriptor(&target) => Err(WriteError::Closed),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Self::File(target)),
            Err(error) => Err(error.into()),
            // The superuser could write it all the same, but the mark says that it should be kept.
            Ok(found) if found.permissions().readonly() => Err(WriteError::ReadOnly),
            Ok(found) if !found.is_file() || is_descriptor(&target) => Ok(Self::Stream(target)),
            Ok(_) => {
                OpenOptions::new().append(true).open(&target)?;
                Ok(Self::File(target))
            }
        }
    }

    fn write(&self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::StandardOutput => send(io::stdout().lock(), bytes),
            #[cfg(unix)]
            Self::StandardError => send(io::stderr().lock(), bytes),
            Self::Stream(path) => send(OpenOptions::new().append(true).open(path)?, bytes),
            Self::File(target) => replace(target, bytes),
        }
    }
}

/// A file is written beside `path` and then renamed, so a reader sees the old one or all of the new.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), InputError> {
    let write = || Ok(Destination::of(path)?.write(bytes)?);
    write().map_err(|cause| error_about(path, cause))
}

fn error_about(path: &Path, cause: WriteError) -> InputError {
    let name = if path == Path::new("-") { Path::new("standard output") } else { path };
    InputError::new(name.display().to_string(), cause)
}

/// A reader that has gone away is not an error.
fn send(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

fn replace(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = temporary_beside(target)?;
    file.write_all(bytes)?;
    if let Ok(existing) = fs::metadata(target) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(target)?;
    Ok(())
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(Path::new("."));
    tempfile::Builder::new().make_in(folder, |name| File::create_new(name))
}

/// Where a path's links end, even if nothing is there yet. A descriptor's own link is not followed.
fn follow_links(path: &Path) -> Result<PathBuf, WriteError> {
    let mut path = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        let text = path.as_os_str().as_encoded_bytes();
        let name = path.file_name().filter(|name| text.ends_with(name.as_encoded_bytes()));
        let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
        let (folder, name) = folder.zip(name).ok_or(WriteError::NoFolder)?;
        let whole = folder.join(name);
        match fs::read_link(&whole) {
            Ok(next) if !is_descriptor(&whole) => path = folder.join(next),
            _ => return Ok(whole),
        }
    }
    Err(WriteError::Circle)
}

/// Whether a path with no links in its folder is one like `/dev/fd/3`.
fn is_descriptor(path: &Path) -> bool {
    path.parent().is_some_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

/// The standard stream that already goes to a file. Writing through it keeps the order of the bytes.
#[cfg(unix)]
fn standard_stream(file: &Metadata) -> Option<Destination> {
    use std::os::fd::{AsFd, BorrowedFd};
    use std::os::unix::fs::MetadataExt;

    let is_same = |stream: BorrowedFd| {
        let open = stream.try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
        open.is_ok_and(|open| (open.dev(), open.ino()) == (file.dev(), file.ino()))
    };
    (is_same(io::stdout().as_fd()).then_some(Destination::StandardOutput))
        .or_else(|| is_same(io::stderr().as_fd()).then_some(Destination::StandardError))
}

#[cfg(not(unix))]
fn standard_stream(_: &Metadata) -> Option<Destination> {
    None
}
