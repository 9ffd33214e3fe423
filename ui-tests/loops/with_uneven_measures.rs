#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    #[decreases(n, 1)]
    pub fn ping(n: Nat) -> Nat;
    #[decreases(n)]
    pub fn pong(n: Nat) -> Nat;
    rules! {
        ping(n) => pong(n);
        pong(n) => ping(n);
    }
}

fn main() {}
