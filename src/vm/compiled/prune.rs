//! Removes the instructions whose results nothing needs. Cranelift would keep the loads among them.

use cranelift_codegen::entity::EntitySet;
use cranelift_codegen::ir::{Function, Inst, Opcode};

/// No load in the function may be there for its trap.
pub fn prune(function: &mut Function) {
    let (dfg, layout) = (&function.stencil.dfg, &mut function.stencil.layout);
    let all: Vec<Inst> = layout.blocks().flat_map(|block| layout.block_insts(block)).collect();
    let mut waiting: Vec<Inst> =
        all.iter().copied().filter(|&inst| has_effect(dfg.insts[inst].opcode())).collect();
    let mut needed: EntitySet<Inst> = EntitySet::with_capacity(dfg.num_insts());
    while let Some(inst) = waiting.pop() {
        if needed.insert(inst) {
            waiting.extend(dfg.inst_values(inst).filter_map(|value| dfg.value_def(value).inst()));
        }
    }
    all.into_iter()
        .filter(|&inst| !needed.contains(inst))
        .for_each(|inst| layout.remove_inst(inst));
}

fn has_effect(opcode: Opcode) -> bool {
    opcode.is_terminator()
        || opcode.is_call()
        || opcode.can_store()
        || opcode.can_trap()
        || opcode.other_side_effects()
}
