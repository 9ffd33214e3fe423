//! What names mean, where a module and a term must agree.

use crate::{ConstructorId, Exact, Expr, ExprKind, FieldStyle, IntType, Literal, Primitive, Program, Span, Type};

/// Where a path stands, which decides what it can mean.
#[derive(Clone, Copy, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum Usage {
    Value,
    Call,
    Pattern,
    /// Before `{ .. }`, in an expression or a pattern.
    Braces,
}

impl Program {
    /// The one that is meant among constructors of one name, or else the variants that may be. A struct hides a variant
    /// only in its own form: beside `struct Call { f: E }`, `Call { f }` is the struct and `Call(c)` is the variant.
    pub fn choose(&self, namesakes: &[ConstructorId], usage: Usage) -> Result<ConstructorId, Vec<ConstructorId>> {
        if let [only] = *namesakes {
            return Ok(only);
        }
        let (structs, variants): (Vec<ConstructorId>, _) = namesakes.iter().partition(|id| self[id.data].is_struct);
        match (&structs[..], &variants[..]) {
            (&[id], _) if usage == Usage::Braces || self[id].style != FieldStyle::Named => Ok(id),
            (_, &[only]) => Ok(only),
            _ => Err(variants),
        }
    }
}

impl IntType {
    /// Its `MAX` or its `MIN`. `usize::MAX` is an operation and not a literal, since the macro cannot know its value.
    pub fn bound(self, is_max: bool, span: Span) -> Expr {
        let (min, max) = Exact::bounds(self);
        let kind = match (self.bits, is_max) {
            (None, true) => ExprKind::Primitive(Primitive::PointerMax, Vec::new()),
            (None, false) if self.signed => ExprKind::Primitive(Primitive::PointerMin, Vec::new()),
            _ => ExprKind::Literal(Literal::Int(if is_max { max } else { min }.bits())),
        };
        Expr { kind, ty: Type::Int(self), span }
    }
}

/// The message of `unreachable!()`.
pub const UNREACHABLE: &str = "internal error: entered unreachable code";

/// The whole message of the macro `name`, if that is one that panics and its `literal` has no `{}` to fill in.
pub fn panic_message(name: &str, literal: Option<&str>) -> Option<String> {
    let plain = match name {
        "panic" => "explicit panic",
        "unreachable" => UNREACHABLE,
        "todo" => "not yet implemented",
        _ => return None,
    };
    let Some(literal) = literal else { return Some(plain.to_owned()) };
    let formats = literal.replace("{{", "").replace("}}", "").contains(['{', '}']);
    let text = literal.replace("{{", "{").replace("}}", "}");
    (!formats).then(|| if name == "panic" { text } else { format!("{plain}: {text}") })
}
