//! No chain of calls goes without a check of the stack, and outside code always has 256 KiB.

use std::hint::black_box;

/// A value that is larger than all that a check leaves by default.
#[derive(Clone, Debug, PartialEq)]
pub struct Large([u8; 200_000]);

/// Uses nearly all of the stack that outside code is promised.
#[inline(never)]
fn hungry(x: u64) -> u64 {
    let mut buffer = [0_u8; 240 << 10];
    x + u64::from(black_box(&mut buffer)[0])
}

#[sized_rules::sized_rules]
mod chains {
    use super::{Large, hungry};

    fn wrap(next: fn(fn(u64) -> u64) -> u64, k: fn(u64) -> u64) -> u64 {
        next(|x| k(x) + 1)
    }

    fn apply(k: fn(u64) -> u64, x: u64) -> u64 {
        k(x) + 1
    }

    #[trusted]
    fn apply_trusted(k: impl Fn(u64) -> u64, x: u64) -> u64 {
        k(x) + 1
    }

    fn wrap_helper(next: fn(fn(u64) -> u64) -> u64, k: fn(u64) -> u64) -> u64 {
        next(|x| apply(k, x))
    }

    fn wrap_trusted(next: fn(fn(u64) -> u64) -> u64, k: fn(u64) -> u64) -> u64 {
        next(|x| apply_trusted(k, x))
    }

    pub fn count(k: fn(u64) -> u64, way: u8, n: u64) -> u64 {
        match way {
            _ if n == 0 => k(0),
            0 => wrap(|j| count(j, way, n - 1), k),
            1 => wrap_helper(|j| count(j, way, n - 1), k),
            _ => wrap_trusted(|j| count(j, way, n - 1), k),
        }
    }

    #[trusted]
    fn make(_: u64) -> Large {
        Large([0; 200_000])
    }

    #[trusted]
    fn eat(x: u64) -> u64 {
        hungry(x)
    }

    fn same<T: PartialEq>(left: T, right: T) -> u64 {
        let pair = (left, Some(right));
        if Some(pair.0) == pair.1 { 1 } else { 0 }
    }

    fn large_frame(n: u64) -> u64 {
        same(make(n), make(n + 1))
    }

    /// Its own frame is small, and that of the helper is not.
    pub fn helper_on_the_way(n: u64) -> u64 {
        if n == 0 { 0 } else { (if n % 128 == 0 { large_frame(n) } else { 1 }).max(helper_on_the_way(n - 1)) }
    }

    fn on_the_way(k: fn(u64) -> u64, n: u64) -> u64 {
        if n == 0 { 0 } else { (if n % 128 == 0 { k(n) } else { 1 }).max(on_the_way(k, n - 1)) }
    }

    pub fn closure_on_the_way(n: u64) -> u64 {
        on_the_way(|x| same(make(x), make(x + 1)), n)
    }

    pub fn looping(k: fn(u64) -> u64, n: u64) -> u64 {
        if n == 0 { k(0) } else { looping(k, n - 1) }
    }

    pub fn trusting(x: u64) -> u64 {
        eat(x) + 1
    }
}

fn on_stack(bytes: usize, job: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(bytes).spawn(job).unwrap().join().unwrap();
}

#[test]
fn closures_wrap_each_other_to_any_depth() {
    on_stack(1 << 20, || (0..3).for_each(|way| assert_eq!(chains::count(hungry, way, 200_000), 200_000)));
}

#[test]
fn large_frames_below_small_ones_have_room() {
    on_stack(8 << 20, || {
        assert_eq!(chains::helper_on_the_way(150_000), 1);
        assert_eq!(chains::closure_on_the_way(150_000), 1);
    });
}

#[test]
fn a_long_function_below_a_deep_recursion_has_room() {
    let cells = "let l = Cons(n, l);".repeat(1200);
    let source = format!(
        "#[sized_rules::sized_rules] mod m {{
            pub enum List {{ Nil, Cons(u64, List) }}
            fn long(n: u64, l: List) -> bool {{ {cells} l == Nil }}
            fn each(k: fn(u64) -> bool, n: u64) -> bool {{ if n == 0 {{ true }} else {{ (n % 512 == 0 && k(n)) ^ each(k, n - 1) }} }}
            pub fn f(n: u64) -> bool {{ each(|n| long(n, Nil), n) }}
        }}
        fn main() {{ assert!(m::f(300_000)); }}"
    );
    crate::compiler::assert_runs("long_frame", &source, &["--edition=2024"]);
}

#[test]
fn outside_code_has_room_without_any_recursion() {
    on_stack(128 << 10, || assert_eq!((chains::looping(hungry, 3), chains::trusting(1)), (0, 2)));
}
