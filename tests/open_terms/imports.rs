//! An import of a built-in type takes that type's literals. Another type of the same name does not.

use crate::normalize;

#[sized_rules::sized_rules]
mod standard {
    use std::primitive::{char, f32, f64};
    use std::string::String;

    pub fn all(text: String, letter: char, single: f32, double: f64) -> (String, char, f32, f64) {
        (text, letter, single, double)
    }

    #[trusted]
    pub fn length(text: String) -> usize {
        text.len()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct String;

#[sized_rules::sized_rules]
mod namesake {
    use super::String;

    pub fn keep(text: String) -> String {
        text
    }
}

#[test]
fn a_literal_fits_an_import_of_its_type() {
    for (text, normal) in [
        (r#"all("a", 'b', 0.1, 0.1)"#, r#"("a", 'b', 0.10000000149011612, 0.1)"#),
        (r#"length(String::from("abc")) + length(("d": String))"#, "4"),
        (r#"(('a': char) as u8, ("a": String) < "b", (0.5: f32) < 1.0)"#, "(97, true, true)"),
    ] {
        assert_eq!(normalize(standard::system(), text).to_string(), normal);
    }
}

#[test]
fn a_literal_does_not_fit_a_namesake() {
    assert!(namesake::system().parse("keep(text)").is_ok());
    assert!(namesake::system().parse(r#"keep("a")"#).unwrap_err().to_string().contains("mismatched types"));
}
