//! Alternatives are tried in `rustc`'s order, natively and by the rewriter.

twice! {
    pub struct Pairs { pub a: (u8, u8), pub b: (u8, u8) }

    fn pairs(n: u8) -> ((u8, u8), (u8, u8)) { ((n & 3, n >> 2 & 3), (n >> 4 & 3, n >> 6)) }

    pub fn side_by_side(n: u8) -> (u8, u8) {
        match pairs(n) { ((x, _) | (_, x), (y, _) | (_, y)) if x != y => (x, y), _ => (9, 9) }
    }

    pub fn under_a_constructor(n: u8) -> (u8, u8) {
        let (p, q) = pairs(n);
        match (Some(p), q) { (Some((x, _) | (_, x)), (y, _) | (_, y)) if x != y => (x, y), _ => (9, 9) }
    }

    pub fn after_another_arm(n: u8) -> (u8, u8) {
        let (p, q) = pairs(n);
        match (Some(p), Some(q)) {
            (_, None) => (8, 8),
            (Some((x, _) | (_, x)), Some((y, _) | (_, y))) if x != y => (x, y),
            _ => (9, 9),
        }
    }

    pub fn fields_as_written(n: u8) -> (u8, u8) {
        let (a, b) = pairs(n);
        match (Pairs { a, b }) { Pairs { b: (y, _) | (_, y), a: (x, _) | (_, x) } if x != y => (x, y), _ => (9, 9) }
    }

    pub fn nested(n: u8) -> (u8, u8) {
        match pairs(n) {
            whole @ (((x, 0..3) | (_, x), (y, _)) | ((y, _), (_, x) | (x, _))) if x > y => (x + 4 * y, whole.1.1),
            _ => (9, 9),
        }
    }

    pub fn if_let_commits(n: u8) -> (u8, u8) {
        if let ((x, 1..) | (_, x), (y, 0) | (0, y) | (y, 2)) = pairs(n) && x > y { (x, y) } else { (9, 9) }
    }

    pub fn let_else_commits(n: u8) -> (u8, u8) {
        let ((x, 1..) | (1, x), _) = pairs(n) else { return (9, 9) };
        (x, matches!(pairs(n).1, (y, _) | (_, y) if y > x) as u8)
    }
}

#[test]
fn native_code_and_the_rewriter_agree_with_rust() {
    macro_rules! check {
        ($($function:ident),*) => {
            assert_same!(|n| $($function(n)),*);
            let system = checked::system();
            for n in 0..=u8::MAX {$(
                let call = system.parse(&format!("{}({n})", stringify!($function))).unwrap();
                assert_eq!(system.normalize(&call).to_string(), format!("{:?}", plain::$function(n)), "{call}");
            )*}
        };
    }
    check!(side_by_side, under_a_constructor, after_another_arm, fields_as_written, nested);
    check!(if_let_commits, let_else_commits);
}

#[test]
fn a_match_that_waits_prints_as_text_that_reads_back() {
    #[sized_rules::sized_rules]
    #[allow(dead_code, reason = "the functions are only rewritten")]
    mod m {
        pub fn guarded(p: (u8, u8)) -> u8 {
            match p {
                (x, 0) | (_, x) if x > 3 => x,
                _ => 0,
            }
        }
        pub fn committed(p: (u8, u8)) -> u8 {
            if let (x, 0) | (x, 1) | (_, x) | (x, 2) = p
                && x > 3
            {
                x
            } else {
                0
            }
        }
        pub fn one_rival(p: (u8, u8)) -> u8 {
            if let (x, 0) | (_, x) = p
                && x > 3
            {
                x
            } else {
                0
            }
        }
    }
    let system = m::system();
    for call in ["guarded(p)", "committed(p)", "one_rival(p)"] {
        let waiting = system.normalize(&system.parse(call).unwrap());
        assert_eq!(system.parse(&waiting.to_string()).unwrap(), waiting);
    }
}

/// `rustc` lets two arms share the test of a range only if they spell it alike, and that changes which choice comes first.
#[test]
fn the_spelling_of_a_range_counts_as_in_rust() {
    macro_rules! check {
        (@ $body:expr) => {{
            #[sized_rules::sized_rules]
            mod m {
                pub fn f() -> (u8, u8) { $body }
            }
            let (rust, system): ((u8, u8), _) = ($body, m::system());
            assert_eq!(m::f(), rust, "{}", stringify!($body));
            let normal = system.normalize(&system.parse(stringify!($body)).unwrap());
            assert_eq!(normal.to_string(), format!("{rust:?}"), "{}", stringify!($body));
        }};
        ($([$($first:tt)*] [$($second:tt)*],)*) => {$({
            check!(@ match (0u8, Some((0u8, 1u8)), Some((0u8, 1u8))) {
                ($($first)*, _, None) => (8, 8),
                ($($second)*, Some((x, _) | (_, x)), Some((y, _) | (_, y))) if x != y => (x, y),
                _ => (9, 9),
            })
        })*};
    }
    check! {
        [0..=2] [0..=2], [0..3] [0..3], [..3] [..3], [0..3] [0..=2], [..3] [0..3], [..=2] [0..=2], [..=2] [..3],
        [0] [0..=0], [0] [0..1], [0] [..=0], [0..1] [0..1],
    }
}
