//! Reads the grammar and the library, whose files describe their own notation.

use std::collections::BTreeMap;
use std::sync::LazyLock;

/// The productions of each symbol, each repeated by its weight.
pub static GRAMMAR: LazyLock<BTreeMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let mut grammar: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for line in include_str!("grammar.txt").lines().filter(|line| !line.is_empty() && !line.starts_with("//")) {
        let [symbol, weight, production] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("bad line: {line}")
        };
        grammar.entry(symbol).or_default().extend(std::iter::repeat_n(production, weight.parse().expect("a weight")));
    }
    grammar
});

pub struct Item {
    pub names: Vec<&'static str>,
    pub text: &'static str,
}

pub static LIBRARY: LazyLock<Vec<Item>> = LazyLock::new(|| {
    let items = include_str!("library.txt").split("\n\n").skip(1).map(|block| {
        let (names, text) = block.split_once(":\n").expect("an item starts with its names");
        Item { names: names.split(' ').collect(), text }
    });
    items.collect()
});

pub fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

impl Item {
    pub fn is_named_in(&self, source: &str) -> bool {
        self.names.iter().any(|name| {
            let stands_alone =
                |at: usize| !source[..at].ends_with(is_word) && !source[at + name.len()..].starts_with(is_word);
            source.match_indices(name).any(|(at, _)| stands_alone(at))
        })
    }
}
