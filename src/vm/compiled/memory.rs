//! The block of words that native code works in. Positions here are indices of words.

use crate::vm::Program;

/// A pointer to the first free word of the stack, and the last value at which a unit may be entered.
pub const STACK_TOP: usize = 0;
pub const STACK_LIMIT: usize = 1;
/// The peak of the work tape, in bits above the start of the running unit's frame.
pub const HEADROOM: usize = 2;
/// The bits by which the peak may still grow.
pub const SLACK: usize = 3;
/// The fuel that was left after the step that last raised the peak.
pub const PEAK_FUEL: usize = 4;
/// The steps to take before pausing. It ends at or below zero, unless the machine halts first.
pub const FUEL: usize = 5;
/// For the input tape and then the catalytic tape: the head, and its travel in this burst.
pub const HEADS: [usize; 2] = [6, 7];
pub const TRAVELS: [usize; 2] = [8, 9];
/// Pointers to the input's words and to the output tape.
pub const INPUT: usize = 10;
pub const OUTPUT: usize = 11;
const FIXED_WORDS: usize = 12;

/// Words after each tape, so that an access to its last cell may touch the next word.
pub const PADDING: usize = 2;

/// The parts whose place depends on the program.
pub struct Memory {
    /// For each global, its first word. An array has a word for each entry.
    pub globals: Vec<usize>,
    /// How often each tally was passed.
    pub tallies: usize,
    /// The catalytic tape, packed.
    pub catalytic: usize,
}

/// The counts along one stretch of code. Native code adds one to a word for it, and the host multiplies.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Tally {
    pub calls: Vec<usize>,
    /// For the input tape and then the catalytic tape.
    pub read: [u64; 2],
    pub written: u64,
}

impl Memory {
    pub fn new(program: &Program, most_tallies: usize) -> Self {
        let mut end: usize = FIXED_WORDS + 2 * program.views.len();
        let mut globals: Vec<usize> = Vec::new();
        for global in &program.globals {
            globals.push(end);
            end += global.length.unwrap_or(1) as usize;
        }
        Self { globals, tallies: end, catalytic: end + most_tallies }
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
