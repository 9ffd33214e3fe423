//! The error for two rules whose critical pair does not join.

use super::JOIN;
use super::join::CriticalPair;
use sized_rules_program::{CollectVec, Definition, Diagnostic, FunctionId, Program, Rule};
use sized_rules_rewrite::{Head, Term};

/// The largest term that a message spells out.
const SHOWN_SIZE: usize = 100;

/// A critical pair that was not joined.
pub(super) struct Overlap {
    pub rules: [usize; 2],
    pub pair: CriticalPair,
    /// Whether the results are normal forms. If not, the fuel ran out.
    pub finished: bool,
}

impl Overlap {
    /// Whether it is stuck on a function that has an error of its own, and so might join once that is mended.
    pub fn waits_for_invalid(&self, program: &Program) -> bool {
        let is_invalid = |term: &Term| matches!(term.head(), Head::Call(id, _) if matches!(program[*id].definition, Definition::Invalid));
        self.pair.results.iter().chain(&self.pair.guards).any(|term| term.subterms().any(is_invalid))
    }

    pub fn diagnostic(&self, program: &Program, id: FunctionId, rules: &[Rule]) -> Diagnostic {
        let used = self.pair.results.iter().flat_map(Term::free_variables).collect_vec();
        // The unifier names a wildcard `_2`, `_3` and so on. The number is shown only if a result mentions it.
        let is_idle = |name: &str| name.starts_with('_') && !used.iter().any(|used| **used == *name);
        let call = self.pair.call.substitute(&|name| is_idle(name).then(|| Term::var("_")));
        let show = |term: &Term| match term.size() {
            ..=SHOWN_SIZE => format!("`{}`", term.display(program)),
            _ => "a term too large to show".to_owned(),
        };
        let [first, second] = self.rules.map(|rule| &rules[rule]);
        let [one, other] = self.pair.results.each_ref().map(show);
        let mut error =
            Diagnostic::new(second.span, format!("rules of `{}` overlap on {}", program[id].name, show(&call)));
        error = if first.span == second.span {
            error
                .note(format!("the alternatives of this rule's `|` bind differently: one gives {one}, another {other}"))
        } else {
            let earlier = program.show_left_side(&program[id], first);
            let error = error.note(format!("this rule gives {other}, but the rule for `{earlier}` gives {one}"));
            error.related(first.span, "the other rule")
        };
        if !self.finished {
            error = error.note(format!("these did not rewrite to a common term within {JOIN} steps"));
        }
        if !self.pair.guards.is_empty() {
            error = error.note("cannot prove that a guard keeps one of them from firing there");
        }
        error.help("the order of rules means nothing: part them by patterns or a guard, or write a `match`, which takes the first arm that fits")
    }
}
