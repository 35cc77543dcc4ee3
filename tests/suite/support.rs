//! Ways to drive the real binary and the library.

use std::path::Path;

use catvm::{Instance, Job, Machine, Run, Status, Tape};
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

/// What a command did.
#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts exit code 2, and an error that holds each of the phrases.
    #[track_caller]
    pub fn refused(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            assert!(
                self.stderr.contains(phrase),
                "no `{phrase}` in:\n{}{}",
                self.stderr,
                self.stdout
            );
        }
        self.exits(2)
    }
}

/// Runs the binary in the project's folder. The arguments are split at white space.
pub fn catvm(arguments: &str) -> Output {
    catvm_in(Path::new(env!("CARGO_MANIFEST_DIR")), arguments.split_whitespace(), b"")
}

pub fn catvm_in<'a>(
    folder: &Path,
    arguments: impl IntoIterator<Item = &'a str>,
    stdin: &[u8],
) -> Output {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_catvm"));
    let output = command.current_dir(folder).args(arguments).write_stdin(stdin).output().unwrap();
    Output {
        code: output.status.code().expect("the command was killed by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// An empty folder to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path().join(name)).unwrap()
    }

    /// Writes `machine.ron` for a machine on raw bits, with 16 catalytic bits and room to work in.
    pub fn machine(&self, source: &str) -> &Self {
        let manifest = r#"(name: "tiny", modules: ["main.cat"],
            bounds: (free_bits: 500, catalytic_bits: 16, steps: 100000))"#;
        self.write("machine.ron", manifest).write("main.cat", source)
    }

    pub fn catvm(&self, arguments: &str) -> Output {
        catvm_in(self.path(), arguments.split_whitespace(), b"")
    }
}

/// A built-in machine on a seeded random tree. `settings` is `key=value` words.
pub fn tree_job(machine: &str, height: u32, bits: u32, seed: u64, settings: &str) -> Job {
    let job =
        Job::new(Machine::load(machine).unwrap()).instance(Instance::Random { height, bits, seed });
    settings
        .split_whitespace()
        .map(|word| word.split_once('=').unwrap())
        .fold(job, |job, (key, value)| job.set(key, value))
}

/// Runs a job that must halt within its bounds, with the right answer and the tape restored.
#[track_caller]
pub fn solved(job: &Job) -> Run {
    let run = job.run().unwrap_or_else(|error| panic!("{error}"));
    assert!(run.status == Status::Ok && run.restored, "{run:#?}");
    run
}

/// Every kind of tape but a file.
pub fn tapes(seed: u64) -> [Tape; 4] {
    [Tape::Zeros, Tape::Ones, Tape::Worst, Tape::Random(seed)]
}

/// A property test that tries the same cases every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2026), failure_persistence: None, ..Config::default() }
}
