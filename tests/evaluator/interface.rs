//! Constructors, views and conversions, and independence of the user's names.

use m::{List, ListView, Nat, NatView, Shape, ShapeView};

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Shape {
        Dot,
        Scaled { by: u8, inner: Shape },
    }

    #[decreases(l)]
    pub fn keep<T>(test: impl Fn(T) -> bool, l: List<T>) -> List<T> {
        match l {
            Nil => Nil,
            Cons(x, rest) => {
                if test(x) {
                    Cons(x, keep(test, rest))
                } else {
                    keep(test, rest)
                }
            }
        }
    }

    pub fn lend(user: fn(fn(u8) -> u8) -> u8, step: u8) -> u8 {
        user(|x| x + step)
    }

    #[trusted]
    fn apply_twice(f: fn(u8) -> u8, mut x: u8) -> u8 {
        for _ in 0..2 {
            x = f(x);
        }
        x
    }

    pub fn add_twice(x: u8, step: u8) -> u8 {
        apply_twice(|y| y + step, x)
    }
}

#[test]
fn handles_are_one_word() {
    assert_eq!([size_of::<List<String>>(), size_of::<Option<Shape>>()], [size_of::<usize>(); 2]);
}

#[test]
fn views() {
    let list = List::Cons('a', List::Nil);
    assert_eq!(list.view(), ListView::Cons(&'a', &List::Nil));
    assert_eq!(Shape::Scaled(2, Shape::Dot).view(), ShapeView::Scaled { by: &2, inner: &Shape::Dot });
    assert_eq!([Nat::from(3).view(), Nat::Z.view()], [NatView::S(2.into()), NatView::Z]);
}

#[test]
fn numerals() {
    let most = Nat::from(u64::MAX);
    assert_eq!(format!("{most} {:?}", Nat::S(Nat::Z)), "18446744073709551615 1");
    assert_eq!(u64::from(most), u64::MAX);
}

#[test]
fn elements_and_closures_may_borrow() {
    let (text, unwanted) = (String::from("a b c"), String::from("b"));
    let constants: List<&'static str> = List::Cons("b", List::Nil);
    // A list is covariant.
    let words = text.split(' ').rev().fold(constants, |rest, word| List::Cons(word, rest));
    assert!(m::keep(|word| word != unwanted, words).iter().eq(&["a", "c"]));
}

#[test]
fn closures_reach_outside_and_trusted_code() {
    assert_eq!(m::lend(|f| f(f(1)), 3), 7);
    assert_eq!(m::add_twice(1, 4), 9);
}

#[test]
fn a_module_inside_a_function_with_taken_names() {
    #[sized_rules::sized_rules]
    mod taken {
        #[derive(Eq, Hash, PartialOrd, Ord)]
        pub enum Clone {
            Copy,
            Handle { raw: Clone, r#fn: Debug },
        }
        #[derive(Eq, Hash, PartialOrd, Ord)]
        pub struct Debug(pub u8);

        #[decreases(drop)]
        pub fn clone<Node>(drop: Clone, hole: Node) -> (u8, Node) {
            match drop {
                Copy => (0, hole),
                Handle { raw, r#fn: Debug(result) } => (clone(raw, hole).0 + result, hole),
            }
        }
    }
    assert_eq!(taken::clone(taken::Clone::Handle(taken::Clone::Copy, taken::Debug(4)), 'x'), (4, 'x'));
}
