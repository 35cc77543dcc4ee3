//! Checks, jumps and memory accesses that the rest of the emitter is written in.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockCall, InstBuilder, JumpTable, JumpTableData, MemFlagsData, Signature,
    Value,
};

use super::{Emitter, Known, NodeId};

impl Emitter<'_> {
    pub(super) fn require_at_most(&mut self, known: Known, max: u64) {
        if known.range.high > max.into() && max < u64::MAX {
            let too_large: Value =
                self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, known.value, max as i64);
            self.fail_if(too_large);
        }
    }

    pub(super) fn fail(&mut self) -> Option<NodeId> {
        self.builder.ins().jump(self.fault, &[]);
        None
    }

    pub(super) fn fail_if(&mut self, condition: Value) {
        self.leave_if(condition, self.fault);
    }

    pub(super) fn leave_if(&mut self, condition: Value, to: Block) {
        let go_on: Block = self.builder.create_block();
        self.builder.ins().brif(condition, to, &[], go_on, &[]);
        self.start(go_on);
    }

    /// Runs `rare` out of line when a condition holds, and then goes on.
    pub(super) fn rarely(&mut self, condition: Value, rare: impl FnOnce(&mut Self)) {
        let (aside, go_on): (Block, Block) =
            (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, aside, &[], go_on, &[]);
        self.builder.seal_block(aside);
        self.start_cold(aside);
        rare(self);
        self.builder.ins().jump(go_on, &[]);
        self.start(go_on);
    }

    /// In a rare path: goes on in another cold block unless the condition holds.
    pub(super) fn fail_aside_if(&mut self, condition: Value) {
        self.fail_if(condition);
        if let Some(block) = self.builder.current_block() {
            self.builder.set_cold_block(block);
        }
    }

    /// Continues in a block to which every jump has been made.
    pub(super) fn start(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    pub(super) fn start_cold(&mut self, block: Block) {
        self.builder.set_cold_block(block);
        self.builder.switch_to_block(block);
    }

    /// Jumps to one of the blocks by its index, which is in range.
    pub(super) fn switch(&mut self, index: Value, blocks: &[Block]) {
        match *blocks {
            [] => drop(self.fail()),
            [only] => drop(self.builder.ins().jump(only, &[])),
            [first, second] => drop(self.builder.ins().brif(index, second, &[], first, &[])),
            _ => {
                let calls: Vec<BlockCall> = blocks
                    .iter()
                    .map(|&block| self.builder.func.dfg.block_call(block, &[]))
                    .collect();
                let otherwise: BlockCall = self.builder.func.dfg.block_call(self.fault, &[]);
                let table: JumpTable =
                    self.builder.create_jump_table(JumpTableData::new(otherwise, &calls));
                let index: Value = self.builder.ins().ireduce(I32, index);
                self.builder.ins().br_table(index, table);
            }
        }
    }

    pub(super) fn exit(&mut self, code: u64) {
        let code: Value = self.constant(code);
        self.builder.ins().return_(&[code]);
    }

    /// Calls a host function that takes and returns words.
    pub(super) fn call_host(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let mut signature: Signature = Signature::new(self.builder.func.signature.call_conv);
        signature.params = vec![AbiParam::new(I64); arguments.len()];
        signature.returns.push(AbiParam::new(I64));
        let (signature, address) = (
            self.builder.import_signature(signature),
            self.constant(function.expose_provenance() as u64),
        );
        let call: cranelift_codegen::ir::Inst =
            self.builder.ins().call_indirect(signature, address, arguments);
        self.builder.inst_results(call)[0]
    }

    pub(super) fn constant(&mut self, value: u64) -> Value {
        self.builder.ins().iconst(I64, value as i64)
    }

    pub(super) fn load_at(&mut self, pointer: Value, word: usize) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), pointer, 8 * word as i32)
    }

    pub(super) fn store_at(&mut self, pointer: Value, word: usize, value: Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, pointer, 8 * word as i32);
    }

    pub(super) fn load(&mut self, word: usize) -> Value {
        self.load_at(self.base, word)
    }

    pub(super) fn store(&mut self, word: usize, value: Value) {
        self.store_at(self.base, word, value);
    }

    pub(super) fn add_to(&mut self, word: usize, amount: Value) {
        let old: Value = self.load(word);
        let new: Value = self.builder.ins().iadd(old, amount);
        self.store(word, new);
    }
}
