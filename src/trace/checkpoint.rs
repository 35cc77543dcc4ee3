//! The whole state of a machine at one step.

use serde::{Deserialize, Serialize};

use super::{Difference, Divergence, Spot, tape};
use crate::vm::{Bits, Configuration, Counters, Pc, State, Vm};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Checkpoint {
    pub step: u64,
    pub pc: Pc,
    #[serde(with = "tape")]
    pub work: Bits,
    #[serde(with = "tape")]
    pub catalytic: Bits,
    #[serde(with = "tape")]
    pub output: Bits,
    pub input_head: u64,
    pub catalytic_head: u64,
    pub counters: Counters,
}

impl Checkpoint {
    pub fn of(vm: &Vm) -> Self {
        let State { configuration, counters } = vm.state().clone();
        let Configuration { pc, work, catalytic, output, input_head, catalytic_head } =
            configuration;
        let step: u64 = counters.steps;
        Self { step, pc, work, catalytic, output, input_head, catalytic_head, counters }
    }

    pub fn state(&self) -> State {
        let Self { step: _, pc, work, catalytic, output, input_head, catalytic_head, counters } =
            self.clone();
        let configuration: Configuration =
            Configuration { pc, work, catalytic, output, input_head, catalytic_head };
        State { configuration, counters }
    }

    /// About how many bytes it takes in a file.
    pub fn written_size(&self) -> usize {
        const KEYS_AND_COUNTERS: usize = 520;
        const BYTES_PER_PROCEDURE: usize = 10;
        let tapes: usize =
            [&self.work, &self.catalytic, &self.output].map(tape::written_size).iter().sum();
        KEYS_AND_COUNTERS + BYTES_PER_PROCEDURE * self.counters.calls.len() + tapes
    }

    /// A divergence here, where this checkpoint has the position `index` in its trace.
    pub fn blame(&self, index: usize, difference: Difference) -> Divergence {
        difference.at(Spot::Checkpoint(index + 1), self.step)
    }

    /// Finds the first thing in which a machine at this step differs.
    pub fn check(&self, vm: &Vm) -> Result<(), Difference> {
        let State { configuration: found, counters } = vm.state();
        Difference::between("the program counter", self.pc, found.pc)?;
        same_tape("work", &self.work, &found.work)?;
        same_tape("catalytic", &self.catalytic, &found.catalytic)?;
        same_tape("output", &self.output, &found.output)?;
        Difference::between("`input_head`", self.input_head, found.input_head)?;
        Difference::between("`catalytic_head`", self.catalytic_head, found.catalytic_head)?;
        for ((name, recorded), (_, replayed)) in
            named(&self.counters).into_iter().zip(named(counters))
        {
            Difference::between(format_args!("the counter `{name}`"), recorded, replayed)?;
        }
        let (recorded, replayed): (&[u64], &[u64]) = (&self.counters.calls, &counters.calls);
        Difference::between("the length of the counter `calls`", recorded.len(), replayed.len())?;
        for (index, procedure) in vm.executable().program().procedures.iter().enumerate() {
            Difference::between(
                format_args!("the counter `calls` of `{}`", procedure.name),
                recorded[index],
                replayed[index],
            )?;
        }
        Ok(())
    }
}

fn same_tape(tape: &'static str, recorded: &Bits, replayed: &Bits) -> Result<(), Difference> {
    if recorded == replayed {
        return Ok(());
    }
    match tape::changes(recorded, replayed).first_one() {
        Some(at) => Err(Difference::Bit { tape, address: at as u64, recorded: recorded[at] }),
        None => Difference::between(
            format_args!("the length of the {tape} tape"),
            recorded.len(),
            replayed.len(),
        ),
    }
}

/// Every counter but `calls`, under its key in a trace.
fn named(counters: &Counters) -> [(&'static str, u128); 10] {
    let Counters {
        steps,
        free_bits,
        peak_step,
        catalytic_bits,
        input_read,
        catalytic_read,
        catalytic_written,
        output_written,
        input_travel,
        catalytic_travel,
        calls: _,
    } = *counters;
    [
        ("steps", steps.into()),
        ("free_bits", free_bits.into()),
        ("peak_step", peak_step.into()),
        ("catalytic_bits", catalytic_bits.into()),
        ("input_read", input_read),
        ("catalytic_read", catalytic_read),
        ("catalytic_written", catalytic_written),
        ("output_written", output_written),
        ("input_travel", input_travel),
        ("catalytic_travel", catalytic_travel),
    ]
}
