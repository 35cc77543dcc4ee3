//! Globals, arrays and tapes. Every address is checked before it is used.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};

use super::{Emitter, Known};
use crate::vm::compiled::memory::{INPUT, Memory, OUTPUT};
use crate::vm::compiled::range::Range;
use crate::vm::{Bits, Compare, MAX_OUTPUT_BITS, Numbers, Tape, View, max_of};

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

/// The aligned piece of memory that holds a cell, or the first of the two that do.
struct Piece {
    ty: Type,
    pointer: Value,
    offset: i32,
    /// Where the cell begins in it, unless the cell fills it.
    shift: Option<Value>,
    straddles: bool,
}

impl Emitter<'_> {
    pub(super) fn global(&mut self, global: usize) -> Value {
        self.pending
            .globals
            .iter()
            .rev()
            .find(|held| held.0 == global)
            .map(|held| held.1)
            .unwrap_or_else(|| {
                let value: Value = self.load(self.memory.globals[global]);
                self.pending.globals.push((global, value));
                value
            })
    }

    pub(super) fn set_global(&mut self, global: usize, value: Value) {
        self.store(self.memory.globals[global], value);
        self.pending.globals.push((global, value));
    }

    /// A pointer and a word offset for an array's entry.
    fn entry(&mut self, array: usize, index: Known) -> (Value, usize) {
        let length: u64 = self.program.globals[array].length.unwrap_or(1);
        let limit: Known = self.known(length);
        self.forbid(index, Compare::Ge, limit);
        if let Some(index) = index.range.constant() {
            return (self.base, self.memory.globals[array] + index.min(length) as usize);
        }
        let bytes: Value = self.builder.ins().ishl_imm_u(index.value, 3);
        (self.builder.ins().iadd(self.base, bytes), self.memory.globals[array])
    }

    pub(super) fn load_entry(&mut self, array: usize, index: Known) -> Known {
        let (pointer, word): (Value, usize) = self.entry(array, index);
        Known {
            value: self.load_at(pointer, word),
            range: Range::up_to(self.program.globals[array].max),
        }
    }

    pub(super) fn store_entry(&mut self, array: usize, index: Known, stored: Known) -> Known {
        let (pointer, word): (Value, usize) = self.entry(array, index);
        self.require_at_most(stored, self.program.globals[array].max);
        self.store_at(pointer, word, stored.value);
        stored
    }

    /// Checks a cell and moves the head to it. Returns its address.
    fn seek(&mut self, view: usize, index: Value) -> Value {
        let View { tape, start, width, .. } = self.program.views[view];
        let checked: Option<Value> = self
            .pending
            .cells
            .iter()
            .find(|cell| (cell.0, cell.1) == (view, index))
            .map(|cell| cell.2);
        let address: Value = checked.unwrap_or_else(|| {
            self.check_cell(view, index);
            let bits: Value = self.times(index, width.into());
            let address: Value = match self.program.fixed_value(start) {
                Some(start @ 1..) => self.builder.ins().iadd_imm_u(bits, start as i64),
                _ => bits,
            };
            self.pending.cells.push((view, index, address));
            address
        });
        self.move_head(usize::from(tape == Tape::Catalytic), address);
        address
    }

    fn check_cell(&mut self, view: usize, index: Value) {
        let seen: Value = self.load(Memory::cells_seen(view));
        let new: Value = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, seen);
        if self.program.views[view].tape == Tape::Input {
            return self.fail_if(new);
        }
        self.rarely(new, |emitter| {
            let allowed: Value = emitter.load(Memory::cells_allowed(view));
            let beyond: Value =
                emitter.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, allowed);
            emitter.fail_aside_if(beyond);
            let seen: Value = emitter.builder.ins().iadd_imm_u(index, 1);
            emitter.store(Memory::cells_seen(view), seen);
        });
    }

    fn piece(&mut self, view: usize, address: Value) -> Piece {
        let View { tape, start, width, .. } = self.program.views[view];
        let aligned: bool = width.is_power_of_two()
            && self.program.fixed_value(start).unwrap_or(0).is_multiple_of(width.into());
        // The input is never written, so an unaligned load from it cannot stall on an earlier store.
        let (ty, grain, straddles): (Type, u32, bool) = match width {
            1..=8 if aligned => (I8, 8, false),
            16 if aligned => (I16, 16, false),
            32 if aligned => (I32, 32, false),
            ..=57 if tape == Tape::Input => (I64, 8, false),
            _ => (I64, 64, !aligned),
        };
        let (words, offset): (Value, i32) = match tape {
            Tape::Input => (self.load(INPUT), 0),
            Tape::Catalytic => (self.base, 8 * self.memory.catalytic as i32),
        };
        let pieces: Value = self.builder.ins().ushr_imm_u(address, i64::from(grain.ilog2()));
        let bytes: Value = self.times(pieces, u64::from(grain / 8));
        let shift: Option<Value> = (!aligned || width < 8)
            .then(|| self.builder.ins().band_imm_u(address, i64::from(grain - 1)));
        Piece { ty, pointer: self.builder.ins().iadd(words, bytes), offset, shift, straddles }
    }

    fn load_piece(&mut self, piece: &Piece, beyond: i32) -> Value {
        let (flags, offset): (MemFlagsData, i32) =
            (MemFlagsData::new().with_notrap(), piece.offset + beyond);
        match piece.ty {
            I8 => self.builder.ins().uload8(I64, flags, piece.pointer, offset),
            I16 => self.builder.ins().uload16(I64, flags, piece.pointer, offset),
            I32 => self.builder.ins().uload32(flags, piece.pointer, offset),
            _ => self.builder.ins().load(I64, flags, piece.pointer, offset),
        }
    }

    fn store_piece(&mut self, piece: &Piece, beyond: i32, value: Value) {
        let value: Value =
            if piece.ty == I64 { value } else { self.builder.ins().ireduce(piece.ty, value) };
        self.builder.ins().store(
            MemFlagsData::new().with_notrap(),
            value,
            piece.pointer,
            piece.offset + beyond,
        );
    }

    pub(super) fn read(&mut self, view: usize, index: Known) -> Known {
        let View { tape, width, .. } = self.program.views[view];
        self.pending.tally.read[usize::from(tape == Tape::Catalytic)] += u64::from(width);
        let address: Value = self.seek(view, index.value);
        let piece: Piece = self.piece(view, address);
        let mut value: Value = self.load_piece(&piece, 0);
        if let Some(shift) = piece.shift {
            value = self.builder.ins().ushr(value, shift);
            if piece.straddles {
                // Two shifts, since one by 64 would be a shift by 0.
                let second: Value = self.load_piece(&piece, 8);
                let (doubled, rest): (Value, Value) =
                    (self.builder.ins().ishl_imm_u(second, 1), self.builder.ins().bnot(shift));
                let upper: Value = self.builder.ins().ishl(doubled, rest);
                value = self.builder.ins().bor(value, upper);
            }
            value = self.builder.ins().band_imm_u(value, max_of(width) as i64);
        }
        Known { value, range: Range::up_to(max_of(width)) }
    }

    pub(super) fn write(&mut self, view: usize, index: Known, written: Known) -> Known {
        let View { tape, width, .. } = self.program.views[view];
        if tape == Tape::Input {
            let always: Value = self.constant(1);
            self.fail_if(always);
            return written;
        }
        self.pending.tally.written += u64::from(width);
        self.require_at_most(written, max_of(width));
        let address: Value = self.seek(view, index.value);
        let piece: Piece = self.piece(view, address);
        let Some(shift) = piece.shift else {
            self.store_piece(&piece, 0, written.value);
            return written;
        };
        let ones: Value = self.constant(max_of(width));
        let [mask, bits]: [Value; 2] =
            [ones, written.value].map(|value| self.builder.ins().ishl(value, shift));
        self.replace_bits(&piece, 0, mask, bits);
        if piece.straddles {
            let spills: Value = self.builder.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThan,
                shift,
                i64::from(64 - width),
            );
            self.rarely(spills, |emitter| {
                let rest: Value = emitter.builder.ins().ineg(shift);
                let [mask, bits]: [Value; 2] =
                    [ones, written.value].map(|value| emitter.builder.ins().ushr(value, rest));
                emitter.replace_bits(&piece, 8, mask, bits);
            });
        }
        written
    }

    fn replace_bits(&mut self, piece: &Piece, beyond: i32, mask: Value, bits: Value) {
        let old: Value = self.load_piece(piece, beyond);
        let cleared: Value = self.builder.ins().band_not(old, mask);
        let new: Value = self.builder.ins().bor(cleared, bits);
        self.store_piece(piece, beyond, new);
    }

    pub(super) fn append_output(&mut self, emitted: Known, width: u32) -> Known {
        self.require_at_most(emitted, max_of(width));
        let arguments: [Value; 3] = [self.load(OUTPUT), emitted.value, self.constant(width.into())];
        let full: Value = self.call_host(append as *const (), &arguments);
        self.fail_if(full);
        emitted
    }
}
