//! Why a proof failed, as data and as a message.

use std::collections::BTreeMap;

use sized_rules_program::diagnostic::Diagnostic;
use sized_rules_program::{
    Expr, ExprKind, FunctionId, LocalId, Order, Pattern, PatternKind, Program, SizeNotation, Span, Type,
};

/// An obligation that was not proved.
#[derive(Clone, Debug)]
pub struct SizeError {
    /// The function whose definition it is in.
    pub function: FunctionId,
    /// The code that fails it.
    pub span: Span,
    /// What was asked.
    pub cause: Cause,
    /// Sizes that break it. `None` when the solver ran out of steps, or when none were asked for.
    pub evidence: Option<Evidence>,
}

/// The kinds of obligation.
#[derive(Clone, Debug)]

pub enum Cause {
    /// The function's own signature, at the bracket or clause `claim`.
    Signature { claim: Span },
    /// What `callee` asks of its arguments, at `claim`.
    Precondition { callee: FunctionId, claim: Span },
    /// That the measure falls at a call of `callee`, whose arguments come from these `helpers`.
    Termination { callee: FunctionId, helpers: Vec<FunctionId> },
    /// That the measure can be compared with that of `other`.
    UnevenMeasures { other: FunctionId },
}

/// The smallest sizes at which an obligation is false.
#[derive(Clone, Debug)]
pub struct Evidence {
    /// What the tests on the way there have shown.
    pub known: Vec<String>,
    /// The obligation, when the user has names for all that it mentions.
    pub needed: Option<String>,
    /// The size of each variable that matters.
    pub sizes: Vec<(String, Size)>,
    /// The sizes of the value returned, if that is what fails.
    pub returned: Vec<(String, Size)>,
    /// For a recursive call, the measure before it and at it.
    pub measures: Vec<Vec<i128>>,
}

/// A size, by how it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// The value of an integer, a numeral or a measure.
    Number(i128),
    /// The height of other data.
    Height(i128),
    /// A `bool`.
    Truth(bool),
}

impl SizeError {
    /// Whether it is the termination of the function that is in doubt.
    pub fn is_about_termination(&self) -> bool {
        matches!(self.cause, Cause::Termination { .. } | Cause::UnevenMeasures { .. })
    }

    /// The message. `written` is the program as the user gave it, and `program` has the inferred annotations too.
    pub fn diagnostic(&self, program: &Program, written: &Program) -> Diagnostic {
        let name = &program[self.function].name;
        let signature = |id: FunctionId| SizeNotation::new(program, &program[id]).signature().unwrap_or_default();
        let measure = |id: FunctionId| {
            program[id]
                .decreases
                .as_ref()
                .map(|measure| SizeNotation::new(program, &program[id]).decreases(measure))
                .unwrap_or_default()
        };
        let mut diagnostic = match &self.cause {
            Cause::Signature { claim } => Diagnostic::new(self.span, format!("cannot prove the signature of `{name}`"))
                .note(format!("it claims `{}`", signature(self.function)))
                .related(*claim, "the claim is made here"),
            Cause::Precondition { callee, claim } => {
                Diagnostic::new(self.span, format!("cannot prove the precondition of `{}`", program[*callee].name))
                    .note(format!("its signature is `{}`", signature(*callee)))
                    .related(*claim, "the precondition is stated here")
            }
            Cause::UnevenMeasures { other } => return self.uneven_measures(program, *other),
            Cause::Termination { callee, .. } => {
                let mut note = match &written[self.function].decreases {
                    Some(_) => format!("its measure is `{}`", measure(self.function)),
                    None if measure(self.function) == "0" => {
                        "no size of its parameters gets smaller at every call".to_owned()
                    }
                    None => format!("no measure was found; the closest is `{}`", measure(self.function)),
                };
                if *callee != self.function && measure(self.function) != "0" {
                    note += &format!(", and that of `{}` is `{}`", program[*callee].name, measure(*callee));
                }
                Diagnostic::new(self.span, format!("cannot prove that `{name}` terminates")).note(note)
            }
        };
        let Some(evidence) = &self.evidence else {
            return diagnostic.note("the solver reached its limit on steps or on the size of numbers").help(format!(
                "split `{name}` into smaller functions, each with a `#[sig]`, or simplify its annotations"
            ));
        };
        let is_constant = matches!(self.cause, Cause::Termination { .. }) && measure(self.function) == "0";
        if !is_constant {
            diagnostic.notes.extend(evidence.notes());
        }
        if let Cause::Termination { helpers, .. } = &self.cause {
            for &helper in helpers {
                let name = &program[helper].name;
                diagnostic.notes.push(match &program[helper].signature {
                    Some(known) if known.arrow.constrains_result() => {
                        format!("all that is known of `{name}` is `{}`", signature(helper))
                    }
                    _ => format!("nothing is known of the size of what `{name}` returns"),
                });
            }
        }
        let is_shown = |name: &&str| diagnostic.notes.iter().any(|note| note.contains(&format!("{name}(")));
        let inferred = program.measures.iter().filter(|measure| measure.function.is_none());
        let inferred: Vec<_> = inferred.map(|measure| &*measure.name).filter(is_shown).collect();
        if !inferred.is_empty() {
            diagnostic
                .notes
                .push(format!("inferred, as a sum of weights on constructors: `{}`", inferred.join("`, `")));
        }
        diagnostic
    }

    fn uneven_measures(&self, program: &Program, other: FunctionId) -> Diagnostic {
        let shape = |id: FunctionId| {
            let shape = match &program[id].decreases {
                None => "no measure".to_owned(),
                Some(measure) if measure.order == Order::Multiset => {
                    format!("a multiset of {}", measure.components.len())
                }
                Some(measure) if measure.components.len() == 1 => "1 component".to_owned(),
                Some(measure) => format!("{} components", measure.components.len()),
            };
            format!("`{}` has {shape}", program[id].name)
        };
        Diagnostic::new(self.span, format!("cannot prove that `{}` terminates", program[self.function].name))
            .note("functions that call each other need measures of one shape and length")
            .note(format!("{}, and {}", shape(self.function), shape(other)))
    }
}

impl Evidence {
    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.known.is_empty() {
            notes.push(format!("known here: `{}`", self.known.join(" && ")));
        }
        let size = |(name, size): &(String, Size)| match size {
            Size::Number(value) => format!("{name} = {value}"),
            Size::Height(height) => format!("{name} has size {height}"),
            Size::Truth(truth) => format!("{name} = {truth}"),
        };
        let sizes: Vec<_> = self.sizes.iter().map(size).collect();
        let when = if sizes.is_empty() { String::new() } else { format!(" when {}", sizes.join(", ")) };
        let tuple = |values: &[i128]| {
            let text = values.iter().map(i128::to_string).collect::<Vec<_>>().join(", ");
            if values.len() == 1 { text } else { format!("({text})") }
        };
        match (&self.measures[..], &self.needed) {
            ([before, after], _) if after < before => {
                notes.push(format!(
                    "the measure must be at least 0 to count as falling, but goes from {} to {}{when}",
                    tuple(before),
                    tuple(after)
                ));
            }
            ([before, after], needed) => {
                notes.extend(needed.iter().map(|needed| format!("this call needs `{needed}`")));
                notes.push(format!("the measure can go from {} to {}{when}", tuple(before), tuple(after)));
            }
            (_, Some(needed)) => notes.push(format!("this needs `{needed}`, which is false{when}")),
            (_, None) if !self.returned.is_empty() => {
                let returned: Vec<_> = self.returned.iter().map(size).collect();
                notes.push(format!("that does not hold here{when}, where {}", returned.join(", ")));
            }
            (_, None) if when.is_empty() => notes.push("nothing that is known here shows that".to_owned()),
            (_, None) => notes.push(format!("that does not hold here{when}")),
        }
        notes
    }
}

/// The functions whose results flow into the arguments of `call`, an expression of `function`.
pub fn helpers_of(program: &Program, function: FunctionId, call: &Expr) -> Vec<FunctionId> {
    let mut sources: BTreeMap<LocalId, &Expr> = BTreeMap::new();
    program[function].walk(&mut |expr| match &expr.kind {
        ExprKind::Let(local, value, _) => drop(sources.insert(*local, value)),
        ExprKind::Match(scrutinee, arms) => arms.iter().for_each(|arm| trace(&arm.pattern, scrutinee, &mut sources)),
        _ => {}
    });
    let mut helpers = Vec::new();
    let mut pending = call.children();
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Local(local) => pending.extend(sources.remove(local)),
            ExprKind::Call(id, ..) if !helpers.contains(id) && has_size(program, &program[*id].result) => {
                helpers.push(*id)
            }
            _ => {}
        }
        pending.extend(expr.children());
    }
    helpers.sort_unstable();
    helpers.truncate(3);
    helpers
}

fn has_size(program: &Program, ty: &Type) -> bool {
    program.held_types(ty).iter().any(|ty| match ty {
        Type::Data(id, _) => program[*id].is_recursive(),
        ty => matches!(ty, Type::Bool | Type::Int(_)),
    })
}

fn trace<'a>(pattern: &Pattern, source: &'a Expr, sources: &mut BTreeMap<LocalId, &'a Expr>) {
    match &pattern.kind {
        PatternKind::Bind(local, inner) => {
            sources.insert(*local, source);
            trace(inner, source, sources);
        }
        PatternKind::Construct(_, inner) | PatternKind::Tuple(inner) | PatternKind::Or(inner) => {
            inner.iter().for_each(|pattern| trace(pattern, source, sources));
        }
        _ => {}
    }
}
