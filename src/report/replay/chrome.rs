//! The Chrome trace format, which Perfetto opens. One step is shown as one microsecond.

use std::path::Path;

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::experiment::SCHEMA;
use crate::files::{Integer, grouped, printable};
use crate::report::Report;
use crate::trace::{Sample, Span, Timeline};
use crate::vm::Program;

/// JSON with an event on each line.
pub fn chrome_trace(machine: &str, program: &Program, timeline: &Timeline) -> String {
    let title = |kind: &str, name: &str| json!({"ph": "M", "name": kind, "pid": 1, "tid": 1, "args": {"name": name}});
    let events = [title("process_name", machine), title("thread_name", "calls")]
        .into_iter()
        .chain(timeline.spans.iter().map(|span| slice(program, span)))
        .chain(timeline.samples.iter().flat_map(counters));
    let lines: Vec<String> = events.map(|event| event.to_string()).collect();
    let about: Value = json!({"time": "one microsecond is one step", "depth": timeline.depth});
    format!("{{\"traceEvents\":[\n{}\n],\"otherData\":{about}}}\n", lines.join(",\n"))
}

fn slice(program: &Program, span: &Span) -> Value {
    let arguments: Map<String, Value> = (span.arguments.iter())
        .map(|&(at, value)| (program.location_name(at), json!(Integer::from(value))))
        .collect();
    json!({
        "ph": "X",
        "name": program.procedures[span.procedure].name,
        "pid": 1,
        "tid": 1,
        "ts": span.from,
        "dur": span.to - span.from,
        "args": arguments,
    })
}

fn counters(sample: &Sample) -> [Value; 5] {
    let tracks: [(&str, u128); 5] = [
        ("free bits held", sample.held_bits.into()),
        ("free bits at the peak", sample.peak_bits.into()),
        ("catalytic bits changed", sample.changed_bits.into()),
        ("catalytic bits written", sample.catalytic_written),
        ("input bits read", sample.input_read),
    ];
    tracks.map(|(name, bits)| {
        json!({"ph": "C", "name": name, "pid": 1, "ts": sample.step, "args": {"bits": bits as f64}})
    })
}

/// What an export holds.
#[derive(Serialize)]
pub struct Exported {
    schema: u32,
    file: String,
    calls: usize,
    samples: usize,
    /// Calls deeper than this were left out.
    depth: Option<usize>,
}

impl Exported {
    pub fn new(file: &Path, timeline: &Timeline) -> Self {
        Self {
            schema: SCHEMA,
            file: file.display().to_string(),
            calls: timeline.spans.len(),
            samples: timeline.samples.len(),
            depth: timeline.depth,
        }
    }
}

impl Report for Exported {
    fn text(&self) -> String {
        format!(
            "{}: {} calls {}, and the counters at {} steps\n",
            printable(&self.file),
            grouped(self.calls),
            self.depth
                .map_or("at every depth".to_owned(), |depth| format!("down to depth {depth}")),
            grouped(self.samples),
        )
    }
}
