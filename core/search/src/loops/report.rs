//! A loop that has been found, and the error that shows it.

use super::machine::{Call, Cause, Heap};
use sized_rules_program::{Diagnostic, FunctionId, Program, Span};

/// How many calls of a chain are shown, at each of its ends.
const SHOWN: usize = 4;

/// Evidence that a function does not terminate.
#[derive(Clone)]
pub struct Loop {
    /// The calls from the input to the end of a round, where the next round starts.
    chain: Vec<Link>,
    /// Why the rounds never end.
    pub reason: Reason,
    /// Whether native code runs into it, or only the rewriter.
    pub extent: Extent,
}

#[derive(Clone)]
struct Link {
    call: String,
    site: Span,
    function: FunctionId,
    rule: Option<usize>,
}

/// Why a chain of calls never ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Its last call is one of the earlier ones.
    Repeats,
    /// Every call that matches this pattern leads to another.
    Instance(String),
    /// Every call that meets this condition leads to another.
    Invariant(String),
}

/// Where a loop shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Native code neither returns nor panics.
    Native,
    /// Native code does not return, but may panic in the end.
    NativeOrPanic {
        /// Whether it does arithmetic that could overflow.
        arithmetic: bool,
    },
    /// Native code goes on until an integer overflows, if one does.
    UntilOverflow,
    /// Native code panics for this reason, and the rewriter goes on.
    StuckTerms(String),
    /// In the body of a closure that may never be called.
    UnderClosure,
    /// Native code returns, by other rules than those of the cycle.
    OtherRules,
    /// The input has a free variable of a type without values.
    OpenTerms,
}

impl Extent {
    pub(super) fn stuck(heap: &Heap, cause: &Cause) -> Self {
        let name = |function: &FunctionId| &heap.program[*function].name;
        Self::StuckTerms(match cause {
            Cause::NoRule(function, arguments) => format!("no rule fits `{}`", heap.show_call(*function, arguments)),
            Cause::NoArm(function) => format!("no arm fits in `{}`", name(function)),
            Cause::Overflow(function) => format!("`{}` overflows", name(function)),
            Cause::DivisionByZero(function) => format!("`{}` divides by zero", name(function)),
            Cause::Panic(function) => format!("`{}` reaches a `panic!`", name(function)),
        })
    }

    /// Whether native code fails to return, too.
    pub(super) fn is_native(&self) -> bool {
        matches!(self, Self::Native | Self::NativeOrPanic { .. } | Self::UntilOverflow)
    }
}

impl Loop {
    pub(super) fn new(heap: &Heap, calls: &[Call], reason: Reason, extent: Extent) -> Self {
        let mut chain = Vec::new();
        for &Call { site, function, ref arguments, rule } in calls {
            chain.push(Link { call: heap.show_call(function, arguments), site, function, rule });
        }
        Self { chain, reason, extent }
    }

    /// The call that the loop starts from.
    pub fn input(&self) -> &str {
        &self.chain[0].call
    }

    /// The error that shows the loop.
    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        let last = self.chain.last().expect("a cycle has a call");
        let (name, input, chain) = (&program[last.function].name, self.input(), self.show_chain(program));
        let exception = if self.extent == Extent::UntilOverflow { ", unless by overflowing" } else { "" };
        let claim = match &self.reason {
            Reason::Repeats if last.call == input => "leads back to the same call",
            Reason::Repeats => "leads to a call that repeats",
            Reason::Instance(_) | Reason::Invariant(_) => "starts an endless chain of calls",
        };
        let reason = match &self.reason {
            Reason::Repeats => None,
            Reason::Instance(pattern) => Some(format!("every call of the form `{pattern}` leads to another")),
            Reason::Invariant(holds) if holds == "true" => Some(format!("no call of `{name}` reaches a result")),
            Reason::Invariant(holds) => Some(format!(
                "the condition `{holds}` holds again at each new call of `{name}`, and rules out a result"
            )),
        };
        let mut diagnostic = Diagnostic::new(last.site, format!("`{name}` does not terminate{exception}"))
            .note(format!("`{input}` {claim}:{chain}"));
        diagnostic.notes.extend(reason);
        let extent = match &self.extent {
            Extent::NativeOrPanic { arithmetic: true } => "in native code an overflow may end the chain, with a panic",
            Extent::StuckTerms(cause) => &format!(
                "this loop is on stuck terms: native code panics since {cause}, but rewriting carries the stuck term along"
            ),
            Extent::UnderClosure => {
                "this loop is on open terms: rewriting goes into a closure's body, even if nothing calls it"
            }
            Extent::OtherRules => "native code returns on this input, but rewriting may pick these rules",
            Extent::OpenTerms => "this loop is on open terms: `x` is a free variable",
            Extent::Native | Extent::UntilOverflow | Extent::NativeOrPanic { arithmetic: false } => return diagnostic,
        };
        diagnostic.note(extent)
    }

    fn show_chain(&self, program: &Program) -> String {
        let count = self.chain.len();
        let is_shown = |index: &usize| count <= 2 * SHOWN + 1 || !(SHOWN..count - SHOWN).contains(index);
        let width = (0..count - 1).filter(is_shown).map(|index| self.chain[index].call.chars().count()).max();
        let mut text = String::new();
        for (index, link) in self.chain.iter().enumerate() {
            let (arrow, function) = (if index == 0 { "  " } else { "->" }, &program[link.function]);
            text += &match link.rule.filter(|_| index + 1 < count).and_then(|rule| function.rules().get(rule)) {
                _ if index == SHOWN && !is_shown(&index) => format!("\n-> .. {} more calls", count - 2 * SHOWN),
                _ if !is_shown(&index) => continue,
                Some(rule) => {
                    let (width, rule) = (width.unwrap_or(0).min(40), program.show_left_side(function, rule));
                    format!("\n{arrow} {:width$}   by the rule for `{rule}`", link.call)
                }
                _ => format!("\n{arrow} {}", link.call),
            };
        }
        text
    }
}
