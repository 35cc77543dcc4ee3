//! What one compilation may take for granted.

use super::grid::Grid;
use super::heat::Heat;
use super::range::Range;
use crate::vm::layout::Layout;
use crate::vm::{Pc, Program};

/// When to tune a run, and how much to spend on it. None of these can change a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    /// The steps before the first tuning. Plain code takes them in about the time of a compilation.
    pub warm_up: u64,
    /// The steps that are sampled at each tuning.
    pub sample: u64,
    /// The fewest steps for which tuned code is entered.
    pub shortest_burst: u64,
    /// The steps that tuned code may take beyond its fuel, on the way to a safepoint.
    pub grace: u64,
    /// The most bits of a key that choose its place in a procedure's index of scripts.
    pub index_bits: u32,
    /// The words for all scripts together.
    pub script_words: usize,
    /// A procedure is scripted if it has this many instructions that can be skipped for each other.
    pub least_saving: usize,
    /// A short branch runs both its arms if at least this share of its turns is a surprise.
    pub least_surprise: f32,
    /// A loop is sifted if a window of its turns has this many idle ones, on average.
    pub least_idle_turns: f32,
    /// A longer catalytic tape stays packed. The input, which is unpacked only once, may be four times as long.
    pub most_unpacked_cells: usize,
    /// The words for a profile's counts by calling context.
    pub context_words: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            warm_up: 1 << 26,
            sample: 1 << 17,
            shortest_burst: 1 << 20,
            grace: 1 << 24,
            index_bits: 18,
            script_words: 1 << 22,
            least_saving: 3,
            least_surprise: 0.15,
            least_idle_turns: 12.0,
            most_unpacked_cells: 1 << 19,
            context_words: 1 << 21,
        }
    }
}

/// The bits of a script's key that say where a profiled call was made.
pub const PLACE_BITS: u32 = 30;

/// What tells two calls of a scripted procedure apart: its arguments and then some globals, packed
/// into a word with the first lowest.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub widths: Vec<u32>,
    pub globals: Vec<usize>,
    /// The procedure touches no tape and changes nothing, so a script is only a result.
    pub pure: bool,
}

impl Key {
    pub fn bits(&self) -> u32 {
        self.widths.iter().sum()
    }
}

/// Whether the run can still come to an instruction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Future {
    Live,
    /// A call that is open, and will not be made again.
    Waiting,
    Past,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// Tuned code never raises the peak of the work tape.
    pub tuned: bool,
    /// It also takes it that the peak is high enough for every way that the sample went.
    pub bold: bool,
    /// It may leave out the views that the sample did not use, if the tapes then have larger units.
    pub coarse: bool,
    pub profiled: bool,
    pub heat: Heat,
    pub tuning: Tuning,
    /// For each instruction.
    pub future: Vec<Future>,
    /// For each global, its entries if they will not be written again.
    pub settled: Vec<Option<Vec<u64>>>,
    /// For each view, the number of its cells that may be used, if that and no more have been seen.
    pub cells: Vec<Option<u64>>,
    /// For the input and the catalytic tape.
    pub grids: [Grid; 2],
    /// For each procedure, its key if calls to it are scripted.
    pub keys: Vec<Option<Key>>,
    /// A loop is a safepoint if loops nest at least this deep inside it.
    pub pause_height: usize,
}

impl Plan {
    /// Takes nothing for granted.
    pub fn plain(program: &Program, profiled: bool, tuning: Tuning) -> Self {
        Self {
            tuned: false,
            bold: false,
            coarse: false,
            heat: Heat::default(),
            profiled,
            tuning,
            future: vec![Future::Live; program.instructions.len()],
            settled: vec![None; program.globals.len()],
            cells: vec![None; program.views.len()],
            grids: [0, 1].map(|tape| Grid::of_tape(program, tape)),
            keys: vec![None; program.procedures.len()],
            pause_height: 0,
        }
    }

    /// Whether code for this plan would run as code for a newer one would.
    pub fn serves_as(&self, newer: &Self) -> bool {
        let covers = |(old, new): (&Future, &Future)| {
            *new == Future::Past || old == new || *old == Future::Live
        };
        (&self.settled, &self.cells, self.grids, self.coarse)
            == (&newer.settled, &newer.cells, newer.grids, newer.coarse)
            && (&self.keys, self.pause_height, self.bold)
                == (&newer.keys, newer.pause_height, newer.bold)
            && self.future.iter().zip(&newer.future).all(covers)
    }
}

/// All that a compilation reads.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub program: &'a Program,
    pub layout: &'a Layout,
    pub plan: &'a Plan,
}

impl Source<'_> {
    /// What an instruction can find in some entries of a global. A scalar is entry 0.
    pub fn global_range(self, pc: Pc, global: usize, indices: Range) -> Range {
        let any: Range = Range::up_to(self.program.globals[global].max);
        match (&self.plan.settled[global], self.plan.future[pc]) {
            (Some(entries), Future::Live) => match indices.constant() {
                Some(index) => entries.get(index as usize).map_or(any, |&one| Range::exactly(one)),
                None if entries.len() > 256 => any,
                None => (entries.iter().map(|&entry| Range::exactly(entry)))
                    .reduce(Range::join)
                    .unwrap_or(any),
            },
            _ => any,
        }
    }
}
