//! Checks, jumps and memory accesses, in which the rest is written.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockCall, InstBuilder, JumpTable, JumpTableData, MemFlagsData, Signature,
    Value,
};
use cranelift_frontend::FunctionBuilder;

use crate::vm::compiled::memory::{Memory, NO_SCRIPT, Remainders};
use crate::vm::compiled::plan::Source;
use crate::vm::compiled::range::Range;
use crate::vm::{Binary, Compare};

/// A value with its range.
#[derive(Clone, Copy, PartialEq)]
pub struct Known {
    pub value: Value,
    pub range: Range,
}

/// A value as another plus a constant, with no wrapping. Two with one base differ by a known amount.
#[derive(Clone, Copy, PartialEq)]
pub struct Sum {
    pub base: Option<Value>,
    pub offset: u64,
}

impl Sum {
    pub fn next(self) -> Self {
        Self { offset: self.offset.wrapping_add(1), ..self }
    }
}

/// What becomes of the checks on values and addresses.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Checks {
    #[default]
    Made,
    /// They are made for a step that may never be taken, so they leave no mark.
    Rehearsed,
    /// They are known to pass.
    Skipped,
}

impl Checks {
    pub fn unless(rehearsed: bool) -> Self {
        if rehearsed { Self::Skipped } else { Self::Made }
    }
}

/// What holds on the path that is being written.
#[derive(Clone, Default)]
pub struct Learned {
    /// The path is seldom taken.
    pub cold: bool,
    /// Minus the logarithm of the chance that it is taken, from the last open join.
    pub rarity: f32,
    /// The path has already faulted, and goes on only to keep the code in order.
    pub doomed: bool,
    /// Values with the most that each can be.
    bounds: Vec<(Value, u64)>,
    /// Comparisons that are false.
    ruled_out: Vec<(Sum, Compare, Sum)>,
    /// The view, the index and the position of each cell that has passed its check.
    pub cells: Vec<(usize, Sum, Sum)>,
    /// Scalar globals whose values are at hand.
    pub globals: Vec<(usize, Value)>,
    /// Arithmetic that has been done, and cells of the input that have been read, by view and position.
    pub results: Vec<((Binary, Sum, Sum), Value)>,
    pub inputs: Vec<((usize, Sum), Known)>,
    /// Remainders, each with its constant divisor and its dividend.
    pub dividends: Vec<(Value, u64, Known)>,
    /// Divisors with their reciprocals.
    pub reciprocals: Vec<(Value, Value)>,
}

impl Learned {
    /// Keeps what holds on another path too.
    pub fn meet(&mut self, other: &Self) {
        (self.cold, self.doomed) = (self.cold && other.cold, self.doomed && other.doomed);
        self.bounds.retain(|bound| other.bounds.contains(bound));
        self.ruled_out.retain(|fact| other.ruled_out.contains(fact));
        self.cells.retain(|cell| other.cells.contains(cell));
        self.results.retain(|result| other.results.contains(result));
        self.inputs.retain(|input| other.inputs.contains(input));
        self.dividends.retain(|dividend| other.dividends.contains(dividend));
        self.reciprocals.retain(|pair| other.reciprocals.contains(pair));
        self.globals.retain(|global| other.globals.contains(global));
    }
}

/// Adds a fact to a list, which stays short so that a long path is not slow to write.
pub fn remember<T>(facts: &mut Vec<T>, fact: T) {
    if facts.len() == 24 {
        facts.remove(0);
    }
    facts.push(fact);
}

pub struct Writer<'a, 'f> {
    pub builder: &'a mut FunctionBuilder<'f>,
    pub source: Source<'a>,
    pub memory: &'a Memory,
    pub remainders: &'a mut Remainders,
    /// The function's arguments: the start of the memory block, and one more.
    pub base: Value,
    pub argument: Value,
    /// Where every failed check goes. It saves nothing: the host runs that stretch again.
    pub fault: Block,
    pub checks: Checks,
    pub learned: Learned,
    sums: HashMap<Value, Sum>,
}

impl<'a, 'f> Writer<'a, 'f> {
    pub fn new(
        builder: &'a mut FunctionBuilder<'f>,
        source: Source<'a>,
        memory: &'a Memory,
        remainders: &'a mut Remainders,
    ) -> Self {
        let (entry, fault): (Block, Block) = (builder.create_block(), builder.create_block());
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        let (base, argument) = (builder.block_params(entry)[0], builder.block_params(entry)[1]);
        let (checks, learned, sums) = Default::default();
        Self { builder, source, memory, remainders, base, argument, fault, checks, learned, sums }
    }

    pub fn sum(&self, known: Known) -> Sum {
        match known.range.constant() {
            Some(offset) => Sum { base: None, offset },
            None => (self.sums.get(&known.value).copied())
                .unwrap_or(Sum { base: Some(known.value), offset: 0 }),
        }
    }

    pub fn value_of(&mut self, sum: Sum) -> Value {
        match (sum.base, sum.offset) {
            (None, offset) => self.constant(offset),
            (Some(base), 0) => base,
            (Some(base), offset) => {
                let value: Value = self.builder.ins().iadd_imm_u(base, offset as i64);
                self.sums.insert(value, sum);
                value
            }
        }
    }

    /// Notes that `a ∘ b` is false from here on. Returns whether that is news.
    pub fn rule_out(&mut self, a: Known, compare: Compare, b: Known) -> bool {
        let fact: (Sum, Compare, Sum) = (self.sum(a), compare, self.sum(b));
        let new: bool = !self.learned.ruled_out.contains(&fact);
        if new {
            remember(&mut self.learned.ruled_out, fact);
        }
        new
    }

    pub fn require_at_most(&mut self, known: Known, max: u64) {
        if known.range.high <= max.into() || max == u64::MAX {
            return;
        }
        let Sum { base, offset } = self.sum(known);
        let Some((base, most)) = base.zip(max.checked_sub(offset)) else { return self.doom() };
        if !self.learned.bounds.iter().any(|&(value, bound)| value == base && bound <= most) {
            let too_large: Value =
                self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, base, most as i64);
            self.fail_if(too_large);
            remember(&mut self.learned.bounds, (base, most));
        }
    }

    pub fn require_below(&mut self, known: Known, limit: u64) {
        match limit.checked_sub(1) {
            Some(max) => self.require_at_most(known, max),
            None => self.doom(),
        }
    }

    /// Faults, and ends the block.
    pub fn fail(&mut self) {
        self.builder.ins().jump(self.fault, &[]);
    }

    /// Faults, and lets the writing go on.
    pub fn doom(&mut self) {
        if !std::mem::replace(&mut self.learned.doomed, true) {
            // This word is never zero, and Cranelift cannot see that.
            let always: Value = self.load(NO_SCRIPT);
            self.fail_if(always);
        }
    }

    pub fn fail_if(&mut self, condition: Value) {
        if self.checks != Checks::Skipped {
            self.leave_if(condition, self.fault);
        }
    }

    pub fn leave_if(&mut self, condition: Value, to: Block) {
        let go_on: Block = self.builder.create_block();
        self.builder.ins().brif(condition, to, &[], go_on, &[]);
        self.start(go_on);
    }

    /// Runs `rare` out of line when a condition holds, and `usual` when not. Then goes on.
    pub fn either(
        &mut self,
        condition: Value,
        rare: impl FnOnce(&mut Self),
        usual: impl FnOnce(&mut Self),
    ) {
        let [aside, straight, go_on]: [Block; 3] = [(); 3].map(|()| self.builder.create_block());
        self.builder.ins().brif(condition, aside, &[], straight, &[]);
        let cold: bool = std::mem::replace(&mut self.learned.cold, true);
        self.start(aside);
        rare(self);
        self.builder.ins().jump(go_on, &[]);
        self.learned.cold = cold;
        self.start(straight);
        usual(self);
        self.builder.ins().jump(go_on, &[]);
        self.start(go_on);
    }

    pub fn rarely(&mut self, condition: Value, rare: impl FnOnce(&mut Self)) {
        self.either(condition, rare, |_| {});
    }

    /// Continues in a block to which every jump has been made.
    pub fn start(&mut self, block: Block) {
        self.builder.seal_block(block);
        if self.learned.cold {
            self.builder.set_cold_block(block);
        }
        self.builder.switch_to_block(block);
    }

    pub fn start_cold(&mut self, block: Block) {
        self.builder.set_cold_block(block);
        self.builder.switch_to_block(block);
    }

    /// Jumps to one of the blocks by its index, which is in range.
    pub fn switch(&mut self, index: Value, blocks: &[Block]) {
        match *blocks {
            [] => self.fail(),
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

    pub fn exit(&mut self, code: u64) {
        let code: Value = self.constant(code);
        self.builder.ins().return_(&[code]);
    }

    /// Calls a function that takes and returns words.
    pub fn call(&mut self, address: Value, arguments: &[Value]) -> Value {
        let mut signature: Signature = Signature::new(self.builder.func.signature.call_conv);
        signature.params = vec![AbiParam::new(I64); arguments.len()];
        signature.returns.push(AbiParam::new(I64));
        let signature = self.builder.import_signature(signature);
        let call = self.builder.ins().call_indirect(signature, address, arguments);
        self.builder.inst_results(call)[0]
    }

    pub fn call_host(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let address: Value = self.constant(function.expose_provenance() as u64);
        self.call(address, arguments)
    }

    pub fn constant(&mut self, value: u64) -> Value {
        self.builder.ins().iconst(I64, value as i64)
    }

    pub fn known(&mut self, value: u64) -> Known {
        Known { value: self.constant(value), range: Range::exactly(value) }
    }

    pub fn times(&mut self, value: Value, factor: u64) -> Value {
        match factor {
            1 => value,
            _ if factor.is_power_of_two() => {
                self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()))
            }
            _ => self.builder.ins().imul_imm_u(value, factor as i64),
        }
    }

    /// `pointer`, moved on by `index` pieces of this many bytes.
    pub fn indexed(&mut self, pointer: Value, index: Value, bytes: u64) -> Value {
        let distance: Value = self.times(index, bytes);
        self.builder.ins().iadd(pointer, distance)
    }

    /// A word's position may have wrapped round from below zero.
    pub fn load_at(&mut self, pointer: Value, word: usize) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), pointer, 8 * word as i32)
    }

    pub fn store_at(&mut self, pointer: Value, word: usize, value: Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, pointer, 8 * word as i32);
    }

    pub fn load(&mut self, word: usize) -> Value {
        self.load_at(self.base, word)
    }

    pub fn store(&mut self, word: usize, value: Value) {
        self.store_at(self.base, word, value);
    }

    pub fn add_at(&mut self, pointer: Value, word: usize, amount: Value) {
        let old: Value = self.load_at(pointer, word);
        let new: Value = self.builder.ins().iadd(old, amount);
        self.store_at(pointer, word, new);
    }

    pub fn add_to(&mut self, word: usize, amount: Value) {
        self.add_at(self.base, word, amount);
    }

    pub fn add_constant(&mut self, word: usize, amount: u64) {
        if amount != 0 {
            let amount: Value = self.constant(amount);
            self.add_to(word, amount);
        }
    }

    pub fn count_at(&mut self, pointer: Value, word: usize) {
        let one: Value = self.constant(1);
        self.add_at(pointer, word, one);
    }
}
