#[sized_rules::sized_rules]
mod m {
    #[decreases(y)]
    pub fn gcd(x: u64, y: u64) -> u64 {
        if y == 0 { x } else { gcd(y, x % y) }
    }

    #[decreases(n)]
    pub fn digits(n: u64) -> u32 {
        match n {
            0..=9 => 1,
            _ => 1 + digits(n / 10),
        }
    }

    #[decreases(gas)]
    pub fn burn(gas: i64) -> i64 {
        match gas {
            g if g <= 0 => g,
            g => burn(g - 3),
        }
    }

    #[sig(fn(_, u64[lo], u64[hi]) -> u64[r] requires lo <= hi ensures lo <= r && r <= hi)]
    #[decreases(hi - lo)]
    pub fn first(holds: impl Fn(u64) -> bool, lo: u64, hi: u64) -> u64 {
        if lo == hi {
            return lo;
        }
        let mid = lo + (hi - lo) / 2;
        if holds(mid) { first(holds, lo, mid) } else { first(holds, mid + 1, hi) }
    }

    #[decreases(n)]
    pub fn factorial(n: u8) -> u8 {
        if n == 0 { 1 } else { n * factorial(n - 1) }
    }
}

#[test]
fn runs() {
    assert_eq!(m::gcd(1071, 462), 21);
    assert_eq!(m::digits(u64::MAX), 20);
    assert_eq!(m::burn(10), -2);
    assert_eq!(m::first(|x| x * x >= 1_000_000, 0, 1 << 20), 1000);
    assert_eq!(m::factorial(5), 120);
    assert!(std::panic::catch_unwind(|| m::factorial(6)).is_err(), "overflow must panic");
    assert!(std::panic::catch_unwind(|| m::first(|_| true, 5, 4)).is_err(), "a broken precondition must panic");
}
