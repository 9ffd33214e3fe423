#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum Token {
        Digit(i64),
        Plus,
        Star,
        Open,
        Close,
    }

    #[sig(fn(List[a]) -> Option<(_, List[< a])>)]
    #[decreases(a)]
    pub fn sum(tokens: List<Token>) -> Option<(i64, List<Token>)> {
        match product(tokens)? {
            (x, Cons(Plus, rest)) => {
                let (y, rest) = sum(rest)?;
                Some((x + y, rest))
            }
            done => Some(done),
        }
    }

    #[sig(fn(List[a]) -> Option<(_, List[< a])>)]
    #[decreases(a)]
    fn product(tokens: List<Token>) -> Option<(i64, List<Token>)> {
        let (x, rest) = atom(tokens)?;
        let Cons(Star, after) = rest else { return Some((x, rest)) };
        let (y, rest) = product(after)?;
        Some((x * y, rest))
    }

    #[sig(fn(List[a]) -> Option<(_, List[< a])>)]
    #[decreases(a)]
    fn atom(tokens: List<Token>) -> Option<(i64, List<Token>)> {
        match tokens {
            Cons(Digit(n), rest) => Some((n, rest)),
            Cons(Open, rest) => {
                if let Some((n, Cons(Close, rest))) = sum(rest) {
                    Some((n, rest))
                } else {
                    None
                }
            }
            _ => None,
        }
    }
}

#[test]
fn runs() {
    use m::Token::*;
    let tokens = [Digit(2), Star, Open, Digit(3), Plus, Digit(4), Close, Plus, Digit(1)];
    assert_eq!(m::sum(tokens.into_iter().collect()), Some((15, m::List::Nil)));
    assert_eq!(m::sum([Open, Digit(1)].into_iter().collect()), None);
}
