use super::*;
use crate::files::Source;
use crate::problem::Problem;
use crate::vm::bit_string;

fn read(text: &str) -> Tree {
    match Problem::parse(&Source::new("t", text)) {
        Ok(Problem::Tree(tree)) => tree,
        other => panic!("{other:?} from {text}"),
    }
}

#[test]
fn the_example_is_three() {
    let tree = Tree::example();
    assert_eq!((tree.height(), tree.bits(), tree.evaluate()), (2, 2, 3));
}

#[test]
fn the_tape_holds_leaves_then_rows_low_bit_first() {
    let tree = read("(height: 1, values: 3, leaves: [1, 2], table: [[0,0,0], [0,1,2], [1,0,0]])");
    assert_eq!(bit_string(tree.tape()), ["1001", "000000", "001001", "100000"].concat());
    assert_eq!(tree.evaluate(), 2);
}

#[test]
fn written_trees_read_back_equal() {
    let mut trees = vec![
        Tree::example(),
        Tree::from_parts(2, 3, 2, &[0, 1, 2, 1], &[0, 1, 2, 2, 2, 1, 0, 0, 1]).unwrap(),
        Tree::from_parts(2, 1, 3, &[0; 9], &[0; 4]).unwrap(),
        Tree::random(0, 32, 2, 5).unwrap(),
    ];
    for height in 0..4 {
        for (bits, arity) in [(1, 2), (3, 2), (2, 3), (1, 5)] {
            trees.push(Tree::random(height, bits, arity, 7).unwrap());
        }
    }
    for tree in trees {
        assert_eq!(read(&tree.to_ron()), tree);
        assert_eq!(read(&tree.to_json()), tree);
        let fits = tree.arity() == 2 && tree.shares_table();
        assert_eq!(tree.to_numbers().map(|text| read(&text)), fits.then_some(tree));
    }
}
