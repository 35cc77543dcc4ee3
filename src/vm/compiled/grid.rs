//! Chooses the units in which each tape is addressed, and whether each unit is to have its own bytes.

use num_integer::Integer;

use super::memory::{tape_index, view_start};
use super::plan::{Future, Plan};
use super::witness::witness;
use crate::vm::{Program, View};

/// A tape stays packed if a cell has more units than this.
const WIDEST_UNPACKED: u64 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The address and the width of every cell that the code uses are multiples of this many bits.
    pub unit: u64,
    /// The most units in one of those cells, if there is any.
    widest: Option<u64>,
    /// The tape's length in bits, if each unit is to have its own bytes.
    pub unpacked: Option<usize>,
}

impl Grid {
    /// For a packed tape, and all the program's views of it.
    pub fn of_tape(program: &Program, tape: usize) -> Self {
        Self::of_views(program, program.views.iter().filter(|view| tape_index(view.tape) == tape))
    }

    fn of_views<'a>(program: &Program, views: impl Iterator<Item = &'a View> + Clone) -> Self {
        let lengths = views.clone().flat_map(|view| [view_start(program, view), view.width.into()]);
        let unit: u64 = lengths.fold(0, |unit: u64, length| unit.gcd(&length)).max(1);
        Self { unit, widest: views.map(|view| u64::from(view.width) / unit).max(), unpacked: None }
    }

    /// Unpacks a tape of this many bits, if it is short enough and its cells are much alike.
    fn unpack(&mut self, bits: usize, most_units: usize) {
        let even: bool = self.widest.is_some_and(|units| units <= WIDEST_UNPACKED);
        self.unpacked = (even && bits / self.unit as usize <= most_units).then_some(bits);
    }

    pub fn units_in(self, view: &View) -> u64 {
        u64::from(view.width) / self.unit
    }

    fn holds(self, program: &Program, view: &View) -> bool {
        [view_start(program, view), view.width.into()]
            .iter()
            .all(|&bits| bits.is_multiple_of(self.unit))
    }
}

impl Plan {
    pub fn grid(&self, view: &View) -> Grid {
        self.grids[tape_index(view.tape)]
    }

    /// `lengths` has each tape's bits. The input, which is unpacked only once, may be four times as long.
    pub fn unpack_tapes(&mut self, lengths: [usize; 2]) {
        for (tape, grid) in self.grids.iter_mut().enumerate() {
            grid.unpack(lengths[tape], [4, 1][tape] * self.tuning.most_unpacked_cells);
        }
    }

    /// Takes the units from the views that the sample used. A step that uses a view off that grid then faults.
    pub fn coarsen(&mut self, program: &Program, lengths: [usize; 2]) {
        let accesses = program
            .instructions
            .iter()
            .enumerate()
            .filter_map(|(pc, instruction)| Some((pc, &program.views[instruction.op.view()?])));
        for tape in 0..2 {
            let on_tape = accesses.clone().filter(|(_, view)| tape_index(view.tape) == tape);
            let sampled = on_tape.clone().filter(|&(pc, _)| self.heat.visits(pc) > 0);
            let grid: Grid = Grid::of_views(program, sampled.map(|(_, view)| view));
            if grid.unit > self.grids[tape].unit {
                witness("Coarsened");
                self.grids[tape] = grid;
                for (pc, _) in on_tape.filter(|(_, view)| !grid.holds(program, view)) {
                    self.future[pc] = Future::Past;
                }
            }
        }
        self.unpack_tapes(lengths);
    }
}
