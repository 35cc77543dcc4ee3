//! Distributions and steps by procedure. A profile sees every step, so it needs the reference engine.

use std::ops::ControlFlow;

use hdrhistogram::Histogram;
use serde::Serialize;

use super::Watcher;
use crate::vm::{Counters, Op, Pc, Program, State, Tape, Vm};

/// Calls at this depth and deeper share one distribution.
const DEEPEST: usize = 64;
const SIGNIFICANT_FIGURES: u8 = 3;

#[derive(Clone, Debug, Serialize)]
pub struct Profile {
    /// The steps that it covers.
    pub steps: u64,
    /// Those that were entered, the busiest first.
    pub procedures: Vec<ProcedureProfile>,
    /// Entry `i` is for calls that were made with `i` calls open.
    pub steps_per_call_by_depth: Vec<Distribution>,
    pub free_bits_at_calls: Distribution,
    pub input_head_jumps: Distribution,
    pub catalytic_head_jumps: Distribution,
}

#[derive(Clone, Debug, Serialize)]
pub struct ProcedureProfile {
    pub name: String,
    /// The steps at its own instructions. These are exact, and add up to the run's steps.
    pub steps: u64,
    /// For each call that returned, its steps with those of the calls that it made.
    pub steps_per_call: Distribution,
}

/// The count is exact. The rest is rounded to three significant figures, so no bound is judged from it.
#[derive(Clone, Debug, Serialize)]
pub struct Distribution {
    pub count: u64,
    pub min: u64,
    pub p50: u64,
    pub p90: u64,
    pub p99: u64,
    pub max: u64,
    /// Each distinct value, with how often it occurred.
    #[serde(skip)]
    pub values: Vec<(u64, u64)>,
}

struct Samples(Histogram<u64>);

/// Follows a run from its first step.
pub struct Profiler {
    own_steps: Vec<u64>,
    per_call: Vec<Option<Samples>>,
    per_depth: Vec<Option<Samples>>,
    free_bits: Samples,
    input_jumps: Samples,
    catalytic_jumps: Samples,
    /// For each open call, the step count as it began.
    open: Vec<u64>,
    /// The step count, the instruction and the two heads as the last step began.
    before: (u64, Pc, u64, u64),
}

impl Default for Samples {
    fn default() -> Self {
        Self(
            Histogram::new(SIGNIFICANT_FIGURES)
                .unwrap_or_else(|error| unreachable!("a valid precision: {error}")),
        )
    }
}

impl Samples {
    fn add(&mut self, value: u64) {
        // The histogram grows to fit, which can fail only past 2^62.
        if self.0.record(value).is_err() {
            self.0.saturating_record(value);
        }
    }

    fn distribution(&self) -> Distribution {
        let [p50, p90, p99]: [u64; 3] =
            [0.5, 0.9, 0.99].map(|quantile| self.0.value_at_quantile(quantile));
        let values: Vec<(u64, u64)> = self
            .0
            .iter_recorded()
            .map(|bin| (bin.value_iterated_to(), bin.count_at_value()))
            .collect();
        Distribution {
            count: self.0.len(),
            min: self.0.min(),
            p50,
            p90,
            p99,
            max: self.0.max(),
            values,
        }
    }
}

impl Profiler {
    pub fn new(vm: &Vm) -> Self {
        let procedures: usize = vm.executable().program().procedures.len();
        Self {
            own_steps: vec![0; procedures],
            per_call: (0..procedures).map(|_| None).collect(),
            per_depth: (0..=DEEPEST).map(|_| None).collect(),
            free_bits: Samples::default(),
            input_jumps: Samples::default(),
            catalytic_jumps: Samples::default(),
            open: vec![0],
            before: (0, 0, 0, 0),
        }
    }

    /// Profiles the start of a run on a copy of a machine that has not begun.
    pub fn first_steps(vm: &Vm, steps: u64) -> Profile {
        let (mut copy, mut profiler): (Vm, Self) = (vm.at(vm.state().clone()), Self::new(vm));
        while copy.steps() < steps {
            let stopped: bool = copy.step(&mut ()).is_some();
            if profiler.look(&copy).is_break() || stopped {
                break;
            }
        }
        profiler.finish(vm.executable().program())
    }

    pub fn finish(self, program: &Program) -> Profile {
        let distribution = |samples: &Option<Samples>| {
            samples
                .as_ref()
                .map_or_else(|| Samples::default().distribution(), Samples::distribution)
        };
        let mut procedures: Vec<ProcedureProfile> = (0..program.procedures.len())
            .filter(|&procedure| self.own_steps[procedure] > 0)
            .map(|procedure| ProcedureProfile {
                name: program.procedures[procedure].name.clone(),
                steps: self.own_steps[procedure],
                steps_per_call: distribution(&self.per_call[procedure]),
            })
            .collect();
        procedures.sort_by_key(|procedure| std::cmp::Reverse(procedure.steps));
        let depths: usize =
            self.per_depth.iter().rposition(Option::is_some).map_or(0, |deepest| deepest + 1);
        Profile {
            steps: self.before.0,
            procedures,
            steps_per_call_by_depth: self.per_depth[..depths].iter().map(distribution).collect(),
            free_bits_at_calls: self.free_bits.distribution(),
            input_head_jumps: self.input_jumps.distribution(),
            catalytic_head_jumps: self.catalytic_jumps.distribution(),
        }
    }
}

impl Watcher for Profiler {
    fn next_stop(&self, vm: &Vm) -> Option<u64> {
        vm.steps().checked_add(1)
    }

    fn look(&mut self, vm: &Vm) -> ControlFlow<()> {
        let State { configuration: now, counters: Counters { steps, .. } } = vm.state();
        let (earlier, pc, input_head, catalytic_head) = std::mem::replace(
            &mut self.before,
            (*steps, now.pc, now.input_head, now.catalytic_head),
        );
        if earlier == *steps {
            return ControlFlow::Continue(());
        }
        let (program, procedure): (&Program, usize) =
            (vm.executable().program(), vm.executable().procedure_of(pc));
        self.own_steps[procedure] += 1;
        match program.instructions[pc].op {
            Op::Call(..) => {
                self.open.push(*steps);
                self.free_bits.add(now.work.len() as u64);
            }
            Op::Return(_) => {
                let length: u64 = steps - self.open.pop().unwrap_or(0);
                self.per_call[procedure].get_or_insert_default().add(length);
                self.per_depth[self.open.len().min(DEEPEST)].get_or_insert_default().add(length);
            }
            Op::Read(_, view, _) | Op::Write(view, ..) => match program.views[view].tape {
                Tape::Input => self.input_jumps.add(now.input_head.abs_diff(input_head)),
                Tape::Catalytic => {
                    self.catalytic_jumps.add(now.catalytic_head.abs_diff(catalytic_head))
                }
            },
            _ => {}
        }
        ControlFlow::Continue(())
    }
}
