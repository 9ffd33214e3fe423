#[sized_rules::sized_rules]
mod m {
    pub enum Wrap<T> { Wrap(T) }
    pub enum Knot { Tie(Wrap<fn(Knot) -> u8>) }

    pub fn pull(k: Knot) -> u8 {
        match k {
            Tie(Wrap(g)) => g(k),
        }
    }
}

fn main() {}
