//! The native twin of `machines/reach`: the same loops, and no counters.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cells::{Cells, Form, random_tape};

const VERTICES: usize = 256;
const VERTEX_BITS: usize = 8;
const EDGES: usize = 600;
const SOURCE: usize = 0;
const TARGET: usize = VERTICES - 1;
/// The guest's constants at this size.
const LARGEST_MODULUS: u32 = 5 * VERTICES as u32 + 3;
const WORD: usize = 11;

/// Random edges, in order. None leads to the target, so every modulus is tried.
fn edges() -> BTreeSet<[usize; 2]> {
    let (mut random, mut edges) = (ChaCha8Rng::seed_from_u64(0), BTreeSet::new());
    while edges.len() < EDGES {
        let [tail, head]: [usize; 2] = [VERTICES, TARGET].map(|end| random.random_range(0..end));
        edges.extend((tail != head).then_some([tail, head]));
    }
    edges
}

/// The graph as a DIMACS file, which counts vertices from 1, and the settings that ask the question.
pub fn question() -> (String, String) {
    let arcs: String =
        edges().iter().map(|[tail, head]| format!("a {} {} 1\n", tail + 1, head + 1)).collect();
    (
        format!("p sp {VERTICES} {EDGES}\n{arcs}"),
        format!("--set source={} --set target={}", SOURCE + 1, TARGET + 1),
    )
}

/// The tail and then the head of each edge.
pub fn ends<C: Form>() -> C::Of<VERTEX_BITS> {
    Cells::new(edges().into_iter().flatten().map(|vertex| vertex as u64))
}

struct Machine<'a, C: Form> {
    ends: &'a C::Of<VERTEX_BITS>,
    tape: C::Of<{ 2 * WORD }>,
    modulus: u32,
}

/// Whether there is a path, as 0 or 1. Starts from a random tape, and checks that it comes back.
pub fn solve<C: Form>(ends: &C::Of<VERTEX_BITS>) -> u64 {
    let first: C::Of<{ 2 * WORD }> = random_tape(2 * VERTICES);
    let leaves_room = |mask: &u64| {
        (0..2 * VERTICES).all(|cell| first.get(cell) >> WORD ^ mask != (1 << WORD) - 1)
    };
    let mask: u64 = (0..1 << WORD).find(leaves_room).expect("fewer cells than words");
    let mut machine: Machine<'_, C> = Machine { ends, tape: first.clone(), modulus: 0 };
    machine.mask_cells(mask);
    let is_prime =
        |number: &u32| (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor));
    let found: bool =
        (2..=LARGEST_MODULUS).rev().filter(is_prime).any(|prime| machine.count_walks(prime) != 0);
    machine.mask_cells(mask);
    assert!(machine.tape == first, "the twin did not restore its tape");
    found.into()
}

impl<C: Form> Machine<'_, C> {
    fn mask_cells(&mut self, mask: u64) {
        (0..2 * VERTICES).for_each(|cell| self.tape.set(cell, self.tape.get(cell) ^ mask << WORD));
    }

    #[inline]
    fn register(&self, cell: usize) -> u32 {
        self.tape.get(cell) as u32 % self.modulus
    }

    #[inline]
    fn add(&mut self, cell: usize, amount: u32) {
        let (contents, modulus): (u32, u32) = (self.tape.get(cell) as u32, self.modulus);
        self.tape.set(cell, (contents / modulus * modulus + (contents + amount) % modulus).into());
    }

    fn count_walks(&mut self, modulus: u32) -> u32 {
        self.modulus = modulus;
        let mut count: u32 = 0;
        for change in [1, modulus - 1] {
            (1..VERTICES).for_each(|round| self.push(round & 1, false));
            count = (self.register(2 * TARGET) + self.register(2 * TARGET + 1) + modulus - count)
                % modulus;
            (1..VERTICES).rev().for_each(|round| self.push(round & 1, true));
            self.add(2 * SOURCE, change);
        }
        count
    }

    fn push(&mut self, bank: usize, undo: bool) {
        for edge in 0..EDGES {
            let [tail, head]: [usize; 2] = [0, 1].map(|end| self.ends.get(2 * edge + end) as usize);
            let amount: u32 = self.register(2 * tail + 1 - bank);
            self.add(2 * head + bank, if undo { self.modulus - amount } else { amount });
        }
    }
}
