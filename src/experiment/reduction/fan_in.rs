//! A stored tree of arity above 2, for `machines/tree/fan-in.cat`.

use crate::experiment::instance::Description;
use crate::problem::Tree;
use crate::vm::width_of;

/// The tree must have an inner node, whose table keeps these numbers small.
pub fn describe(tree: &Tree) -> Description {
    let values: u64 = tree.values().pow(tree.arity().div_ceil(2));
    Description::of(
        "fan-in",
        [
            ("h", (tree.height() * width_of((tree.arity() - 1).into())).into()),
            ("l", width_of(values - 1).max(1).into()),
            ("values", values.into()),
            ("input_bits", tree.tape().len().into()),
            ("arity", tree.arity().into()),
            ("stored_height", tree.height().into()),
            ("stored_values", tree.values().into()),
            ("shared_table", tree.shares_table().into()),
        ],
    )
}
