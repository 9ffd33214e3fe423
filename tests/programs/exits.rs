//! The code after a `return` or a panic knows why it runs.

#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    pub fn log2(n: u64) -> u32 {
        if n == 0 {
            panic!("zero has no logarithm")
        }
        if n == 1 {
            return 0;
        }
        1 + log2(n / 2)
    }

    pub fn find(list: List<u8>, wanted: u8) -> u32 {
        let (head, rest) = match list {
            Cons(head, rest) => (head, rest),
            Nil => panic!("not found"),
        };
        if head == wanted { 0 } else { 1 + find(rest, wanted) }
    }

    pub fn descend(n: u64, floor: u64) -> u64 {
        let next = match n {
            0 => unreachable!("below the floor"),
            1..=9 => n - 1,
            _ => n / 2,
        };
        if next <= floor { next } else { descend(next, floor) }
    }

    pub fn hops(n: u64) -> u32 {
        let next = if n > 100 {
            n / 3
        } else if n > 0 {
            n - 1
        } else {
            return 0;
        };
        1 + hops(next)
    }
}

#[test]
fn the_rest_runs_only_after_the_test() {
    assert_eq!(m::log2(1024), 10);
    assert_eq!(m::find((5..9).collect(), 7), 2);
    assert_eq!(m::descend(100, 4), 4);
    assert_eq!(m::hops(300), 101);
}

#[test]
fn a_panic_stops_native_code_and_blocks_rewriting() {
    let panic = std::panic::catch_unwind(|| m::descend(0, 0)).unwrap_err();
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied()).unwrap();
    assert!(text.contains("descend") && text.contains("below the floor"), "{text}");
    let system = m::system();
    let stuck = system.normalize(&system.parse("log2(0)").unwrap()).to_string();
    assert!(stuck.contains("zero has no logarithm"), "{stuck}");
}
