//! The value of a `const` item as Rust code, for outside and trusted code to use.
//!
//! `const A: (u8, Option<u8>) = (1 + 2, None);` is passed on with the value `(3, ::core::option::Option::None,)`.

use proc_macro2::{Ident, Literal as Token, TokenStream};
use quote::{ToTokens, format_ident, quote};
use sized_rules_program::{
    DataId, Expr, ExprKind, FieldStyle, Literal, Notation, Primitive, Program, Scalar, Second, Type,
};

/// A value as a Rust constant expression. A handle or a `String` has none.
pub fn tokens(program: &Program, value: &Expr) -> Option<TokenStream> {
    let all = |parts: &[Expr]| parts.iter().map(|part| tokens(program, part)).collect::<Option<Vec<_>>>();
    let ident = |name: &str| Ident::new_raw(name, proc_macro2::Span::call_site());
    Some(match &value.kind {
        ExprKind::Literal(literal) => match literal {
            Literal::Bool(value) => quote!(#value),
            Literal::Int(bits) if matches!(value.ty, Type::Int(int) if int.signed) => {
                Token::i128_unsuffixed(*bits).to_token_stream()
            }
            Literal::Int(bits) => Token::u128_unsuffixed(*bits as u128).to_token_stream(),
            Literal::Char(value) => quote!(#value),
            Literal::Float(bits) => Token::f64_unsuffixed(f64::from_bits(*bits)).to_token_stream(),
            Literal::Text(text) if program.is_scalar(&value.ty, Scalar::Str) => quote!(#text),
            Literal::Text(_) | Literal::Numeral(_) => return None,
        },
        ExprKind::Tuple(parts) => all(parts).map(|parts| quote!((#(#parts,)*)))?,
        ExprKind::Construct(id, fields) if !program[id.data].is_recursive() => {
            let (data, constructor, values) = (&program[id.data], &program[*id], all(fields)?);
            let (owner, variant) = (ident(&data.name), ident(&constructor.name));
            let path = match id.data {
                DataId::OPTION => quote!(::core::option::Option::#variant),
                DataId::RESULT => quote!(::core::result::Result::#variant),
                _ if data.is_struct => quote!(#owner),
                _ => quote!(#owner::#variant),
            };
            let names = constructor.fields.iter().map(|field| ident(&field.name));
            match constructor.style {
                FieldStyle::Unit => path,
                FieldStyle::Positional => quote!(#path(#(#values),*)),
                FieldStyle::Named => quote!(#path { #(#names: #values),* }),
            }
        }
        // An operation that was left to `rustc`, since its result depends on the width of `usize`. Each step of it is a
        // statement, as `rustc` cannot read an expression as deep as ours may be.
        ExprKind::Primitive(..) => {
            let mut steps = Vec::new();
            let result = step(program, value, &mut steps)?;
            quote!({ #(#steps)* #result })
        }
        _ => return None,
    })
}

/// Adds the statements for a value, and gives the variable that holds it.
fn step(program: &Program, value: &Expr, steps: &mut Vec<TokenStream>) -> Option<TokenStream> {
    let ty = scalar_type(program, &value.ty)?;
    let value = match &value.kind {
        ExprKind::Primitive(primitive, operands) => {
            let operands = operands.iter().map(|operand| step(program, operand, steps)).collect::<Option<Vec<_>>>()?;
            apply(*primitive, &operands, &ty)?
        }
        _ => tokens(program, value)?,
    };
    let name = format_ident!("__{}", steps.len());
    steps.push(quote!(let #name: #ty = #value;));
    Some(name.into_token_stream())
}

fn apply(primitive: Primitive, operands: &[TokenStream], result: &TokenStream) -> Option<TokenStream> {
    let (row, left, right) = (primitive.row(), operands.first(), operands.get(1));
    let checked = row.checked.filter(|_| row.second != Some(Second::Distance));
    let name: TokenStream = checked.unwrap_or(row.spelling).parse().ok()?;
    Some(match (primitive, row.notation) {
        // The methods of `Ord` cannot be called in a constant.
        (Primitive::Min | Primitive::Max, _) => {
            let symbol = if primitive == Primitive::Min { quote!(<) } else { quote!(>) };
            quote!({ let __pair = (#left, #right); if __pair.0 #symbol __pair.1 { __pair.0 } else { __pair.1 } })
        }
        (Primitive::PointerMax, _) => quote!(#result::MAX),
        (Primitive::PointerMin, _) => quote!(#result::MIN),
        _ if checked.is_some() => quote!(#left.#name(#right).expect("overflow")),
        (_, Notation::Cast) => quote!(#left as #result),
        (_, Notation::Prefix) => quote!(#name #left),
        (_, Notation::Infix(_)) => quote!(#left #name #right),
        _ => quote!(#left.#name(#right)),
    })
}

/// The types whose operators a constant can use.
fn scalar_type(program: &Program, ty: &Type) -> Option<TokenStream> {
    let is_float = program.is_scalar(ty, Scalar::F32) || program.is_scalar(ty, Scalar::F64);
    (matches!(ty, Type::Int(_) | Type::Bool) || is_float || program.is_scalar(ty, Scalar::Char)).then(|| {
        let name = format_ident!("{}", program.show_type(ty, &[]));
        quote!(::core::primitive::#name)
    })
}
