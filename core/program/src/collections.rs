//! An ordered set, an ordered map, a sort and a `collect` that cost little to compile.
//!
//! Every user's first build compiles these crates, and generic code is compiled again for each type that it is used
//! with. That is about a hundred functions for one `BTreeMap<K, V>` and forty for one `sort_by_key`, against a handful
//! here.
//!
//! The methods mean what those of the standard library mean. The keys lie in a sorted vector, so an insertion moves all
//! greater keys. Unoptimised, that beats a B-tree up to tens of thousands of keys, which is as many as a module has
//! parts.

#![expect(missing_docs, reason = "the standard library documents the rest")]

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::iter::Zip;
use std::ops::{Deref, Index};
use std::{mem, slice, vec};

/// A set. It dereferences to its elements in ascending order.
#[derive(Clone, PartialEq, Eq)]
pub struct Set<T>(Vec<T>);

impl<T> Set<T> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// The position of an element, or else the position at which it belongs.
    fn search<Q: Ord + ?Sized>(&self, wanted: &Q) -> Result<usize, usize>
    where
        T: Borrow<Q>,
    {
        let elements = self.0.as_slice();
        let (mut low, mut high) = (0, elements.len());
        while low < high {
            let middle = low + (high - low) / 2;
            match elements[middle].borrow().cmp(wanted) {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(middle),
                Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }
}

impl<T: Ord> Set<T> {
    pub fn contains<Q: Ord + ?Sized>(&self, element: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.search(element).is_ok()
    }

    pub fn insert(&mut self, element: T) -> bool {
        let Err(position) = self.search(&element) else { return false };
        self.0.insert(position, element);
        true
    }

    pub fn remove(&mut self, element: &T) -> bool {
        let Ok(position) = self.search(element) else { return false };
        self.0.remove(position);
        true
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.0.retain(keep);
    }

    pub fn pop_last(&mut self) -> Option<T> {
        self.0.pop()
    }
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for Set<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_slice()
    }
}

impl<T: Ord> Extend<T> for Set<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, elements: I) {
        for element in elements {
            self.insert(element);
        }
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let mut set = Self::new();
        set.extend(elements);
        set
    }
}

impl<T> IntoIterator for Set<T> {
    type Item = T;
    type IntoIter = vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Set<T> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// A map that iterates in the order of its keys.
#[derive(Clone, PartialEq, Eq)]
pub struct Map<K, V> {
    keys: Set<K>,
    /// The value of each key, at the same position.
    values: Vec<V>,
}

impl<K, V> Map<K, V> {
    pub const fn new() -> Self {
        Self { keys: Set::new(), values: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn keys(&self) -> slice::Iter<'_, K> {
        self.keys.iter()
    }

    pub fn values(&self) -> slice::Iter<'_, V> {
        self.values.iter()
    }

    pub fn into_values(self) -> vec::IntoIter<V> {
        self.values.into_iter()
    }

    pub fn iter(&self) -> Pairs<'_, K, V> {
        self.keys().zip(self.values())
    }
}

/// The keys of a [`Map`] with their values.
pub type Pairs<'a, K, V> = Zip<slice::Iter<'a, K>, slice::Iter<'a, V>>;

impl<K: Ord, V> Map<K, V> {
    pub fn contains_key<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.keys.contains(key)
    }

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let Ok(position) = self.keys.search(key) else { return None };
        Some(&self.values.as_slice()[position])
    }

    /// The pairs whose key is at least `first`.
    pub fn iter_from(&self, first: &K) -> Pairs<'_, K, V> {
        let (Ok(start) | Err(start)) = self.keys.search(first);
        self.keys[start..].iter().zip(&self.values[start..])
    }

    /// The pair with the greatest key that is at most `limit`.
    pub fn last_up_to(&self, limit: &K) -> Option<(&K, &V)> {
        let position = self.keys.search(limit).map_or_else(|above| above.checked_sub(1), Some)?;
        Some((&self.keys[position], &self.values[position]))
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.keys.search(&key) {
            Ok(position) => Some(mem::replace(&mut self.values.as_mut_slice()[position], value)),
            Err(position) => {
                self.keys.0.insert(position, key);
                self.values.insert(position, value);
                None
            }
        }
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let Ok(position) = self.keys.search(key) else { return None };
        self.keys.0.remove(position);
        Some(self.values.remove(position))
    }

    pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
        Entry { map: self, key }
    }
}

/// What [`Map::entry`] gives.
pub struct Entry<'a, K, V> {
    map: &'a mut Map<K, V>,
    key: K,
}

impl<'a, K: Ord, V> Entry<'a, K, V> {
    pub fn or_insert_with(self, make: impl FnOnce() -> V) -> &'a mut V {
        let Self { map: Map { keys, values }, key } = self;
        let found @ (Ok(position) | Err(position)) = keys.search(&key);
        if found.is_err() {
            values.insert(position, make());
            keys.0.insert(position, key);
        }
        &mut values.as_mut_slice()[position]
    }

    pub fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with(|| value)
    }

    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Ord + Borrow<Q>, V, Q: Ord + ?Sized> Index<&Q> for Map<K, V> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

impl<K: Ord, V> Extend<(K, V)> for Map<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        for (key, value) in pairs {
            self.insert(key, value);
        }
    }
}

impl<K: Ord, V> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut map = Self::new();
        map.extend(pairs);
        map
    }
}

impl<K, V> IntoIterator for Map<K, V> {
    type Item = (K, V);
    type IntoIter = Zip<vec::IntoIter<K>, vec::IntoIter<V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.keys.into_iter().zip(self.values)
    }
}

impl<'a, K, V> IntoIterator for &'a Map<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Pairs<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

pub fn sort<T: Ord>(items: &mut [T]) {
    sort_by(items, &T::cmp);
}

/// Sorts by a key. Items with equal keys keep their order.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, &|left, right| key(left).cmp(&key(right)));
}

/// Sorts by a comparison. Items that are equal by it keep their order.
pub fn sort_by<T>(items: &mut [T], compare: &dyn Fn(&T, &T) -> Ordering) {
    if items.len() > 1 {
        let sources = sorted_positions(items.len(), &|left, right| compare(&items[left], &items[right]));
        permute(sources, &mut |left, right| items.swap(left, right));
    }
}

/// The one instance of the standard library's sort.
fn sorted_positions(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<_> = (0..count).collect();
    positions.sort_by(|&left, &right| compare(left, right));
    positions
}

/// Brings the item at `sources[i]` to `i`, by walking once around each cycle of the permutation.
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    let sources = sources.as_mut_slice();
    for start in 0..sources.len() {
        let mut position = start;
        while sources[position] != start {
            swap(position, sources[position]);
            position = mem::replace(&mut sources[position], position);
        }
        sources[position] = position;
    }
}

/// `collect::<Vec<_>>()` as a plain loop. The standard library's takes a dozen functions for each chain of adapters.
pub trait CollectVec: Iterator + Sized {
    /// The items in their order.
    #[allow(clippy::while_let_on_iterator, reason = "`for` takes one more function")]
    fn collect_vec(mut self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        while let Some(item) = self.next() {
            items.push(item);
        }
        items
    }
}

impl<I: Iterator> CollectVec for I {}
