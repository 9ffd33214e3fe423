#[sized_rules::sized_rules]
mod sorting {
    pub enum List<T> { Nil, Cons(T, List<T>) }

    fn keep(test: impl Fn(u32) -> bool, list: List<u32>) -> List<u32> {
        match list {
            Nil => Nil,
            Cons(x, rest) if test(x) => Cons(x, keep(test, rest)),
            Cons(_, rest) => keep(test, rest),
        }
    }

    /// The sorted `list`, followed by `after`.
    pub fn sort(list: List<u32>, after: List<u32>) -> List<u32> {
        let Cons(pivot, rest) = list else { return after };
        let high = sort(keep(|x| x >= pivot, list), after);
        sort(keep(|x| x < pivot, rest), Cons(pivot, high))
    }
}

fn main() {}
