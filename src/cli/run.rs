//! `catvm run`

use std::path::{Path, PathBuf};

use clap::Args;

use super::Exit;
use super::arguments::{EngineArgument, FormatArgument, ProblemArguments, SetArguments};
use super::every_tape::{self, FailingTapeArgument};
use super::output::{check_outputs, note, print};
use super::progress::RunProgress;
use super::record::RecordArguments;
use crate::experiment::{Error, Job, Prepared, Run, Status, Tape, Watcher};
use crate::files::write_whole;
use crate::lang::{Bounds, Machine};
use crate::report::Report;
use crate::trace::Recorder;
use crate::vm::{Vm, bytes_from_bits};

const EXAMPLES: &str = "\
Examples:
  catvm run
  catvm run --height 3 --bits 4 --set family=digits
  catvm run tree.ron --machine mv-lean --tape worst --format json
  catvm run --machine my/machine.ron --input 1011";

/// Run a machine on a problem, under its bounds
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// A built-in machine, or a manifest file
    #[arg(long, value_name = "NAME|FILE", default_value = "mv")]
    machine: String,
    #[command(flatten)]
    set: SetArguments,
    /// The borrowed bits: zeros, ones, random[:SEED], worst, all, or a file
    #[arg(long, default_value = "random")]
    tape: String,
    #[command(flatten)]
    engine: EngineArgument,
    /// Hold free bits to N, in place of the machine's own bound
    #[arg(long, value_name = "N")]
    max_free: Option<u64>,
    /// Hold catalytic bits to N, in place of the machine's own bound
    #[arg(long, value_name = "N")]
    max_catalytic: Option<u64>,
    /// Hold steps to N, in place of the machine's own bound; a job is then never refused as too long
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Write the catalytic tape as it stands when the machine stops
    #[arg(long, value_name = "FILE")]
    dump_tape: Option<PathBuf>,
    #[command(flatten)]
    failing: FailingTapeArgument,
    #[command(flatten)]
    record: RecordArguments,
    #[command(flatten)]
    format: FormatArgument,
}

impl Arguments {
    fn job(&self) -> Result<Job, Error> {
        Ok(Job {
            machine: Machine::load(&self.machine)?,
            instance: self.problem.instance()?,
            settings: self.set.settings(),
            tape: self.tape.parse()?,
            engine: self.engine.engine,
            limits: Bounds {
                free_bits: self.max_free,
                catalytic_bits: self.max_catalytic,
                steps: self.max_steps,
            },
        })
    }

    fn check_outputs(&self) -> Result<(), Error> {
        let mut inputs: Vec<&Path> = vec![Path::new(&self.tape), Path::new(&self.machine)];
        inputs.extend(self.problem.problem.as_deref());
        check_outputs(
            [&self.dump_tape, &self.failing.save_failing_tape, &self.record.record]
                .into_iter()
                .flatten(),
            &inputs,
        )
    }
}

pub fn execute(arguments: Arguments) -> Result<Exit, Error> {
    arguments.check_outputs()?;
    let job: Job = arguments.job()?;
    arguments.record.check(&job.tape)?;
    if job.tape == Tape::All {
        return every_tape::execute(
            &job,
            arguments.dump_tape.as_deref(),
            &arguments.failing,
            arguments.format.format,
        );
    }
    let prepared: Prepared = job.prepare()?;
    if prepared.executable.engine() != job.engine {
        note("note: native code is not available here, so the reference engine runs this job");
    }
    let mut vm: Vm = prepared.vm(&prepared.tape(&job.tape)?);
    let mut recorder: Option<Recorder> = arguments.record.start(&vm)?;
    let run: Run = {
        let mut progress: RunProgress = RunProgress::new(&prepared);
        let mut watchers: Vec<&mut dyn Watcher> = vec![&mut progress];
        watchers.extend(recorder.as_mut().map(|recorder| recorder as &mut dyn Watcher));
        prepared.run(&mut vm, &job.tape.to_string(), &mut watchers)
    };
    print(&run.render(arguments.format.format))?;
    if let Some(path) = &arguments.dump_tape {
        write_whole(path, &bytes_from_bits(&vm.state().configuration.catalytic))?;
    }
    arguments.record.save(recorder, &prepared.heading, &vm, &run)?;
    every_tape::after_run(&prepared, &vm, &run, &arguments.failing)?;
    Ok(run.status.into())
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Ok => Self::Success,
            Status::Interrupted => Self::Interrupted,
            Status::Bound | Status::Trap | Status::Unrestored | Status::Wrong => Self::Failed,
        }
    }
}
