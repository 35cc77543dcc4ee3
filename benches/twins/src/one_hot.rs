//! The native twin of `machines/one-hot` with one digit: the same loops, and no counters.

use std::mem::swap;

use crate::cells::{Cells, Form, random_tape};
use crate::tree::StoredTree;

struct Machine<'a, C: Form, const L: usize> {
    tree: &'a StoredTree<C, L>,
    tape: C::Of<1>,
    node: usize,
    /// The first cells of x and y.
    children: [usize; 2],
    z: usize,
}

/// Solves a tree from a random tape, and checks that the tape comes back.
pub fn solve<C: Form, const L: usize>(tree: &StoredTree<C, L>) -> u64 {
    let first: C::Of<1> = random_tape(3 << L);
    let mut machine: Machine<'_, C, L> =
        Machine { tree, tape: first.clone(), node: 1, children: [0, 1 << L], z: 2 << L };
    let before: u64 = machine.parities();
    machine.oracle();
    let value: u64 = before ^ machine.parities();
    machine.flip(value);
    assert!(machine.tape == first, "the twin did not restore its tape");
    value
}

impl<C: Form, const L: usize> Machine<'_, C, L> {
    fn parities(&self) -> u64 {
        (0..1 << L).fold(0, |sum, value| sum ^ (value * self.tape.get(self.z + value as usize)))
    }

    #[inline]
    fn flip(&mut self, value: u64) {
        let cell: usize = self.z + value as usize;
        self.tape.set(cell, self.tape.get(cell) ^ 1);
    }

    fn oracle(&mut self) {
        if let Some(value) = self.tree.leaf(self.node) {
            return self.flip(value);
        }
        for side in [0, 1, 0, 1] {
            self.node = 2 * self.node + side;
            swap(&mut self.z, &mut self.children[side]);
            self.oracle();
            swap(&mut self.z, &mut self.children[side]);
            self.node /= 2;
            self.add_product();
        }
    }

    fn add_product(&mut self) {
        let [x, y]: [usize; 2] = self.children;
        for r in 0..1 << L {
            if self.tape.get(x + r as usize) == 0 {
                continue;
            }
            for s in 0..1 << L {
                if self.tape.get(y + s as usize) != 0 {
                    self.flip(self.tree.entry(self.node, r, s));
                }
            }
        }
    }
}
