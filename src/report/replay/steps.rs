//! Steps under labelled columns, and the step at which two runs part.

use serde::{Serialize, Serializer};

use crate::experiment::replay::Recording;
use crate::experiment::{SCHEMA, Status};
use crate::files::{Integer, grouped, printable};
use crate::report::{Report, Table, assignments};
use crate::trace::{Parting, StepRecord};
use crate::vm::{Instruction, Pc, Program};

/// Every row repeats its source line, so a longer one is cut.
const LONGEST_SOURCE: usize = 200;
const COLUMNS: [&str; 6] = ["#step", "source line", "instruction", "read", "written", "#free bits"];

/// `file:line`, with the file's name alone.
pub fn place_of(program: &Program, pc: Pc) -> String {
    let Instruction { file, line, .. } = program.instructions[pc];
    let name: &str = program.files[file].name.rsplit(['/', '\\']).next().unwrap_or_default();
    format!("{name}:{line}")
}

/// A list, since a step may read one field twice.
fn serialize_accesses<S: Serializer>(accesses: &[(String, u64)], to: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Access<'a> {
        name: &'a str,
        value: Integer,
    }
    to.collect_seq(accesses.iter().map(|(name, value)| Access { name, value: (*value).into() }))
}

#[derive(Serialize)]
pub struct StepRow {
    step: Integer,
    pc: Pc,
    file: String,
    line: usize,
    source: String,
    instruction: String,
    #[serde(serialize_with = "serialize_accesses")]
    read: Vec<(String, u64)>,
    #[serde(serialize_with = "serialize_accesses")]
    wrote: Vec<(String, u64)>,
    /// The length of the work tape after the step.
    free_bits: u64,
    #[serde(skip)]
    place: String,
}

impl StepRow {
    pub fn new(program: &Program, record: StepRecord) -> Self {
        let StepRecord { step, pc, read, wrote, free_bits } = record;
        Self {
            step: step.into(),
            pc,
            file: program.files[program.instructions[pc].file].name.clone(),
            line: program.instructions[pc].line,
            source: program.source_line(pc).chars().take(LONGEST_SOURCE).collect(),
            instruction: program.describe(pc),
            read,
            wrote,
            free_bits,
            place: place_of(program, pc),
        }
    }

    fn cells(&self) -> [String; 6] {
        [
            self.step.to_string(),
            self.place.clone(),
            self.instruction.clone(),
            assignments(&self.read),
            assignments(&self.wrote),
            self.free_bits.to_string(),
        ]
    }
}

#[derive(Serialize)]
pub struct StepList {
    schema: u32,
    steps: Vec<StepRow>,
}

impl StepList {
    pub fn new(steps: Vec<StepRow>) -> Self {
        Self { schema: SCHEMA, steps }
    }
}

impl Report for StepList {
    fn text(&self) -> String {
        let mut table: Table = Table::new(&COLUMNS);
        self.steps.iter().for_each(|row| table.push(row.cells()));
        table.text()
    }
}

#[derive(Serialize)]
pub struct Comparison {
    schema: u32,
    pub same: bool,
    /// How the runs differ before their first steps.
    start: Vec<String>,
    /// The first step that they do not share.
    step: Option<Integer>,
    traces: Vec<Side>,
}

#[derive(Serialize)]
struct Side {
    trace: String,
    status: Status,
    steps: Integer,
    /// What this run did at the first step that is not shared, unless it had ended.
    step: Option<StepRow>,
}

impl Comparison {
    pub fn new(recordings: [&Recording; 2], start: Vec<String>, parting: Option<Parting>) -> Self {
        let step: Option<Integer> = parting.as_ref().map(|parting| parting.step.into());
        let records: [Option<StepRecord>; 2] = parting.map_or([None, None], |found| found.records);
        let side = |(recording, record): (&Recording, Option<StepRecord>)| Side {
            trace: recording.name.clone(),
            status: recording.label.status,
            steps: recording.player.end().into(),
            step: record.map(|record| StepRow::new(recording.player.program(), record)),
        };
        let traces: Vec<Side> = recordings.into_iter().zip(records).map(side).collect();
        let same: bool = start.is_empty() && step.is_none() && traces[0].status == traces[1].status;
        Self { schema: SCHEMA, same, start, step, traces }
    }
}

impl Report for Comparison {
    fn text(&self) -> String {
        let mut text: String = String::new();
        for Side { trace, status, steps, .. } in &self.traces {
            text += &format!("{}: {status}, after {} steps\n", printable(trace), grouped(steps));
        }
        text.extend(self.start.iter().map(|difference| format!("at the start, {difference}\n")));
        let Some(step) = &self.step else {
            return text + if self.same { "the runs are the same\n" } else { "no step differs\n" };
        };
        let mut table: Table = Table::new(&[&["trace"], &COLUMNS[1..]].concat());
        for side in &self.traces {
            let mut cells: [String; 6] = side.step.as_ref().map(StepRow::cells).unwrap_or_default();
            cells[0].clone_from(&side.trace);
            if side.step.is_none() {
                cells[2] = "(the run has ended)".to_owned();
            }
            table.push(cells);
        }
        format!("{text}the runs first differ at step {}:\n\n{}", grouped(step), table.text())
    }
}
