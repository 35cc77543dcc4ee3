//! The code for one node. Every address is checked before it is used.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use super::writer::{Checks, Known, Sum, remember};
use crate::vm::compiled::graph::{Node, NodeId};
use crate::vm::compiled::memory::{Memory, OUTPUT, tape_index};
use crate::vm::compiled::plan::Future;
use crate::vm::compiled::range::Range;
use crate::vm::compiled::tally::Count;
use crate::vm::{Bits, MAX_OUTPUT_BITS, Numbers, Op, Operand, Pc, Place, Tape, View, max_of};

/// Returns 1 if the output tape is full.
///
/// # Safety
/// `output` points to a tape that nothing else is using.
unsafe extern "C" fn append(output: *mut Bits, value: u64, width: u64) -> u64 {
    // SAFETY: `Native::run` stores this pointer from a borrow that lasts for the whole burst.
    let output: &mut Bits = unsafe { &mut *output };
    let full: bool = output.len() as u64 + width > MAX_OUTPUT_BITS;
    if !full {
        output.push_number(width as u32, value);
    }
    full.into()
}

impl Emitter<'_, '_> {
    /// Emits one node. Returns the node that follows in the same block, or ends the block.
    pub fn step(&mut self, id: NodeId) -> Option<NodeId> {
        let (Node { pc, next, taken, .. }, op) = (&self.graph.nodes[id], self.op(id));
        let leaves_unit: bool =
            matches!(op, Op::Return(_)) && self.graph.copy_at(id).caller.is_none();
        if next.is_none() && taken.is_none() && !leaves_unit {
            self.out.fail();
            return None;
        }
        let future: Future = self.plan.future[*pc];
        if future != Future::Live {
            self.out.doom();
        }
        self.floor = self.route.floors[id];
        self.pending.steps += 1;
        self.note(Count::OwnSteps(self.graph.copy_at(id).procedure));
        let operands: Vec<Known> =
            op.operands().into_iter().map(|operand| self.operand(id, operand)).collect();
        let result: Known = match *op {
            Op::Call(..) | Op::Read(..) | Op::Write(..) if future == Future::Past => {
                self.out.known(0)
            }
            Op::Set(..) => operands[0],
            Op::Binary(_, op, ..) => self.out.binary(op, operands[0], operands[1]),
            Op::Modular(_, op, ..) => self.out.modular(op, operands[0], operands[1], operands[2]),
            Op::Load(_, array, _) => self.load_entry(*pc, array, operands[0]),
            Op::Read(_, view, _) => self.read(view, operands[0]),
            Op::Store(array, ..) => self.store_entry(array, operands[0], operands[1]),
            Op::Write(view, ..) => self.write(view, operands[0], operands[1]),
            Op::Emit(_, width) => self.append_output(operands[0], width),
            Op::Branch(compare, ..) => return self.branch(id, compare, operands[0], operands[1]),
            Op::Next(counter, ..) => return self.next_turn(id, counter, operands[0], operands[1]),
            Op::Call(_, callee, _) => return self.call(id, callee, &operands),
            Op::Return(_) => return self.return_from(id, operands.first().copied()),
            Op::Jump(_) | Op::Fail(_) => return *taken,
        };
        self.assign(id, result);
        *next
    }

    pub fn operand(&mut self, id: NodeId, operand: Operand) -> Known {
        let range: Range = self.graph.range(self.out.source, id, operand);
        let value: Value = match (range.constant(), operand) {
            (None, Operand::Local(field)) => {
                self.out.builder.use_var(self.slots[self.graph.slot(self.layout, id, field)])
            }
            (None, Operand::Global(global)) => {
                let held = self.out.learned.globals.iter().find(|held| held.0 == global).copied();
                held.map(|held| held.1).unwrap_or_else(|| {
                    let value: Value = self.out.load(self.out.memory.globals[global]);
                    remember(&mut self.out.learned.globals, (global, value));
                    value
                })
            }
            (constant, _) => self.out.constant(constant.unwrap_or_default()),
        };
        Known { value, range }
    }

    /// Stores the result of a node, if it has one, and notes how far that takes the work tape.
    pub fn assign(&mut self, id: NodeId, result: Known) {
        if let Some(to) = self.op(id).result() {
            self.set(id, to, result);
            let top = self.program.instructions[self.graph.nodes[id].pc].top;
            self.extend_to(self.graph.bits_to(self.layout, id, top));
        }
    }

    pub fn set(&mut self, id: NodeId, to: Place, known: Known) {
        self.out.require_at_most(known, self.program.declaration(to).1);
        match to {
            Place::Local(field) => {
                let slot: usize = self.graph.slot(self.layout, id, field);
                self.out.builder.def_var(self.slots[slot], known.value);
            }
            Place::Global(global) => {
                self.require_unsettled(global);
                let value: Value =
                    self.store_word(self.out.base, self.out.memory.globals[global], known.value);
                self.out.learned.globals.retain(|held| held.0 != global);
                remember(&mut self.out.learned.globals, (global, value));
            }
        }
    }

    /// In an arm that is not taken, it stores what was there. Returns what it stored.
    fn store_word(&mut self, pointer: Value, word: usize, new: Value) -> Value {
        let value: Value = self.condition.map_or(new, |(condition, way)| {
            let old: Value = self.out.load_at(pointer, word);
            let [off, on]: [Value; 2] = if way { [old, new] } else { [new, old] };
            self.out.builder.ins().select(condition, on, off)
        });
        self.out.store_at(pointer, word, value);
        value
    }

    fn require_unsettled(&mut self, global: usize) {
        if self.plan.settled[global].is_some() {
            self.out.doom();
        }
    }

    fn load_entry(&mut self, pc: Pc, array: usize, index: Known) -> Known {
        self.out.require_below(index, self.program.globals[array].length.unwrap_or(1));
        let range: Range = self.out.source.global_range(pc, array, index.range);
        if let Some(settled) = range.constant() {
            return self.out.known(settled);
        }
        let (pointer, word): (Value, usize) = self.out.entry(array, index);
        Known { value: self.out.load_at(pointer, word), range }
    }

    fn store_entry(&mut self, array: usize, index: Known, stored: Known) -> Known {
        self.require_unsettled(array);
        self.out.require_below(index, self.program.globals[array].length.unwrap_or(1));
        self.out.require_at_most(stored, self.program.globals[array].max);
        let (pointer, word): (Value, usize) = self.out.entry(array, index);
        self.store_word(pointer, word, stored.value);
        stored
    }

    /// Checks a cell, and returns its position.
    pub fn locate(&mut self, view: usize, index: Known) -> Sum {
        let cell: (usize, Sum) = (view, self.out.sum(index));
        let checked =
            self.out.learned.cells.iter().find(|known| (known.0, known.1) == cell).copied();
        checked.map(|known| known.2).unwrap_or_else(|| {
            self.check_cell(view, index);
            let position: Sum = self.out.position(view, index);
            remember(&mut self.out.learned.cells, (view, cell.1, position));
            position
        })
    }

    fn seek(&mut self, view: usize, index: Known) -> Sum {
        let position: Sum = self.locate(view, index);
        self.move_head(tape_index(self.program.views[view].tape), position);
        position
    }

    fn check_cell(&mut self, view: usize, index: Known) {
        if let Some(cells) = self.plan.cells[view] {
            return self.out.require_below(index, cells);
        }
        let (seen, index): (Value, Value) = (self.out.load(Memory::cells_seen(view)), index.value);
        let new: Value =
            self.out.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, seen);
        if self.program.views[view].tape == Tape::Input || self.out.checks != Checks::Made {
            return self.out.fail_if(new);
        }
        self.out.rarely(new, |out| {
            let allowed: Value = out.load(Memory::cells_allowed(view));
            let beyond: Value =
                out.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, allowed);
            out.fail_if(beyond);
            let seen: Value = out.builder.ins().iadd_imm_u(index, 1);
            out.store(Memory::cells_seen(view), seen);
        });
    }

    fn read(&mut self, view: usize, index: Known) -> Known {
        let View { tape, width, .. } = self.program.views[view];
        self.pending.tally.add(Count::Read(tape_index(tape)), width.into());
        let position: Sum = self.seek(view, index);
        let known =
            self.out.learned.inputs.iter().find(|input| input.0 == (view, position)).copied();
        known.map(|input| input.1).unwrap_or_else(|| {
            let cell: Known = self.out.read_cell(view, position);
            if tape == Tape::Input {
                remember(&mut self.out.learned.inputs, ((view, position), cell));
            }
            cell
        })
    }

    fn write(&mut self, view: usize, index: Known, written: Known) -> Known {
        let View { tape, width, .. } = self.program.views[view];
        if tape == Tape::Input {
            self.out.doom();
            return written;
        }
        self.pending.tally.add(Count::Written, width.into());
        self.out.require_at_most(written, max_of(width));
        let position: Sum = self.seek(view, index);
        self.out.write_cell(view, position, written.value);
        written
    }

    fn append_output(&mut self, emitted: Known, width: u32) -> Known {
        self.out.require_at_most(emitted, max_of(width));
        let arguments: [Value; 3] =
            [self.out.load(OUTPUT), emitted.value, self.out.constant(width.into())];
        let full: Value = self.out.call_host(append as *const (), &arguments);
        self.out.fail_if(full);
        emitted
    }
}
