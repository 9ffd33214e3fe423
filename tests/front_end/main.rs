//! The front end gives a module the meaning that `rustc` gives to the same tokens.

#![deny(unused_parens, unused_braces)]

/// Compiles the items twice: as the rule module `checked`, and as the ordinary module `plain`.
macro_rules! twice {
    ($($items:tt)*) => {
        #[sized_rules::sized_rules]
        #[allow(dead_code, redundant_semicolons, clippy::all)]
        mod checked { $($items)* }

        #[allow(dead_code, redundant_semicolons, clippy::all)]
        mod plain { $($items)* }
    };
}

/// Asserts that each call gives the same in both modules of `twice!`, for each `$x` of type `u8`.
macro_rules! assert_same {
    (|$x:ident| $($function:ident($($argument:expr),*)),+ $(,)?) => {
        for $x in 0..=u8::MAX {
            $(assert_eq!(
                checked::$function($($argument),*),
                plain::$function($($argument),*),
                "`{}` at {}", stringify!($function), $x,
            );)+
        }
    };
}

mod expressions;
mod fragments;
mod or_patterns;
