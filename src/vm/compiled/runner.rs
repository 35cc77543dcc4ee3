//! Decides, for one machine, what takes its next steps: tuned code, plain code or the reference engine.

use super::burst::{Burst, LONGEST_BURST, Workspace};
use super::heat::Heat;
use super::native::Native;
use super::plan::{Plan, Tuning};
use super::survey::survey;
use super::transfer::tape_lengths;
use super::tuned::Tuned;
use super::witness::witness;
use crate::vm::guest::Guest;
use crate::vm::profile::{Census, Profiler};
use crate::vm::{Pc, State};

/// A burst of this many steps is over in a moment, whatever they are.
const USUAL_BURST: u64 = 1 << 25;
/// Native code takes about this many steps for one of the reference engine's.
const SPEED_UP: u64 = 64;
/// A run is looked at again each time that it has grown by this factor.
const REVIEW_GROWTH: u64 = 4;
/// A run whose bound allows this many warm-ups is likely to be long, and gets one review before the usual first.
const LONG_RUN: u64 = 16;
/// Tuned code starts with no safepoints in the innermost loops, and gets them if it must.
const FIRST_PAUSE_HEIGHT: usize = 1;
/// After this many faults with no rise in the peak, tuned code takes less for granted.
const MOST_BOLD_FAULTS: u32 = 3;
/// With a longer input, the head travel in a loop with no safepoint could wrap a word.
const MOST_TUNED_INPUT_BITS: usize = 1 << 31;

/// What was learnt about the steps just ahead. It does not outlast a jump to another state.
#[derive(Default)]
struct Outlook {
    /// The step count at the last such jump, and the steps after it at which the next review is due.
    since: u64,
    review_after: u64,
    /// The bound has been looked at, to see whether the run is likely to be long.
    judged: bool,
    /// Until this step, the reference engine runs.
    walk_until: u64,
    /// Until this step, no burst is longer than `reach`, as a fault lies ahead.
    trouble_until: u64,
    reach: u64,
    /// Until this step, tuned code rests. Each failure in a row doubles the rest.
    rest_until: u64,
    rest: u64,
    /// The peak at the last fault of tuned code, and the number of faults with that peak.
    faults: (u64, u32),
}

#[derive(Default)]
pub struct Runner {
    tuning: Tuning,
    outlook: Outlook,
    workspace: Option<Workspace>,
    /// Plain code that keeps a profile, in place of the executable's.
    profiled: Option<Option<Native>>,
    tuned: Option<Box<Tuned>>,
    /// The last plan that was compiled, or could not be.
    tried: Option<Plan>,
    /// How often the height of the loops with safepoints has been lowered.
    lowered: usize,
    /// Code with coarse units, and then bold code, kept faulting while the peak stood still.
    fine: bool,
    timid: bool,
    /// For each procedure, whether its scripts did not pay.
    failed: Vec<bool>,
}

impl Runner {
    #[cfg(test)]
    pub fn with(tuning: Tuning) -> Self {
        let mut runner: Self = Self { tuning, ..Self::default() };
        runner.rewind(0);
        runner
    }

    /// The machine has jumped to a state with this step count.
    pub fn rewind(&mut self, steps: u64) {
        let rest_until: u64 = steps.saturating_add(self.tuning.shortest_burst);
        self.outlook = Outlook {
            since: steps,
            review_after: self.tuning.warm_up,
            rest_until,
            ..Outlook::default()
        };
    }

    /// Drops all code and counts, as a profile starts or is given up.
    pub fn reset(&mut self, steps: u64) {
        *self = Self { tuning: self.tuning, ..Self::default() };
        self.rewind(steps);
    }

    /// Hands over what native code has added to a profile so far.
    pub fn report(&mut self, census: &mut Census) {
        self.workspace.iter_mut().for_each(|workspace| workspace.report(census));
        self.tuned.iter_mut().for_each(|tuned| tuned.report(census));
    }

    /// Runs at most one burst towards the step `goal`, which it may pass within the limits.
    /// Returns how many steps the reference engine should take next.
    pub fn advance(
        &mut self,
        shared: &Native,
        guest: Guest<'_>,
        state: &mut State,
        profiler: Option<&mut Profiler>,
        goal: u64,
    ) -> u64 {
        if state.counters.steps < self.outlook.walk_until
            || state.counters.free_bits > guest.limits.free_bits
        {
            return self.outlook.walk_until.saturating_sub(state.counters.steps).max(1);
        }
        let Some(Profiler { census, starts }) = profiler else {
            return self.burst(shared, guest, state, (None, &mut Vec::new()), goal);
        };
        let own: Option<Native> = self.profiled.take().unwrap_or_else(|| {
            Native::compile(
                guest.program,
                guest.layout,
                Plan::plain(guest.program, true, self.tuning),
            )
        });
        let walk: u64 = own
            .as_ref()
            .map_or(u64::MAX, |own| self.burst(own, guest, state, (Some(census), starts), goal));
        self.profiled = Some(own);
        walk
    }

    fn burst(
        &mut self,
        plain: &Native,
        guest: Guest<'_>,
        state: &mut State,
        (census, starts): (Option<&mut Census>, &mut Vec<u64>),
        goal: u64,
    ) -> u64 {
        let (now, pc) = (state.counters.steps, state.configuration.pc);
        let (left, wanted) = (guest.limits.steps.saturating_sub(now), goal - now);
        let troubled: bool = now < self.outlook.trouble_until;
        if !std::mem::replace(&mut self.outlook.judged, true)
            && left / LONG_RUN >= self.tuning.warm_up
        {
            self.outlook.review_after /= REVIEW_GROWTH;
        }
        if now - self.outlook.since >= self.outlook.review_after && !troubled {
            self.review(plain, guest, state, census);
        }
        let toll: u64 = self.toll(guest, state);
        let usual: u64 = USUAL_BURST.max(4 * SPEED_UP * toll).min(LONGEST_BURST);
        let seeking: bool = match self.tuned_fuel(guest, state, goal, toll).filter(|_| !troubled) {
            Some(fuel)
                if self.tuned.as_ref().is_some_and(|tuned| tuned.native.can_start_at(pc)) =>
            {
                self.tuned_burst(guest, state, starts, fuel, usual);
                return 0;
            }
            Some(_) => true,
            None => false,
        };
        if !plain.can_start_at(pc) {
            return 1;
        }
        // A run that is shorter than one overshoot is worth a try from its start, as it may halt in time.
        let safe: u64 = if now == 0 && left <= plain.overshoot() {
            left
        } else {
            left.saturating_sub(plain.overshoot())
        };
        let next_change: u64 = match self.outlook.rest_until.checked_sub(now) {
            Some(rest @ 1..) if self.tuned.is_some() => rest,
            _ => (self.outlook.since.saturating_add(self.outlook.review_after)).saturating_sub(now),
        };
        let fuel: u64 = safe.min(wanted).min(if troubled { self.outlook.reach } else { usual });
        if fuel <= toll {
            return self.walk(now, fuel.max(plain.overshoot().min(wanted)));
        }
        let fuel: u64 = match (seeking, troubled) {
            (true, _) => fuel.min(self.tuning.grace),
            (_, true) => fuel,
            _ => fuel.min(next_change.max(SPEED_UP * toll).max(1)),
        };
        self.plain_burst(plain, guest, state, starts, fuel, seeking)
    }

    /// The fuel for a burst of tuned code, unless that rests, does not hold, or has too short a way to go.
    fn tuned_fuel(&mut self, guest: Guest<'_>, state: &State, goal: u64, toll: u64) -> Option<u64> {
        let now: u64 = state.counters.steps;
        let tuned: &Tuned = self.tuned.as_deref().filter(|_| now >= self.outlook.rest_until)?;
        let room: u64 =
            guest.limits.steps.saturating_sub(now).saturating_sub(tuned.margin).min(goal - now);
        let shortest: u64 = self.tuning.shortest_burst.max(SPEED_UP * toll).min(LONGEST_BURST);
        let fuel: u64 = (room >= shortest).then(|| room.min(tuned.stride.max(shortest)))?;
        if !tuned.suits(guest, state) {
            self.rest(now, fuel);
            // A head may be off the grid, and stay there.
            if self.is_coarse() {
                self.note_fault(state.counters.free_bits);
            }
            return None;
        }
        Some(fuel)
    }

    fn tuned_burst(
        &mut self,
        guest: Guest<'_>,
        state: &mut State,
        starts: &mut Vec<u64>,
        fuel: u64,
        usual: u64,
    ) {
        let before: u64 = state.counters.steps;
        let Some(tuned) = &mut self.tuned else { return };
        match tuned.run(guest, state, starts, fuel, usual) {
            // It has filled its stack. Plain code knows what to do then.
            Burst::Ran if state.counters.steps - before < fuel => {
                self.rest(state.counters.steps, fuel)
            }
            Burst::Ran => self.outlook.rest /= 2,
            Burst::Overran => self.lower(before),
            Burst::TooFar(_) => self.rest(before, fuel),
            Burst::Faulted | Burst::Declined => {
                self.rest(before, fuel);
                self.note_fault(state.counters.free_bits);
            }
        }
    }

    /// If `seeking`, it pauses as soon as tuned code can start.
    fn plain_burst(
        &mut self,
        plain: &Native,
        guest: Guest<'_>,
        state: &mut State,
        starts: &mut Vec<u64>,
        fuel: u64,
        seeking: bool,
    ) -> u64 {
        let before: u64 = state.counters.steps;
        let workspace: &mut Workspace =
            self.workspace.get_or_insert_with(|| Workspace::new(plain, guest, state));
        let tuned_starts_at =
            |pc: Pc| self.tuned.as_ref().is_some_and(|tuned| tuned.native.can_start_at(pc));
        if self.tried.is_some() {
            let patience: &mut [u64] = &mut workspace.words[plain.memory.patience..];
            for (patience, &node) in patience.iter_mut().zip(&plain.tables.safepoints) {
                *patience = if seeking && tuned_starts_at(plain.graph.nodes[node].pc) {
                    fuel - 1
                } else {
                    0
                };
            }
        }
        let outcome: Burst = plain.run(guest, state, starts, workspace, fuel);
        let (now, found) = (state.counters.steps, tuned_starts_at(state.configuration.pc));
        let toll: u64 = self.toll(guest, state);
        match outcome {
            Burst::Ran if seeking && found => 0,
            Burst::Ran if seeking && now - before >= self.tuning.grace => {
                self.lower(now);
                0
            }
            // It filled its stack before it had paid for copying it.
            Burst::Ran if now - before < fuel.min(toll) => self.walk(now, toll),
            Burst::Ran => 0,
            Burst::Declined => self.walk(now, toll + 1),
            Burst::Faulted | Burst::TooFar(_) | Burst::Overran => {
                let within: u64 =
                    if let Burst::TooFar(steps) = outcome { steps.min(fuel) } else { fuel };
                self.outlook.trouble_until = now.saturating_add(within + plain.overshoot());
                self.outlook.reach = within / 2;
                0
            }
        }
    }

    fn walk(&mut self, now: u64, steps: u64) -> u64 {
        self.outlook.walk_until = now.saturating_add(steps);
        steps
    }

    /// About how many steps the reference engine takes in the time that copying a large state does.
    fn toll(&self, guest: Guest<'_>, state: &State) -> u64 {
        let (work, tape) =
            (state.configuration.work.len() as u64, state.configuration.catalytic.len() as u64);
        // A deep stack has about a bit or more for each frame.
        let counted: usize =
            self.workspace.as_ref().map_or(usize::MAX, |workspace| workspace.frames);
        let frames: u64 = (counted as u64).min(work - guest.layout.fixed_bits);
        (64 * frames + guest.layout.fixed_bits / 2 + tape / 512).saturating_sub(1 << 12)
    }

    fn rest(&mut self, now: u64, fuel: u64) {
        let margin: u64 = self.tuned.as_ref().map_or(0, |tuned| tuned.margin);
        self.outlook.rest = self.outlook.rest.saturating_mul(2).max(self.tuning.shortest_burst);
        self.outlook.rest_until = now.saturating_add(self.outlook.rest.max(fuel + margin));
    }

    fn note_fault(&mut self, peak: u64) {
        let (last_peak, count): (u64, u32) = self.outlook.faults;
        self.outlook.faults = (peak, if peak == last_peak { count.saturating_add(1) } else { 1 });
        if self.outlook.faults.1 < MOST_BOLD_FAULTS {
            return;
        }
        if self.is_coarse() {
            witness("Refined");
            (self.fine, self.outlook.faults.1, self.outlook.review_after) = (true, 0, 0);
        } else if !std::mem::replace(&mut self.timid, true) {
            witness("Timid");
            self.outlook.review_after = 0;
        }
    }

    /// Whether tuned code has larger units than were first planned.
    fn is_coarse(&self) -> bool {
        let both = self.tuned.as_ref().zip(self.tried.as_ref());
        both.is_some_and(|(tuned, tried)| tuned.native.plan.grids != tried.grids)
    }

    /// Tuned code has too few safepoints.
    fn lower(&mut self, now: u64) {
        if self.lowered < FIRST_PAUSE_HEIGHT {
            self.lowered += 1;
            self.outlook.review_after = 0;
        } else {
            self.rest(now, self.tuning.grace);
        }
    }

    /// Compiles tuned code, unless the last would be much the same.
    fn review(
        &mut self,
        plain: &Native,
        guest: Guest<'_>,
        state: &State,
        census: Option<&mut Census>,
    ) {
        let elapsed: u64 = state.counters.steps - self.outlook.since;
        self.outlook.review_after = elapsed.max(1).saturating_mul(REVIEW_GROWTH);
        if guest.input.len() > MOST_TUNED_INPUT_BITS {
            return;
        }
        self.failed.resize(guest.program.procedures.len(), false);
        self.tuned.iter_mut().for_each(|tuned| tuned.library.judge(&mut self.failed));
        let pause_height: usize = FIRST_PAUSE_HEIGHT - self.lowered;
        let settings: Plan = Plan {
            pause_height,
            bold: !self.timid,
            coarse: !self.fine,
            tuning: self.tuning,
            ..plain.plan.clone()
        };
        let Some(plan) = survey(guest, state, &settings, &self.failed) else { return };
        if self.tried.as_ref().is_some_and(|tried| tried.serves_as(&plan)) {
            return;
        }
        if let (Some(tuned), Some(census)) = (&mut self.tuned, census) {
            tuned.report(census);
        }
        self.tried = Some(plan.clone());
        let heat: Heat = Heat::sample(guest, state, self.tuning.sample);
        let mut sampled: Plan = Plan { heat, ..plan.clone() };
        if sampled.coarse {
            sampled.coarsen(guest.program, tape_lengths(guest, state));
        }
        // What is hot is expanded further, which may make the graph too large.
        let tuned: Option<Tuned> = Tuned::new(guest, state, sampled);
        self.tuned = tuned.or_else(|| Tuned::new(guest, state, plan)).map(Box::new);
        (self.outlook.rest_until, self.outlook.rest) = (0, 0);
    }
}
