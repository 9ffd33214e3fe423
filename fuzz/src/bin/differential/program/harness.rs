// The part of a batch's program that makes inputs and compares outcomes. It prints one line for each case.
//
// A function comes in three modules: `plain`, `checked` and `lenient`. We may skip a panic in a computation that the result
// does not depend on, and `lenient` tells when that is so: there, whatever would panic gives an arbitrary value. Where
// `plain` panics and we give a value, `lenient` must give that value whatever the arbitrary ones are.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::catch_unwind;

const INPUTS: u64 = 200;
const REWRITTEN_INPUTS: u64 = 25;
const LENIENT_RUNS: u64 = 8;

thread_local!(static STATE: Cell<u64> = Cell::new(0));

/// SplitMix64.
fn random() -> u64 {
    STATE.set(STATE.get().wrapping_add(0x9e37_79b9_7f4a_7c15));
    let z = (STATE.get() ^ (STATE.get() >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

pub trait Any {
    fn any() -> Self;
}

pub fn any<T: Any>() -> T {
    T::any()
}

pub trait OrAny<T> {
    fn or_any(self) -> T;
}

impl<T: Any> OrAny<T> for Option<T> {
    fn or_any(self) -> T {
        self.unwrap_or_else(any)
    }
}

macro_rules! any_of {
    ($([$($param:ident),*] $ty:ty: $($value:expr),+;)*) => {$(
        impl<$($param: Any),*> Any for $ty {
            fn any() -> Self {
                let makers: &[fn() -> Self] = &[$(|| $value),+];
                makers[random() as usize % makers.len()]()
            }
        }
    )*};
}

macro_rules! any_integer {
    ($($ty:ident)*) => {$(
        impl Any for $ty {
            fn any() -> Self {
                match random() % 16 {
                    0 => Self::MAX - (random() % 2) as Self,
                    1 => Self::MIN + (random() % 2) as Self,
                    2 => ((random() as u128) << 64 | random() as u128) as Self,
                    3 => (random() % 3).wrapping_neg() as i64 as Self,
                    4 => (random() % 130) as Self,
                    _ => (random() % 4) as Self,
                }
            }
        }
    )*};
}

macro_rules! any_data {
    ($m:ident) => {
        any_of! {
            [] $m::Point: Self { x: any(), y: any(), z: any() };
            [] $m::Meters: Self(any(), any());
            [A, B] $m::Both<A, B>: Self { left: any(), right: any() };
            [] $m::Shape: Self::Dot, Self::Line(any(), any()), Self::Rect { w: any(), h: any(), tag: any() };
        }
    };
}

any_integer!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
any_data!(plain);
any_data!(lenient);
any_of! {
    [] bool: false, true;
    [] char: '\0', '0', 'a', 'b', 'z', 'é', '\u{d7ff}', '\u{e000}', char::MAX;
    [] &'static str: "", "a", "ab", "b";
    [A] Option<A>: None, Some(any()), Some(any()), Some(any());
    [A, B] Result<A, B>: Ok(any()), Ok(any()), Err(any());
    [A, B] (A, B): (any(), any());
    [A, B, C] (A, B, C): (any(), any(), any());
}

/// Each function takes its arguments from the random state.
struct Case {
    number: u64,
    call: fn() -> String,
    plain: fn() -> String,
    checked: fn() -> String,
    /// Takes the seed of its arbitrary values.
    lenient: fn(u64) -> String,
}

macro_rules! case {
    ($f:ident($($x:ident),*)) => {
        Case {
            number: stringify!($f)[1..].parse().unwrap(),
            call: || {
                $(let $x = any();)*
                let _fixes_the_types = || plain::$f($($x),*);
                format!("{}{:?}", stringify!($f), ($($x),*))
            },
            plain: || { $(let $x = any();)* show(&plain::$f($($x),*)) },
            checked: || { $(let $x = any();)* show(&checked::$f($($x),*)) },
            lenient: |seed| { $(let $x = any();)* STATE.set(seed); show(&lenient::$f($($x),*)) },
        }
    };
}

fn show(value: &dyn std::fmt::Debug) -> String {
    format!("{value:?}")
}

/// The kind of outcome of one call, or else how it differs from Rust's.
fn compare(system: &sized_rules::System, case: &Case, input: u64) -> Result<&'static str, String> {
    let on_input = |run: &dyn Fn() -> String| {
        STATE.set(case.number << 32 | input << 16);
        catch_unwind(std::panic::AssertUnwindSafe(run)).ok()
    };
    let (call, rust, native) = (on_input(&case.call).unwrap(), on_input(&case.plain), on_input(&case.checked));
    let differs = |how: &str, ours: Option<&str>| {
        Err(format!("{call} gives {} {how}, but {} in Rust", ours.unwrap_or("a panic"), rust.as_deref().unwrap_or("a panic")))
    };
    let is_allowed = |ours: &str| match &rust {
        Some(rust) => ours == rust,
        None => (0..LENIENT_RUNS).filter_map(|seed| on_input(&|| (case.lenient)(seed))).all(|value| value == ours),
    };
    if !native.as_deref().map_or(rust.is_none(), is_allowed) {
        return differs("natively", native.as_deref());
    }
    if input < REWRITTEN_INPUTS {
        let term = system.parse(&call).map_err(|error| format!("{call} does not parse: {error:?}"))?;
        let normal = catch_unwind(std::panic::AssertUnwindSafe(|| system.normalize(&term).to_string()));
        let normal = normal.map_err(|_| format!("{call} makes the rewriter panic"))?;
        // Only a value is equal to itself.
        let is_stuck = || system.normalize(&system.parse(&format!("{call} == {call}")).unwrap()).to_string() != "true";
        if !(is_allowed(&normal) || rust.is_none() && is_stuck()) {
            return differs("by rewriting", Some(&normal.replace('\n', " ")));
        }
    }
    Ok(match (rust, native) {
        (Some(_), _) => "the same value",
        (None, None) => "a panic in both",
        (None, Some(_)) => "a panic in Rust alone, on which the result does not depend",
    })
}

fn run(system: &sized_rules::System, cases: &[Case]) {
    std::panic::set_hook(Box::new(|_| {}));
    for case in cases {
        let mut counts = BTreeMap::<&str, u64>::new();
        match (0..INPUTS).try_for_each(|input| compare(system, case, input).map(|kind| *counts.entry(kind).or_default() += 1)) {
            Ok(()) => println!("agrees {}", counts.iter().map(|(kind, count)| format!("{kind}={count};")).collect::<String>()),
            Err(difference) => println!("{difference}"),
        }
    }
}
