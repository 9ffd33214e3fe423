#[sized_rules::sized_rules]
mod m {
    use super::*;

    pub enum Nat { Z, S(Nat) }
    use self::Nat::S;

    static COUNT: u32 = 0;
    impl Nat {}
    trait Shape {}
    mod inner {}
    thread_local! {}

    pub async fn wait() {}
    pub fn system() {}
    pub fn twice() {}
    pub fn twice() {}
    pub struct NatView;
}

fn main() {}
