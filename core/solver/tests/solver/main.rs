//! The solver against enumeration, against z3, and on families of formulas that defeat plain case splitting.

mod enumeration;
mod families;
mod random;
mod z3;
