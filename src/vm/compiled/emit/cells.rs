//! Entries of globals and cells of tapes, once their addresses have been checked.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};

use super::writer::{Known, Sum, Writer};
use crate::vm::compiled::memory::{
    Form, INPUT, MOST_DISTANCE, PROBE, SHORT_JUMPS, tape_index, view_start,
};
use crate::vm::compiled::probe::note_long_jump;
use crate::vm::compiled::range::Range;
use crate::vm::compiled::sieve::Sieve;
use crate::vm::compiled::witness::witness;
use crate::vm::{Compare, Tape, View, max_of};

const VECTOR_BYTES: u32 = 16;

/// The aligned piece of memory that holds a cell, or the first of the two that do.
struct Piece {
    ty: Type,
    pointer: Value,
    offset: i32,
    /// Where the cell begins in it, unless the cell has it to itself.
    shift: Option<Value>,
    straddles: bool,
}

impl Writer<'_, '_> {
    /// A pointer and a word's position for an entry of a global.
    pub fn entry(&mut self, global: usize, index: Known) -> (Value, usize) {
        let Sum { base, offset } = self.sum(index);
        // A larger offset has already faulted.
        let offset: u64 = offset.min(self.source.program.globals[global].length.unwrap_or(1));
        let pointer: Value = base.map_or(self.base, |base| self.indexed(self.base, base, 8));
        (pointer, self.memory.globals[global] + offset as usize)
    }

    /// The units of its tape in each of a view's cells.
    pub fn units_in(&self, view: usize) -> u64 {
        let view: &View = &self.source.program.views[view];
        self.source.plan.grid(view).units_in(view)
    }

    /// Where a cell lies, in its tape's units.
    pub fn position(&mut self, view: usize, index: Known) -> Sum {
        let (Sum { base, offset }, stride) = (self.sum(index), self.units_in(view));
        let view: &View = &self.source.program.views[view];
        let unit: u64 = self.source.plan.grid(view).unit;
        Sum {
            base: base.map(|base| self.times(base, stride)),
            offset: offset
                .wrapping_mul(stride)
                .wrapping_add(view_start(self.source.program, view) / unit),
        }
    }

    /// Where the cell `more` after an index would lie, or else a place beyond any unpacked tape.
    pub fn position_within_reach(&mut self, view: usize, index: Known, more: u128) -> Sum {
        const BEYOND: u64 = u32::MAX as u64;
        let value: Value = match index.range.high > BEYOND.into() {
            true => {
                let most: Value = self.constant(BEYOND);
                self.builder.ins().umin(index.value, most)
            }
            false => index.value,
        };
        let value: Value = self.builder.ins().iadd_imm_u(value, more.min(BEYOND.into()) as i64);
        self.position(view, Known { value, range: Range::up_to(2 * BEYOND) })
    }

    /// The distance that a head moves. A profile notes it.
    pub fn distance(&mut self, tape: usize, from: Sum, to: Sum) -> Value {
        // In one order, the way there and the way back share their difference.
        let (from, to): (Sum, Sum) = if from.base <= to.base { (from, to) } else { (to, from) };
        let offset: u64 = to.offset.wrapping_sub(from.offset);
        let difference: Value = match (to.base, from.base) {
            (Some(to), Some(from)) => self.builder.ins().isub(to, from),
            (Some(to), None) => to,
            (None, _) => self.constant(0),
        };
        let Form { distances, .. } = self.memory.tapes[tape];
        let distance: Value = match distances
            .filter(|_| (offset as i64).unsigned_abs() <= MOST_DISTANCE as u64)
        {
            Some(middle) => {
                let pointer: Value = self.indexed(self.base, difference, 8);
                self.load_at(pointer, middle.wrapping_add(offset as usize))
            }
            None if offset == 0 => self.builder.ins().iabs(difference),
            None => {
                let difference: Value = self.builder.ins().iadd_imm_s(difference, offset as i64);
                self.builder.ins().iabs(difference)
            }
        };
        if self.source.plan.profiled {
            self.note_jump(tape, distance);
        }
        distance
    }

    fn note_jump(&mut self, tape: usize, distance: Value) {
        let short = |writer: &mut Self| {
            let pointer: Value = writer.indexed(writer.base, distance, 8);
            writer.count_at(pointer, writer.memory.jumps[tape]);
        };
        if self.memory.tapes[tape].unpacked.is_some_and(|(cells, _)| cells < SHORT_JUMPS) {
            return short(self);
        }
        let is_long: Value = self.builder.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThanOrEqual,
            distance,
            SHORT_JUMPS as i64,
        );
        let long = |writer: &mut Self| {
            let arguments: [Value; 3] =
                [writer.load(PROBE), writer.constant(tape as u64), distance];
            writer.call_host(note_long_jump as *const (), &arguments);
        };
        self.either(is_long, long, short);
    }

    /// If a view's tape is unpacked: the piece for each unit of a cell, with its place in the cell.
    fn units(&mut self, view: usize, position: Sum) -> Option<Vec<(Piece, i64)>> {
        let tape: Tape = self.source.program.views[view].tape;
        let Form { unit, unpacked, start, .. } = self.memory.tapes[tape_index(tape)];
        let (count, bytes): (usize, usize) = unpacked?;
        let ty: Type = Type::int_with_byte_size(bytes as u16)?;
        let pointer: Value =
            position.base.map_or(self.base, |base| self.indexed(self.base, base, bytes as u64));
        // A larger offset has already faulted.
        let first: usize = position.offset.min(count as u64) as usize;
        witness("Unpacked");
        let piece = |part: u64| {
            let offset: i32 = (8 * start + bytes * (first + part as usize)) as i32;
            (Piece { ty, pointer, offset, shift: None, straddles: false }, (part * unit) as i64)
        };
        Some((0..self.units_in(view)).map(piece).collect())
    }

    fn piece(&mut self, view: usize, position: Sum) -> Piece {
        let view: &View = &self.source.program.views[view];
        let View { tape, width, .. } = *view;
        let Form { unit, start, .. } = self.memory.tapes[tape_index(tape)];
        let aligned: bool = width.is_power_of_two()
            && view_start(self.source.program, view).is_multiple_of(width.into());
        // The input is never written, so an unaligned load from it cannot stall on an earlier store.
        let (ty, grain, straddles): (Type, u64, bool) = match width {
            1..=8 if aligned => (I8, 8, false),
            16 if aligned => (I16, 16, false),
            32 if aligned => (I32, 32, false),
            ..=57 if tape == Tape::Input => (I64, 8, false),
            _ => (I64, 64, !aligned),
        };
        let (words, offset): (Value, i32) = match tape {
            Tape::Input => (self.load(INPUT), 0),
            Tape::Catalytic => (self.base, 8 * start as i32),
        };
        let position: Value = self.value_of(position);
        if aligned && unit.is_multiple_of(8) {
            let pointer: Value = self.indexed(words, position, unit / 8);
            return Piece { ty, pointer, offset, shift: None, straddles };
        }
        let address: Value = self.times(position, unit);
        let pieces: Value = self.builder.ins().ushr_imm_u(address, i64::from(grain.ilog2()));
        let shift: Option<Value> = (!aligned || width < 8)
            .then(|| self.builder.ins().band_imm_u(address, grain as i64 - 1));
        Piece { ty, pointer: self.indexed(words, pieces, grain / 8), offset, shift, straddles }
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
        let flags: MemFlagsData = MemFlagsData::new().with_notrap();
        self.builder.ins().store(flags, value, piece.pointer, piece.offset + beyond);
    }

    pub fn read_cell(&mut self, view: usize, position: Sum) -> Known {
        let width: u32 = self.source.program.views[view].width;
        let range: Range = Range::up_to(max_of(width));
        if let Some(units) = self.units(view, position) {
            let mut value: Value = self.load_piece(&units[0].0, 0);
            for (piece, place) in &units[1..] {
                let higher: Value = self.load_piece(piece, 0);
                value = self.indexed(value, higher, 1 << place);
            }
            return Known { value, range };
        }
        let piece: Piece = self.piece(view, position);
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
        Known { value, range }
    }

    /// Bit `i` says whether the cell `i` after `start` makes a busy turn, for `i` below `count`.
    pub fn test_cells(&mut self, sieve: &Sieve, start: Sum, count: u64, other: Value) -> Value {
        let mut bits: Value = self.constant(0);
        let units = self.units(sieve.view, start);
        let Some((piece, _)) = units.and_then(|mut units| units.pop()) else { return bits };
        let lanes: u32 = VECTOR_BYTES / piece.ty.bytes();
        let Some(vector) = piece.ty.by(lanes) else { return bits };
        let other: Value = self.builder.ins().ireduce(piece.ty, other);
        // A vector is tested for equal, so the opposite is best taken once.
        let negated: bool = sieve.busy_if == Compare::Ne;
        let compare: Compare = if negated { Compare::Eq } else { sieve.busy_if };
        let mut sides: [Value; 2] = [self.builder.ins().splat(vector, other); 2];
        for part in 0..(count as u32).div_ceil(lanes) {
            let (flags, offset): (MemFlagsData, i32) =
                (MemFlagsData::new().with_notrap(), piece.offset + (part * VECTOR_BYTES) as i32);
            sides[sieve.cell_side] = self.builder.ins().load(vector, flags, piece.pointer, offset);
            let holds: Value = self.compare(compare, sides[0], sides[1]);
            let few: Value = self.builder.ins().vhigh_bits(I32, holds);
            let few: Value = self.builder.ins().uextend(I64, few);
            let placed: Value = self.builder.ins().ishl_imm_u(few, i64::from(part * lanes));
            bits = self.builder.ins().bor(bits, placed);
        }
        if negated { self.builder.ins().bnot(bits) } else { bits }
    }

    /// The value must fit the cell.
    pub fn write_cell(&mut self, view: usize, position: Sum, value: Value) {
        let width: u32 = self.source.program.views[view].width;
        if let Some(units) = self.units(view, position) {
            let unit: u32 = width / units.len() as u32;
            for (part, (piece, place)) in units.iter().enumerate() {
                let mut bits: Value = value;
                if part > 0 {
                    bits = self.builder.ins().ushr_imm_u(bits, *place);
                }
                if part + 1 < units.len() {
                    bits = self.builder.ins().band_imm_u(bits, max_of(unit) as i64);
                }
                self.store_piece(piece, 0, bits);
            }
            return;
        }
        let piece: Piece = self.piece(view, position);
        let Some(shift) = piece.shift else { return self.store_piece(&piece, 0, value) };
        let ones: Value = self.constant(max_of(width));
        let [mask, bits]: [Value; 2] =
            [ones, value].map(|value| self.builder.ins().ishl(value, shift));
        self.replace_bits(&piece, 0, mask, bits);
        if piece.straddles {
            let spills: Value = self.builder.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThan,
                shift,
                i64::from(64 - width),
            );
            self.rarely(spills, |writer| {
                let rest: Value = writer.builder.ins().ineg(shift);
                let [mask, bits]: [Value; 2] =
                    [ones, value].map(|value| writer.builder.ins().ushr(value, rest));
                writer.replace_bits(&piece, 8, mask, bits);
            });
        }
    }

    fn replace_bits(&mut self, piece: &Piece, beyond: i32, mask: Value, bits: Value) {
        let old: Value = self.load_piece(piece, beyond);
        let cleared: Value = self.builder.ins().band_not(old, mask);
        let new: Value = self.builder.ins().bor(cleared, bits);
        self.store_piece(piece, beyond, new);
    }
}
