//! Finds the next or the last step at which something happens.

use std::collections::BTreeSet;

use super::checkpoint::Checkpoint;
use super::scout::{Errand, Guard};
use super::{Divergence, Halt, Pace, Player};
use crate::vm::{Bits, Counters, Frame, Op, Pc};

/// A search takes this many steps on the reference engine between two tries at skipping ahead.
/// The number doubles for as long as those gain little.
const SHORTEST_WALK: u64 = 1 << 9;
const LONGEST_WALK: u64 = 1 << 17;

/// What a search stops after.
#[derive(Clone, Debug, Default)]
pub struct Stops {
    /// A step that leads to one of these instructions.
    pub instructions: BTreeSet<Pc>,
    /// A call to one of these procedures.
    pub procedures: BTreeSet<usize>,
    /// A change to one of these catalytic bits, which must be on the tape.
    pub bits: BTreeSet<u64>,
    /// A return that leaves only this many frames. It is for searching forwards.
    pub frames: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hit {
    Instruction,
    Procedure(usize),
    Bit(u64),
    Return,
}

/// The length of the next walk, after a skip of `skipped` steps.
pub(super) fn next_walk(walk: u64, skipped: u64) -> u64 {
    if skipped > walk { SHORTEST_WALK } else { (2 * walk).clamp(SHORTEST_WALK, LONGEST_WALK) }
}

impl Player {
    /// Goes forwards to the first stop, or with none to the step `until`.
    pub fn find(&mut self, stops: &Stops, until: u64, pace: Pace) -> Result<Option<Hit>, Halt> {
        let until: u64 = until.min(self.end());
        let mut walk: u64 = SHORTEST_WALK;
        while self.position() < until {
            self.pause(pace)?;
            let hit: Option<Hit> =
                self.walk(stops, until.min(self.position().saturating_add(walk)))?;
            let here: u64 = self.position();
            if hit.is_some() || here == until {
                return Ok(hit);
            }
            let clear: u64 = self.clear_steps(stops, until - here, walk);
            self.seek(here + clear, pace)?;
            walk = next_walk(walk, clear);
        }
        Ok(None)
    }

    /// Goes backwards to the last stop before this step, or with none to the start.
    pub fn find_back(&mut self, stops: &Stops, pace: Pace) -> Result<Option<Hit>, Halt> {
        // There is no stop after `high`. The window before it grows until it holds one.
        let mut high: u64 = self.position().saturating_sub(1);
        let mut window: u64 = SHORTEST_WALK;
        let mut found: Option<Hit> = None;
        while high > 0 && found.is_none() {
            let low: u64 = high.saturating_sub(window);
            found = self.find_between(stops, low, high, pace)?;
            if found.is_none() {
                (high, window) = (low, window.saturating_mul(4));
            }
        }
        let Some(mut hit) = found else { return self.seek(0, pace).map(|()| None) };
        // The last stop is at `best` or after it. Each round halves what is left.
        let mut best: u64 = self.position();
        while best < high {
            let middle: u64 = best.midpoint(high);
            match self.find_between(stops, middle, high, pace)? {
                Some(later) => (best, hit) = (self.position(), later),
                None => high = middle,
            }
        }
        self.seek(best, pace).map(|()| Some(hit))
    }

    fn find_between(
        &mut self,
        stops: &Stops,
        low: u64,
        high: u64,
        pace: Pace,
    ) -> Result<Option<Hit>, Halt> {
        self.visit(low, pace)?;
        self.find(stops, high, pace)
    }

    /// Takes each step up to `until` on the reference engine.
    fn walk(&mut self, stops: &Stops, until: u64) -> Result<Option<Hit>, Divergence> {
        let watched: Vec<(u64, bool)> = self.watched(stops).collect();
        let mut frames: usize = stops.frames.map_or(0, |_| self.vm.work_tape().frames.len());
        while self.position() < until {
            let pc: Pc = self.pc();
            self.step(&mut ())?;
            let tape: &Bits = &self.vm.state().configuration.catalytic;
            let hit: Option<Hit> = match self.program().instructions[pc].op {
                Op::Call(_, callee, _) => {
                    frames += 1;
                    stops.procedures.contains(&callee).then_some(Hit::Procedure(callee))
                }
                Op::Return(_) => {
                    frames = frames.saturating_sub(1);
                    (stops.frames == Some(frames)).then_some(Hit::Return)
                }
                Op::Write(..) => (watched.iter())
                    .find(|&&(address, was)| tape[address as usize] != was)
                    .map(|&(address, _)| Hit::Bit(address)),
                _ => None,
            };
            if hit.is_some() || stops.instructions.contains(&self.pc()) {
                return Ok(hit.or(Some(Hit::Instruction)));
            }
        }
        Ok(None)
    }

    fn watched(&self, stops: &Stops) -> impl Iterator<Item = (u64, bool)> {
        let tape: &Bits = &self.vm.state().configuration.catalytic;
        stops.bits.iter().map(|&address| (address, tape[address as usize]))
    }

    /// A number of steps from here, up to `most`, that hold no stop.
    fn clear_steps(&mut self, stops: &Stops, most: u64, walked: u64) -> u64 {
        let frames: Vec<Frame> = self.vm.work_tape().frames;
        let quiet: Option<&Checkpoint> = self.checkpoints[self.next_checkpoint()..]
            .iter()
            .take_while(|later| self.is_quiet(stops, &frames, &later.counters))
            .last();
        if let Some(checkpoint) = quiet {
            return most.min(checkpoint.step - self.position());
        }
        let entries =
            stops.procedures.iter().map(|&called| self.program().procedures[called].entry);
        let mut guards: Vec<Guard> =
            stops.instructions.iter().copied().chain(entries).map(Guard::Arrival).collect();
        guards.extend(self.watched(stops).map(|(address, from)| Guard::Change { address, from }));
        // The frames that wait for a call, from the one that the search must return to.
        let waiting: &[Frame] = (stops.frames)
            .and_then(|left| frames.get(left.checked_sub(1)?..frames.len().checked_sub(1)?))
            .unwrap_or_default();
        guards.extend(waiting.first().map(|frame| Guard::Return(frame.pc)));
        let open: u64 = waiting.iter().filter(|frame| frame.pc == waiting[0].pc).count() as u64;
        let errand: Errand = Errand { guards, open, reach: most.min(self.slice()), walked };
        self.scouts.clear_steps(&self.vm, errand)
    }

    /// Whether the counters alone show that there is no stop from here to a later checkpoint.
    fn is_quiet(&self, stops: &Stops, frames: &[Frame], later: &Counters) -> bool {
        let now: &Counters = &self.vm.state().counters;
        let procedure_of = |pc: Pc| self.vm.executable().procedure_of(pc);
        let uncalled = |procedure: usize| later.calls.get(procedure) == now.calls.get(procedure);
        let idle = |procedure: usize| {
            uncalled(procedure) && frames.iter().all(|frame| procedure_of(frame.pc) != procedure)
        };
        let unwritten = |address: u64| {
            later.catalytic_written == now.catalytic_written || later.catalytic_bits <= address
        };
        stops.frames.is_none()
            && stops.procedures.iter().copied().all(uncalled)
            && stops.instructions.iter().copied().map(procedure_of).all(idle)
            && stops.bits.iter().copied().all(unwritten)
    }
}
