//! The programs whose proof the kernel accepts as a proof of the user's.

use std::borrow::Cow;

use super::instances::{self, Copies};
use sized_rules_program::{Definition, FunctionId, Program, Set};

/// The user's program, or one that means the same and may be easier to prove.
pub struct Problem<'a> {
    written: &'a Program,
    program: Cow<'a, Program>,
    pub(super) is_compact: bool,
    pub(super) copies: Copies,
}

impl<'a> Problem<'a> {
    /// The program as the front end gave it.
    pub fn new(written: &'a Program) -> Self {
        Problem { written, program: Cow::Borrowed(written), is_compact: false, copies: Vec::new() }
    }

    /// The program with its guarded or-patterns not written out. `None` if it has none, or has a faulty function.
    ///
    /// ```text
    /// as given:   A(x) if x > 0 => f(x),  B(x) if x > 0 => f(x)
    /// compact:    A(x) | B(x) if x > 0 => f(x)
    /// ```
    ///
    /// Five or-patterns under one guard make 32 arms, whose calls can exhaust the budgets of inference.
    pub fn compact(written: &'a Program) -> Option<Self> {
        let is_faulty = written.functions.iter().any(|function| function.definition == Definition::Invalid);
        if is_faulty || written.functions.iter().all(|function| function.compact.is_none()) {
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
        let (program, copies) = instances::instantiate(&self.program, roots)?;
        Some(Problem { program: Cow::Owned(program), copies, ..*self })
    }

    /// The user's program.
    pub fn written(&self) -> &'a Program {
        self.written
    }

    /// The program to prove. The user's functions come first, under their own ids.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Whether this is a generic function that has a copy.
    pub fn is_copied(&self, function: FunctionId) -> bool {
        self.copies.iter().any(|(original, _)| *original == function)
    }
}
