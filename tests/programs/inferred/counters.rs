#[sized_rules::sized_rules]
mod m {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    pub fn scan(i: u64, n: u64) -> u64 {
        if n / 2 <= i { i } else { scan(i + 1, n) }
    }

    pub fn gap(hi: u64, lo: u64) -> u64 {
        if hi < lo { gap(lo, hi) } else { hi - lo }
    }

    pub fn fill(state: (List<u32>, u32)) -> List<u32> {
        let (out, k) = state;
        if k > 0 { fill((Cons(k, out), k - 1)) } else { out }
    }

    pub fn gcd(x: u64, y: u64) -> u64 {
        if y != 0 { gcd(y, x % y) } else { x }
    }

    pub fn ackermann(x: u64, y: u64) -> u64 {
        match (x, y) {
            (0, _) => y + 1,
            (_, 0) => ackermann(x - 1, 1),
            _ => ackermann(x - 1, ackermann(x, y - 1)),
        }
    }
}

#[test]
fn runs() {
    assert_eq!((m::scan(0, 9), m::gap(2, 7), m::gcd(18, 48), m::ackermann(2, 3)), (4, 5, 6, 9));
    assert_eq!(m::fill((m::List::Nil, 3)), (1..=3).collect::<m::List<u32>>());
}
