//! Results go to standard output, and everything else to standard error.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::experiment::Error;
use crate::files::was_read;

#[derive(Debug, thiserror::Error)]
enum OutputError {
    #[error("cannot write it: its folder does not exist")]
    NoFolder,
    #[error("cannot write it: it is a folder")]
    Folder,
    #[error("this option needs a file's name, since the report takes standard output")]
    Dash,
    #[error("this command also uses that file, and writing to it would lose its contents")]
    InUse,
}

/// Prints a result. A reader that has gone away is not an error.
pub fn print(text: &str) -> Result<(), Error> {
    let mut stdout: io::StdoutLock<'_> = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::about("standard output", error))
        }
        _ => Ok(()),
    }
}

/// Prints a line of progress, a warning or an error. If that fails, there is nowhere left to say so.
pub fn note(line: &str) {
    writeln!(io::stderr(), "{line}").ok();
}

/// Checks, before a long run, that its outputs can be written. None may replace another, a file that
/// has been read, or one of the `inputs` that are still to be read.
pub fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: &[&Path],
) -> Result<(), Error> {
    let mut taken: Vec<PathBuf> =
        inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    for output in outputs {
        let fail = |cause: OutputError| Error::about(output.display(), cause);
        if output == Path::new("-") {
            return Err(fail(OutputError::Dash));
        }
        if output.is_dir() {
            return Err(fail(OutputError::Folder));
        }
        if output.exists() && !output.is_file() {
            continue;
        }
        let folder: PathBuf = Path::new(".")
            .join(output)
            .parent()
            .and_then(|folder| folder.canonicalize().ok())
            .ok_or_else(|| fail(OutputError::NoFolder))?;
        let whole: PathBuf = output
            .canonicalize()
            .unwrap_or_else(|_| folder.join(output.file_name().unwrap_or_default()));
        if taken.contains(&whole) || was_read(&whole) {
            return Err(fail(OutputError::InUse));
        }
        taken.push(whole);
    }
    Ok(())
}
