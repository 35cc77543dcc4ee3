//! Circuits, Turing machines and wide trees as binary trees.
