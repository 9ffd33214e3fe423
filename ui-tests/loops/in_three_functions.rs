#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    pub fn top(n: Nat) -> Nat;
    pub fn climb(p: Nat, k: Nat) -> Nat;
    pub fn land(p: Nat, k: Nat) -> Nat;
    rules! {
        top(Z) => Z;
        top(S(n)) => climb(n, 1);
        climb(p, Z) => p;
        climb(p, S(k)) => land(S(p), k);
        land(p, Z) => top(p);
        land(p, S(k)) => climb(p, k);
    }
}

fn main() {}
