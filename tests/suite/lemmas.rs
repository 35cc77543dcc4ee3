//! Single lemmas of the paper: a guest procedure on its own, against the lemma's statement.

use std::collections::BTreeMap;

use crate::support::Folder;

/// Runs a module of one's own on built-in ones, and cuts its output into numbers of 8 bits.
fn bytes(folder: &Folder, slots: &str, tape_bits: u32, source: &str, arguments: &str) -> Vec<u64> {
    let manifest = format!(
        r#"(name: "lemma", modules: ["main.cat"], slots: {{{slots}}},
        bounds: (free_bits: 999, catalytic_bits: {tape_bits}, steps: 999999))"#
    );
    folder.write("machine.ron", manifest).write("main.cat", source);
    let run = folder.catvm(&format!("run --machine . --format json {arguments}")).exits(0).json();
    let output = run["output"].as_str().unwrap().as_bytes();
    output
        .chunks(8)
        .map(|byte| byte.iter().rev().fold(0, |number, bit| 2 * number + u64::from(bit - b'0')))
        .collect()
}

#[test]
fn the_monomial_is_the_lowest_of_each_polynomial() {
    let source = r#"use "catvm:mv/monomial.cat"
        proc main() { prepare_modulus()
            for products in 0..m * m { emit choose_monomial(products): 8 } }"#;
    let chosen = bytes(&Folder::new(), "", 0, source, "");
    assert_eq!(chosen.len(), 225);
    for (products, monomial) in (0..).zip(chosen) {
        let (g1, g2, mut alpha) = (products / 15, products % 15, 1);
        for p in [3, 5] {
            let mut polynomial = BTreeMap::new();
            for (b, c, sign) in [(0, 0, 1), (1, 0, -1), (0, 1, -1), (1, 1, 1)] {
                *polynomial.entry((g1 + b) * (g2 + c) % p).or_insert(0i64) += sign;
            }
            let (exponent, coefficient) = polynomial.into_iter().find(|term| term.1 != 0).unwrap();
            assert_eq!(monomial % 15 % p, exponent);
            alpha *= coefficient;
        }
        assert_eq!((alpha * (monomial / 15) as i64).rem_euclid(15), 1);
    }
}

#[test]
fn four_oracle_calls_give_the_inner_products_with_the_childrens_vectors() {
    // A tree module with the leaves 1 and 2, whose `solve` stands at the root and uses the lemma.
    let tree = r#"use "catvm:lib/cursor.cat"
        const h = 1; const l = 2
        proc at_leaf() -> 1 { return 1 }
        proc leaf_value() -> l { return node - 1 }
        proc node_update(gamma: below m, ctrl: 1) {}
        proc solve() { node = ROOT; emit inner_products(): 8 }"#;
    let folder = Folder::new();
    folder.write("two-leaves.cat", tree).write("tape", [0x72, 0xb4, 0x09]);
    let source = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/machines/mv/inner_product.cat"
    ))
    .unwrap();
    let oracle =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/machines/mv/oracle.cat"))
            .unwrap();
    // Without a slot named `tree`, the machine takes raw bits and its output is not checked.
    folder.write(
        "oracle.cat",
        oracle.replace("use tree", "use \"two-leaves.cat\"").replace("\"../", "\"catvm:"),
    );
    let slots = r#""family": (folder: "catvm:family", default: "digits")"#;
    let products = bytes(&folder, slots, 24, &source.replace("\"../", "\"catvm:"), "--tape tape");
    // x = (2, 7) and y = (4, 11). In the digit family, v_1 = (6, 10) and v_2 = (10, 6).
    assert_eq!(products, [(2 * 6 + 7 * 10) % 15 * 15 + (4 * 10 + 11 * 6) % 15]);
}
