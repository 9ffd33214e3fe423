//! The typing rules: the type of each node, from the types of its children.
//!
//! ```text
//! Cons(x, l)      with x: a and l: b      a new T,   T = a,   List<T> = b,   and the node is a List<T>
//! ```

use super::{Elaborator, Entry, Label};
use crate::terms::error::Outcome;
use crate::terms::types::{Class, Kind, Projection, Ty};
use sized_rules_program::{Comparison, Generic, IntType, Output, Primitive, Scalar, Second, Traits};
use sized_rules_rewrite::Head;

impl Elaborator {
    fn expect(&mut self, ty: Ty, entry: &Entry) -> Outcome {
        self.types.unify(ty, entry.ty, entry.offset)
    }

    /// The one type of `entries`, which must be of `class`.
    fn common(&mut self, class: Class, entries: &[Entry]) -> Outcome<Ty> {
        let ty = self.types.unknown(class);
        self.expect_all(ty, entries)
    }

    /// Requires each of `entries` to have the type `ty`, and gives that.
    fn expect_all(&mut self, ty: Ty, entries: &[Entry]) -> Outcome<Ty> {
        entries.iter().try_for_each(|entry| self.expect(ty, entry)).map(|()| ty)
    }

    /// The type arguments for one use of a generic item: those `given`, or else unknown ones.
    fn instantiate(&mut self, generics: &[Generic], given: &[Ty]) -> Vec<Ty> {
        let arguments = self.types.padded(given, generics.len());
        for (generic, &ty) in generics.iter().zip(&arguments) {
            self.types.require(ty, generic.bounds);
        }
        arguments
    }

    /// The type of a node. `given` has any type arguments that were written, or the `u32` of `u32::max`.
    pub(super) fn infer(&mut self, label: &Label, children: &[Entry], given: &[Ty], offset: usize) -> Outcome<Ty> {
        match *label {
            Label::Head(ref head) => self.infer_head(head, children, given, offset),
            Label::Match(_) => self.infer_head(&Head::Match, children, given, offset),
            Label::Float(float) => Ok(self.types.plain(Kind::Scalar(float.ty))),
            Label::Cast(ty) => {
                self.common(Class::CASTABLE, children)?;
                self.types.restrict(ty, Class::INTEGER, offset).map(|()| ty)
            }
            Label::OpenTuple(before) => {
                let ty = self.types.unknown(Class::OTHER);
                for (index, part) in children.iter().enumerate() {
                    let projection = match index < before {
                        true => Projection::Field(index.to_string().into()),
                        false => Projection::FromEnd(children.len() - index),
                    };
                    let part_type = self.types.project(ty, projection, offset)?;
                    self.expect(part_type, part)?;
                }
                Ok(ty)
            }
        }
    }

    fn infer_head(&mut self, head: &Head, children: &[Entry], given: &[Ty], offset: usize) -> Outcome<Ty> {
        self.types.offset = offset;
        let program = self.program;
        Ok(match head {
            Head::Var(name) => *self.free.entry(name.clone()).or_insert_with(|| self.types.unknown(Class::ANY)),
            Head::Bound(index) => self.bound(*index),
            Head::Bool(_) => self.types.plain(Kind::Bool),
            Head::Int(None, _) => self.types.unknown(Class::NUMBER),
            Head::Int(Some(int), _) => self.types.plain(Kind::Int(*int)),
            Head::Char(_) => self.types.plain(Kind::Scalar(Scalar::Char)),
            Head::Text(_) => self.types.plain(Kind::Scalar(Scalar::String)),
            Head::Float(_) => self.types.plain(Kind::Scalar(Scalar::F64)),
            Head::Opaque(payload) => self.types.plain(Kind::Opaque(payload.type_name())),
            Head::Numeral(id, _) | Head::Successor(id) => {
                let arguments = self.instantiate(&program[*id].generics, given);
                let ty = self.types.known(Kind::Data(*id), arguments);
                self.expect_all(ty, children)?
            }
            Head::Construct(id) => {
                let arguments = self.instantiate(&program[id.data].generics, given);
                for (field, child) in program[*id].fields.iter().zip(children) {
                    let ty = self.types.declared(&field.ty, &arguments);
                    self.expect(ty, child)?;
                }
                self.types.known(Kind::Data(id.data), arguments)
            }
            Head::Call(id, _) => {
                let arguments = self.instantiate(&program[*id].generics, given);
                for (param, child) in program[*id].params().iter().zip(children) {
                    let ty = self.types.declared(&param.ty, &arguments);
                    self.expect(ty, child)?;
                }
                self.types.declared(&program[*id].result, &arguments)
            }
            Head::Tuple => {
                let parts = children.chunks(1).map(|child| self.common(Class::DATA, child)).collect::<Outcome<_>>()?;
                self.types.known(Kind::Tuple, parts)
            }
            Head::Field(name) => self.types.project(children[0].ty, Projection::Field(name.clone()), offset)?,
            Head::Apply => self.apply(&children[0], &children[1..])?,
            Head::Let => self.apply(&children[1], &children[..1])?,
            Head::Closure(names) => {
                let result = self.common(Class::DATA, children)?;
                let mut parts: Vec<_> = self.scope[self.scope.len() - names.0.len()..].iter().map(|it| it.1).collect();
                parts.push(result);
                self.types.known(Kind::Function, parts)
            }
            // An arm is typed as a function from what it matches.
            Head::Arm(_) => {
                let bool = self.types.plain(Kind::Bool);
                self.expect_all(bool, &children[1..children.len() - 1])?;
                self.types.known(Kind::Function, vec![children[0].ty, children[children.len() - 1].ty])
            }
            Head::Match => {
                let (scrutinee, result) = (self.common(Class::DATA, &children[..1])?, self.types.unknown(Class::DATA));
                for arm in &children[1..] {
                    let parts = self.types.arguments(arm.ty);
                    self.types.unify(parts[0], scrutinee, arm.offset)?;
                    self.types.unify(result, parts[1], arm.offset)?;
                }
                result
            }
            Head::Primitive(primitive) => {
                if let [receiver] = *given {
                    self.expect(receiver, &children[0])?;
                }
                self.primitive(*primitive, children, offset)?
            }
            Head::Captured => children[0].ty,
            Head::Panic(_) | Head::Wildcard | Head::Or => self.common(Class::DATA, children)?,
            Head::Range => self.common(Class::RANGE, children)?,
            Head::Bind(slot) | Head::Same(slot) => {
                while self.slots.len() <= *slot {
                    self.slots.push(self.types.unknown(Class::DATA));
                }
                self.expect_all(self.slots[*slot], children)?
            }
        })
    }

    fn apply(&mut self, callee: &Entry, arguments: &[Entry]) -> Outcome<Ty> {
        let result = self.types.unknown(Class::DATA);
        let params: Vec<_> = arguments.iter().map(|_| self.types.unknown(Class::ANY)).collect();
        let function = self.types.known(Kind::Function, [&params[..], &[result]].concat());
        self.expect(function, callee)?;
        params.iter().zip(arguments).try_for_each(|(&param, argument)| self.expect(param, argument))?;
        Ok(result)
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Entry], offset: usize) -> Outcome<Ty> {
        let row = primitive.row();
        let ty = match row.second {
            None | Some(Second::Same) => self.common(row.first, operands)?,
            Some(Second::U32) => {
                let amount = self.types.plain(Kind::Int(IntType::U32));
                self.expect(amount, &operands[1])?;
                self.common(row.first, &operands[..1])?
            }
            Some(Second::Distance) => {
                self.common(Class::INTEGER, &operands[1..])?;
                self.common(row.first, &operands[..1])?
            }
        };
        if let Primitive::Compare(comparison) = primitive {
            let partial_ord = !matches!(comparison, Comparison::Eq | Comparison::Ne);
            self.types.require(ty, Traits { partial_ord, ..Traits::default() });
        }
        Ok(match (primitive, row.result) {
            (Primitive::Cast(int), _) | (_, Output::Int(int)) => self.types.plain(Kind::Int(int)),
            (Primitive::PointerMin, _) => self.types.plain(Kind::Int(IntType::ISIZE)),
            (_, Output::Same) => ty,
            (_, Output::Bool) => self.types.plain(Kind::Bool),
            (_, Output::Unsigned) => self.types.project(ty, Projection::Unsigned, offset)?,
        })
    }
}
