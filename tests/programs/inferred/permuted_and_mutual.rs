#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum Shell {
        Core,
        Wrap(Shell, bool),
    }

    pub fn turn(a: Nat, b: Nat, c: Nat) -> Nat;
    pub fn enter(n: Nat) -> Nat;
    pub fn step(n: Nat) -> Nat;
    pub fn squash(s: Shell) -> Shell;

    rules! {
        turn(a, b, S(c)) => turn(a, c, b);
        turn(a, S(b), Z) => turn(Z, b, a);
        turn(a, Z, Z) => a;

        enter(n) => step(n);
        step(Z) => Z;
        step(S(n)) => S(enter(n));

        squash(Core) => Core;
        squash(Wrap(s, _)) => squash(squash(s));
    }
}

#[test]
fn runs() {
    assert_eq!(u64::from(m::turn(5.into(), 0.into(), 1.into())), 5);
    assert_eq!(u64::from(m::enter(4.into())), 4);
    assert_eq!(m::squash(m::Shell::Wrap(m::Shell::Core, true)), m::Shell::Core);
}
