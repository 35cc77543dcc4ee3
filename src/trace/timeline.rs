//! The calls of a run as spans, and its counters at intervals.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::steps::Accesses;
use super::{Halt, Pace, Player, Stops, tape};
use crate::files::{InputError, grouped};
use crate::vm::{Bits, Location, Op, Pc, State};

/// The most spans in a timeline: about 30 MB of JSON, which trace viewers load with ease.
const MAX_SPANS: usize = 200_000;
/// Each long call costs a search. So over more steps than this, a depth that is left open aims lower.
const LONG_RANGE: u64 = 1 << 25;
const SPANS_IN_LONG_RANGE: f64 = 10_000.0;
const MOST_SAMPLES: u64 = 2_000;
const STEPS_BETWEEN_PAUSES: u64 = 1 << 14;

#[derive(Debug, thiserror::Error)]
#[error(
    "more than {} calls lie this deep, which is too many for a viewer; lower --depth, leave it out, or narrow --steps",
    grouped(MAX_SPANS)
)]
struct TooManySpans;

/// One call, cut to the timeline's range.
pub struct Span {
    pub procedure: usize,
    /// The first procedure is at depth 0.
    pub depth: usize,
    /// The steps taken before the call's step, and after the return's.
    pub from: u64,
    pub to: u64,
    /// Empty for a call that began before the range.
    pub arguments: Vec<(Location, u64)>,
}

pub struct Sample {
    pub step: u64,
    pub held_bits: u64,
    pub peak_bits: u64,
    /// Catalytic bits that differ from the first tape.
    pub changed_bits: u64,
    pub catalytic_written: u128,
    pub input_read: u128,
}

pub struct Timeline {
    /// In the order in which they begin, callers first.
    pub spans: Vec<Span>,
    pub samples: Vec<Sample>,
    /// Calls deeper than this are left out.
    pub depth: Option<usize>,
}

impl Timeline {
    /// With no `depth`, it is the greatest whose spans fit.
    pub fn of(
        player: &mut Player,
        steps: RangeInclusive<u64>,
        depth: Option<usize>,
        pace: Pace,
    ) -> Result<Self, Halt> {
        let (from, to): (u64, u64) = (steps.start() - 1, *steps.end());
        let is_long: bool = depth.is_none() && to - from > LONG_RANGE;
        // A depth that outruns its share of a long range is given up early.
        let room = |step: u64| {
            let share: f64 = (0.1 + 2.0 * (step - from) as f64 / (to - from) as f64).min(1.0);
            if is_long { (share * SPANS_IN_LONG_RANGE) as usize } else { MAX_SPANS }
        };
        let mut calls: Calls = Calls { open: Vec::new(), closed: Vec::new(), depth, to };
        player.seek(from, pace)?;
        for frame in player.vm().work_tape().frames.iter().take(room(from) + 1) {
            calls.begin(player.vm().executable().procedure_of(frame.pc), from, Vec::new());
        }
        loop {
            calls.drop_deep();
            if calls.open.len() + calls.closed.len() > room(player.position()) {
                if depth.is_some() {
                    return Err(InputError::new("--depth", TooManySpans).into());
                }
                calls.lower();
            } else if player.position() < to {
                calls.follow(player, pace)?;
            } else {
                break;
            }
        }
        let mut spans: Vec<Span> = calls.closed;
        spans.extend(calls.open);
        spans.sort_by_key(|span| (span.from, span.depth));
        Ok(Self { spans, samples: samples(player, from, to, pace)?, depth: calls.depth })
    }
}

struct Calls {
    open: Vec<Span>,
    closed: Vec<Span>,
    depth: Option<usize>,
    to: u64,
}

impl Calls {
    fn begin(&mut self, procedure: usize, from: u64, arguments: Vec<(Location, u64)>) {
        self.open.push(Span { procedure, depth: self.open.len(), from, to: self.to, arguments });
    }

    fn close(&mut self, to: u64) {
        self.closed.extend(self.open.pop().map(|span| Span { to, ..span }));
    }

    fn drop_deep(&mut self) {
        self.open.truncate(self.depth.map_or(usize::MAX, |depth| depth.saturating_add(1)));
    }

    /// Gives up the deepest level.
    fn lower(&mut self) {
        let depths = self.open.iter().chain(&self.closed).map(|span| span.depth);
        let deepest: usize = depths.max().unwrap_or(0);
        self.closed.retain(|span| span.depth < deepest);
        self.depth = Some(deepest.saturating_sub(1));
    }

    /// Takes a step, or at the greatest depth the whole rest of the call.
    fn follow(&mut self, player: &mut Player, pace: Pace) -> Result<(), Halt> {
        if self.depth.is_some_and(|depth| self.open.len() > depth) {
            let stops: Stops = Stops { frames: self.depth, ..Stops::default() };
            if player.find(&stops, self.to, pace)?.is_some() {
                self.close(player.position());
            }
            return Ok(());
        }
        if player.position().is_multiple_of(STEPS_BETWEEN_PAUSES) {
            player.pause(pace)?;
        }
        let (pc, mut accesses): (Pc, Accesses) = (player.pc(), Accesses::default());
        match player.program().instructions.get(pc).map(|instruction| &instruction.op) {
            Some(&Op::Call(_, callee, _)) => {
                player.step(&mut accesses)?;
                self.begin(callee, player.position() - 1, accesses.wrote);
            }
            Some(Op::Return(_)) => {
                player.step(&mut ())?;
                self.close(player.position());
            }
            _ => player.step(&mut ())?,
        }
        Ok(())
    }
}

/// The player is at `to`.
fn samples(player: &mut Player, from: u64, to: u64, pace: Pace) -> Result<Vec<Sample>, Halt> {
    let stride: u64 = (to - from).div_ceil(MOST_SAMPLES).max(1);
    let mut steps: BTreeSet<u64> = (from..to).step_by(stride as usize).collect();
    steps.extend([player.vm().state().counters.peak_step.max(from), to]);
    let sample = |step: u64| {
        player.seek(step, pace)?;
        let State { configuration, counters } = player.vm().state();
        let changes: Bits = tape::changes(&configuration.catalytic, player.vm().first_tape());
        Ok(Sample {
            step,
            held_bits: configuration.work.len() as u64,
            peak_bits: counters.free_bits,
            changed_bits: changes.count_ones() as u64,
            catalytic_written: counters.catalytic_written,
            input_read: counters.input_read,
        })
    };
    steps.into_iter().map(sample).collect()
}
