//! A trace as a file: RON, perhaps gzipped.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;

use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;
use ron::ser::PrettyConfig;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::checkpoint::Checkpoint;
use super::steps::StoredSteps;
use super::tape::Sealed;
use super::{Difference, Divergence, Halt, Player, Spot};
use crate::files::{InputError, Source, parse_data, read_bytes, to_ron, write_whole};
use crate::vm::{COST_MODEL, Engine, Executable, InvalidProgram, Limits, Program, Vm};

/// The version of the format. A change to what any key means needs a new one.
const VERSION: u32 = 1;
const VERSION_KEY: &str = "catvm_trace";
/// The largest trace, in bytes after decompression.
pub const MAX_TRACE_BYTES: u64 = 256 << 20;
/// Reports copy a name for each frame and each array entry.
const MAX_NAME_BYTES: usize = 1024;
const MAX_SOURCE_BYTES: usize = 4 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

#[derive(Debug, thiserror::Error)]
pub enum TraceError {
    #[error("this is not a trace; `catvm run --record FILE` makes one")]
    NotATrace,
    #[error("the trace is cut off before its end; copy or record it again")]
    CutOff,
    #[error(
        "the trace is in format version {0}, which is newer than the version {VERSION} that this catvm reads; upgrade catvm"
    )]
    Newer(u64),
    #[error("there is no trace format version {0}")]
    Version(u64),
    #[error(
        "the trace was counted in cost model {0}, and this catvm counts in model {COST_MODEL}; replay it with the version that recorded it"
    )]
    CostModel(u64),
    #[error("the compressed data is damaged: {0}")]
    Gzip(io::Error),
    #[error("the trace is larger than the limit of {} MiB, uncompressed", MAX_TRACE_BYTES >> 20)]
    TooLarge,
    #[error("the tapes are too long to record: a trace holds {} MiB, uncompressed", MAX_TRACE_BYTES >> 20)]
    TapesTooLong,
    #[error("the trace has no checkpoint; the last one must be the end of the run")]
    NoEnd,
    #[error("the trace's program is not valid: {0}")]
    Program(#[from] InvalidProgram),
    #[error("a trace's program may have names of {MAX_NAME_BYTES} bytes and source files of {} MiB, and this one passes that", MAX_SOURCE_BYTES >> 20)]
    LongText,
}

/// Everything in a trace file. `L` is what the layers above say about the run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trace<L> {
    catvm_trace: u32,
    cost_model: u32,
    pub run: L,
    pub(super) input: Sealed,
    pub(super) first_tape: Sealed,
    /// In order. The last is the end of the run.
    pub(super) checkpoints: Vec<Checkpoint>,
    pub(super) steps: StoredSteps,
    pub(super) program: Program,
}

impl<L> Trace<L> {
    pub(super) fn new(run: L, vm: &Vm, checkpoints: Vec<Checkpoint>, steps: StoredSteps) -> Self {
        Self {
            catvm_trace: VERSION,
            cost_model: COST_MODEL,
            run,
            input: Sealed::new(vm.input().as_ref().clone()),
            first_tape: Sealed::new(vm.first_tape().clone()),
            checkpoints,
            steps,
            program: vm.executable().program().clone(),
        }
    }

    /// Validates the program, and checks all that can be checked without running it.
    pub fn open(self, name: &str, engine: Engine, limits: Limits) -> Result<(L, Player), Halt> {
        let refuse = |cause: TraceError| InputError::new(name, cause);
        if self.checkpoints.is_empty() {
            return Err(refuse(TraceError::NoEnd).into());
        }
        check_text(&self.program).map_err(refuse)?;
        let consistent: Result<(), Divergence> = self.check();
        let executable: Executable =
            Executable::new(self.program, engine).map_err(|flaw| refuse(flaw.into()))?;
        consistent?;
        let vm: Vm =
            Vm::new(Arc::new(executable), Arc::new(self.input.bits), &self.first_tape.bits, limits);
        Ok((self.run, Player::new(vm, self.checkpoints, self.steps)))
    }

    fn check(&self) -> Result<(), Divergence> {
        self.input
            .check("input")
            .and_then(|()| self.first_tape.check("first catalytic"))
            .map_err(|found| found.at(Spot::Start, 0))?;
        for (index, checkpoint) in self.checkpoints.iter().enumerate() {
            let counted: u64 = checkpoint.counters.steps;
            if counted != checkpoint.step {
                return Err(checkpoint.blame(index, Difference::Misnumbered(counted)));
            }
        }
        for (index, pair) in self.checkpoints.windows(2).enumerate() {
            if pair[0].step >= pair[1].step {
                return Err(pair[0].blame(index, Difference::OutOfOrder(pair[1].step)));
            }
        }
        let end: u64 = self.checkpoints.last().map_or(0, |last| last.step);
        if self.steps.last() > end {
            return Err(Difference::PastTheEnd(end).at(Spot::StoredStep, self.steps.last()));
        }
        Ok(())
    }
}

pub(super) fn check_text(program: &Program) -> Result<(), TraceError> {
    let mut names = (program.files.iter().map(|file| &file.name))
        .chain(program.constants.iter().map(|constant| &constant.name))
        .chain(program.globals.iter().map(|global| &global.name))
        .chain(program.views.iter().map(|view| &view.name))
        .chain(program.fields.iter().map(|field| &field.name))
        .chain(program.procedures.iter().map(|procedure| &procedure.name));
    let fits: bool = names.all(|name| name.len() <= MAX_NAME_BYTES)
        && program.files.iter().all(|file| file.text.len() <= MAX_SOURCE_BYTES);
    if fits { Ok(()) } else { Err(TraceError::LongText) }
}

impl<L: Serialize> Trace<L> {
    /// A line for each instruction, each stored step and each part of a checkpoint.
    pub fn to_ron(&self) -> String {
        to_ron(self, PrettyConfig::new().depth_limit(3).new_line("\n").indentor("  "))
    }

    /// Gzipped if the name ends in `.gz`.
    pub fn write(&self, path: &Path) -> Result<(), InputError> {
        let name = || path.display().to_string();
        let mut bytes: Vec<u8> = self.to_ron().into_bytes();
        if bytes.len() as u64 > MAX_TRACE_BYTES {
            return Err(InputError::new(name(), TraceError::TooLarge));
        }
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            bytes = gzip(&bytes).map_err(|cause| InputError::new(name(), cause))?;
        }
        write_whole(path, &bytes)
    }
}

impl<L: DeserializeOwned> Trace<L> {
    /// Reads a file, or standard input for `-`. `name` stands for it in errors.
    pub fn read(path: &Path, name: &str) -> Result<Self, InputError> {
        Self::decode(name, read_bytes(path, MAX_TRACE_BYTES)?)
    }

    pub fn decode(name: &str, mut bytes: Vec<u8>) -> Result<Self, InputError> {
        let refuse = |cause: TraceError| InputError::new(name, cause);
        if bytes.starts_with(&GZIP_MAGIC) {
            bytes = gunzip(&bytes, MAX_TRACE_BYTES).map_err(refuse)?;
        }
        let source: Source =
            Source::decode(name.to_owned(), bytes).map_err(|_| refuse(TraceError::NotATrace))?;
        if is_cut_off(&source) {
            return Err(refuse(TraceError::CutOff));
        }
        // The versions come first, since a later format may not parse at all.
        check_versions(&source).map_err(refuse)?;
        let trace: Self = parse_data(&source)?;
        accept_versions(trace.catvm_trace.into(), trace.cost_model.into()).map_err(refuse)?;
        Ok(trace)
    }
}

pub(super) fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder: GzEncoder<Vec<u8>> = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}

pub(super) fn gunzip(packed: &[u8], limit: u64) -> Result<Vec<u8>, TraceError> {
    let mut bytes: Vec<u8> = Vec::new();
    match MultiGzDecoder::new(packed).take(limit + 1).read_to_end(&mut bytes) {
        Ok(length) if length as u64 > limit => Err(TraceError::TooLarge),
        Ok(_) => Ok(bytes),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(TraceError::CutOff),
        Err(error) => Err(TraceError::Gzip(error)),
    }
}

/// Whether the text begins as a trace does, and ends with brackets still open.
fn is_cut_off(source: &Source) -> bool {
    // Only a trace's last line is a bare bracket. With that line there, the damage is elsewhere.
    if source.text.trim_end().ends_with("\n)") {
        return false;
    }
    let mut tokens = source.tokens();
    let opens: bool = tokens.next() == Some("(")
        && match (tokens.next(), tokens.next()) {
            (key, None) => VERSION_KEY.starts_with(key.unwrap_or_default()),
            (key, _) => key == Some(VERSION_KEY),
        };
    let nesting = |token: &str| i64::from(token == "(") - i64::from(token == ")");
    opens && source.tokens().map(nesting).sum::<i64>() > 0
}

fn check_versions(source: &Source) -> Result<(), TraceError> {
    let value = |key: &str| {
        let mut after = source
            .tokens()
            .skip_while(|token| !token.trim_matches('"').eq_ignore_ascii_case(key))
            .skip(1);
        (after.next() == Some(":")).then(|| after.next()?.parse::<u64>().ok())
    };
    // A value that is missing or is no number is left to the parser, which points at it.
    accept_versions(
        value(VERSION_KEY).ok_or(TraceError::NotATrace)?.unwrap_or(VERSION.into()),
        value("cost_model").flatten().unwrap_or(COST_MODEL.into()),
    )
}

fn accept_versions(format: u64, cost_model: u64) -> Result<(), TraceError> {
    match format {
        0 => Err(TraceError::Version(format)),
        _ if format > VERSION.into() => Err(TraceError::Newer(format)),
        _ if cost_model != u64::from(COST_MODEL) => Err(TraceError::CostModel(cost_model)),
        _ => Ok(()),
    }
}
