//! The state of reading the annotations of one function.

use crate::front::declarations::Declarations;
use crate::front::error::Errors;
use crate::front::limits::Depth;
use crate::front::names::Names;
use crate::front::spans::{Place, Spans};
use sized_rules_program::{Expr, Function, Local, Program, SizeVar, Type};

/// Reads the annotations of one function.
pub struct Resolver<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
    pub names: &'a Names<'a>,
    pub declared: &'a mut Declarations,
    pub constants: &'a [Option<Expr>],
    pub spans: &'a mut Spans,
    pub errors: &'a mut Errors,
    pub scope: Scope<'a>,
}

/// What a size can name at one point of an annotation.
#[derive(Default)]
pub struct Scope<'a> {
    /// All variables so far, which a [`SizeVar`] indexes.
    pub variables: Vec<Variable>,
    /// Those in scope, innermost last.
    pub visible: Vec<SizeVar>,
    /// The function's parameters, which only `#[decreases]` can name.
    pub params: &'a [Local],
    pub depth: Depth,
}

/// A variable of the signature.
pub struct Variable {
    pub name: String,
    /// The type of the value that it names. A quantified variable has none.
    pub ty: Option<Type>,
    /// In how many brackets it stands alone.
    pub brackets: usize,
    /// A place where it stands under a measure.
    pub measured: Option<Place>,
}

impl Resolver<'_> {
    /// A type as it reads in this function.
    pub fn show(&self, ty: &Type) -> String {
        self.program.show_type(ty, &self.function.generics)
    }
}

impl Scope<'_> {
    /// Brings a new variable into scope.
    pub fn bind(&mut self, name: String, ty: Option<Type>) -> SizeVar {
        let variable = SizeVar(self.variables.len());
        self.variables.push(Variable { name, ty, brackets: 0, measured: None });
        self.visible.push(variable);
        variable
    }

    /// The variable of this name that is in scope.
    pub fn find(&self, name: &str) -> Option<SizeVar> {
        self.visible.iter().rev().copied().find(|variable| self.variables[variable.0].name == name)
    }

    /// All that is in scope.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.visible.iter().map(|it| &*self.variables[it.0].name).chain(self.params.iter().map(|it| &*it.name))
    }
}
