#[sized_rules::sized_rules]
mod m {
    pub enum Nat { Z, S(Nat) }
    pub struct Window { pub start: u32, pub end: u32 }

    #[sig(fn(Nat[a]) -> Nat[a])]
    pub fn too_few(x: Nat, y: Nat) -> Nat { x }

    #[sig(fn(u32[a]) -> Nat[a])]
    pub fn other_type(x: Nat) -> Nat { x }

    #[sig(fn(Nat[a]) -> Nat[<= b])]
    pub fn unbound(x: Nat) -> Nat { x }

    #[sig(fn(Nat[a]) -> bool[a + 1])]
    pub fn wrong_sort(x: Nat) -> bool { true }

    #[decreases(window)]
    pub fn no_size(window: Window) {}

    #[decreases(plain(x))]
    pub fn plain(x: Nat) -> u32 { 0 }
}

fn main() {}
