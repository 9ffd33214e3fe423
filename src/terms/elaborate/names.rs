//! What a name or a path means. The rules are those of a module, but an unknown name in lower case is a free variable.
//!
//! ```text
//! n         a variable, bound or free          S(n)       the constructor applied
//! S         the closure |x| S(x)               u8::MAX    the constant 255
//! ```

use super::Elaborator;
use crate::terms::Raw;
use crate::terms::error::{Outcome, Problem, check_arity};
use crate::terms::module::Meanings;
use crate::terms::types::{Kind, Ty};
use sized_rules_program::{
    ConstructorId, DataId, Expr, FieldStyle, IntType, OpaqueId, Primitive, Scalar, Span, Type, Usage,
};
use sized_rules_rewrite::Head;
use std::rc::Rc;

/// `name` or `owner::name`, with the type arguments that were written after either.
pub(in crate::terms) struct Path<'a> {
    pub owner: Option<&'a str>,
    pub name: &'a str,
    pub arguments: Vec<Ty>,
    pub offset: usize,
}

impl<'a> Path<'a> {
    pub fn bare(name: &'a str, offset: usize) -> Self {
        Self { owner: None, name, arguments: Vec::new(), offset }
    }

    fn unknown<T>(&self, kind: &'static str) -> Outcome<T> {
        let path = self.owner.map_or_else(|| self.name.to_owned(), |owner| format!("{owner}::{}", self.name));
        Err(Problem::Unknown(kind, path).at(self.offset))
    }

    /// Its type arguments, if there are none or as many as `expected`.
    fn arguments(&self, expected: usize) -> Outcome<Vec<Ty>> {
        match self.arguments.len() {
            found if found == 0 || found == expected => Ok(self.arguments.clone()),
            found => Err(Problem::TypeArity { name: self.name.to_owned(), expected, found }.at(self.offset)),
        }
    }
}

/// What a path stands for.
#[derive(Clone)]
pub(in crate::terms) enum Callee {
    /// A variable, bound or free.
    Variable(Rc<str>),
    /// A function, a constructor or an integer's method, with the types that its path gives it.
    Item { head: Head, name: &'static str, arity: usize, given: Vec<Ty> },
    /// A `const`, or a bound of an integer type.
    Constant(Raw, Ty),
}

impl Elaborator {
    /// What `path` stands for in the present scope.
    pub fn resolve(&mut self, path: &Path, usage: Usage) -> Outcome<Callee> {
        if let Some(owner) = path.owner.filter(|&owner| owner != "self") {
            return self.member(owner, path);
        }
        const NOTHING: &Meanings = &Meanings { function: None, constant: None, constructors: Vec::new() };
        let (module, name) = (self.system.0, path.name);
        let may_be_variable = path.owner.is_none() && path.arguments.is_empty() && usage != Usage::Braces;
        let Meanings { function, constant, constructors } = module.names.get(name).unwrap_or(NOTHING);
        if may_be_variable
            && usage != Usage::Pattern
            && let Some(level) = self.level(name)
            // A variable that cannot be a function hides none: `len(rest)` works beside a `len: u32`.
            && (usage == Usage::Value || function.is_none() || self.types.may_be_function(self.scope[level].1))
        {
            return Ok(Callee::Variable(name.into()));
        }
        match (*function, *constant) {
            (Some(id), _) if matches!(usage, Usage::Value | Usage::Call) => {
                let function = &self.program[id];
                if !function.public {
                    return Err(Problem::Private("function", name.to_owned()).at(path.offset));
                }
                let given = path.arguments(function.generics.len())?;
                Ok(Callee::Item { head: Head::call(id), name: &function.name, arity: function.arity, given })
            }
            _ if !constructors.is_empty() => {
                let id = self.program.choose(constructors, usage).map_err(|variants| {
                    Problem::Ambiguous(name.into(), self.program[variants[0].data].name.clone()).at(path.offset)
                })?;
                Ok(self.constructor(id, path.arguments(self.program[id.data].generics.len())?))
            }
            (_, Some(index)) if usage != Usage::Braces => {
                let constant = &module.image.abbreviations.constants[index];
                let Some(value) = &constant.value else {
                    return Err(Problem::Private("constant", name.to_owned()).at(path.offset));
                };
                path.arguments(0)?;
                Ok(Callee::Constant(self.constant(value), self.types.declared(&constant.ty, &[])))
            }
            _ if may_be_variable && !name.starts_with(char::is_uppercase) => Ok(Callee::Variable(name.into())),
            _ => {
                let ty = self.named_type(name, &path.arguments, path.offset)?.filter(|_| usage == Usage::Braces);
                match ty.and_then(|ty| Some((ty, self.types.kind(ty)?))) {
                    Some((ty, Kind::Data(id))) if self.program[id].is_struct => {
                        Ok(self.constructor(id.constructor(0), self.types.arguments(ty)))
                    }
                    _ => path.unknown(if name.starts_with(char::is_uppercase) { "constructor" } else { "function" }),
                }
            }
        }
    }

    /// `List::Nil`, `u8::MAX` or `u32::max`.
    fn member(&mut self, owner: &str, path: &Path) -> Outcome<Callee> {
        let (program, name) = (self.program, path.name);
        let Some(ty) = self.named_type(owner, &path.arguments, path.offset)? else {
            return path.unknown("constructor");
        };
        match (self.types.kind(ty), Primitive::method(name)) {
            (Some(Kind::Int(int)), _) if matches!(name, "MIN" | "MAX") => {
                Ok(Callee::Constant(self.constant(&int.bound(name == "MAX", Span::default())), ty))
            }
            (Some(Kind::Int(_)), Some(method)) => {
                let (head, row) = (Head::Primitive(method), method.row());
                Ok(Callee::Item { head, name: row.spelling, arity: row.arity(), given: vec![ty] })
            }
            (Some(Kind::Data(data)), _) => match program.constructors(data).find(|&id| program[id].name == name) {
                Some(id) => Ok(self.constructor(id, self.types.arguments(ty))),
                None => path.unknown("constructor"),
            },
            _ => path.unknown("function or constant"),
        }
    }

    fn constructor(&self, id: ConstructorId, given: Vec<Ty>) -> Callee {
        let (head, constructor) = (Head::constructor(self.program, id), &self.program[id]);
        Callee::Item { head, name: &constructor.name, arity: constructor.fields.len(), given }
    }

    /// The constructor that a callee is, if it is one.
    pub fn constructor_of(&self, callee: &Callee) -> Option<ConstructorId> {
        if let Callee::Item { head, .. } = callee { head.constructor_id(self.program) } else { None }
    }

    /// The term for the value of a `const`.
    fn constant(&self, value: &Expr) -> Raw {
        Raw::from_expr(self.program, &[], value, &mut |_| unreachable!("the macro has computed the constant"))
    }

    /// The type of this name, if there is one. As in a `#[sig]`, its arguments may be left out altogether.
    pub fn named_type(&mut self, name: &str, written: &[Ty], offset: usize) -> Outcome<Option<Ty>> {
        let (program, aliases) = (self.program, &self.system.0.image.abbreviations.aliases);
        // The module's own types come before `Option` and `Result`.
        let (arity, ty) = if let Some(alias) = aliases.iter().find(|alias| alias.name == name) {
            (alias.arity, alias.ty.clone())
        } else if let Some(index) = program.data.iter().rposition(|data| data.name == name) {
            let arity = program.data[index].generics.len();
            (arity, Type::Data(DataId(index), (0..arity).map(Type::Param).collect()))
        } else if let Some(index) = program.opaques.iter().position(|opaque| opaque.name == name) {
            (0, Type::Opaque(OpaqueId(index)))
        } else if let Some(ty) = IntType::named(name).map(Type::Int).or_else(|| (name == "bool").then_some(Type::Bool))
        {
            (0, ty)
        } else {
            let scalar = Scalar::named(name);
            return Ok(scalar.filter(|_| written.is_empty()).map(|scalar| self.types.plain(Kind::Scalar(scalar))));
        };
        let given = Path { arguments: written.to_vec(), ..Path::bare(name, offset) }.arguments(arity)?;
        let arguments = self.types.padded(&given, arity);
        Ok(Some(self.types.declared(&ty, &arguments)))
    }

    /// The place in the scope of the innermost variable of this name.
    pub(super) fn level(&self, name: &str) -> Option<usize> {
        self.levels.get(name)?.last().copied()
    }

    /// Pushes a name that stands alone. A function, or a constructor with fields, is a closure that calls it.
    pub fn value(&mut self, callee: Callee, offset: usize) -> Outcome {
        match callee {
            Callee::Variable(name) => {
                let head = self.level(&name).map_or(Head::Var(name), |level| Head::Bound(self.scope.len() - 1 - level));
                self.push(head, 0, offset)
            }
            Callee::Constant(value, ty) => self.embed(&value, offset).and_then(|()| self.ascribe(ty)),
            Callee::Item { head: Head::Construct(id), name, .. } if self.program[id].style == FieldStyle::Named => {
                Err(Problem::Named(name.to_string(), "needs its fields, in braces").at(offset))
            }
            Callee::Item { head, arity: 0, given, .. } if head.is_data() => {
                self.push_instance(head.into(), 0, &given, offset)
            }
            Callee::Item { head, arity, given, .. } => {
                let names = self.bind(vec![Rc::from(""); arity]);
                (0..arity).rev().try_for_each(|index| self.push(Head::Bound(index), 0, offset))?;
                self.push_instance(head.into(), arity, &given, offset)?;
                self.push(Head::Closure(names), 1, offset)
            }
        }
    }

    /// Comes before the arguments of a call. In `f(x)`, a variable `f` is a child of the call, and a function is not.
    pub fn begin_call(&mut self, callee: &Callee, offset: usize) -> Outcome {
        if let Callee::Item { .. } = callee { Ok(()) } else { self.value(callee.clone(), offset) }
    }

    /// Comes after the `count` arguments of a call.
    pub fn end_call(&mut self, callee: Callee, count: usize, offset: usize) -> Outcome {
        let Callee::Item { head, name, arity, given } = callee else {
            return self.push(Head::Apply, count + 1, offset);
        };
        check_arity(name, arity, count, offset)?;
        self.push_instance(head.into(), count, &given, offset)
    }
}
