//! Names in text and in drafts mean what they mean to `rustc`.

use crate::{normalize, parse};
use sized_rules::Draft;

#[sized_rules::sized_rules]
#[allow(dead_code)]
mod m {
    use std::rc::Rc;

    pub enum Café {
        Crème(u8),
        Thé,
    }
    pub struct Maße {
        pub höhe: u8,
    }

    const SECRET: u8 = 7;

    pub fn größe(maße: Maße) -> u8 {
        maße.höhe + SECRET
    }

    pub fn 한글() -> u8 {
        1
    }

    pub fn שָׁלוֹם() -> u8 {
        2
    }

    pub fn keep(bytes: Rc<Vec<u8>>) -> Rc<Vec<u8>> {
        bytes
    }
}

#[test]
fn a_decomposed_name_is_the_composed_one() {
    for (text, normal) in [
        ("gro\u{308}ße(Maße { ho\u{308}he: 1 })", "8"),
        ("Maße { höhe: 1 }.r#ho\u{308}he", "1"),
        ("match (Cafe\u{301}::Cre\u{300}me(1): Cafe\u{301}) { The\u{301} => 0, Crème(e\u{301}) => é }", "1"),
        ("\u{1112}\u{1161}\u{11ab}\u{1100}\u{1173}\u{11af}()", "1"),
        ("שָׁלוֹם()", "2"),
        ("(é, e\u{301}, a\u{323}\u{307}, a\u{307}\u{323})", "(é, é, ạ\u{307}, ạ\u{307})"),
        ("\"e\u{301}\" == \"é\"", "false"),
    ] {
        assert_eq!(normalize(m::system(), text).to_string(), normal);
    }
}

#[test]
fn a_draft_normalizes_its_names() {
    let size = Draft::call("gro\u{308}ße", [Draft::call("Maße", [Draft::name("é").field("ho\u{308}he")])]);
    let built = m::system().build(&Draft::closure(["e\u{301}"], size)).unwrap();
    assert_eq!(built, parse(m::system(), "|x| größe(Maße { höhe: x.höhe })"));
}

#[test]
fn an_error_after_a_decomposed_name_has_its_place_in_the_text_as_given() {
    let error = m::system().parse("gro\u{308}ße(true)").unwrap_err();
    assert_eq!((error.offset(), error.column()), (9, 8));
}

#[test]
fn a_private_constant_stays_private() {
    assert!(m::system().parse("SECRET").unwrap_err().to_string().ends_with("constant `SECRET` is private"));
}

#[test]
fn an_imported_type_is_named_with_its_arguments() {
    assert_eq!(parse(m::system(), "|x: Rc< Vec<u8> >| keep(x)").to_string(), "keep");
    assert!(m::system().parse("keep((x: Vec<u8>))").is_err());
}
