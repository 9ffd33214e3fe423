//! Generated code must not lean on names that the user has taken.

#![allow(dead_code)]
mod core {}
mod std {}

#[sized_rules::sized_rules]
mod m {
    pub enum Rc {
        Box,
        Vec(Rc, Rc),
    }
    pub enum Left {
        Leaf,
        Both(Left),
    }
    pub enum Right {
        Leaf,
        Only(Right, bool),
    }

    #[decreases(r#type)]
    pub fn drop(r#type: Rc, größe: u32) -> u32 {
        match r#type {
            Box => größe,
            Vec(clone, view) => drop(clone, drop(view, größe + 1)),
        }
    }

    #[decreases(x)]
    pub fn cross(x: Left) -> Right;
    rules! {
        cross(Left::Leaf) => Right::Leaf;
        cross(Both(x)) => Only(cross(x), true);
    }
}

#[test]
fn runs() {
    assert_eq!(m::drop(m::Rc::Vec(m::Rc::Box, m::Rc::Box), 0), 1);
    assert_eq!(m::cross(m::Left::Both(m::Left::Leaf)), m::Right::Only(m::Right::Leaf, true));
}
