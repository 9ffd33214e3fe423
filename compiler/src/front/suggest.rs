//! Finds the name that a misspelt one was meant to be: `Cosn` is one swap away from `Cons`.

use sized_rules_program::CollectVec;

/// Longer names are not compared, since the comparison is quadratic.
const MAX_LENGTH: usize = 64;

/// The candidate nearest to `name`, if one is near enough. The first wins a tie.
pub fn nearest<'a>(name: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |text: &str| text.to_lowercase().chars().collect_vec();
    let wanted = letters(name);
    // Any two names of one letter are one edit apart, which says nothing.
    let allowed = (wanted.len() / 3).max(usize::from(wanted.len() > 1));
    candidates
        .filter(|candidate| *candidate != name && name.len() <= MAX_LENGTH)
        .filter(|candidate| candidate.chars().count().abs_diff(wanted.len()) <= allowed)
        .map(|candidate| (distance(&wanted, &letters(candidate)), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// The number of insertions, deletions, replacements and swaps of neighbours that turn one word into the other.
fn distance(left: &[char], right: &[char]) -> usize {
    let mut rows: Vec<Vec<usize>> = vec![(0..=right.len()).collect_vec()];
    for (i, &a) in left.iter().enumerate() {
        let mut row = vec![i + 1];
        for (j, &b) in right.iter().enumerate() {
            let mut best = (rows[i][j] + usize::from(a != b)).min(rows[i][j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a == right[j - 1] && b == left[i - 1] {
                best = best.min(rows[i - 1][j - 1] + 1);
            }
            row.push(best);
        }
        rows.push(row);
    }
    rows[left.len()][right.len()]
}
