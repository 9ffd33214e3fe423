//! A `match` that is covered only because an earlier call returned runs after that call.

use std::panic::catch_unwind;

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }

    pub enum List {
        Nil,
        Cons(Nat, List),
    }

    /// The predecessor of each element. It returns only if `before` and every element have one.
    #[sig(fn(Nat[a], _) -> List[r] ensures r >= 0 && a > 0)]
    pub fn predecessors(before: Nat, list: List) -> List {
        match (before, list) {
            (Z, _) => panic!("zero has no predecessor"),
            (_, Nil) => Nil,
            (_, Cons(x, rest)) => {
                let rest = predecessors(x, rest);
                let first = match x {
                    S(y) => y,
                };
                Cons(first, rest)
            }
        }
    }
}

#[test]
fn a_recursive_call_stays_before_the_match_that_it_covers() {
    let list = |elements: [u64; 2]| elements.map(m::Nat::from).into_iter().collect::<m::List>();
    assert_eq!(m::predecessors(1.into(), list([5, 1])), list([4, 0]));
    let panic = catch_unwind(|| m::predecessors(1.into(), list([5, 0]))).unwrap_err();
    let message = panic.downcast_ref::<String>().unwrap();
    assert!(message.contains("zero has no predecessor"), "{message}");
}

#[sized_rules::sized_rules]
mod unused {
    #[sig(fn(u32[n]) -> u32[< n])]
    pub fn below(n: u32) -> u32 {
        let _ = n - 1;
        0
    }
}

/// The signature is proved from the subtraction, so native code must run it although nothing uses its value.
#[test]
fn an_operation_that_a_proof_rests_on_is_run() {
    assert_eq!(unused::below(1), 0);
    assert!(std::panic::catch_unwind(|| unused::below(0)).is_err());
}
