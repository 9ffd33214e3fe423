//! From failed obligations to messages. For each group of functions that fails, the first of these that works is shown:
//!
//! | what | example |
//! | --- | --- |
//! | a loop, if [`Finder`] can show one | `f` does not terminate: `f(0)` leads back to the same call |
//! | a cure, if the checker confirms one | cannot prove that `f` terminates; this is proved with `#[decreases(n - i)]` |
//! | the sizes that break the proof, with advice | cannot prove that `f` terminates: the measure can go from 2 to 2 |

mod advice;
mod annotations;
mod counterexample;
mod size_errors;
mod summary;

pub use annotations::SizeNotation;
pub use size_errors::SizeError;
pub use summary::summary;

use crate::elaborate::check_group;
use crate::infer::Inference;
use crate::loops::Finder;
use size_errors::Cause;
use sized_rules_kernel::Condition;
use sized_rules_program::{CallGraph, CollectVec, Definition, Diagnostic, FunctionId, Program, Span, Subject};

/// Looking for a cure costs a second inference, so only this many groups get one.
const MOST_CURES: usize = 4;

/// The messages for the `errors` of each group. `program` is `written` with its inferred annotations.
pub fn size_errors(
    written: &Program,
    program: &Program,
    call_graph: &CallGraph,
    errors: Vec<Vec<SizeError>>,
) -> Vec<Diagnostic> {
    let (mut finder, mut cures, mut diagnostics) = (Finder::new(program), 0, Vec::new());
    // For each group so far, whether it rests on a function that the front end has refused.
    let mut unfounded = vec![false; errors.len()];
    for (position, mut errors) in errors.into_iter().enumerate() {
        let group = &call_graph.groups[position].functions;
        unfounded[position] = group.iter().any(|&id| {
            matches!(program[id].definition, Definition::Invalid)
                || call_graph.callees(id).iter().any(|&callee| unfounded[call_graph.group_of(callee)])
        });
        if unfounded[position] {
            // The signature of the refused function may be just what the proof needed, so keep only the errors that no
            // helper has a part in. The build fails in any case, on the front end's error.
            errors.retain(|error| matches!(&error.cause, Cause::Termination { helpers, .. } if helpers.is_empty()));
        }
        if errors.iter().any(SizeError::is_about_termination)
            && let Some(found) = finder.find(group)
        {
            diagnostics.push(found.diagnostic(program));
            errors.retain(|error| !error.is_about_termination());
        } else if let Some(first) = errors.first().filter(|_| cures < MOST_CURES) {
            let suspects = suspects(written, call_graph, group, first);
            cures += usize::from(!suspects.is_empty());
            if let Some(cure) = suspects.into_iter().find_map(|suspect| cure(written, call_graph, position, suspect)) {
                diagnostics.push(errors.remove(0).diagnostic(program, written).help(cure));
            }
        }
        diagnostics.extend(errors.iter().map(|error| error.diagnostic(program, written)));
    }
    diagnostics
}

/// The error for a certificate that the kernel rejects, although the search finds nothing wrong with the program.
pub fn internal_error(program: &Program, (condition, function): (Condition, Option<FunctionId>)) -> Diagnostic {
    let function = function.and_then(|id| program.functions.get(id.0));
    let (span, name) = function.map_or((Span::default(), &program.name), |function| (function.span, &function.name));
    Diagnostic::new(span, format!("internal error in sized-rules: the kernel rejects the proof of `{name}`"))
        .note(format!("the proof that was found fails the condition `{condition:?}`"))
        .note("this is a bug in sized-rules, and nothing in this module was proved")
        .help("please report it, with the module")
}

/// What may be better left to inference: `None` for a group's written `#[decreases]`, or a function for its `#[sig]`.
type Suspect = Option<FunctionId>;

fn suspects(written: &Program, call_graph: &CallGraph, group: &[FunctionId], error: &SizeError) -> Vec<Suspect> {
    let can_infer = |id: &FunctionId| {
        written[*id].signature.as_ref().is_some_and(|signature| !signature.arrow.constrains_arguments())
            && !matches!(written[*id].definition, Definition::Trusted)
    };
    let helpers = match &error.cause {
        Cause::Termination { helpers, .. } => helpers,
        _ => call_graph.callees(error.function),
    };
    let own = matches!(error.cause, Cause::Signature { .. }).then_some(error.function);
    let functions = helpers.iter().copied().filter(|id| !group.contains(id)).chain(own).filter(can_infer).take(3);
    let measures = error.is_about_termination() && group.iter().any(|&id| written[id].decreases.is_some());
    measures.then_some(None).into_iter().chain(functions.map(Some)).collect_vec()
}

/// What to write in place of the `suspect`, if the group at `position` is then proved.
fn cure(written: &Program, call_graph: &CallGraph, position: usize, suspect: Suspect) -> Option<String> {
    let (group, mut changed) = (&call_graph.groups[position], written.clone());
    match suspect {
        None => group.functions.iter().for_each(|id| changed.functions[id.0].decreases = None),
        Some(id) => (changed.functions[id.0].signature, changed.functions[id.0].decreases) = (None, None),
    }
    let mut inference = Inference::run_group(&changed, call_graph, position);
    inference.summarize(suspect.as_slice());
    let cured = Some(inference.program()).filter(|cured| check_group(cured, group, None))?;
    let notation = |id: FunctionId| SizeNotation::new(&cured, &cured[id]);
    let is_plain = cured.measures.len() == written.measures.len();
    let condition = match (suspect, &group.functions[..]) {
        (Some(id), _) if is_plain => format!("if `{}` has `#[sig({})]`", cured[id].name, notation(id).signature()?),
        (Some(id), _) => format!("if the `#[sig]` of `{}` is left to be inferred", cured[id].name),
        (None, &[id]) if is_plain && uses_written_names(written, &cured, id) => {
            format!("with `#[decreases({})]`", notation(id).decreases(cured[id].decreases.as_ref()?))
        }
        (None, _) => "if each `#[decreases]` here is removed, and left to be inferred".to_owned(),
    };
    Some(format!("this is proved {condition}"))
}

/// Whether the inferred measure of a function makes sense beside its signature as written.
fn uses_written_names(written: &Program, cured: &Program, id: FunctionId) -> bool {
    let known = written[id].signature.as_ref().map_or(0, |signature| signature.variables.len());
    let components = cured[id].decreases.iter().flat_map(|decreases| &decreases.components);
    !components.flat_map(|size| size.subjects()).any(|(it, _)| matches!(it, Subject::Variable(var) if var.0 >= known))
}
