//! A program as bytes, which the macro embeds so that `system()` can rewrite with it.
//!
//! One byte string is far cheaper to compile than the code that would build the program. The image keeps what the
//! rewriter and the term parser read: few spans, no measures of termination, and few of the expressions' types.
//! An enum is the position of its variant and then its fields, and a list is its length and then its items:
//!
//! ```text
//! x + 1u8     10 1 0 0   2   0 0   1 1 1   1 0 1 8
//!             +          2:  x     1       u8
//! ```
//!
//! One release writes and reads it, so the format is free to change.

use sized_rules_program::*;

/// What the run time knows of a proved program.
pub struct Image {
    /// The program.
    pub program: Program,
    /// The closed forms that rewriting may use, by function.
    pub closed_forms: Vec<Option<SizeExpr>>,
    /// The other names that a term may use.
    pub abbreviations: Abbreviations,
}

/// The items that a [`Program`] holds only in expanded form.
#[derive(Default)]
#[expect(missing_docs, reason = "they are what their names say")]
pub struct Abbreviations {
    pub constants: Vec<Constant>,
    pub aliases: Vec<Alias>,
}

/// A `const` item.
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Constant {
    pub name: String,
    pub ty: Type,
    /// Its value, unless it is private: constructors, literals, and arithmetic that depends on the width of `usize`.
    pub value: Option<Expr>,
}

/// `type name<..> = ty;`, with `arity` parameters.
#[expect(missing_docs, reason = "they are named above")]
pub struct Alias {
    pub name: String,
    pub arity: usize,
    pub ty: Type,
}

impl Image {
    /// The bytes of the image with these parts.
    pub fn encode(program: &Program, closed_forms: &Vec<Option<SizeExpr>>, abbreviations: &Abbreviations) -> Vec<u8> {
        let mut out = Vec::new();
        program.write(&mut out);
        closed_forms.write(&mut out);
        abbreviations.write(&mut out);
        out
    }

    /// Reads what [`Image::encode`] wrote, and panics on anything else. It recurses on the depth of expressions.
    pub fn decode(mut bytes: &[u8]) -> Self {
        Self::read(&mut bytes)
    }
}

trait Codec {
    fn write(&self, out: &mut Vec<u8>);
    fn read(input: &mut &[u8]) -> Self;
}

/// Seven bits a byte, the lowest first.
impl Codec for u128 {
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 128 {
            out.push(rest as u8 | 128);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn read(input: &mut &[u8]) -> Self {
        let byte = u128::from(*input.split_off_first().expect("the image is whole"));
        if byte < 128 { byte } else { (byte - 128) | (Self::read(input) << 7) }
    }
}

macro_rules! numbers {
    ($($ty:ty: $number:ident => $back:expr;)*) => {$(
        impl Codec for $ty {
            fn write(&self, out: &mut Vec<u8>) {
                (*self as u128).write(out);
            }

            fn read(input: &mut &[u8]) -> Self {
                let $number = u128::read(input);
                $back
            }
        }
    )*};
}

numbers! {
    bool: number => number != 0;
    char: number => char::from_u32(number as u32).unwrap_or_default();
    u32: number => number as u32;
    u64: number => number as u64;
    usize: number => number as usize;
    i128: number => number as i128;
    Arithmetic: number => operation(number);
}

/// Found by way of the table, so that a new operation needs no line here.
fn operation(number: u128) -> Arithmetic {
    let found = Primitive::ALL.iter().find_map(|primitive| match *primitive {
        Primitive::Arithmetic(operation, _) if operation as u128 == number => Some(operation),
        _ => None,
    });
    found.expect("each operation has a row")
}

impl Codec for String {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        out.extend_from_slice(self.as_bytes());
    }

    fn read(input: &mut &[u8]) -> Self {
        let length = usize::read(input);
        String::from_utf8_lossy(input.split_off(..length).expect("the image is whole")).into_owned()
    }
}

impl<T: Codec> Codec for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        for item in self {
            item.write(out);
        }
    }

    fn read(input: &mut &[u8]) -> Self {
        let mut items = Vec::new();
        for _ in 0..usize::read(input) {
            items.push(T::read(input));
        }
        items
    }
}

impl<T: Codec> Codec for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(self.is_some().into());
        if let Some(inner) = self {
            inner.write(out);
        }
    }

    fn read(input: &mut &[u8]) -> Self {
        if bool::read(input) { Some(T::read(input)) } else { None }
    }
}

impl<T: Codec> Codec for Box<T> {
    fn write(&self, out: &mut Vec<u8>) {
        (**self).write(out);
    }

    fn read(input: &mut &[u8]) -> Self {
        Box::new(T::read(input))
    }
}

impl Codec for Span {
    fn write(&self, _: &mut Vec<u8>) {}

    fn read(_: &mut &[u8]) -> Self {
        Self::default()
    }
}

/// The fields in order. One that is listed after `;` with a value is not kept.
macro_rules! structs {
    ($($ty:ident { $($field:tt),* $(; $dropped:ident: $value:expr)* })*) => {$(
        impl Codec for $ty {
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$field.write(out);)*
            }

            fn read(input: &mut &[u8]) -> Self {
                Self { $($field: Codec::read(input),)* $($dropped: $value,)* }
            }
        }
    )*};
}

structs! {
    FunctionId { 0 } DataId { 0 } OpaqueId { 0 } LocalId { 0 } MeasureId { 0 } SizeVar { 0 }
    ConstructorId { data, index }
    Program { name, data, opaques, functions, measures }
    Function {
        name, span, public, partial, generics, arity, result, locals, signature, run_time_check, definition;
        decreases: None; compact: None
    }
    Local { name, ty, span }
    Arm { pattern, guard, body }
    IntType { signed, bits }
    Generic { name, bounds }
    Traits { debug, partial_eq, eq, partial_ord, ord, hash, copy }
    Opaque { name, traits; scalar: None; presumed: None }
    Data { name, span, is_struct, generics, traits, constructors, family }
    Constructor { name, span, style, fields }
    Field { name, ty }
    Signature { variables, arrow, span }
    Arrow { params, result, requires, ensures }
    Claim { formula, span }
    Measure { name, ty, equations, function }
    Image { program, closed_forms, abbreviations }
    Abbreviations { constants, aliases }
    Constant { name, ty, value }
    Alias { name, arity, ty }
}

/// A byte for the variant, and then its fields.
macro_rules! enums {
    ($($ty:ident { $($variant:ident $(($($field:ident),*))?),* })*) => {$(const _: () = {
        enum Tag { $($variant),* }

        impl Codec for $ty {
            fn write(&self, out: &mut Vec<u8>) {
                match self {$(
                    Self::$variant $(($($field),*))? => {
                        out.push(Tag::$variant as u8);
                        $($($field.write(out);)*)?
                    }
                )*}
            }

            fn read(input: &mut &[u8]) -> Self {
                match [$(Tag::$variant),*][usize::read(input)] {$(
                    Tag::$variant => {
                        $($(let $field = Codec::read(input);)*)?
                        Self::$variant $(($($field),*))?
                    }
                )*}
            }
        }
    };)*};
}

enums! {
    Definition { Rules(a), Body(a), Trusted, Invalid }
    Type { Bool, Int(a), Tuple(a), Data(a, b), Param(a), Opaque(a), Function(a, b) }
    FieldStyle { Unit, Positional, Named }
    ExprKind {
        Local(a), Literal(a), Construct(a, b), Tuple(a), Field(a, b), Call(a, b, c), Apply(a, b), Closure(a, b),
        Let(a, b, c), Match(a, b), Primitive(a, b), Panic(a)
    }
    PatternKind { Wildcard, Bind(a, b), Same(a), Literal(a), Range(a, b), Construct(a, b), Tuple(a), Or(a) }
    Literal { Bool(a), Int(a), Numeral(a), Char(a), Text(a), Float(a) }
    Primitive {
        Compare(a), Arithmetic(a, b), Not, BitAnd, BitOr, BitXor, Min, Max, AbsDiff, Cast(a), PointerMax, PointerMin
    }
    Overflow { Panic, Wrap, Saturate }
    Comparison { Eq, Ne, Lt, Le, Gt, Ge }
    SizedType { Any, Indexed(a, b, c), Arguments(a), Fields(a), Arrow(a) }
    SizeIndex { Binds(a), Compares(a, b), Truth(a) }
    Subject { Variable(a), Position(a) }
    SizeExpr {
        Constant(a), Size(a), Measure(a, b), Add(a, b), Sub(a, b), Scale(a, b), Div(a, b), Rem(a, b), Max(a), Min(a),
        If(a, b, c)
    }
    SizeFormula {
        Constant(a), Holds(a), Compare(a, b, c), Not(a), And(a), Or(a), Iff(a, b), Exists(a, b), Forall(a, b), Absent(a)
    }
}

/// Its span is kept. The copies of a rule with an or-pattern share theirs, which is how a trace numbers rules as
/// written.
impl Codec for Rule {
    fn write(&self, out: &mut Vec<u8>) {
        self.patterns.write(out);
        self.guard.write(out);
        self.body.write(out);
        self.span.0.write(out);
    }

    fn read(input: &mut &[u8]) -> Self {
        let (patterns, guard, body) = (Codec::read(input), Codec::read(input), Codec::read(input));
        Self { patterns, guard, body, span: Span(Codec::read(input)) }
    }
}

/// Stands for a type that is not kept.
const ERASED: Type = Type::Tuple(Vec::new());

/// Of its types, only those are kept that `lower` reads: that of a constant, and of what a field is taken from.
impl Codec for Expr {
    fn write(&self, out: &mut Vec<u8>) {
        self.kind.write(out);
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Primitive(Primitive::PointerMax, _) => self.ty.write(out),
            ExprKind::Field(whole, _) => whole.ty.write(out),
            _ => {}
        }
    }

    fn read(input: &mut &[u8]) -> Self {
        let mut expr = Self { kind: Codec::read(input), ty: ERASED, span: Span::default() };
        match &mut expr.kind {
            ExprKind::Literal(_) | ExprKind::Primitive(Primitive::PointerMax, _) => expr.ty = Codec::read(input),
            ExprKind::Field(whole, _) => whole.ty = Codec::read(input),
            _ => {}
        }
        expr
    }
}

impl Codec for Pattern {
    fn write(&self, out: &mut Vec<u8>) {
        self.kind.write(out);
        if let PatternKind::Literal(_) | PatternKind::Range(..) = self.kind {
            self.ty.write(out);
        }
    }

    fn read(input: &mut &[u8]) -> Self {
        let kind = Codec::read(input);
        let ty = if let PatternKind::Literal(_) | PatternKind::Range(..) = kind { Codec::read(input) } else { ERASED };
        Self { kind, ty, span: Span::default() }
    }
}
