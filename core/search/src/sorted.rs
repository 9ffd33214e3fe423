//! Sets and maps as sorted vectors.
//!
//! Every user compiles this crate, and each new type of `BTreeMap` or each call of `slice::sort_by` adds thousands of
//! lines of LLVM code to that. The collections here are small, so shifting elements to insert one costs little.

use std::cmp::Ordering;

/// Adds an item to a sorted list, and tells whether it is new.
pub fn insert<T: Ord>(set: &mut Vec<T>, item: T) -> bool {
    let Err(position) = set.binary_search(&item) else { return false };
    set.insert(position, item);
    true
}

/// A stable sort.
pub fn sort_by<T>(list: &mut Vec<T>, compare: &dyn Fn(&T, &T) -> Ordering) {
    for item in std::mem::take(list) {
        list.insert(list.partition_point(|other| compare(other, &item).is_le()), item);
    }
}

/// A map whose entries are in the order of their keys.
#[derive(Clone)]
pub struct Map<K, V>(Vec<(K, V)>);

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Map(Vec::new())
    }
}

impl<K: Ord, V> Map<K, V> {
    fn search(&self, key: &K) -> Result<usize, usize> {
        self.0.binary_search_by(|entry| entry.0.cmp(key))
    }

    pub fn entries(&self) -> &[(K, V)] {
        &self.0
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        Some(&self.0[self.search(key).ok()?].1)
    }

    /// The value for `key`, which is first set to what `make` gives if there is none.
    pub fn entry(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let found = self.search(&key);
        let (Ok(position) | Err(position)) = found;
        if found.is_err() {
            self.0.insert(position, (key, make()));
        }
        &mut self.0[position].1
    }

    /// Sets the value for `key`, and returns the one that it had.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.search(&key) {
            Ok(position) => return Some(std::mem::replace(&mut self.0[position].1, value)),
            Err(position) => self.0.insert(position, (key, value)),
        }
        None
    }
}
