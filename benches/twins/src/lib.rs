//! Native twins of catvm's machines: plain Rust with the guest's loops, and no counters.
//!
//! They are a crate of their own so that they are optimised as one piece, whatever catvm's own build does.
//! For the same reason nothing generic is public.

mod cells;
mod cook_mertz;
mod families;
mod mv;
mod one_hot;
mod reach;
mod tree;

use std::hint::black_box;

use cells::{Bytes, Form, Packed};
use families::{Digits, Grolmusz};
pub use reach::question as graph_question;
use tree::StoredTree;

/// Solves its instance, and returns the answer.
pub type Twin = Box<dyn Fn() -> u64>;

/// A run of catvm on a random tree.
pub struct TreeCase {
    pub name: &'static str,
    /// The flags that choose the machine.
    pub machine: &'static str,
    pub height: u32,
    pub bits: u32,
    /// The packed form and the byte form, given the tree's JSON.
    pub twins: fn(&str) -> [Twin; 2],
}

macro_rules! tree_case {
    ($name:literal, $machine:literal, $height:literal, $bits:literal, $($twin:ident)::+ <$($parameter:tt),*>) => {
        TreeCase {
            name: $name,
            machine: $machine,
            height: $height,
            bits: $bits,
            twins: |json| {
                [
                    on_tree::<Packed, $bits>($height, json, $($twin)::+::<Packed, $($parameter),*>),
                    on_tree::<Bytes, $bits>($height, json, $($twin)::+::<Bytes, $($parameter),*>),
                ]
            },
        }
    };
}

type Narrow = Digits<2>;
type Wide = Digits<16>;

pub static TREE_CASES: [TreeCase; 5] = [
    tree_case!("grolmusz", "--set family=grolmusz", 3, 2, mv::solve<Grolmusz, 2, 8>),
    tree_case!("tall", "--set family=digits", 4, 2, mv::solve<Narrow, 2, 4>),
    tree_case!("wide", "--set family=digits", 2, 8, mv::solve<Wide, 8, 8>),
    tree_case!("cook-mertz", "--machine cook-mertz", 3, 7, cook_mertz::solve<7, 17, 2>),
    tree_case!("one-hot", "--machine one-hot", 8, 6, one_hot::solve<6>),
];

fn on_tree<C: Form, const L: usize>(
    height: u32,
    json: &str,
    solve: fn(&StoredTree<C, L>) -> u64,
) -> Twin {
    let tree: StoredTree<C, L> = StoredTree::new(height, json);
    Box::new(move || solve(black_box(&tree)))
}

fn on_graph<C: Form>() -> Twin {
    let ends = reach::ends::<C>();
    Box::new(move || reach::solve::<C>(black_box(&ends)))
}

/// The packed form and the byte form for `graph_question`.
#[inline(never)]
pub fn graph_twins() -> [Twin; 2] {
    [on_graph::<Packed>(), on_graph::<Bytes>()]
}
