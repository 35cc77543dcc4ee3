//! The block of words that native code works in. Positions here are indices of words.

use std::ops::Range;

use super::grid::Grid;
use super::plan::{PLACE_BITS, Source};
use crate::vm::{Program, Tape, View};

/// All ones, which is no script's key. An empty place in an index leads here.
pub const NO_SCRIPT: usize = 0;
/// A pointer to the first free word of the stack, and the last value at which a unit may be entered.
pub const STACK_TOP: usize = 1;
pub const STACK_LIMIT: usize = 2;
/// The peak of the work tape, in bits above the start of the running unit's frame.
pub const HEADROOM: usize = 3;
/// The bits by which the peak may still grow. Below zero, the burst has met a fault.
pub const SLACK: usize = 4;
/// The fuel that was left after the step that last raised the peak.
pub const PEAK_FUEL: usize = 5;
/// The steps to take before pausing. It ends at or below zero, unless the machine halts first.
pub const FUEL: usize = 6;
/// For the input tape and then the catalytic tape: the head, and its travel in this burst, in units.
pub const HEADS: [usize; 2] = [7, 8];
pub const TRAVELS: [usize; 2] = [9, 10];
/// Pointers to the packed input and to the output tape.
pub const INPUT: usize = 11;
pub const OUTPUT: usize = 12;

/// For a profile: pointers to the `Probe`, to its cache of contexts, and to the fuel at each open call.
pub const PROBE: usize = 13;
pub const CONTEXT_CACHE: usize = 14;
pub const STARTS: usize = 15;
/// Where the running unit's frame starts, the calls open under it, and the most that there is room for.
pub const FRAME: usize = 16;
pub const DEPTH: usize = 17;
pub const DEPTH_LIMIT: usize = 18;
/// The running unit's `Context`, and a pointer to the counts for it.
pub const CONTEXT: usize = 19;
pub const COUNTS: usize = 20;
const FIXED_WORDS: usize = 21;

/// Words after each tape. An access to its last cell may touch the next word, and a sieve a whole window more.
pub const PADDING: usize = 34;
/// A profile has a word for each shorter jump of a head.
pub const SHORT_JUMPS: usize = 1 << 16;
/// A tape of more units than this has no table of distances.
pub const MOST_DISTANCE: usize = 1 << 10;
/// The latest keys for which a procedure had no script.
pub const MISSES_KEPT: usize = 1 << 10;
/// 2^64 over the golden ratio, for multiplicative hashing.
pub const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

/// The words of a script's entry.
pub mod entry {
    pub const KEY: usize = 0;
    /// How often it was used in this burst.
    pub const HITS: usize = 1;
    pub const STEPS: usize = 2;
    /// How far the call takes the work tape above the start of its frame.
    pub const HEIGHT: usize = 3;
    /// The result of a pure call, or else the address of the code that does what is left to do.
    pub const OUTCOME: usize = 4;
    /// The numbers that this code needs begin here.
    pub const GIVEN: usize = 5;
}

/// How a tape is addressed and kept.
#[derive(Clone, Copy)]
pub struct Form {
    /// The bits in each unit of its grid. Heads move in these units.
    pub unit: u64,
    /// If the tape is unpacked: its number of units, and the bytes of each.
    pub unpacked: Option<(usize, usize)>,
    /// Its first word. A packed input is elsewhere.
    pub start: usize,
    /// If it is short: the middle of a table in which each word is its own distance from there.
    pub distances: Option<usize>,
}

/// Where the scripts of one procedure are found.
#[derive(Clone, Copy)]
pub struct Shelf {
    /// The number of misses in this burst, and then the keys of the latest.
    pub misses: usize,
    /// 32 bits for each place: the entry's distance in bytes from the start of the block.
    pub index: usize,
    pub index_bits: u32,
    /// Whether keys are longer than that.
    pub hashed: bool,
}

impl Shelf {
    /// The word and the shift of each place in the index that a key may have, in the order that they are tried.
    pub fn places(self, key: u64) -> impl Iterator<Item = (usize, usize)> {
        let first: u64 =
            if self.hashed { key.wrapping_mul(SCATTER) >> (64 - self.index_bits) } else { key };
        let places = [first, first ^ 1].into_iter().take(1 + usize::from(self.hashed));
        places.map(move |place| (self.index + place as usize / 2, place as usize % 2 * 32))
    }
}

/// Tables of remainders, a byte for each number, as a divisor and the largest number.
#[derive(Clone, Default, PartialEq)]
pub struct Remainders(Vec<(u64, u64)>);

impl Remainders {
    pub const LENGTH: u64 = 1 << 13;
    const MOST: usize = 8;
    const WORDS: usize = Self::LENGTH as usize / 8;

    /// The first word of a table for the numbers up to `most`, if there can be one.
    pub fn table(&mut self, memory: &Memory, divisor: u64, most: u128) -> Option<usize> {
        let most: u64 =
            most.try_into().ok().filter(|&most| most < Self::LENGTH && divisor <= 256)?;
        let known: Option<usize> = self.0.iter().position(|table| table.0 == divisor);
        let index: usize = known.or((self.0.len() < Self::MOST).then_some(self.0.len()))?;
        match self.0.get_mut(index) {
            Some(table) => table.1 = table.1.max(most),
            None => self.0.push((divisor, most)),
        }
        Some(memory.remainders + index * Self::WORDS)
    }

    pub fn write(&self, memory: &Memory, words: &mut [u64]) {
        for (table, &(divisor, most)) in
            words[memory.remainders..].chunks_mut(Self::WORDS).zip(&self.0)
        {
            let mut remainders = (0..divisor).cycle();
            for word in &mut table[..=most as usize / 8] {
                let bytes: [u8; 8] = [0; 8].map(|_| remainders.next().unwrap_or(0) as u8);
                *word = u64::from_le_bytes(bytes);
            }
        }
    }
}

/// The parts whose place depends on the program.
pub struct Memory {
    /// For each global, its first word. An array has a word for each entry.
    pub globals: Vec<usize>,
    /// For each global, the last value of it that was a divisor, and then its reciprocal.
    pub divisors: usize,
    /// For each safepoint, the fuel at or below which plain code pauses there.
    pub patience: usize,
    /// How often each tally was passed.
    pub tallies: Range<usize>,
    remainders: usize,
    /// For each tape, how often its head made each short jump.
    pub jumps: [usize; 2],
    /// For each procedure that is scripted.
    pub shelves: Vec<Option<Shelf>>,
    pub entries: Range<usize>,
    /// The catalytic tape comes last.
    pub tapes: [Form; 2],
}

pub fn tape_index(tape: Tape) -> usize {
    usize::from(tape == Tape::Catalytic)
}

pub fn view_start(program: &Program, view: &View) -> u64 {
    program.fixed_value(view.start).unwrap_or(0)
}

/// The cells of a view that lie under an address.
pub fn cells_under(program: &Program, view: &View, end: u64) -> u64 {
    end.saturating_sub(view_start(program, view)) / u64::from(view.width)
}

impl Memory {
    pub fn new(Source { program, plan, .. }: Source<'_>, nodes: usize) -> Self {
        let mut end: usize = FIXED_WORDS + 2 * program.views.len();
        let mut take = |words: usize| {
            end += words;
            end - words
        };
        let globals: Vec<usize> = program
            .globals
            .iter()
            .map(|global| take(global.length.unwrap_or(1) as usize))
            .collect();
        let divisors: usize = take(2 * program.globals.len());
        let patience: usize = take(nodes);
        // A node is charged at most twice on each of three ways out.
        let first_tally: usize = take(6 * nodes);
        let tallies: Range<usize> = first_tally..first_tally + 6 * nodes;
        let remainders: usize = take(Remainders::MOST * Remainders::WORDS);
        let jumps: [usize; 2] = [(); 2].map(|()| take(if plan.profiled { SHORT_JUMPS } else { 0 }));
        let mut shelf = |bits: u32| {
            let bits: u32 = bits + if plan.profiled { PLACE_BITS } else { 0 };
            let index_bits: u32 = bits.min(plan.tuning.index_bits);
            let (misses, index) = (take(1 + MISSES_KEPT), take((1usize << index_bits).div_ceil(2)));
            Shelf { misses, index, index_bits, hashed: bits > index_bits }
        };
        let shelves: Vec<Option<Shelf>> =
            plan.keys.iter().map(|key| key.as_ref().map(|key| shelf(key.bits()))).collect();
        let room: usize =
            if shelves.iter().any(Option::is_some) { plan.tuning.script_words } else { 0 };
        let entries: usize = take(room);
        let tapes: [Form; 2] = plan.grids.map(|Grid { unit, unpacked, .. }| {
            let bytes: usize = unit.div_ceil(8).next_power_of_two() as usize;
            let unpacked = unpacked.map(|length| (length / unit as usize, bytes));
            let short = unpacked.filter(|&(units, _)| units <= MOST_DISTANCE);
            let distances: Option<usize> = short.map(|(units, _)| take(2 * units + 1) + units);
            let start: usize =
                take(unpacked.map_or(0, |(cells, bytes)| (cells * bytes).div_ceil(8)));
            Form { unit, unpacked, start, distances }
        });
        let entries: Range<usize> = entries..entries + room;
        Self { globals, divisors, patience, tallies, remainders, jumps, shelves, entries, tapes }
    }

    /// The length of the block, for a catalytic tape of this many bits.
    pub fn words(&self, catalytic_bits: usize) -> usize {
        let Form { unpacked, start, .. } = self.tapes[1];
        let bits: usize = unpacked.map_or(catalytic_bits, |(cells, bytes)| 8 * cells * bytes);
        start + bits.div_ceil(64) + PADDING
    }

    /// How many of a view's cells can be used with no check: those under the highest address touched.
    pub fn cells_seen(view: usize) -> usize {
        FIXED_WORDS + 2 * view
    }

    /// How many of a view's cells lie on the tape and within the bound.
    pub fn cells_allowed(view: usize) -> usize {
        Self::cells_seen(view) + 1
    }
}
