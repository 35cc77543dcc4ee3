//! The native twin of `machines/mv`, for the primes 3 and 5: the same loops, and no counters.
//!
//! Widths and moduli are compile-time constants, as they are link-time constants for the guest.

use std::marker::PhantomData;
use std::mem::swap;

use crate::cells::{Cells, Form, random_tape};
use crate::families::{Family, M, PRIMES, UNITS, add_to_cell};
use crate::tree::StoredTree;

const LEFT: usize = 0;
const RIGHT: usize = 1;

struct Machine<'a, C: Form, F, const L: usize, const B: usize> {
    tree: &'a StoredTree<C, L>,
    tape: C::Of<B>,
    node: usize,
    x: usize,
    y: usize,
    z: usize,
    family: PhantomData<F>,
}

/// Solves a tree from a random tape of `B`-bit cells, and checks that the tape comes back.
pub fn solve<C: Form, F: Family, const L: usize, const B: usize>(tree: &StoredTree<C, L>) -> u64 {
    let first: C::Of<B> = random_tape(3 * F::D);
    let mut machine: Machine<'_, C, F, L, B> = Machine {
        tree,
        tape: first.clone(),
        node: 0,
        x: 0,
        y: F::D,
        z: 2 * F::D,
        family: PhantomData,
    };
    let valid = |offset: &u64| {
        (0..3 * F::D).all(|cell| (first.get(cell) + offset) % (1 << B) < (1 << B) / M * M)
    };
    let offset: u64 = (0..1 << B).find(valid).expect("cells wide enough for an offset");
    machine.shift_cells(offset);
    let saved: u64 = machine.change_since(0);
    machine.oracle(1, true, RIGHT);
    let value: u64 = machine.change_since(saved);
    machine.oracle(M - 1, true, RIGHT);
    machine.shift_cells((1 << B) - offset);
    assert!(machine.tape == first, "the twin did not restore its tape");
    value
}

fn crt(bits: u64) -> u64 {
    ((bits & 1) * UNITS[0] + (bits >> 1) * UNITS[1]) % M
}

fn inverse(mut value: u64) -> u64 {
    let (mut multiplier, mut previous, mut previous_multiplier): (u64, u64, u64) = (1, M, 0);
    while value > 1 {
        (multiplier, previous_multiplier) =
            ((previous_multiplier + M - previous / value * multiplier % M) % M, multiplier);
        (value, previous) = (previous % value, value);
    }
    multiplier
}

/// The inverse of the product of the coefficients, and the CRT of the exponents.
fn choose_monomial(g1: u64, g2: u64) -> (u64, u64) {
    let (mut alpha, mut beta): (u64, u64) = (1, 0);
    for (p, unit) in PRIMES.into_iter().zip(UNITS) {
        let term = |b: u64, c: u64, e: u64| u64::from((g1 + b) * (g2 + c) % p == e);
        let coefficient =
            |e: u64| (term(0, 0, e) + term(1, 1, e) + M - term(1, 0, e) - term(0, 1, e)) % M;
        if let Some(e) = (0..p).find(|&e| coefficient(e) != 0) {
            (alpha, beta) = (alpha * coefficient(e) % M, (beta + e * unit) % M);
        }
    }
    (inverse(alpha), beta)
}

impl<C: Form, F: Family, const L: usize, const B: usize> Machine<'_, C, F, L, B> {
    const VALUE_DIGITS: usize = ((1u64 << L) - 1).ilog(M) as usize + 1;

    fn shift_cells(&mut self, amount: u64) {
        (0..3 * F::D)
            .for_each(|cell| self.tape.set(cell, (self.tape.get(cell) + amount) % (1 << B)));
    }

    fn change_since(&self, saved: u64) -> u64 {
        let digit = |k: u32| (self.tape.get(self.y + k as usize) + M - saved / M.pow(k) % M) % M;
        (0..Self::VALUE_DIGITS as u32).map(|k| digit(k) * M.pow(k)).sum()
    }

    fn swap_with_z(&mut self) {
        swap(&mut self.z, if self.node % 2 == RIGHT { &mut self.y } else { &mut self.x });
    }

    fn oracle(&mut self, gamma: u64, is_u: bool, side: usize) {
        self.node = 2 * self.node + side;
        self.swap_with_z();
        match self.tree.leaf(self.node) {
            Some(value) => F::add_vector(&mut self.tape, self.z, is_u, value, gamma),
            None => self.node_update(gamma, is_u),
        }
        self.swap_with_z();
        self.node /= 2;
    }

    fn dot_registers(&self) -> u64 {
        (0..F::D)
            .fold(0, |sum, k| (sum + self.tape.get(self.x + k) * self.tape.get(self.y + k)) % M)
    }

    fn inner_products(&mut self) -> [u64; 2] {
        let base: u64 = self.dot_registers();
        swap(&mut self.x, &mut self.y);
        let products: [u64; 2] = [LEFT, RIGHT].map(|side| {
            self.oracle(1, false, side);
            let product: u64 = (self.dot_registers() + M - base) % M;
            self.oracle(M - 1, false, side);
            product
        });
        swap(&mut self.x, &mut self.y);
        products
    }

    fn node_update(&mut self, gamma: u64, is_u: bool) {
        let [g1, g2]: [u64; 2] = self.inner_products();
        let (scale, beta): (u64, u64) = choose_monomial(g1, g2);
        let gamma: u64 = gamma * scale % M;
        for server in 0..16u64 {
            self.oracle(crt(server >> 2), true, LEFT);
            self.oracle(crt(server & 3), true, RIGHT);
            self.sweep(
                if server.count_ones() % 2 == 1 { (M - gamma) % M } else { gamma },
                is_u,
                beta,
            );
            self.oracle((M - crt(server >> 2)) % M, true, LEFT);
            self.oracle((M - crt(server & 3)) % M, true, RIGHT);
        }
    }

    fn sweep(&mut self, gamma: u64, is_u: bool, beta: u64) {
        for r in 0..1 << L {
            let left: u64 = F::dot_v(&self.tape, self.x, r);
            for s in 0..1 << L {
                if left * F::dot_v(&self.tape, self.y, s) % M == beta {
                    self.add_w(gamma, is_u, self.tree.entry(self.node, r, s));
                }
            }
        }
    }

    #[inline]
    fn add_w(&mut self, gamma: u64, is_u: bool, mut value: u64) {
        if self.node != 1 {
            return F::add_vector(&mut self.tape, self.z, is_u, value, gamma);
        }
        for k in 0..Self::VALUE_DIGITS {
            add_to_cell(&mut self.tape, self.z + k, gamma * value % M);
            value /= M;
        }
    }
}
