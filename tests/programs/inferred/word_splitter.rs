//! Progress depends on two helpers together.

#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    fn skip_blanks(s: List<char>) -> List<char> {
        match s {
            Cons(' ', rest) => skip_blanks(rest),
            _ => s,
        }
    }

    fn until_blank(s: List<char>) -> (List<char>, List<char>) {
        match s {
            Nil => (Nil, Nil),
            Cons(' ', rest) => (Nil, rest),
            Cons(c, rest) => {
                let (word, after) = until_blank(rest);
                (Cons(c, word), after)
            }
        }
    }

    pub fn words(s: List<char>) -> List<List<char>> {
        match skip_blanks(s) {
            Nil => Nil,
            start => {
                let (word, after) = until_blank(start);
                Cons(word, words(after))
            }
        }
    }
}

#[test]
fn runs() {
    let words = m::words("  to be  or".chars().collect());
    assert_eq!(words.iter().map(|w| w.iter().collect::<String>()).collect::<Vec<_>>(), ["to", "be", "or"]);
}
