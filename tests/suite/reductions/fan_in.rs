//! The fan-in lemma.

use catvm::{Job, Machine, Tree};
use proptest::prelude::*;

use crate::support::{Folder, seeded, solved};

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn pebbling_agrees_with_direct_evaluation(arity in 3..=5u32, height in 1..4u32, bits in 1..3u32, seed: u64) {
        let tree = Tree::random(height, bits, arity, seed).unwrap();
        let run = solved(&Job::new(Machine::load("pebbling").unwrap()).instance(tree.clone()));
        prop_assert_eq!(run.value.clone(), Some(tree.evaluate().into()));
        prop_assert_eq!(run.param("h"), Some((height * arity.next_power_of_two().ilog2()).into()));
        prop_assert_eq!(run.param("l"), Some((bits * arity.div_ceil(2)).into()));
    }

    #[test]
    fn matching_vectors_agree_with_direct_evaluation(arity in 3..=5u32, height in 0..3u32, seed: u64) {
        let tree = Tree::random(height, 1, arity, seed).unwrap();
        let job = Job::new(Machine::load("mv-lean").unwrap()).instance(tree.clone());
        let run = solved(&job.set("family", "digits").set("t", "1"));
        prop_assert_eq!(run.value, Some(tree.evaluate().into()));
    }
}

#[test]
fn an_alphabet_need_not_be_a_power_of_two() {
    // The table gives (a + 2c) mod 3.
    let text = "(height: 1, values: 3, arity: 3, leaves: [1, 0, 2], table: [
        [[0, 2, 1], [0, 2, 1], [0, 2, 1]], [[1, 0, 2], [1, 0, 2], [1, 0, 2]], [[2, 1, 0], [2, 1, 0], [2, 1, 0]]])";
    let run =
        Folder::new().write("tree.ron", text).catvm("run tree.ron --format json").exits(0).json();
    assert_eq!((&run["value"], &run["params"]["l"]), (&2.into(), &4.into()));
}
