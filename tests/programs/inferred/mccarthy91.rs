#[sized_rules::sized_rules]
mod m {
    pub fn f(n: i64) -> i64 {
        if n > 100 { n - 10 } else { f(f(n + 11)) }
    }
}

#[test]
fn runs() {
    assert_eq!((m::f(-5), m::f(100), m::f(150)), (91, 91, 140));
}
