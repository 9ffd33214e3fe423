#[sized_rules::sized_rules]
mod m {
    pub enum List<T> { Nil, Cons(T, List<T>) }

    fn pad(l: List<u8>) -> List<u8> {
        let longer = Cons(0, l);
        longer
    }

    pub fn f(l: List<u8>) -> u8 {
        match l {
            Nil => 0,
            Cons(_, rest) => f(pad(rest)),
        }
    }
}

fn main() {}
