//! The two ways in which a twin can keep cells of one width.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub trait Cells: Clone + PartialEq {
    /// Keeps as many low bits of each number as a cell holds.
    fn new(numbers: impl Iterator<Item = u64>) -> Self;
    fn get(&self, index: usize) -> u64;
    fn set(&mut self, index: usize, value: u64);
}

pub trait Form: 'static {
    type Of<const W: usize>: Cells;
}

pub enum Packed {}
pub enum Bytes {}

impl Form for Packed {
    type Of<const W: usize> = PackedCells<W>;
}

impl Form for Bytes {
    type Of<const W: usize> = ByteCells<W>;
}

/// Cells of `W` bits, low bit first, with no gaps.
#[derive(Clone, PartialEq)]
pub struct PackedCells<const W: usize>(Vec<u64>);

impl<const W: usize> PackedCells<W> {
    const MASK: u64 = (1 << W) - 1;
    const STRADDLES: bool = 64 % W != 0;
}

impl<const W: usize> Cells for PackedCells<W> {
    fn new(numbers: impl Iterator<Item = u64>) -> Self {
        let mut packed: Self = Self(Vec::new());
        for (index, number) in numbers.enumerate() {
            packed.0.resize(index * W / 64 + 2, 0);
            packed.set(index, number & Self::MASK);
        }
        packed
    }

    #[inline]
    fn get(&self, index: usize) -> u64 {
        let (word, shift): (usize, usize) = (index * W / 64, index * W % 64);
        let upper: u64 = if Self::STRADDLES { self.0[word + 1] << 1 << (63 - shift) } else { 0 };
        (self.0[word] >> shift | upper) & Self::MASK
    }

    #[inline]
    fn set(&mut self, index: usize, value: u64) {
        let (word, shift): (usize, usize) = (index * W / 64, index * W % 64);
        self.0[word] = self.0[word] & !(Self::MASK << shift) | value << shift;
        if Self::STRADDLES && shift + W > 64 {
            self.0[word + 1] =
                self.0[word + 1] & !(Self::MASK >> (64 - shift)) | value >> (64 - shift);
        }
    }
}

/// A byte for each cell of `W` bits, or four if one is too few.
#[derive(Clone, PartialEq)]
pub struct ByteCells<const W: usize> {
    narrow: Vec<u8>,
    wide: Vec<u32>,
}

impl<const W: usize> Cells for ByteCells<W> {
    fn new(numbers: impl Iterator<Item = u64>) -> Self {
        let cells = numbers.map(|number| number % (1 << W));
        match W {
            ..=8 => Self { narrow: cells.map(|cell| cell as u8).collect(), wide: Vec::new() },
            _ => Self { narrow: Vec::new(), wide: cells.map(|cell| cell as u32).collect() },
        }
    }

    #[inline]
    fn get(&self, index: usize) -> u64 {
        if W <= 8 { self.narrow[index].into() } else { self.wide[index].into() }
    }

    #[inline]
    fn set(&mut self, index: usize, value: u64) {
        if W <= 8 { self.narrow[index] = value as u8 } else { self.wide[index] = value as u32 }
    }
}

/// A borrowed tape's first contents.
pub fn random_tape<C: Cells>(cells: usize) -> C {
    let mut random: ChaCha8Rng = ChaCha8Rng::seed_from_u64(0);
    C::new((0..cells).map(|_| random.next_u64()))
}
