// Both failures are reported, and the code that uses the module adds no errors of its own.
#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }

    pub fn f(x: Nat) -> Nat;
    pub fn g(x: Nat) -> Nat;
    pub fn fine(x: Nat) -> Nat;
    rules! {
        f(x) => f(x);
        g(x) => g(S(x));
        fine(x) => f(g(x));
    }
}

fn main() {
    println!("{:?}", m::fine(m::Nat::S(m::Nat::Z)));
}
