//! The options of `run` that record a trace.

use std::path::PathBuf;

use clap::Args;

use super::output::note;
use crate::experiment::replay::Label;
use crate::experiment::{Error, Heading, Run, Tape};
use crate::files::grouped;
use crate::trace::{MAX_STORED_STEPS, Recorder, StepRange, TraceError};
use crate::vm::Vm;

#[derive(Args)]
pub struct RecordArguments {
    /// Write a trace for `replay` and `debug`, however the run ends; gzipped if FILE ends in .gz
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Also store each of these steps in the trace, or all those of a small run
    #[arg(long, value_name = "FROM..TO|all", requires = "record")]
    record_steps: Option<StepRange>,
}

#[derive(Debug, thiserror::Error)]
enum RecordError {
    #[error("a trace is of one run; choose one --tape to record")]
    EveryTape,
    #[error(
        "a trace stores at most {} steps; `replay --steps` lists any others",
        grouped(MAX_STORED_STEPS)
    )]
    TooManySteps,
}

impl RecordArguments {
    /// Refuses what could not be recorded, before any work is done.
    pub fn check(&self, tape: &Tape) -> Result<(), Error> {
        if self.record.is_some() && *tape == Tape::All {
            return Err(Error::about("--record", RecordError::EveryTape));
        }
        match self.record_steps {
            Some(StepRange { after, last: Some(last) }) if last - after > MAX_STORED_STEPS => {
                Err(Error::about("--record-steps", RecordError::TooManySteps))
            }
            _ => Ok(()),
        }
    }

    /// The watcher that takes checkpoints, if a trace was asked for.
    pub fn start(&self, vm: &Vm) -> Result<Option<Recorder>, Error> {
        let recorder: Option<Result<Recorder, TraceError>> =
            self.record.as_ref().map(|_| Recorder::new(vm));
        recorder.transpose().map_err(|cause| Error::about("--record", cause))
    }

    pub fn save(
        &self,
        recorder: Option<Recorder>,
        heading: &Heading,
        vm: &Vm,
        run: &Run,
    ) -> Result<(), Error> {
        let Some((path, recorder)) = self.record.as_ref().zip(recorder) else { return Ok(()) };
        recorder
            .finish(vm, Label::new(heading, run), self.record_steps)
            .map_err(|cause| Error::about(path.display(), cause))?
            .write(path)?;
        match self.record_steps.map(|steps| steps.within(vm.steps())) {
            Some(Err(cause)) => note(&format!("note: no steps were stored: {cause}")),
            Some(Ok(steps)) if steps.end().saturating_sub(*steps.start()) >= MAX_STORED_STEPS => {
                let stored: String = grouped(MAX_STORED_STEPS);
                note(&format!("note: only the first {stored} of those steps were stored"));
            }
            _ => {}
        }
        Ok(())
    }
}
