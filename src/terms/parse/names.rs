//! What a name may be made of, and when two spellings are one name.
//!
//! `rustc` normalizes names to NFC, so `é` as one character and as `e` with a combining accent are the same. Terms
//! follow it. They take every name that Rust takes, and also any other letters and digits, as in `x²`.

use std::borrow::Cow;
use std::collections::HashMap;
use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::{UnicodeNormalization, is_nfc};

pub(super) fn starts_name(character: char) -> bool {
    character == '_' || character.is_alphabetic() || is_xid_start(character)
}

pub(super) fn continues_name(character: char) -> bool {
    // These blocks hold a few signs that Rust refuses in a name, and that a stored term may have in one.
    let is_near_marks = matches!(character, '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}' | '\u{1000}'..='\u{103f}'
        | '\u{1780}'..='\u{17d3}' | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' | '\u{200c}' | '\u{200d}'
        | '\u{20d0}'..='\u{20ff}' | '\u{3099}' | '\u{309a}' | '\u{fe00}'..='\u{fe2f}');
    character == '_' || character.is_alphanumeric() || is_xid_continue(character) || is_near_marks
}

/// Whether `text` can be written as one name.
pub(in crate::terms) fn is_name(text: &str) -> bool {
    text != "_" && text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// A name as `rustc` has it.
pub(in crate::terms) fn normalized(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect() }
}

/// The normal form of each word of a text that is not in that form. Tokens borrow their names from here.
pub(super) struct Spellings<'a>(HashMap<&'a str, Cow<'a, str>>);

impl<'a> Spellings<'a> {
    pub fn new(text: &'a str) -> Self {
        let words = if text.is_ascii() { "" } else { text }.split(|character| !continues_name(character));
        Self(words.map(|word| (word, normalized(word))).filter(|(word, normal)| word != normal).collect())
    }

    pub fn normalized(&'a self, word: &'a str) -> &'a str {
        self.0.get(word).map_or(word, |normal| normal)
    }
}
