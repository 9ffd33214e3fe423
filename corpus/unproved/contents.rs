//! Programs that end because of what a list holds, which its sizes do not tell.

/// Either the list gets shorter, or the count in its first element falls.
#[sized_rules]
mod run_lengths {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub fn decode(runs: List<(u8, char)>) -> List<char> {
        match runs {
            Nil => Nil,
            Cons((0, _), rest) => decode(rest),
            Cons((count, c), rest) => Cons(c, decode(Cons((count - 1, c), rest))),
        }
    }
}

/// `without` removes an element only because `least` has found it in the list.
#[sized_rules]
mod removing_the_least {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn least(x: u32, list: List<u32>) -> u32 { match list { Nil => x, Cons(y, rest) => least(x.min(y), rest) } }
    fn without(x: u32, list: List<u32>) -> List<u32> {
        match list { Nil => Nil, Cons(y, rest) => if x == y { rest } else { Cons(y, without(x, rest)) } }
    }
    pub fn sort(list: List<u32>) -> List<u32> {
        let Cons(x, rest) = list else { return Nil };
        let first = least(x, rest);
        Cons(first, sort(without(first, list)))
    }
}
