#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }
    pub enum List { Nil, Cons(Nat, List) }

    #[sig(fn(List[a]) -> List[<= a])]
    #[decreases(a)]
    pub fn stutter(l: List) -> List;
    rules! {
        stutter(Nil) => Nil;
        stutter(Cons(x, l)) => Cons(x, Cons(x, stutter(l)));
    }
}

fn main() {}
