//! What a path means in an expression or a pattern.
//! `n` may be a variable, a constant or a function; `List::Nil` is a constructor; `u8::MAX` is a number.

use super::needs::Need;
use super::typer::Typer;
use super::unify::Class;
use crate::front::declarations::LIST_HELP;
use crate::front::error::{Error, Result, check_count};
use crate::front::names::{TypeName, ValueName};
use crate::front::spans::Place;
use crate::front::syntax::{local_segments, name, place};
use sized_rules_program::{
    CollectVec, ConstructorId, Expr, FunctionId, Generic, IntType, LocalId, Primitive, Span, Type, Usage,
};
use syn::{Path, PathArguments, PathSegment};

/// What a path names. Type arguments are filled in, by variables where they were not written.
pub enum Named {
    Local(LocalId),
    Function(FunctionId, Vec<Type>),
    Constructor(ConstructorId, Vec<Type>),
    /// A `const`, or a bound of an integer type.
    Constant(Expr),
    /// An integer's method as a function: `u32::max`.
    Method(IntType, Primitive),
}

impl Typer<'_> {
    pub fn resolve(&mut self, qself: &Option<syn::QSelf>, path: &Path, usage: Usage, span: Span) -> Result<Named> {
        let place = place::of_path(path);
        if let Some(syn::QSelf { ty, position: 0, .. }) = qself
            && let [member] = path.segments.iter().collect_vec()[..]
            && member.arguments.is_none()
        {
            let owner = self.read_types(|reader| reader.any(ty));
            if let Type::Data(id, arguments) = &owner {
                self.demand_arguments(arguments, &self.program()[*id].generics.clone(), span);
            }
            let shown = self.show(&owner).replace('`', "");
            return self.member_of(owner, &shown, &name(&member.ident), span, place);
        }
        match local_segments(path)[..] {
            [segment] if qself.is_none() => {
                let name = name(&segment.ident);
                let sees_variables = matches!(usage, Usage::Value | Usage::Call) && path.get_ident().is_some();
                if sees_variables
                    && let Some(local) = self.find_variable(&self.scope, &name)
                    && (usage == Usage::Value || self.may_be_called(local) || !self.names.values.contains_key(&name))
                {
                    return Ok(Named::Local(local));
                }
                self.item(&name, &segment.arguments, usage, span)?.ok_or_else(|| self.not_found(&name, usage, place))
            }
            [owner, member] if qself.is_none() => self.member(owner, member, span, place),
            _ => {
                let last = path.segments.last().map(|segment| name(&segment.ident)).unwrap_or_default();
                Err(outside(place, "this path", &call_help(&last)))
            }
        }
    }

    /// The last of `among` that has this name.
    pub fn find_variable(&self, among: &[LocalId], name: &str) -> Option<LocalId> {
        among.iter().rev().copied().find(|local| self.locals[local.0].name == name)
    }

    /// A variable that cannot be a function does not hide a function from a call: `len(rest)` works beside a
    /// `len: u32`.
    fn may_be_called(&self, local: LocalId) -> bool {
        let ty = &*self.unifier.head(&self.locals[local.0].ty);
        ty.is_function() || self.declared.is_unknown(ty) || self.unifier.free(ty) == Some(Class::ANY)
    }

    /// The item or constructor with this bare name.
    pub fn item(&mut self, name: &str, arguments: &PathArguments, usage: Usage, span: Span) -> Result<Option<Named>> {
        let place = self.spans.place(span);
        let value = self.names.values.get(name).copied().filter(|_| usage != Usage::Braces);
        match value {
            Some(ValueName::Invalid) => return Err(Error::FollowOn),
            Some(ValueName::Constant(index)) => return Ok(Some(Named::Constant(self.constant(index, place, name)?))),
            Some(ValueName::Function(id)) if usage != Usage::Pattern => {
                let generics = self.program()[id].generics.clone();
                return Ok(Some(Named::Function(id, self.instance(name, &generics, arguments, span)?)));
            }
            _ => {}
        }
        if let Some(id) = self.constructor(name, usage, place)? {
            let generics = self.program()[id.data].generics.clone();
            return Ok(Some(Named::Constructor(id, self.instance(name, &generics, arguments, span)?)));
        }
        if usage == Usage::Braces
            && let Some(TypeName::Alias(index)) = self.names.type_name(name)
            && let Type::Data(id, arguments) = self.alias(index, name, arguments, span)?
            && self.program()[id].is_struct
        {
            return Ok(Some(Named::Constructor(id.constructor(0), arguments)));
        }
        Ok(None)
    }

    /// The constructor with this bare name.
    fn constructor(&self, name: &str, usage: Usage, place: Place) -> Result<Option<ConstructorId>> {
        let program = self.program();
        let Some(namesakes) = self.names.constructors.get(name) else {
            return Ok(ConstructorId::PRELUDE.into_iter().find(|&id| program[id].name == name));
        };
        program.choose(namesakes, usage).map(Some).map_err(|variants| {
            let paths = variants.iter().map(|id| format!("`{}::{name}`", program[id.data].name)).collect_vec();
            let help = format!("write {}", paths.join(" or "));
            Error::new(place, format!("`{name}` is a variant of more than one enum")).help(help)
        })
    }

    /// `Owner::member`.
    fn member(&mut self, owner: &PathSegment, member: &PathSegment, span: Span, place: Place) -> Result<Named> {
        let (owner_name, member_name) = (name(&owner.ident), name(&member.ident));
        let arguments = if owner.arguments.is_none() { &member.arguments } else { &owner.arguments };
        let outside = |help| outside(place, &format!("`{owner_name}::{member_name}`"), help);
        let is_capitalised = member_name.starts_with(char::is_uppercase);
        let ty = match (self.names.type_name(&owner_name), IntType::named(&owner_name)) {
            (Some(TypeName::Data(id)), _) => {
                let generics = self.program()[id].generics.clone();
                Type::Data(id, self.instance(&owner_name, &generics, arguments, span)?)
            }
            (Some(TypeName::Alias(index)), _) => self.alias(index, &owner_name, arguments, span)?,
            (Some(TypeName::Invalid), _) => return Err(Error::FollowOn),
            (Some(TypeName::Import(_)), _) if is_capitalised => return Err(outside(OPAQUE_HELP)),
            (Some(TypeName::Import(_)), _) => return Err(outside(TRUSTED_HELP)),
            (None, Some(int)) => Type::Int(int),
            (None, None) => {
                let nearest = self.errors.did_you_mean(&owner_name, self.names.types.keys().map(String::as_str));
                let error = Error::new(owner.ident.span(), format!("cannot find type `{owner_name}` in this module"));
                return Err(nearest.map_or_else(|| outside(TRUSTED_HELP), |help| error.help(help)));
            }
        };
        self.member_of(ty, &owner_name, &member_name, span, place)
    }

    /// A variant, a bound or a method of a type, which was written as `owner_name`.
    fn member_of(&mut self, ty: Type, owner_name: &str, member_name: &str, span: Span, place: Place) -> Result<Named> {
        match ty {
            Type::Int(int) => match (member_name, Primitive::method(member_name)) {
                ("MIN" | "MAX", _) => Ok(Named::Constant(int.bound(member_name == "MAX", span))),
                (_, Some(method)) => Ok(Named::Method(int, method)),
                _ => Err(Error::new(place, format!("`{owner_name}::{member_name}` is not supported in a rule module"))
                    .help("convert between integers with `as`; for anything else, write a `#[trusted]` function")),
            },
            Type::Data(id, arguments) => {
                let data = &self.program()[id];
                let all = self.names.constructors.get(member_name).into_iter().flatten().chain(&ConstructorId::PRELUDE);
                let variant = all.copied().find(|it| it.data == id && self.program()[*it].name == member_name);
                variant.filter(|_| !data.is_struct).map(|it| Named::Constructor(it, arguments)).ok_or_else(|| {
                    let help = self.errors.did_you_mean(member_name, data.constructors.iter().map(|it| &*it.name));
                    Error::new(place, format!("`{}` has no variant named `{member_name}`", data.name)).maybe_help(help)
                })
            }
            _ if self.declared.is_unknown(&ty) => Err(Error::FollowOn),
            _ => Err(outside(place, &format!("`{owner_name}::{member_name}`"), TRUSTED_HELP)),
        }
    }

    fn alias(&mut self, index: usize, name: &str, arguments: &PathArguments, span: Span) -> Result<Type> {
        let (arity, ty) = self.declared.alias(index).ok_or(Error::FollowOn)?;
        let generics = vec![Generic { name: String::new(), bounds: Default::default() }; arity];
        Ok(ty.instantiate(&self.instance(name, &generics, arguments, span)?))
    }

    /// The type arguments of one use of a generic item.
    fn instance(&mut self, name: &str, generics: &[Generic], written: &PathArguments, span: Span) -> Result<Vec<Type>> {
        let mut arguments = Vec::new();
        if written.is_none() {
            arguments.resize_with(generics.len(), || self.fresh());
        } else {
            arguments = self.read_types(|reader| reader.arguments(written))?;
            check_count(place::of(written), name, "type argument", generics.len(), arguments.len())?;
        }
        self.demand_arguments(&arguments, generics, span);
        Ok(arguments)
    }

    fn demand_arguments(&mut self, arguments: &[Type], generics: &[Generic], span: Span) {
        for (argument, generic) in arguments.iter().zip(generics) {
            self.need(span, argument, Need::Argument(generic.bounds));
        }
    }

    pub fn not_found(&self, name: &str, usage: Usage, place: Place) -> Error {
        let names = self.names;
        let in_expression = matches!(usage, Usage::Value | Usage::Call);
        match (names.types.get(name), names.values.get(name)) {
            (Some(TypeName::Invalid), _) => return Error::FollowOn,
            (Some(TypeName::Import(_)), _) => return outside(place, &format!("`{name}`"), &call_help(name)),
            (_, Some(ValueName::Function(_))) => {
                return Error::new(place, format!("`{name}` is a function, but a pattern can hold only constructors"))
                    .help("match a variable here, and test it in a guard");
            }
            _ => {}
        }
        let variables = self.scope.iter().rev().map(|local| &*self.locals[local.0].name).filter(|_| in_expression);
        let values = names.values.iter().filter(|(_, it)| in_expression || matches!(it, ValueName::Constant(_)));
        let items = names.constructors.keys().chain(values.map(|(name, _)| name)).map(String::as_str);
        let prelude = ConstructorId::PRELUDE.map(|id| &*self.program()[id].name);
        let nearest = self.errors.did_you_mean(name, variables.chain(items).chain(prelude));
        let (noun, advice) = match usage {
            _ if names.types.contains_key(name) => {
                ("constructor", Some(format!("`{name}` is a type: name one of its constructors")))
            }
            _ if matches!(name, "Nil" | "Cons") => ("constructor", Some(LIST_HELP.to_owned())),
            Usage::Pattern => ("constructor", Some("a variable's name starts with a lower-case letter".to_owned())),
            Usage::Call if !name.starts_with(char::is_uppercase) => ("function", Some(call_help(name))),
            Usage::Call | Usage::Braces => ("constructor", None),
            Usage::Value => ("value", None),
        };
        Error::new(place, format!("cannot find {noun} `{name}` in this module")).maybe_help(nearest.or(advice))
    }
}

const TRUSTED_HELP: &str = "to use outside code, call it from a `#[trusted]` function, whose body is not checked";

const OPAQUE_HELP: &str =
    "an imported type is opaque: declare it in this module, or take it apart in a `#[trusted]` function";

/// What to do in place of calling the outside function `name`.
fn call_help(name: &str) -> String {
    Primitive::method(name)
        .map_or_else(|| TRUSTED_HELP.to_owned(), |_| format!("on integers it is a method: `x.{name}(..)`"))
}

fn outside(place: Place, what: &str, help: &str) -> Error {
    Error::new(place, format!("{what} is outside the module, where the checker cannot see it")).help(help)
}
