//! Types, as they are written in annotations, casts and paths.

use super::Parser;
use super::lexer::Token;
use crate::runtime::deep;
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::{BYTES, Class, Kind, Ty};
use sized_rules_program::{IntType, OpaqueId, Scalar, Type};

impl Parser<'_> {
    /// `: Type`, if that comes next.
    pub(super) fn annotation(&mut self) -> Outcome<Option<Ty>> {
        if self.eat(":")? { self.ty().map(Some) } else { Ok(None) }
    }

    pub(super) fn ty(&mut self) -> Outcome<Ty> {
        self.out.types.offset = self.here();
        let (kind, parts) = if self.eat("_")? {
            return Ok(self.out.types.unknown(Class::ANY));
        } else if self.eat("&")? {
            self.eat("static")?;
            if self.name()? != "str" {
                return self.expected("`str`");
            }
            (Kind::Scalar(Scalar::String), Vec::new())
        } else if self.eat("(")? {
            match deep(|| self.types())? {
                (parts, false) if parts.len() == 1 => return Ok(parts[0]),
                (parts, _) => (Kind::Tuple, self.storable(parts)?),
            }
        } else if self.eat("fn")? || self.eat_impl_fn()? {
            self.expect("(")?;
            let (mut parts, _) = deep(|| self.types())?;
            let result = if self.eat("->")? { deep(|| self.ty())? } else { self.out.types.plain(Kind::Tuple) };
            parts.append(&mut self.storable(vec![result])?);
            (Kind::Function, parts)
        } else {
            return deep(|| self.named_type());
        };
        Ok(self.out.types.known(kind, parts))
    }

    /// Types up to a `)`, and whether the last has a comma after it.
    fn types(&mut self) -> Outcome<(Vec<Ty>, bool)> {
        let mut types = Vec::new();
        let (_, comma) = self.list(")", &mut |parser| parser.ty().map(|ty| types.push(ty)))?;
        Ok((types, comma))
    }

    /// These types, unless one is a function.
    fn storable(&mut self, types: Vec<Ty>) -> Outcome<Vec<Ty>> {
        types.iter().try_for_each(|&ty| self.out.types.restrict(ty, Class::DATA, self.out.types.offset))?;
        Ok(types)
    }

    fn eat_impl_fn(&mut self) -> Outcome<bool> {
        if !self.eat("impl")? {
            return Ok(false);
        }
        if self.lexer.token == Token::Name("Fn") { self.lexer.advance().map(|()| true) } else { self.expected("`Fn`") }
    }

    /// The types after a `<`, and the `>`.
    pub(super) fn type_arguments(&mut self) -> Outcome<Vec<Ty>> {
        let mut arguments = Vec::new();
        while !self.eat_part('>')? {
            arguments.push(self.ty()?);
            if !self.eat(",")? && !matches!(self.lexer.token, Token::Symbol(">" | ">>" | ">=")) {
                return self.expected("`,` or `>`");
            }
        }
        self.storable(arguments)
    }

    fn named_type(&mut self) -> Outcome<Ty> {
        if self.lexer.token == Token::Name("self") {
            self.lexer.advance()?;
            self.expect("::")?;
        }
        let offset = self.here();
        let Token::Name(name) = self.lexer.token else { return self.expected("a type") };
        self.lexer.advance()?;
        if let Some(ty) = self.opaque_with_arguments(name)? {
            return Ok(ty);
        }
        let arguments = if self.eat("<")? { self.type_arguments()? } else { Vec::new() };
        let is_byte = |ty| self.out.types.kind(ty) == Some(Kind::Int(IntType::U8));
        let is_bytes = name == "Vec" && matches!(arguments[..], [only] if is_byte(only));
        match self.out.named_type(name, &arguments, offset)? {
            Some(ty) => Ok(ty),
            None if is_bytes => Ok(self.out.types.plain(Kind::Opaque(BYTES))),
            None => Err(Problem::Unknown("type", name.to_owned()).at(offset)),
        }
    }

    /// The rest of an opaque type such as `Rc<Vec<u8>>`, which the module knows only by its whole spelling.
    fn opaque_with_arguments(&mut self, name: &str) -> Outcome<Option<Ty>> {
        let text = self.lexer.text;
        for (index, opaque) in self.out.program.opaques.iter().enumerate() {
            let Some(arguments) = opaque.name.strip_prefix(name).filter(|rest| rest.starts_with('<')) else { continue };
            let start = self.here();
            let mut written = text[start..].char_indices().filter(|(_, character)| !character.is_whitespace());
            let mut wanted = arguments.chars().filter(|character| !character.is_whitespace());
            let last = wanted.try_fold(0, |_, wanted| Some(written.next().filter(|it| it.1 == wanted)?.0));
            if let Some(last) = last {
                self.lexer.resume_at(start + last + '>'.len_utf8())?;
                return Ok(Some(self.out.types.declared(&Type::Opaque(OpaqueId(index)), &[])));
            }
        }
        Ok(None)
    }
}
