//! The type of a branching expression whose value is used afterwards: one set of sizes, equal to a branch's.
//!
//! ```text
//! let (x, y) = if c { (a, 0) } else { (b, 1) };
//!
//! a new x and y, defined by    (c && x = a && y = 0) || (!c && x = b && y = 1)
//! ```

use std::rc::Rc;

use super::checker::Checker;
use super::truth::Truth;
use super::value::{Elements, EnumSizes, Origin, Sizes, Value};
use sized_rules_program::{CollectVec, Map, Set, Type};
use sized_rules_solver::{Formula, Linear};

/// The equations between a merged value and one alternative.
#[derive(Default)]
struct Equations {
    plain: Vec<Formula>,
    /// Those of measures. They hold only if the pattern really matched: see [`Truth`].
    measured: Vec<Formula>,
}

/// One merge in progress.
struct Merge<'a> {
    alternatives: &'a [Truth],
    equations: Vec<Equations>,
    /// That each dimension has its least value.
    least: Vec<Formula>,
}

impl<'p> Checker<'p> {
    /// The value that is `values[i]` where `conditions[i]` holds. Exactly one condition must hold.
    pub fn select(&mut self, ty: &Type, conditions: &[Formula], values: &[Value<'p>]) -> Value<'p> {
        self.merge(ty, &conditions.iter().cloned().map(Truth::exact).collect_vec(), values)
    }

    /// The value that is `values[i]` where `alternatives[i]` holds. Exactly one alternative must hold.
    ///
    /// A stuck list may have height 1 and `len` 0, so that the `Cons` alternative holds of it though the equations of `Cons`
    /// fail. The merged value is then stuck too, and we may choose its sizes. It gets the least measures, which keep every
    /// upper bound true.
    pub fn merge(&mut self, ty: &Type, alternatives: &[Truth], values: &[Value<'p>]) -> Value<'p> {
        if let [only] = values
            && alternatives[0].is_exact()
        {
            return self.with_same_sizes(only);
        }
        let equations = values.iter().map(|_| Equations::default()).collect_vec();
        let mut merge = Merge { alternatives, equations, least: Vec::new() };
        let first = self.context.variable_count();
        let merged = self.merge_sizes(ty, values, &mut merge);
        let mut cases = Vec::new();
        let mut native = Vec::new();
        for (alternative, Equations { plain, measured }) in alternatives.iter().zip(merge.equations) {
            let mut measured = Formula::and(measured);
            if !alternative.is_exact() && measured != Formula::TRUE {
                let decided = Formula::and([alternative.when_true(), measured]);
                native.push(alternative.holds.clone().implies(decided.clone()));
                measured = Formula::or([decided, Formula::and(merge.least.iter().cloned())]);
            }
            cases.push(Formula::and([alternative.holds.clone(), Formula::and(plain), measured]));
        }
        self.context.define(first.., Formula::or(cases));
        self.context.on_return(first.., Formula::and(native));
        merged
    }

    /// A value with new variables, which `merge` equates with those of each of `values`.
    fn merge_sizes(&mut self, ty: &Type, values: &[Value<'p>], merge: &mut Merge<'_>) -> Value<'p> {
        if self.layouts.is_wide(ty) {
            return self.unknown(ty);
        }
        let all_sizes: Vec<&Sizes<'p>> = values.iter().map(|value| self.sizes_of(value)).collect_vec();
        let sizes = match all_sizes[0] {
            Sizes::Opaque | Sizes::Function(_) => return self.unknown(ty),
            Sizes::Bool(..) => {
                let tests = values.iter().map(|value| self.truth(value)).collect_vec();
                return self.boolean(Truth::chosen(merge.alternatives, &tests));
            }
            Sizes::Number(_) => {
                let merged = Linear::var(self.context.fresh());
                for (equations, value) in merge.equations.iter_mut().zip(values) {
                    equations.plain.push(Formula::eq(&merged, &self.size(value)));
                }
                Sizes::Number(merged)
            }
            Sizes::Product(_) => Sizes::Product(self.merge_parts(values, merge)),
            Sizes::Sum(..) => {
                let second = self.context.flag();
                for (equations, sizes) in merge.equations.iter_mut().zip(&all_sizes) {
                    if let Sizes::Sum(other, _) = sizes {
                        equations.plain.push(second.iff(other));
                    }
                }
                Sizes::Sum(second, self.merge_parts(values, merge))
            }
            Sizes::Enum(_) => Sizes::Enum(Rc::new(self.merge_enums(ty, &all_sizes, merge))),
        };
        self.value(ty, sizes)
    }

    fn merge_parts(&mut self, values: &[Value<'p>], merge: &mut Merge<'_>) -> Vec<Value<'p>> {
        let rows = values.iter().map(|value| self.parts(value)).collect_vec();
        let merge_column = |index: usize| {
            let column = rows.iter().map(|row| row[index].clone()).collect_vec();
            self.merge_sizes(&column[0].ty, &column, merge)
        };
        (0..rows[0].len()).map(merge_column).collect_vec()
    }

    fn merge_enums(&mut self, ty: &Type, all_sizes: &[&Sizes<'p>], merge: &mut Merge<'_>) -> EnumSizes<'p> {
        let enums =
            all_sizes.iter().filter_map(|sizes| if let Sizes::Enum(sizes) = sizes { Some(sizes) } else { None });
        let enums = enums.map(|sizes| (sizes, self.dimensions(ty, sizes))).collect_vec();
        let mut merged = self.layouts.fresh_enum(&mut self.context, ty);
        for (Equations { plain, measured }, (sizes, dimensions)) in merge.equations.iter_mut().zip(&enums) {
            plain.extend([Formula::eq(&merged.height, &sizes.height), Formula::eq(&merged.tag, &sizes.tag)]);
            measured.extend(merged.dimensions.iter().zip(*dimensions).map(|(merged, size)| Formula::eq(merged, size)));
        }
        let ranges = merged.dimensions.iter().zip(self.layouts.ranges(ty));
        merge.least.extend(ranges.map(|(size, (low, _))| size.equals(low)));
        for index in 0..ty.arguments().len() {
            let sets = enums.iter().map(|(sizes, _)| &sizes.arguments[index]).collect_vec();
            merged.arguments.push(merge_elements(merge.alternatives, &sets));
        }
        merged
    }
}

/// The set that is `sets[i]` where `alternatives[i]` is taken.
///
/// What several of them hold is listed once. Otherwise each line of `let l = if c { Cons(x, l) } else { l };` would
/// double the description of `l`'s elements.
fn merge_elements<'p>(alternatives: &[Truth], sets: &[&Elements<'p>]) -> Elements<'p> {
    let mut holders: Map<Origin, Set<usize>> = Map::new();
    for (index, set) in sets.iter().enumerate() {
        for origin in set.subsets().iter().filter_map(Elements::origin) {
            holders.entry(origin).or_default().insert(index);
        }
    }
    let mut merged = Vec::new();
    for (index, set) in sets.iter().enumerate() {
        let mut own = Vec::new();
        for subset in set.subsets() {
            match subset.origin().map(|origin| &holders[&origin]).filter(|holders| holders.len() > 1) {
                None => own.push(subset.clone()),
                Some(holders) if holders.first() != Some(&index) => {}
                Some(holders) if holders.len() == sets.len() && alternatives.iter().all(Truth::is_exact) => {
                    merged.push(subset.clone());
                }
                Some(holders) => {
                    let taken = Formula::or(holders.iter().map(|&holder| alternatives[holder].when_true()));
                    merged.push(subset.clone().when(&taken));
                }
            }
        }
        if !own.is_empty() {
            merged.push(Elements::union(own).when(&alternatives[index].when_true()));
        }
    }
    Elements::union(merged)
}
