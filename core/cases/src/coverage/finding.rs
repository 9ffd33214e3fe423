//! What the check of coverage can find, and its wording.

use sized_rules_program::{CollectVec, Diagnostic, Function, Pattern, Program, Span};

/// How many missing cases an error lists.
pub(super) const SHOWN: usize = 3;

#[derive(Clone, Copy)]
pub(super) enum Clauses {
    Rules,
    Arms,
    /// The one pattern of a `let`.
    Let,
}

pub(super) struct MissingCase {
    pub patterns: Vec<Pattern>,
    /// Whether a conditional clause matches it.
    pub guarded: bool,
}

pub(super) enum Finding {
    /// It has one case more than are shown if the list goes on.
    Missing(Clauses, Vec<MissingCase>),
    TooComplex(Clauses),
    FalseGuard,
    HiddenArm,
}

impl Finding {
    pub fn diagnostic(&self, program: &Program, function: &Function, span: Span) -> Diagnostic {
        let name = &function.name;
        let subject = |kind| match kind {
            Clauses::Rules => format!("rules of `{name}`"),
            Clauses::Arms | Clauses::Let => format!("patterns in `{name}`"),
        };
        match self {
            Finding::Missing(kind, cases) => {
                let show = |case: &MissingCase| match kind {
                    Clauses::Rules => format!("`{}`", program.show_call_pattern(function, &case.patterns)),
                    Clauses::Arms | Clauses::Let => format!("`{}`", program.show_pattern(function, &case.patterns[0])),
                };
                let mut shown = cases.iter().take(SHOWN).map(show).collect_vec();
                let last = if cases.len() > SHOWN { "more".to_owned() } else { shown.remove(shown.len() - 1) };
                let list = if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) };
                let mut diagnostic = Diagnostic::new(span, format!("{} do not cover {list}", subject(*kind)));
                let (clause, cure) = match kind {
                    Clauses::Rules => ("rule", "add a rule for each case"),
                    Clauses::Arms => ("arm", "add an arm for each case"),
                    Clauses::Let => ("pattern", "write `let .. else`"),
                };
                if let Some(case) = cases.iter().find(|case| case.guarded) {
                    let case = show(case);
                    diagnostic =
                        diagnostic.note(format!("each {clause} for {case} has a condition, and all of them may fail"));
                }
                diagnostic.help(format!("{cure}, or mark `{name}` `#[partial]` to panic there"))
            }
            Finding::TooComplex(kind) => {
                Diagnostic::new(span, format!("{} have too many cases to check that they cover all", subject(*kind)))
                    .help(format!("test fewer values at once, or mark `{name}` `#[partial]`"))
            }
            Finding::FalseGuard => {
                Diagnostic::new(span, format!("this rule of `{name}` can never fire")).note("its guard never holds")
            }
            Finding::HiddenArm => Diagnostic::new(span, format!("this arm in `{name}` can never fire"))
                .note("the patterns before it match every value that it does"),
        }
    }
}
