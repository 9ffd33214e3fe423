//! From failed obligations to messages. For each group of functions that fails, the first of these that works is shown:
//!
//! | what | example |
//! | --- | --- |
//! | a loop, if [`Finder`] can show one | `f` does not terminate: `f(0)` leads back to the same call |
//! | a cure, if the checker confirms one | cannot prove that `f` terminates; this is proved with `#[decreases(n - i)]` |
//! | the sizes that break the proof, with advice | cannot prove that `f` terminates: the measure can go from 2 to 2 |

mod advice;
mod counterexample;
mod size_errors;

pub use size_errors::SizeError;

use crate::infer::Inference;
use crate::loops::Finder;
use size_errors::Cause;
use sized_rules_checker::proof::SizeNotation;
use sized_rules_checker::prover::Log;
use sized_rules_checker::sizes::{self, Precedence};
use sized_rules_program::diagnostic::Diagnostic;
use sized_rules_program::{Definition, FunctionId, Program};

/// Looking for a cure costs a second inference, so only this many groups get one.
const MOST_CURES: usize = 4;

/// The errors of a program's groups, taken callees first.
struct Failures<'a> {
    written: &'a Program,
    program: &'a Program,
    precedence: &'a Precedence,
    finder: Option<Finder<'a>>,
    /// For each group so far, whether it rests on a function that the front end has refused.
    unfounded: Vec<bool>,
    cures: usize,
    diagnostics: Vec<Diagnostic>,
}

/// The messages for the `errors` of each group. `program` is `written` with its inferred annotations.
pub fn size_errors(
    written: &Program,
    program: &Program,
    precedence: &Precedence,
    errors: Vec<Vec<SizeError>>,
) -> Vec<Diagnostic> {
    let (unfounded, diagnostics) = (Vec::new(), Vec::new());
    let mut failures = Failures { written, program, precedence, finder: None, unfounded, cures: 0, diagnostics };
    errors.into_iter().enumerate().for_each(|(position, errors)| failures.add(position, errors));
    failures.diagnostics
}

impl Failures<'_> {
    /// Reports the errors of the group at `position`.
    fn add(&mut self, position: usize, mut errors: Vec<SizeError>) {
        let (program, group) = (self.program, &self.precedence.groups[position]);
        let is_unfounded = |id: &FunctionId| self.unfounded.get(self.precedence.group_of(*id)) == Some(&true);
        let unfounded = group.functions.iter().any(|&id| {
            matches!(program[id].definition, Definition::Invalid)
                || self.precedence.callees(id).iter().any(is_unfounded)
        });
        self.unfounded.push(unfounded);
        if unfounded {
            // The signature of the refused function may be just what the proof needed, so keep only the errors that no
            // helper has a part in. The build fails in any case, on the front end's error.
            errors.retain(|error| matches!(&error.cause, Cause::Termination { helpers, .. } if helpers.is_empty()));
        }
        if errors.iter().any(SizeError::is_about_termination)
            && let Some(found) = self.finder.get_or_insert_with(|| Finder::new(program)).find(&group.functions)
        {
            self.diagnostics.push(found.diagnostic(program));
            errors.retain(|error| !error.is_about_termination());
        } else if let Some(first) = errors.first()
            && let Some(cure) = self.cure(position, first)
        {
            self.diagnostics.push(errors.remove(0).diagnostic(program, self.written).help(cure));
        }
        let written = self.written;
        self.diagnostics.extend(errors.iter().map(|error| {
            let mut diagnostic = error.diagnostic(program, written);
            if let (Cause::Termination { helpers, .. }, None) = (&error.cause, &diagnostic.help) {
                diagnostic.help = advice::on_termination(written, &written[error.function], error.span, helpers);
            }
            diagnostic
        }));
    }

    /// Annotations to write in place of the user's, with which the group is proved.
    fn cure(&mut self, position: usize, error: &SizeError) -> Option<String> {
        let (written, group) = (self.written, &self.precedence.groups[position]);
        let can_infer = |id: &FunctionId| {
            written[*id].signature.as_ref().is_some_and(|signature| !signature.arrow.constrains_arguments())
                && !matches!(written[*id].definition, Definition::Trusted)
        };
        let measured: Vec<_> = group.functions.iter().copied().filter(|&id| written[id].decreases.is_some()).collect();
        // What to leave to inference: `None` for the written `#[decreases]`, or a function for its `#[sig]`.
        let mut suspects: Vec<Option<FunctionId>> = Vec::new();
        suspects.extend((error.is_about_termination() && !measured.is_empty()).then_some(None));
        let helpers = match &error.cause {
            Cause::Termination { helpers, .. } => helpers,
            _ => self.precedence.callees(error.function),
        };
        let others = helpers.iter().filter(|id| !group.functions.contains(id));
        suspects.extend(
            others
                .chain(matches!(error.cause, Cause::Signature { .. }).then_some(&error.function))
                .copied()
                .filter(can_infer)
                .take(3)
                .map(Some),
        );
        self.cures += usize::from(!suspects.is_empty());
        suspects.into_iter().filter(|_| self.cures <= MOST_CURES).find_map(|suspect| {
            let mut changed = written.clone();
            match suspect {
                None => measured.iter().for_each(|id| changed.functions[id.0].decreases = None),
                Some(id) => (changed.functions[id.0].signature, changed.functions[id.0].decreases) = (None, None),
            }
            let mut inference = Inference::run_group(&changed, self.precedence, position);
            inference.summarize(suspect.as_slice());
            let cured = inference.program();
            if !sizes::check_group(&cured, group, &Log::OFF, None) {
                return None;
            }
            let notation = |id: FunctionId| SizeNotation::new(&cured, &cured[id]);
            let is_plain = cured.measures.len() == written.measures.len();
            Some(match (suspect, &group.functions[..]) {
                (Some(id), _) if is_plain => {
                    format!("this is proved if `{}` has `#[sig({})]`", cured[id].name, notation(id).signature()?)
                }
                (Some(id), _) => {
                    format!("this is proved if the `#[sig]` of `{}` is left to be inferred", cured[id].name)
                }
                (None, &[id]) if is_plain && uses_written_names(written, &cured, id) => {
                    format!(
                        "this is proved with `#[decreases({})]`",
                        notation(id).decreases(cured[id].decreases.as_ref()?)
                    )
                }
                (None, _) => {
                    "this is proved if each `#[decreases]` here is removed, and left to be inferred".to_owned()
                }
            })
        })
    }
}

/// Whether the inferred measure of a function makes sense beside its signature as written.
fn uses_written_names(written: &Program, cured: &Program, id: FunctionId) -> bool {
    let known = written[id].signature.as_ref().map_or(0, |signature| signature.variables.len());
    let mut all = true;
    for component in cured[id].decreases.iter().flat_map(|decreases| &decreases.components) {
        component.for_each_subject(&mut |subject, _| {
            all &= !matches!(subject, sized_rules_program::Subject::Variable(var) if var.0 >= known)
        });
    }
    all
}
