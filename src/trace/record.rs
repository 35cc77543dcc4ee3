//! Takes checkpoints as a machine runs, and thins them as the run grows.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::checkpoint::Checkpoint;
use super::file::{MAX_TRACE_BYTES, check_text};
use super::steps::StoredSteps;
use super::{Halt, Player, StepRange, Trace, TraceError, tape};
use crate::vm::Vm;

/// The most steps that a trace stores one by one.
pub const MAX_STORED_STEPS: u64 = 500_000;
const FIRST_INTERVAL: u64 = 1 << 8;
/// The compiled engine crosses a shorter interval in a moment, so a short run keeps few checkpoints.
const LONG_INTERVAL: u64 = 1 << 25;
const MOST_AT_SHORT_INTERVALS: usize = 16;
const MOST_AT_LONG_INTERVALS: usize = 384;
/// The checkpoints before the last take no more of the file than this...
const MOST_BYTES: usize = 1_250_000;
/// ...unless there are only so many.
const ALWAYS_AFFORDED: usize = 4;

/// Checkpoints lie at the multiples of an interval, so both engines record the same ones.
pub struct Recorder {
    interval: u64,
    checkpoints: Vec<Checkpoint>,
}

impl Recorder {
    /// Refuses a machine whose trace could not be read back.
    pub fn new(vm: &Vm) -> Result<Self, TraceError> {
        check_text(vm.executable().program())?;
        let bytes: usize = tape::written_size(vm.input())
            + (ALWAYS_AFFORDED + 2) * tape::written_size(vm.first_tape());
        if bytes as u64 > MAX_TRACE_BYTES / 4 * 3 {
            return Err(TraceError::TapesTooLong);
        }
        Ok(Self { interval: FIRST_INTERVAL, checkpoints: Vec::new() })
    }

    /// The step at which `see` must next be shown the machine.
    pub fn next_step(&self) -> u64 {
        self.interval.saturating_mul(self.checkpoints.len() as u64 + 1)
    }

    pub fn see(&mut self, vm: &Vm) {
        if vm.steps() != self.next_step() {
            return;
        }
        self.checkpoints.push(Checkpoint::of(vm));
        while self.is_crowded() {
            self.interval *= 2;
            self.checkpoints.retain(|checkpoint| checkpoint.step.is_multiple_of(self.interval));
        }
    }

    fn is_crowded(&self) -> bool {
        let most: usize = if self.interval < LONG_INTERVAL {
            MOST_AT_SHORT_INTERVALS
        } else {
            MOST_AT_LONG_INTERVALS
        };
        let bytes: usize = self.checkpoints.iter().map(Checkpoint::written_size).sum();
        self.checkpoints.len() > if bytes > MOST_BYTES { ALWAYS_AFFORDED } else { most }
    }

    /// The trace of a machine that has stopped or was interrupted.
    /// It stores the first `MAX_STORED_STEPS` of `steps`, by running that part again.
    pub fn finish<L>(
        mut self,
        vm: &Vm,
        run: L,
        steps: Option<StepRange>,
    ) -> Result<Trace<L>, Halt> {
        self.checkpoints.pop_if(|last| last.step == vm.steps());
        self.checkpoints.push(Checkpoint::of(vm));
        let mut stored: StoredSteps = StoredSteps::default();
        if let Some(range) = steps.and_then(|steps| steps.within(vm.steps()).ok()) {
            let again: Vm = Vm::new(
                Arc::clone(vm.executable()),
                Arc::clone(vm.input()),
                vm.first_tape(),
                vm.limits(),
            );
            let mut player: Player =
                Player::new(again, self.checkpoints.clone(), StoredSteps::default());
            stored.after = range.start() - 1;
            player.seek(stored.after, &mut |_| ControlFlow::Continue(()))?;
            for _ in range.take(MAX_STORED_STEPS as usize) {
                stored.list.push(player.record_step()?);
            }
        }
        Ok(Trace::new(run, vm, self.checkpoints, stored))
    }
}
