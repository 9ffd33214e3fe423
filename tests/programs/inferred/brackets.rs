//! The second call runs on what the first one left over.

#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Forest {
        Empty,
        Group(Forest, Forest),
    }

    pub fn forest(s: List<char>) -> (Forest, List<char>) {
        match s {
            Cons('(', rest) => {
                let (inner, rest) = forest(rest);
                let (more, rest) = forest(rest);
                (Group(inner, more), rest)
            }
            Cons(_, rest) => (Empty, rest),
            Nil => (Empty, Nil),
        }
    }
}

#[test]
fn runs() {
    assert_eq!(
        format!("{:?}", m::forest("(())()".chars().collect()).0),
        "Group(Group(Empty, Empty), Group(Empty, Empty))"
    );
}
