//! The flags of branches that run both arms. If several in a row are bits of one word, they are counted together.

use cranelift_codegen::ir::{DataFlowGraph, InstBuilder, InstructionData, Opcode, Value};

use super::emitter::{Emitter, Price};
use crate::vm::compiled::witness::witness;

/// Some bits of a word, each of which costs the same steps if it is 1.
#[derive(Clone, Copy)]
pub struct TestedBits {
    word: Value,
    mask: u64,
    steps: i64,
    /// The fuel before they were charged, and after.
    fuels: [Value; 2],
}

/// The instruction that makes a value, unless that is a block's parameter.
fn maker(dfg: &DataFlowGraph, value: Value) -> Option<InstructionData> {
    Some(dfg.insts[dfg.value_def(value).inst()?])
}

/// The operands, if a value is another and a constant under this opcode.
fn with_constant(dfg: &DataFlowGraph, value: Value, wanted: Opcode) -> Option<(Value, u64)> {
    let InstructionData::Binary { opcode, args } = maker(dfg, value)? else { return None };
    let InstructionData::UnaryImm { imm, .. } = maker(dfg, args[1])? else { return None };
    (opcode == wanted).then(|| (dfg.resolve_aliases(args[0]), imm.bits() as u64))
}

/// The word of which a flag is a bit, and the mask for that bit.
fn bit_of(dfg: &DataFlowGraph, flag: Value) -> Option<(Value, u64)> {
    let (mut word, mut mask) = with_constant(dfg, flag, Opcode::Band).filter(|and| and.1 == 1)?;
    while let Some((higher, by)) = with_constant(dfg, word, Opcode::Ushr)
        && by <= mask.leading_zeros().into()
    {
        (word, mask) = (higher, mask << by);
    }
    Some((word, mask))
}

impl Emitter<'_, '_> {
    /// Something that is 0 just if a flag is, and needs no shift.
    pub fn condition_for(&mut self, flag: Value) -> Value {
        bit_of(&self.out.builder.func.dfg, flag)
            .map_or(flag, |(word, mask)| self.out.builder.ins().band_imm_u(word, mask as i64))
    }

    /// Charges a price if a flag is 1.
    pub fn charge_if(&mut self, flag: Value, (steps, tally): Price) {
        let bit = bit_of(&self.out.builder.func.dfg, flag).filter(|_| tally.size() == 0);
        let Some((word, mut mask)) = bit else { return self.charge_times(steps, tally, flag) };
        let (mut before, mut times): (Value, Value) = (self.out.builder.use_var(self.fuel), flag);
        if let Some(last) = self.tested_bits
            && (last.word, last.steps, last.fuels[1], last.mask & mask) == (word, steps, before, 0)
        {
            // The last charge is made anew, with this bit in it.
            witness("CountedBits");
            (before, mask) = (last.fuels[0], last.mask | mask);
            self.out.builder.def_var(self.fuel, before);
            let bits: Value = self.out.builder.ins().band_imm_u(word, mask as i64);
            times = self.out.builder.ins().popcnt(bits);
        }
        self.charge_times(steps, tally, times);
        let fuels: [Value; 2] = [before, self.out.builder.use_var(self.fuel)];
        self.tested_bits = Some(TestedBits { word, mask, steps, fuels });
    }
}
