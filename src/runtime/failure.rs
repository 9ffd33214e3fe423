//! The panics of generated code. Each names the function and the cause.

/// Panics in `function`.
#[cold]
#[inline(never)]
#[track_caller]
pub fn fail(function: &str, cause: &str) -> ! {
    panic!("in `{function}`: {cause}")
}

/// No rule or arm of a `#[partial]` function fits.
#[cold]
#[track_caller]
pub fn no_rule(function: &str) -> ! {
    fail(function, "no rule matches the arguments")
}

/// Outside code has called a function with arguments that its signature excludes.
#[cold]
#[track_caller]
pub fn broken_precondition(function: &str) -> ! {
    fail(function, "the arguments break the precondition that its signature requires")
}

/// The result of a checked operation: `a + b` in `f` is `fit("f", a.checked_add(b))`.
#[inline(always)]
#[track_caller]
pub fn fit<T>(function: &str, result: Option<T>) -> T {
    match result {
        Some(result) => result,
        None => fail(function, "integer overflow"),
    }
}

/// An integer that is not zero.
#[inline(always)]
#[track_caller]
pub fn divisor<T: Default + PartialEq>(function: &str, value: T) -> T {
    if value == T::default() { fail(function, "division by zero") } else { value }
}

/// A shift distance for `checked_shl` and `checked_shr`, which refuse it if it is out of range.
#[inline(always)]
pub fn shift(distance: impl TryInto<u32>) -> u32 {
    distance.try_into().unwrap_or(u32::MAX)
}

/// A value does not have the constructor that it was just seen to have.
#[cold]
#[inline(never)]
pub fn unreachable() -> ! {
    unreachable!("a value of a rule module is malformed")
}

/// A value of any type, for code that is compiled but never runs.
pub fn never<T>() -> T {
    unreachable!("this code of a rule module cannot run")
}
