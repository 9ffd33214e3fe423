#[sized_rules::sized_rules]
mod m {
    pub enum List<T> { Nil, Cons(T, List<T>) }

    pub fn head(list: List<u8>) -> u8 {
        let Cons(x, _) = list;
        x
    }

    pub fn name(digit: u8) -> &'static str {
        match digit {
            0 => "zero",
            2..=9 => "many",
        }
    }
}

fn main() {}
