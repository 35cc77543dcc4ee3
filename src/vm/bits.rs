//! The contents of a tape.

use bitvec::field::BitField;
use bitvec::prelude::{BitVec, Lsb0};

/// A string of bits. Address 0 is the lowest bit of the first word.
pub type Bits = BitVec<u64, Lsb0>;

/// The number of bits in which every value up to `max` can be written.
pub fn width_of(max: u64) -> u32 {
    u64::BITS - max.leading_zeros()
}

/// The largest value of a width.
pub fn max_of(width: u32) -> u64 {
    u64::MAX.checked_shr(u64::BITS - width).unwrap_or(0)
}

/// Numbers on a tape: `width` bits from an address, low bit first. A width may be 0.
pub trait Numbers {
    fn number(&self, address: u64, width: u32) -> u64;
    fn set_number(&mut self, address: u64, width: u32, value: u64);
    fn push_number(&mut self, width: u32, value: u64);
}

impl Numbers for Bits {
    fn number(&self, address: u64, width: u32) -> u64 {
        if width == 0 { 0 } else { self[address as usize..][..width as usize].load_le() }
    }

    fn set_number(&mut self, address: u64, width: u32, value: u64) {
        if width > 0 {
            self[address as usize..][..width as usize].store_le(value);
        }
    }

    fn push_number(&mut self, width: u32, value: u64) {
        let end: usize = self.len();
        self.resize(end + width as usize, false);
        self.set_number(end as u64, width, value);
    }
}

/// The bits as `0` and `1`, address 0 first.
pub fn bit_string(bits: &Bits) -> String {
    bits.iter().map(|bit| if *bit { '1' } else { '0' }).collect()
}

/// The low bit of each byte comes first.
pub fn bits_from_bytes(bytes: &[u8]) -> Bits {
    let word =
        |chunk: &[u8]| chunk.iter().rev().fold(0, |word: u64, &byte| word << 8 | u64::from(byte));
    let mut bits: Bits = Bits::from_vec(bytes.chunks(8).map(word).collect());
    bits.truncate(bytes.len() * 8);
    bits
}

/// The low bit of each byte comes first, and the last byte is filled with zeros.
pub fn bytes_from_bits(bits: &Bits) -> Vec<u8> {
    bits.chunks(8).map(|byte| byte.load_le()).collect()
}
