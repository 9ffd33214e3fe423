//! How generated code spells the program's types, constructors and constants.
//!
//! ```text
//! Option<List<u8>>   =>   __rt::Option<self::List<__rt::u8>>
//! ```
//!
//! Paths start at `self` or at `__rt`, the run-time support, and made-up names start with two underscores, so nothing
//! depends on which names the user has taken. Only a definition carries the user's span. A mention carries the
//! macro's, which keeps lints out of code that the user did not write.

use std::cell::OnceCell;

use proc_macro2::{Ident, Literal as Token, Punct, Spacing, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt, quote, quote_spanned};
use sized_rules_program::{
    Chain, CollectVec, Comparison, ConstructorId, DataId, FunctionId, IntType, Literal, OpaqueId, Program, Set, Traits,
    Type,
};

use super::footprint::Footprint;
use super::lints;
use crate::front::module::{FunctionItem, Module};

/// How the values of a data type are stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// As an ordinary Rust type.
    Inline,
    /// A nat-shaped type, such as `enum Nat { Z, S(Nat) }`, as the `u64` in its field `raw`.
    Counter(Chain),
    /// Any other recursive enum, as the `Handle` in its field `raw`.
    Handle,
}

/// What it takes to use a value twice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// Nothing: it is `Copy`.
    Copy,
    /// A `clone` that only copies bits, as for a `struct Point(u8, u8)` that does not derive `Copy`.
    Plain,
    /// A `clone` that counts references or may allocate, and later a drop.
    Resource,
}

/// The vocabulary of one module.
pub struct Names<'a> {
    pub module: &'a Module,
    pub program: &'a Program,
    /// The attribute that allows deprecated imports, if there is one. Each import is then spelt as an alias that has it.
    pub deprecations: Option<TokenStream>,
    layouts: Vec<Layout>,
    /// The class of each data type when its arguments are `Copy`.
    classes: Vec<OnceCell<Class>>,
    /// For each data type, the footprint of its largest constructor, in terms of its parameters.
    pub largest_constructors: Vec<OnceCell<Footprint>>,
}

/// A made-up name.
pub fn hidden(name: impl std::fmt::Display) -> Ident {
    Ident::new(&format!("__{name}"), Span::call_site())
}

/// `__0`, `__1` and so on.
pub fn numbered(count: usize) -> Vec<Ident> {
    (0..count).map(hidden).collect_vec()
}

/// The path of an item of the run-time support, which also exports `bool`, `Clone` and their like.
fn runtime(name: &str) -> TokenStream {
    let name = Ident::new(name, Span::call_site());
    quote!(__rt::#name)
}

/// A user's name, where it is not being defined.
pub fn mention(ident: &Ident) -> Ident {
    // The macro's span brings the macro's edition, where `gen` is a keyword.
    let mut ident = if ident == "gen" { Ident::new_raw("gen", ident.span()) } else { ident.clone() };
    ident.set_span(Span::call_site());
    ident
}

/// A user's name, on an item that the user did not write. Lints pass over it, and editors still find its place.
pub fn derived(ident: &Ident) -> Ident {
    let mut name = mention(ident);
    name.set_span(Span::call_site().located_at(ident.span()));
    name
}

/// `<A, B>`, or nothing.
pub fn angled(parts: &[impl ToTokens]) -> TokenStream {
    if parts.is_empty() { TokenStream::new() } else { quote!(<#(#parts),*>) }
}

pub fn parenthesized(expr: TokenStream) -> TokenStream {
    quote!((#expr))
}

/// `(a, b,)`.
pub fn tuple(parts: &[impl ToTokens]) -> TokenStream {
    quote!((#(#parts,)*))
}

/// A [`Literal::Int`] with its suffix, and any sign.
pub fn integer(value: i128, int: IntType) -> TokenStream {
    let negative = int.signed && value < 0;
    let magnitude = if negative { value.unsigned_abs() } else { value.cast_unsigned() };
    let token: Token = format!("{magnitude}{}", int.name()).parse().expect("it is an integer literal");
    if negative { quote!(-#token) } else { quote!(#token) }
}

pub fn comparison_token(comparison: Comparison) -> TokenStream {
    comparison.symbol().parse().expect("it is an operator")
}

/// The paths of the traits that `#[derive]` and bounds can name, but for `Clone`.
pub fn trait_paths(traits: Traits) -> Vec<TokenStream> {
    let Traits { debug, partial_eq, eq, partial_ord, ord, hash, copy } = traits;
    let names = ["PartialEq", "Eq", "PartialOrd", "Ord", "Hash", "Copy", "Debug"];
    let wanted = [partial_eq, eq, partial_ord, ord, hash, copy, debug];
    (0..names.len()).filter(|&index| wanted[index]).map(|index| runtime(names[index])).collect_vec()
}

impl<'a> Names<'a> {
    /// `program` is the module's own, or the proved one.
    pub fn new(module: &'a Module, program: &'a Program) -> Self {
        let layout = |id| match program.nat_shape(id) {
            Some(chain) => Layout::Counter(chain),
            None if program[id].is_recursive() => Layout::Handle,
            None => Layout::Inline,
        };
        let layouts = (0..program.data.len()).map(DataId).map(layout).collect_vec();
        let (classes, deprecations) = (vec![OnceCell::new(); layouts.len()], lints::deprecations(&module.surface));
        let largest_constructors = vec![OnceCell::new(); layouts.len()];
        Self { module, program, deprecations, layouts, classes, largest_constructors }
    }

    /// A function as the user wrote it.
    pub fn item(&self, id: FunctionId) -> &'a FunctionItem {
        &self.module.surface.functions[id.0]
    }

    /// The names of a function's parameters.
    pub fn params(&self, id: FunctionId) -> Vec<Ident> {
        self.item(id).params.iter().map(mention).collect_vec()
    }

    /// A function's type parameters, as the type arguments of a call of itself.
    pub fn own_types(&self, id: FunctionId) -> Vec<Type> {
        (0..self.program[id].generics.len()).map(Type::Param).collect_vec()
    }

    pub fn layout(&self, id: DataId) -> Layout {
        self.layouts[id.0]
    }

    /// The data type of `ty`, if its values are handles.
    pub fn handle(&self, ty: &Type) -> Option<DataId> {
        if let Type::Data(id, _) = *ty { (self.layout(id) == Layout::Handle).then_some(id) } else { None }
    }

    /// Whether an imported type lies in the cell of this handle itself, and not behind another handle. It may have
    /// interior mutability, and then `rustc` refuses a `const { &cell }`.
    pub fn cell_holds_import(&self, handle: &Type) -> bool {
        let foreign = &self.module.surface.foreign;
        let (mut pending, mut seen) = (vec![handle.clone()], Set::new());
        while let Some(ty) = pending.pop().filter(|_| !foreign.is_empty()) {
            match &ty {
                Type::Opaque(id) if foreign.contains(id) => return true,
                Type::Tuple(parts) => pending.extend_from_slice(parts),
                Type::Data(id, arguments)
                    if (ty == *handle || self.layout(*id) == Layout::Inline) && seen.insert(ty.clone()) =>
                {
                    let constructors = self.program.constructors(*id);
                    pending.extend(constructors.flat_map(|id| self.program.field_types(id, arguments)));
                }
                _ => {}
            }
        }
        false
    }

    /// `__rt::callee("f", arguments)`, for a `callee` that may panic. The panic has the name and line of `f`, which is
    /// `within`.
    pub fn fallible(&self, within: FunctionId, callee: &str, arguments: TokenStream) -> TokenStream {
        let (name, span) = (&self.program[within].name, self.item(within).header.ident.span());
        let callee = Ident::new(callee, span);
        quote_spanned!(span=> __rt::#callee(#name, #arguments))
    }

    /// Whether `ty` is nat-shaped.
    pub fn is_counter(&self, ty: &Type) -> bool {
        matches!(*ty, Type::Data(id, _) if matches!(self.layout(id), Layout::Counter(_)))
    }

    pub fn class(&self, ty: &Type) -> Class {
        self.class_with(ty, Class::Resource)
    }

    fn class_with(&self, ty: &Type, parameters: Class) -> Class {
        let all = |types: &[Type]| types.iter().map(|ty| self.class_with(ty, parameters)).max().unwrap_or(Class::Copy);
        match ty {
            Type::Bool | Type::Int(_) | Type::Function(..) => Class::Copy,
            Type::Param(_) => parameters,
            Type::Opaque(id) if self.program[*id].traits.copy => Class::Copy,
            Type::Opaque(_) => Class::Resource,
            Type::Tuple(parts) => all(parts),
            Type::Data(id, arguments) => all(arguments).max(*self.classes[id.0].get_or_init(|| self.data_class(*id))),
        }
    }

    fn data_class(&self, id: DataId) -> Class {
        let data = &self.program[id];
        match self.layout(id) {
            Layout::Counter(_) => Class::Copy,
            _ if data.family.is_some() => Class::Resource,
            _ if id.is_builtin() || data.traits.copy => Class::Copy,
            _ => data.field_types().map(|ty| self.class_with(ty, Class::Copy)).fold(Class::Plain, Class::max),
        }
    }

    /// A type, where `generics` are in scope.
    pub fn ty(&self, ty: &Type, generics: &[Ident]) -> TokenStream {
        let mut tokens = TokenStream::new();
        self.write_type(ty, generics, &mut tokens);
        tokens
    }

    fn types(&self, types: &[Type], generics: &[Ident]) -> Vec<TokenStream> {
        types.iter().map(|ty| self.ty(ty, generics)).collect_vec()
    }

    fn write_type(&self, ty: &Type, generics: &[Ident], out: &mut TokenStream) {
        match ty {
            Type::Bool => out.extend(runtime("bool")),
            Type::Int(int) => out.extend(runtime(&int.name())),
            Type::Tuple(parts) => out.extend(tuple(&self.types(parts, generics))),
            Type::Data(id, arguments) => {
                out.extend(self.data_path(*id));
                for (index, argument) in arguments.iter().enumerate() {
                    out.append(Punct::new(if index == 0 { '<' } else { ',' }, Spacing::Alone));
                    self.write_type(argument, generics, out);
                }
                out.append_all((!arguments.is_empty()).then(|| Punct::new('>', Spacing::Alone)));
            }
            Type::Param(index) => out.append(mention(&generics[*index])),
            Type::Opaque(id) if self.is_aliased(*id) => out.append(hidden(format_args!("Import{}", id.0))),
            Type::Opaque(id) => self.module.surface.opaque(*id).to_tokens(out),
            Type::Function(params, result) => {
                let bound = self.callable(params, result, generics);
                out.extend(quote!(&dyn #bound));
            }
        }
    }

    fn is_aliased(&self, id: OpaqueId) -> bool {
        self.deprecations.is_some() && self.module.surface.foreign.contains(&id)
    }

    /// The aliases that imports are spelt as.
    pub fn aliases(&self) -> impl Iterator<Item = TokenStream> {
        self.module.surface.foreign.iter().filter(|&&id| self.is_aliased(id)).map(|&id| {
            let (name, ty) = (self.ty(&Type::Opaque(id), &[]), self.module.surface.opaque(id));
            quote!(type #name = #ty;)
        })
    }

    /// `Fn(A) -> B`.
    pub fn callable(&self, params: &[Type], result: &Type, generics: &[Ident]) -> TokenStream {
        let (params, result) = (self.types(params, generics), self.ty(result, generics));
        quote!(__rt::Fn(#(#params),*) -> #result)
    }

    /// `::<A, B>`, or nothing.
    pub fn turbofish(&self, types: &[Type], generics: &[Ident]) -> TokenStream {
        let list = self.types(types, generics);
        if types.is_empty() { TokenStream::new() } else { quote!(::<#(#list),*>) }
    }

    /// The path of a data type, without arguments.
    pub fn data_path(&self, id: DataId) -> TokenStream {
        let Some(item) = self.module.surface.data(id) else { return runtime(&self.program[id].name) };
        let name = mention(&item.header.ident);
        quote!(self::#name)
    }

    /// The type parameters of a data type.
    pub fn data_generics(&self, id: DataId) -> Vec<Ident> {
        match self.module.surface.data(id) {
            Some(item) => item.generics.iter().map(mention).collect_vec(),
            None => (0..self.program[id].generics.len()).map(|index| hidden(format_args!("T{index}"))).collect_vec(),
        }
    }

    /// A data type applied to its own parameters, as in `self::List<T>`.
    pub fn data_type(&self, id: DataId) -> TokenStream {
        let (path, generics) = (self.data_path(id), angled(&self.data_generics(id)));
        quote!(#path #generics)
    }

    /// The private enum that the cells of a handle type hold.
    pub fn node_type(&self, id: DataId) -> Ident {
        hidden(format_args!("Node{}", self.program[id].name))
    }

    pub fn variant(&self, id: ConstructorId) -> Ident {
        match self.module.surface.data(id.data) {
            Some(item) => mention(&item.variants[id.index].ident),
            None => Ident::new(&self.program[id].name, Span::call_site()),
        }
    }

    /// A constructor of a handle type that has fields, as a pattern or an expression of the node type.
    pub fn node(&self, id: ConstructorId, fields: &[impl ToTokens]) -> TokenStream {
        let (node, variant) = (self.node_type(id.data), self.variant(id));
        quote!(#node::#variant(#(#fields),*))
    }

    /// A constructor of an inline type, as a pattern or an expression. Braces suit every style of fields: `Some { 0: x }`.
    pub fn inline(&self, id: ConstructorId, turbofish: TokenStream, fields: &[impl ToTokens]) -> TokenStream {
        let (path, members) = (self.data_path(id.data), self.members(id));
        let variant = (!self.program[id.data].is_struct).then(|| self.variant(id)).into_iter();
        quote!(#path #turbofish #(::#variant)* { #(#members: #fields),* })
    }

    /// A variable for each field.
    pub fn field_variables(&self, id: ConstructorId) -> Vec<Ident> {
        numbered(self.program[id].fields.len())
    }

    /// The name or position of each field.
    pub fn members(&self, id: ConstructorId) -> impl Iterator<Item = TokenStream> {
        let declared = self.module.surface.data(id.data).map(|item| &item.variants[id.index].fields);
        (0..self.program[id].fields.len()).map(move |index| match declared.and_then(|all| all[index].ident.as_ref()) {
            Some(ident) => mention(ident).into_token_stream(),
            None => Token::usize_unsuffixed(index).into_token_stream(),
        })
    }

    /// A value of a handle type or a nat-shaped type, from its representation.
    pub fn wrap(&self, ty: &Type, generics: &[Ident], raw: TokenStream) -> TokenStream {
        let Type::Data(id, arguments) = ty else { unreachable!("only data has a representation") };
        let (path, turbofish) = (self.data_path(*id), self.turbofish(arguments, generics));
        quote!(#path #turbofish { raw: #raw })
    }

    /// The pattern for a constructor, against a value of an inline type or the `raw.peek()` of a handle.
    pub fn pattern(&self, id: ConstructorId, fields: &[impl ToTokens]) -> TokenStream {
        if self.layout(id.data) == Layout::Inline {
            self.inline(id, TokenStream::new(), fields)
        } else if fields.is_empty() {
            let constants = self.program[id.data].constructors.iter().filter(|other| other.fields.is_empty());
            let index = Token::usize_unsuffixed(id.index);
            let index = if constants.take(2).count() == 1 { quote!(_) } else { quote!(#index) };
            quote!(__rt::Peek::Constant(#index))
        } else {
            let node = self.node(id, fields);
            quote!(__rt::Peek::Cell(#node))
        }
    }

    /// A constant, as an operand.
    pub fn literal(&self, literal: &Literal, ty: &Type, generics: &[Ident]) -> TokenStream {
        match (literal, ty) {
            (Literal::Bool(value), _) => quote!(#value),
            (Literal::Char(value), _) => quote!(#value),
            (&Literal::Int(value), &Type::Int(int)) if value < 0 => parenthesized(integer(value, int)),
            (&Literal::Int(value), &Type::Int(int)) => integer(value, int),
            (Literal::Int(_), _) => unreachable!("an integer literal has an integer type"),
            (Literal::Numeral(value), _) => parenthesized(self.wrap(ty, generics, quote!(#value))),
            (Literal::Text(text), _) if self.class(ty) == Class::Copy => quote!(#text),
            (Literal::Text(text), _) => {
                let ty = self.ty(ty, generics);
                quote!(<#ty as __rt::From<_>>::from(#text))
            }
            (Literal::Float(bits), _) => {
                let ty = self.ty(ty, generics);
                quote!((__rt::f64::from_bits(#bits) as #ty))
            }
        }
    }
}
