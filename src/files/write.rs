//! Writes a file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::InputError;

#[derive(Debug, thiserror::Error)]
#[error("cannot write it: {0}")]
struct WriteError(io::Error);

/// Writes beside `path` and then renames, so a reader sees the old file or all of the new one.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), InputError> {
    // The temporary file's name would only confuse, so the message keeps just the kind of error.
    replace(path, bytes).map_err(|error| {
        InputError::new(path.display().to_string(), WriteError(error.kind().into()))
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A device or a pipe must be written to, not replaced.
    if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes);
    }
    let target: PathBuf = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder: &Path =
        target.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
    file.write_all(bytes)?;
    if let Ok(existing) = fs::metadata(&target) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(&target)?;
    Ok(())
}
