//! What a name or a path means. The rules are those of a module.

use super::Elaborator;
use crate::runtime::deep;
use crate::terms::Raw;
use crate::terms::error::{Outcome, Problem};
use crate::terms::module::Item;
use crate::terms::types::{Class, Kind, Ty};
use sized_rules_program::{
    ConstructorId, DataId, Expr, ExprKind, FieldStyle, IntType, OpaqueId, Primitive, Scalar, Type,
};
use sized_rules_rewrite::{Exact, Head};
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

/// Where a path stands.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::terms) enum Usage {
    Value,
    Call,
    Pattern,
    /// Before `{ .. }`, in an expression or a pattern.
    Braces,
}

/// What a path stands for.
#[derive(Clone)]
pub(in crate::terms) enum Callee {
    Variable(Rc<str>),
    /// A function, a constructor or an integer's method, with the types that its path gives it.
    Item {
        head: Head,
        name: Rc<str>,
        arity: usize,
        given: Vec<Ty>,
    },
    /// A `const`, or a bound of an integer type.
    Constant(Raw, Ty),
}

/// The least or the greatest value of a type.
pub(in crate::terms) fn bound_literal(int: IntType, least: bool) -> Head {
    let (low, high) = Exact::bounds(int);
    Head::Int(Some(int), if least { low } else { high }.fit(Some(int)).unwrap_or_default())
}

/// `MIN` or `MAX`. As in a module, the bounds of the pointer-sized types are operations.
fn bound(int: IntType, least: bool) -> Raw {
    match (int.bits, least, int.signed) {
        (None, true, true) => Raw::leaf(Head::Primitive(Primitive::PointerMin)),
        (None, false, _) => Raw::new(Head::Primitive(Primitive::PointerMax), vec![Raw::leaf(Head::Int(Some(int), 0))]),
        _ => Raw::leaf(bound_literal(int, least)),
    }
}

impl Elaborator {
    pub fn resolve(&mut self, path: &Path, usage: Usage) -> Outcome<Callee> {
        if let Some(owner) = path.owner.filter(|&owner| owner != "self") {
            return self.member(owner, path);
        }
        let (module, name) = (self.system.0, path.name);
        let may_be_variable = path.owner.is_none() && path.arguments.is_empty() && usage != Usage::Braces;
        let (item, constructors) = (module.items.get(name), module.constructors.get(name));
        if let Some(level) = self.level(name).filter(|_| may_be_variable && usage != Usage::Pattern) {
            // A variable that cannot be a function hides none: `len(rest)` works beside a `len: u32`.
            let is_function = matches!(item, Some(Item::Function(_)));
            if usage == Usage::Value || !is_function || self.types.may_be_function(self.scope[level].1) {
                return Ok(Callee::Variable(name.into()));
            }
        }
        match (item, constructors) {
            (Some(&Item::Function(id)), _) if matches!(usage, Usage::Value | Usage::Call) => {
                let function = &self.program[id];
                if !function.public {
                    return Err(Problem::Private("function", name.to_owned()).at(path.offset));
                }
                let given = path.arguments(function.generics.len())?;
                Ok(Callee::Item { head: Head::call(id), name: name.into(), arity: function.arity, given })
            }
            (_, Some(candidates)) => {
                let id = self.choose(candidates, path, usage)?;
                Ok(self.constructor(id, path.arguments(self.program[id.data].generics.len())?))
            }
            (Some(&Item::Constant(index)), _) if usage != Usage::Braces => {
                let constant = &module.image.abbreviations.constants[index];
                let private = || Problem::Private("constant", name.to_owned()).at(path.offset);
                let value = self.constant(constant.value.as_ref().ok_or_else(private)?);
                path.arguments(0).map(|_| Callee::Constant(value, self.types.declared(&constant.ty, &[])))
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

    /// Among constructors of one name, a struct hides a variant, but only in the form that it is written in.
    fn choose(&self, candidates: &[ConstructorId], path: &Path, usage: Usage) -> Outcome<ConstructorId> {
        let program = self.program;
        let (structs, variants): (Vec<ConstructorId>, Vec<_>) =
            candidates.iter().partition(|id| program[id.data].is_struct);
        match (structs.first(), &variants[..]) {
            (Some(&id), _) if usage == Usage::Braces || program[id].style != FieldStyle::Named => Ok(id),
            (_, []) => Ok(candidates[0]),
            (_, &[only]) => Ok(only),
            (_, [first, ..]) => {
                Err(Problem::Ambiguous(path.name.to_owned(), program[first.data].name.clone()).at(path.offset))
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
                Ok(Callee::Constant(bound(int, name == "MIN"), ty))
            }
            (Some(Kind::Int(_)), Some(it)) => Ok(Callee::Item {
                head: Head::Primitive(it),
                name: name.into(),
                arity: it.row().arity(),
                given: vec![ty],
            }),
            (Some(Kind::Data(data)), _) => match program.constructors(data).find(|&id| program[id].name == name) {
                Some(id) => Ok(self.constructor(id, self.types.arguments(ty))),
                None => path.unknown("constructor"),
            },
            _ => path.unknown("function or constant"),
        }
    }

    fn constructor(&self, id: ConstructorId, given: Vec<Ty>) -> Callee {
        let (head, constructor) = (Head::constructor(self.program, id), &self.program[id]);
        Callee::Item { head, name: constructor.name.as_str().into(), arity: constructor.fields.len(), given }
    }

    /// The constructor that a callee is, if it is one.
    pub fn constructor_of(&self, callee: &Callee) -> Option<ConstructorId> {
        match *callee {
            Callee::Item { head: Head::Construct(id), .. } => Some(id),
            Callee::Item { head: Head::Numeral(id, _), .. } => Some(self.program.nat_shape(id)?.end),
            Callee::Item { head: Head::Successor(id), .. } => Some(self.program.nat_shape(id)?.link),
            _ => None,
        }
    }

    fn constant(&self, value: &Expr) -> Raw {
        let (head, parts) = match (&value.kind, &value.ty) {
            (ExprKind::Primitive(Primitive::PointerMax, _), &Type::Int(int)) => return bound(int, false),
            (ExprKind::Literal(literal), ty) => return Raw::leaf(Head::literal(literal, ty)),
            (ExprKind::Construct(id, fields), _) => (Head::constructor(self.program, *id), fields),
            (ExprKind::Tuple(parts), _) => (Head::Tuple, parts),
            (ExprKind::Primitive(primitive, operands), _) => (Head::Primitive(*primitive), operands),
            _ => unreachable!("the macro has computed the constant"),
        };
        Raw::new(head, parts.iter().map(|part| deep(|| self.constant(part))).collect())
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
        let mut arguments = Path { arguments: written.to_vec(), ..Path::bare(name, offset) }.arguments(arity)?;
        arguments.resize_with(arity, || self.types.unknown(Class::DATA));
        Ok(Some(self.types.declared(&ty, &arguments)))
    }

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
            Callee::Item { head, arity: 0, given, .. } if head.is_data() => self.push_instance(head, 0, &given, offset),
            Callee::Item { head, arity, given, .. } => {
                let names = self.bind(vec![Rc::from(""); arity]);
                (0..arity).rev().try_for_each(|index| self.push(Head::Bound(index), 0, offset))?;
                self.push_instance(head, arity, &given, offset)?;
                self.push(Head::Closure(names), 1, offset)
            }
        }
    }

    /// Comes before the arguments of a call.
    pub fn begin_call(&mut self, callee: &Callee, offset: usize) -> Outcome {
        if let Callee::Item { .. } = callee { Ok(()) } else { self.value(callee.clone(), offset) }
    }

    /// Comes after the `count` arguments of a call.
    pub fn end_call(&mut self, callee: Callee, count: usize, offset: usize) -> Outcome {
        match callee {
            Callee::Item { head, arity, given, .. } if arity == count => {
                self.push_instance(head, count, &given, offset)
            }
            Callee::Item { name, arity, .. } => {
                Err(Problem::Arity { name: name.to_string(), expected: arity, found: count }.at(offset))
            }
            Callee::Variable(_) | Callee::Constant(..) => self.push(Head::Apply, count + 1, offset),
        }
    }
}
