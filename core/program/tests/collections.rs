//! Our collections against those of the standard library.

use std::collections::{BTreeMap, BTreeSet};

use sized_rules_program::{Map, Set, sort_by_key};

/// Numbers below 37, in no order and with repeats.
fn scrambled(count: u64) -> impl Iterator<Item = u64> {
    (1..=count).map(move |index| ((index + count).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) % 37)
}

#[test]
fn maps_and_sets_agree_with_b_trees() {
    let (mut map, mut tree_map, mut set, mut tree_set) = (Map::new(), BTreeMap::new(), Set::new(), BTreeSet::new());
    for (step, key) in scrambled(2000).enumerate() {
        assert_eq!((map.get(&key), set.contains(&key)), (tree_map.get(&key), tree_set.contains(&key)));
        assert!(map.iter_from(&key).eq(tree_map.range(key..)));
        assert_eq!(map.last_up_to(&key), tree_map.range(..=key).next_back());
        match step % 3 {
            0 => assert_eq!((map.remove(&key), set.remove(&key)), (tree_map.remove(&key), tree_set.remove(&key))),
            1 => {
                assert_eq!((map.insert(key, step), set.insert(key)), (tree_map.insert(key, step), tree_set.insert(key)))
            }
            _ => assert_eq!(map.entry(key).or_insert(step), tree_map.entry(key).or_insert(step)),
        }
        assert!(map.iter().eq(&tree_map) && set.iter().eq(&tree_set));
    }
}

#[test]
fn the_sort_is_stable() {
    for count in 0..100 {
        let mut ours: Vec<_> = scrambled(count).enumerate().collect();
        let mut theirs = ours.clone();
        sort_by_key(&mut ours, |item| item.1);
        theirs.sort_by_key(|item| item.1);
        assert_eq!(ours, theirs);
    }
}
