//! Function bodies mean what they mean in Rust. Each is compiled twice, once in a rule module and once by `rustc` alone,
//! and the native code and the rewriter must both agree with Rust on a grid of inputs.

macro_rules! same_as_rust {
    ($($name:ident($x:ident, $y:ident) -> $result:ty { $($body:tt)* })*) => {
        same_as_rust! { @both
            pub struct Point { pub x: u8, pub y: u8 }
            const LIMIT: u8 = 2 * STEP + 1;
            const STEP: u8 = if 1 < 2 { 3 } else { 4 };
            fn half(n: u8) -> Result<u8, u8> { if n % 2 == 0 { Ok(n / 2) } else { Err(n) } }
            fn before(n: u8) -> Option<u8> { if n == 0 { None } else { Some(n - 1) } }
            fn apply<A, B>(f: impl Fn(A) -> B, x: A) -> B { f(x) }
            fn combine(f: impl Fn(u8, u8) -> u8, x: u8, y: u8) -> u8 { f(x, y) }
            $(pub fn $name($x: u8, $y: u8) -> $result { $($body)* })*
        }
        $(#[test]
        fn $name() {
            let system = checked::system();
            let grid = || (0..10).chain([127, 128, 254, 255]);
            for (x, y) in grid().flat_map(|x| grid().map(move |y| (x, y))) {
                let expected = plain::$name(x, y);
                assert_eq!(checked::$name(x, y), expected, "at ({x}, {y})");
                let term = system.parse(&format!("{}({x}, {y})", stringify!($name))).unwrap();
                assert_eq!(system.normalize(&term).to_string(), format!("{expected:?}"), "at ({x}, {y})");
            }
        })*
    };
    (@both $($items:tt)*) => {
        #[sized_rules::sized_rules]
        mod checked { $($items)* }
        #[allow(clippy::all, unreachable_code, unused_variables)]
        mod plain { $($items)* }
    };
}

same_as_rust! {
    return_under_several_branches(x, y) -> u8 {
        let z = if x > 5 { if y == 1 { return 100; } x } else if x > 2 { y } else { 1 };
        let w = match (z, y) { (0, _) => return 101, (1, n) | (n, 2) => n, _ => z / 2 };
        w / 2
    }
    return_in_an_operand(x, y) -> (u8, bool) {
        (x / 2 + if y == 3 { return (0, false) } else { y / 2 }, x > 1 && (y > 4 || return (1, true)))
    }
    return_in_a_scrutinee(x, y) -> Option<u8> {
        let z = match before(x)? { 0 => 7, n if n > y => n, _ => y };
        if before(before(z)?)? > 2 { Some(z) } else { before(y) }
    }
    return_inside_return(x, y) -> Result<u8, u8> {
        let z = if x > 3 { x } else if x > 1 { y } else { return Ok(half(y)?) };
        half(z)
    }
    return_leaves_only_the_closure(x, y) -> Option<u8> {
        let z = apply(|n: u8| { if n > y { return None; } before(before(n)?) }, x);
        Some(if let Some(z) = z { z } else { 200 })
    }
    fields_run_in_written_order(x, y) -> Result<u8, u8> {
        let point = Point { y: half(y)?, x: half(x)? };
        let moved = Point { y: half(point.x)?, ..point };
        Ok(moved.x + moved.y)
    }
    arguments_run_in_order(x, y) -> Result<u8, u8> {
        Ok(combine(u8::max, half(x)?, half(y)?))
    }
    code_after_an_exit(x, y) -> u8 {
        let z: u8 = if x > y { return x; } else { y };
        return z;
        x
    }
    let_else_and_patterns(x, y) -> u8 {
        let (whole @ (a, _), Point { y: b, .. }) = ((x, y), Point { x, y: x / 2 });
        let (Some(c @ 1..LIMIT) | Some(c @ 253..)) = before(whole.1) else { return a };
        let (Ok(d) | Err(d)) = half(b);
        c.wrapping_add(d)
    }
    let_chain(x, y) -> u8 {
        if let Some(n) = before(x) && n > y && y != STEP { n } else if matches!(y, STEP | ..=1 if x != 2) { 1 } else { 2 }
    }
    shadowing_and_capture(x, y) -> (u8, u8) {
        let add = |n: u8| n.wrapping_add(x);
        let x = y;
        let y = { let x = add(x); x / 2 };
        ((|(a, b): (u8, u8)| a ^ b)((x, y)), apply(add, y))
    }
    integer_operations(x, y) -> (i8, i8, u8, u32, i64, bool) {
        let (a, b) = (x as i8, y as i8);
        (
            if b > 0 { a / b / 2 + a % b / 2 } else { a >> 1 },
            a.saturating_sub(b).wrapping_neg().wrapping_shl(y as u32),
            a.abs_diff(b).min(!x | y & 12) << 1,
            (x as u32).pow(3).saturating_mul(y as u32 * 2) ^ (x > y) as u32,
            (a as i64 * -3).abs() + i32::MIN as i64,
            (x < y) ^ (Some((x, y)) <= Some((y, 3))),
        )
    }
}
