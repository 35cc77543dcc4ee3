//! Moves the stack of frames between the packed work tape and the words that native code uses.

use super::Native;
use super::graph::{Instance, NodeId, ROLLED};
use crate::vm::layout::{Layout, Span};
use crate::vm::stack::{Activation, activations};
use crate::vm::{Bits, Configuration, Numbers, Op, Pc, Program, Scope};

/// A longer stack is left to the reference engine.
const MAX_STACK_WORDS: usize = 1 << 24;

/// Where native code takes over from a configuration.
pub struct Entry {
    pub safepoint: usize,
    /// The words under the running unit's slots.
    pub top: usize,
    /// Where that unit's frame starts on the work tape.
    pub frame_start: u64,
}

impl Native {
    /// Fills `stack` from a configuration. `None` unless it is at a safepoint, with every field in the
    /// range that the code relies on. A real run always is in range; an edited trace need not be.
    pub(super) fn unpack(
        &self,
        program: &Program,
        layout: &Layout,
        configuration: &Configuration,
        stack: &mut Vec<u64>,
    ) -> Option<Entry> {
        let Configuration { pc, ref work, .. } = *configuration;
        let open: Vec<Activation> = activations(layout, work, pc, program.instructions[pc].held)?;
        let mut entry: Entry = Entry { safepoint: 0, top: 0, frame_start: layout.fixed_bits };
        let mut copy: usize = 0;
        stack.clear();
        for (depth, &Activation { pc, scope, base }) in open.iter().enumerate() {
            let value = |span: Span| work.number(base + span.offset, span.width);
            stack.extend(
                program.fields_of(scope).into_iter().map(|field| value(layout.fields[field])),
            );
            let in_range = |node: &NodeId| {
                self.graph.nodes[*node]
                    .facts
                    .slots
                    .iter()
                    .zip(&stack[entry.top..])
                    .all(|((range, _), &value)| range.contains(value))
            };
            if depth + 1 == open.len() {
                let mut nodes = [0, ROLLED]
                    .into_iter()
                    .filter_map(|turn| self.graph.node(copy, pc, turn))
                    .filter(in_range);
                entry.safepoint =
                    nodes.find_map(|node| self.tables.safepoints.binary_search(&node).ok())?;
                return Some(entry);
            }
            let call: NodeId = self.graph.node(copy, pc, 0)?;
            let callee: usize = layout.procedure_of[open[depth + 1].pc];
            copy = self.graph.callee(call, callee)?;
            if self.graph.copies[copy].caller.is_none() {
                let caller: usize = self.tables.callers[callee]
                    .binary_search(&call)
                    .ok()
                    .filter(|_| in_range(&call) && stack.len() < MAX_STACK_WORDS)?;
                stack.push(caller as u64);
                (entry.top, entry.frame_start) = (stack.len(), base + layout.extent(scope));
            }
        }
        None
    }

    /// Appends to `work` the frames of a pause at a safepoint, whose slots start at the word `top`.
    pub(super) fn pack(
        &self,
        program: &Program,
        layout: &Layout,
        safepoint: usize,
        stack: &[u64],
        mut top: usize,
        work: &mut Bits,
    ) -> Pc {
        let paused: NodeId = self.tables.safepoints[safepoint];
        // From the innermost call out: its node, its scope, the node whose ranges hold, and its unit's first word.
        let mut open: Vec<(NodeId, Scope, NodeId, usize)> =
            vec![(paused, program.instructions[self.graph.nodes[paused].pc].held, paused, top)];
        while let Some(&(node, _, mut ranges, _)) = open.last() {
            let Instance { procedure, caller, .. } = self.graph.copy_at(node);
            if procedure == 0 {
                break;
            }
            let call: NodeId =
                caller.unwrap_or_else(|| self.tables.callers[procedure][stack[top - 1] as usize]);
            let kept: Scope = layout.kept[self.graph.nodes[call].pc];
            if caller.is_none() {
                top -= self.graph.slots_to(call, kept) + 1;
                ranges = call;
            }
            open.push((call, kept, ranges, top));
        }
        for (depth, &(node, scope, ranges, first_word)) in open.iter().enumerate().rev() {
            for field in program.fields_of(scope) {
                let slot: usize = self.graph.slot(node, field);
                let value: u64 = self.graph.nodes[ranges].facts.slots[slot]
                    .0
                    .constant()
                    .unwrap_or(stack[first_word + slot]);
                work.push_number(layout.fields[field].width, value);
            }
            let pc: Pc = self.graph.nodes[node].pc;
            if let (1.., &Op::Call(_, callee, _)) = (depth, &program.instructions[pc].op) {
                work.push_number(layout.return_width(callee), layout.return_address(callee, pc));
            }
        }
        self.graph.nodes[paused].pc
    }
}
