//! Valid modules for which the obvious generated code would not compile, or would mean something else.

use sized_rules::sized_rules;

type Counter = std::cell::Cell<u32>;

#[sized_rules]
#[allow(non_upper_case_globals, dead_code)]
mod m {
    use super::Counter;

    pub enum Tree {
        Leaf(u32),
        Counted(Option<Counter>),
        Node { len: u32, below: Tree },
    }
    pub enum Side {
        Left,
        Right,
    }
    pub enum Void {}

    const len: u32 = 3;
    const PAIR: (usize, u8) = (usize::MAX, 1);
    pub const FIRST: usize = PAIR.0;
    pub const MIXED: u128 = (usize::MAX / 2).min(usize::MAX - 1).wrapping_mul(3).abs_diff(7) as u128 + 1;
    pub const WIDE: bool = usize::MAX >> 31 > 1;
    const SAME: bool = Left == Right;

    pub fn leaf() -> Tree {
        Leaf(1)
    }
    pub fn constants() -> (usize, u128, bool, bool) {
        (FIRST, MIXED, WIDE, SAME)
    }
    pub fn never(void: Void) -> (u8, bool) {
        (match void {}, match void {})
    }
    #[allow(clippy::excessive_precision)]
    pub fn single() -> f32 {
        1.00000017881393432617187499
    }

    #[trusted]
    pub fn first(wide: (u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8)) -> u8 {
        wide.0
    }
}

macro_rules! pasting {
    ($sum:expr, $negative:expr, $size:expr) => {
        #[sized_rules]
        mod pasted {
            pub const SIZE: usize = $size * 2;

            pub fn checked() -> (i32, usize) {
                ($sum * 2, SIZE)
            }

            #[trusted]
            pub fn trusted() -> (i32, i32, i32) {
                ($sum * 2, $negative.abs(), $sum)
            }
        }
    };
}
pasting!(1 + 2, -4_i32, usize::MAX / 8 + 1);

#[test]
fn a_cell_may_hold_an_import_that_is_mutable_inside() {
    assert_eq!(m::leaf(), m::Tree::Leaf(1));
}

#[test]
fn a_field_may_have_the_name_of_a_constant() {
    assert!(matches!(m::Tree::Node(5, m::leaf()).view(), m::TreeView::Node { len: 5, .. }));
}

#[test]
fn constants_have_one_value_inside_and_outside() {
    assert_eq!(m::constants(), (m::FIRST, m::MIXED, m::WIDE, false));
    assert_eq!(m::MIXED, (usize::MAX / 2).wrapping_mul(3).abs_diff(7) as u128 + 1);
}

#[test]
fn an_f32_literal_is_rounded_once() {
    assert_eq!(Ok(m::single()), "1.00000017881393432617187499".parse());
}

#[test]
fn a_trusted_function_may_take_a_wide_tuple() {
    assert_eq!(m::first((7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)), 7);
}

#[test]
fn pasted_expressions_stay_whole() {
    assert_eq!(pasted::checked(), (6, pasted::SIZE));
    assert_eq!(pasted::trusted(), (6, 4, 3));
}
