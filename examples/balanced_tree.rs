//! A persistent ordered map, as a red-black tree with Okasaki's insertion. It needs no annotation.
//!
//! An insertion shares all but one path with the map that it started from, and that map stays usable.

use sized_rules::sized_rules;

#[sized_rules]
mod map {
    pub enum Color {
        Red,
        Black,
    }
    pub enum Map<K, V> {
        Empty,
        Node(Color, Map<K, V>, (K, V), Map<K, V>),
    }

    pub fn get<K: Ord, V>(map: Map<K, V>, key: K) -> Option<V> {
        let Node(_, left, (here, value), right) = map else { return None };
        if key < here {
            get(left, key)
        } else if key > here {
            get(right, key)
        } else {
            Some(value)
        }
    }

    pub fn insert<K: Ord, V>(map: Map<K, V>, key: K, value: V) -> Map<K, V> {
        match insert_below(map, key, value) {
            Node(Red, left, entry, right) => Node(Black, left, entry, right),
            root => root,
        }
    }

    fn insert_below<K: Ord, V>(map: Map<K, V>, key: K, value: V) -> Map<K, V> {
        match map {
            Empty => Node(Red, Empty, (key, value), Empty),
            Node(color, left, entry, right) if key < entry.0 => {
                balance(color, insert_below(left, key, value), entry, right)
            }
            Node(color, left, entry, right) if key > entry.0 => {
                balance(color, left, entry, insert_below(right, key, value))
            }
            Node(color, left, _, right) => Node(color, left, (key, value), right),
        }
    }

    /// Repairs a red node with a red child.
    fn balance<K, V>(color: Color, left: Map<K, V>, entry: (K, V), right: Map<K, V>) -> Map<K, V> {
        match (color, left, entry, right) {
            (Black, Node(Red, Node(Red, a, x, b), y, c), z, d)
            | (Black, Node(Red, a, x, Node(Red, b, y, c)), z, d)
            | (Black, a, x, Node(Red, Node(Red, b, y, c), z, d))
            | (Black, a, x, Node(Red, b, y, Node(Red, c, z, d))) => {
                Node(Red, Node(Black, a, x, b), y, Node(Black, c, z, d))
            }
            _ => Node(color, left, entry, right),
        }
    }

    /// Visits the entries in the order of their keys.
    pub fn fold<K, V, A>(map: Map<K, V>, start: A, step: impl Fn(A, K, V) -> A) -> A {
        match map {
            Empty => start,
            Node(_, left, (key, value), right) => fold(right, step(fold(left, start, step), key, value), step),
        }
    }

    pub fn height<K, V>(map: Map<K, V>) -> u32 {
        match map {
            Empty => 0,
            Node(_, left, _, right) => 1 + height(left).max(height(right)),
        }
    }
}

fn main() {
    use map::Map;
    let squares = (0..1000u64).fold(Map::Empty, |squares, n| map::insert(squares, n, n * n));
    let changed = map::insert(squares.clone(), 12, 0);

    let (before, after) = (map::get(squares.clone(), 12), map::get(changed, 12));
    println!("12 maps to {before:?} in the old map and to {after:?} in the new");
    assert_eq!((before, after), (Some(144), Some(0)));

    let (count, height) = (map::fold(squares.clone(), 0, |count, _, _| count + 1), map::height(squares));
    println!("{count} keys inserted in order give a height of {height}");
    assert!(count == 1000 && height <= 20);
}
