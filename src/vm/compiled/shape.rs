//! Chooses which procedures to inline and which loops to unroll.

use crate::vm::layout::Layout;
use crate::vm::{Op, Pc, Program};

/// Inlining a procedure may add this many instructions to the program.
const INLINE_GROWTH: usize = 300;
/// An inlined procedure holds at most this many fields, counting one for each level of calls in it.
const INLINE_DEPTH: usize = 128;
/// An unrolled loop has at most this many instructions, and this many turns.
const UNROLLED_SIZE: usize = 160;
const UNROLLED_TURNS: u64 = 8;

pub struct Shape {
    /// For each procedure. One that is not inlined is a unit, with its frames in memory.
    pub inlined: Vec<bool>,
    /// For each procedure, whether it is where a cycle of calls was cut.
    pub recursive: Vec<bool>,
    /// For each instruction of an unrolled loop, the loop's `Next` and its number of turns.
    pub unrolled: Vec<Option<(Pc, u32)>>,
}

/// A procedure with everything in it inlined and unrolled.
#[derive(Clone, Copy, Default)]
struct Weight {
    size: usize,
    depth: usize,
    /// No loop and no call to a unit is left in it.
    straight: bool,
}

impl Shape {
    pub fn new(program: &Program, layout: &Layout) -> Self {
        let procedures: usize = program.procedures.len();
        let mut shape: Self = Self {
            inlined: vec![false; procedures],
            recursive: vec![false; procedures],
            unrolled: vec![None; program.instructions.len()],
        };
        let mut weights: Vec<Weight> = vec![Weight::default(); procedures];
        for procedure in shape.callees_first(program) {
            let weight: Weight = shape.weigh(program, procedure, &weights);
            let copies: usize = layout.call_sites[procedure].len().saturating_sub(1);
            shape.inlined[procedure] = procedure != 0
                && !shape.recursive[procedure]
                && copies * weight.size <= INLINE_GROWTH
                && weight.depth <= INLINE_DEPTH;
            weights[procedure] = weight;
        }
        shape
    }

    /// The procedures that the first one reaches, in depth-first postorder. Marks the recursive ones.
    fn callees_first(&mut self, program: &Program) -> Vec<usize> {
        let mut order: Vec<usize> = Vec::new();
        let (mut seen, mut open): (Vec<bool>, Vec<bool>) =
            (vec![false; self.inlined.len()], vec![false; self.inlined.len()]);
        let mut path: Vec<(usize, std::ops::Range<Pc>)> = vec![(0, program.body(0))];
        while let Some((procedure, rest)) = path.last_mut() {
            match rest.next().map(|pc| &program.instructions[pc].op) {
                Some(&Op::Call(_, callee, _)) if seen[callee] => {
                    self.recursive[callee] |= open[callee]
                }
                Some(&Op::Call(_, callee, _)) => {
                    (seen[callee], open[callee]) = (true, true);
                    path.push((callee, program.body(callee)));
                }
                Some(_) => {}
                None => {
                    open[*procedure] = false;
                    order.push(*procedure);
                    path.pop();
                }
            }
        }
        order
    }

    fn weigh(&mut self, program: &Program, procedure: usize, weights: &[Weight]) -> Weight {
        let entry: Pc = program.procedures[procedure].entry;
        let mut weight: Weight = Weight { size: 0, depth: 0, straight: true };
        // The size before each instruction, and the first one after the last loop or unit call.
        let (mut sizes, mut straight_from): (Vec<usize>, Pc) = (Vec::new(), entry);
        for pc in program.body(procedure) {
            let op: &Op = &program.instructions[pc].op;
            let own: Weight = match *op {
                Op::Call(_, callee, _) if self.inlined[callee] => weights[callee],
                Op::Call(..) => Weight::default(),
                _ => Weight { straight: true, ..Weight::default() },
            };
            sizes.push(weight.size);
            weight.size += 1 + own.size;
            weight.depth = weight
                .depth
                .max(1 + own.depth + program.downwards(program.instructions[pc].top).count());
            weight.straight &= own.straight;
            if let Some(head) = op.target().filter(|&target| target <= pc) {
                let body: usize = weight.size - sizes[head - entry];
                let turns: Option<u64> =
                    if let Op::Next(_, limit, _) = *op { program.fixed_value(limit) } else { None };
                match turns.filter(|&turns| {
                    head >= straight_from
                        && turns <= UNROLLED_TURNS
                        && turns as usize * body <= UNROLLED_SIZE
                }) {
                    Some(turns) => {
                        self.unrolled[head..=pc].fill(Some((pc, turns as u32)));
                        weight.size += body * turns.saturating_sub(1) as usize;
                    }
                    None => weight.straight = false,
                }
                straight_from = pc + 1;
            } else if !own.straight {
                straight_from = pc + 1;
            }
        }
        weight
    }
}
