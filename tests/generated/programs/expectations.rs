//! Each expectation here would be fulfilled in plain Rust.
#![deny(warnings, missing_docs)]

#[deprecated]
#[derive(Clone, Debug, PartialEq)]
/// An old type.
pub struct Old;

#[sized_rules::sized_rules]
#[expect(unreachable_patterns)]
mod outer {
    pub fn f(x: u8) -> u8 { match x { _ => 1, 2 => 2 } }
}

#[sized_rules::sized_rules]
mod inner {
    #![expect(unreachable_patterns, reason = "it is the test")]
    pub fn f(x: u8) -> u8 { match x { _ => 1, 2 => 2 } }
}

/// Expectations on items.
#[sized_rules::sized_rules]
pub mod items {
    #[expect(deprecated)]
    use super::Old;
    #[expect(unused_imports)]
    use std::rc::Rc;

    #[expect(missing_docs, non_camel_case_types)]
    pub enum list { nil, Cons { head: u8, tail: list } }

    /// A tree.
    pub enum Tree {
        #[expect(missing_docs)]
        Leaf,
        /// A node.
        Node { #[expect(missing_docs, non_snake_case)] Left: Tree },
    }

    #[expect(dead_code)]
    const UNUSED: u8 = 1;
    #[expect(dead_code)]
    type Unused = u8;
    #[expect(dead_code)]
    enum Chain { End, Link(u8, Chain) }
    #[expect(dead_code)]
    fn unused() {}

    #[expect(unreachable_patterns, missing_docs)]
    pub fn arms(x: u8) -> u8 { match x { _ => 1, 2 => 2 } }

    #[expect(missing_docs)]
    pub fn arm(x: u8) -> u8 { match x { _ => 1, #[expect(unreachable_patterns)] 2 => 2 } }

    #[expect(unused_variables, unreachable_code, missing_docs, non_snake_case)]
    pub fn Borrows(items: list, spare: u8) -> bool { return matches!(items, Cons { .. }); false }

    #[trusted]
    #[sig(fn(u8[> 0]) -> _)]
    #[expect(unused_variables, missing_docs)]
    pub fn wrapped(x: u8) -> u8 { let spare = x; 1 }

    #[expect(deprecated, missing_docs)]
    pub fn old(x: Old, tree: Tree) -> bool { x == x && tree == Leaf }

    #[expect(deprecated, missing_docs)]
    pub enum Olds { None, More(Old, Olds) }

    #[expect(deprecated, missing_docs)]
    pub fn push(olds: Olds) -> Olds { match olds { More(old, rest) => More(old, More(old, rest)), _ => olds } }
}

fn main() {
    assert_eq!([outer::f(2), inner::f(2), items::arms(2), items::arm(2), items::wrapped(2)], [1; 5]);
}
