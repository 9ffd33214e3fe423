//! The programs whose proof counts as a proof of the user's. The search chooses among them, but cannot make up its own.

use std::borrow::Cow;

use super::instances;
use sized_rules_program::{Definition, FunctionId, Program, Set};

/// The user's program, or one that means the same and may be easier to prove.
pub struct Problem<'a> {
    pub(super) written: &'a Program,
    program: Cow<'a, Program>,
    pub(super) is_compact: bool,
    copied: Set<FunctionId>,
}

impl<'a> Problem<'a> {
    /// The program as the front end gave it.
    pub fn new(written: &'a Program) -> Self {
        Problem { written, program: Cow::Borrowed(written), is_compact: false, copied: Set::new() }
    }

    /// The program with its guarded or-patterns not written out. `None` if it has none, or has a faulty function.
    ///
    /// ```text
    /// as given:   A(x) if x > 0 => f(x),  B(x) if x > 0 => f(x)
    /// compact:    A(x) | B(x) if x > 0 => f(x)
    /// ```
    ///
    /// Five or-patterns under one guard make 32 arms, whose calls can exhaust the budgets of inference. The size checker has
    /// no need of them: it lets `x` come from any alternative that fits, and knows of a failed guard only that it failed for
    /// one of them. That is true in whatever order alternatives are tried. So signatures, termination and coverage carry over
    /// to the program as given. Confluence does not, since the rewriter never tries a second alternative: it is checked again.
    pub fn compact(written: &'a Program) -> Option<Self> {
        if is_faulty(written) || written.functions.iter().all(|function| function.compact.is_none()) {
            return None;
        }
        let mut program = written.clone();
        for function in &mut program.functions {
            if let Some(definition) = function.compact.take() {
                function.definition = definition;
            }
        }
        Some(Problem { program: Cow::Owned(program), is_compact: true, ..Self::new(written) })
    }

    /// This problem with a copy of each generic helper that `roots` call, for each type at which it is called.
    /// `None` if no helper is worth that.
    pub fn with_instances(&self, roots: &Set<FunctionId>) -> Option<Self> {
        let (program, copied) = instances::instantiate(&self.program, roots)?;
        Some(Problem { program: Cow::Owned(program), copied, ..*self })
    }

    /// The program to prove. The user's functions come first, under their own ids.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The generic functions that have a copy.
    pub fn copied(&self) -> &Set<FunctionId> {
        &self.copied
    }
}

/// Whether the front end has refused a function.
pub(super) fn is_faulty(program: &Program) -> bool {
    program.functions.iter().any(|function| matches!(function.definition, Definition::Invalid))
}

/// The functions of `program`, with the signatures and measures that `annotated` has for them.
pub(super) fn annotate(program: &Program, annotated: Program) -> Program {
    let mut program = Program { measures: annotated.measures, ..program.clone() };
    for (function, annotated) in program.functions.iter_mut().zip(annotated.functions) {
        (function.signature, function.decreases) = (annotated.signature, annotated.decreases);
    }
    program
}
