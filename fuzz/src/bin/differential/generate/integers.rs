//! Integer literals, operators, methods and casts.

use super::Generator;
use super::expr::Typing;
use super::types::{Type, U32};

const OPERATORS: [(&str, &str); 8] =
    [("+", "add"), ("+", "add"), ("-", "sub"), ("*", "mul"), ("/", "div"), ("%", "rem"), ("<<", "shl"), (">>", "shr")];
const TOTAL_METHODS: &str =
    "min max wrapping_add wrapping_sub wrapping_mul saturating_add saturating_sub saturating_mul";

impl Generator {
    /// Mostly a small number, as the inputs are. It can stand in a pattern.
    pub fn number(&mut self, ty: &Type, typing: Typing) -> String {
        let suffix = if typing == Typing::Own || self.one_in(6) { ty.to_string() } else { String::new() };
        let is_pointer_sized = ty.to_string().ends_with("size");
        match self.random.below(20) {
            0 if !is_pointer_sized => format!("{ty}::{}", self.word("MIN MAX")),
            1 => format!("{}{suffix}", self.word("0x7f 0b1_01 0o17 64 31 8 1_0")),
            2 | 3 if ty.is_signed() => format!("-{}{suffix}", self.word("1 1 2 128")),
            2 if *ty == Type::Int("u8") => self.word("b'a' b'\\x02' 255u8").to_owned(),
            _ => format!("{}{suffix}", self.random.below(4)),
        }
    }

    /// An operation that gives an integer of type `ty`.
    pub fn arithmetic(&mut self, ty: &Type, depth: usize) -> String {
        let own = |this: &mut Self, ty: &Type| this.operand(ty, Typing::Own, depth - 1);
        let expected = |this: &mut Self, ty: &Type| this.operand(ty, Typing::Expected, depth - 1);
        match self.random.below(16) {
            0..4 => {
                let (symbol, method) = *self.random.pick(&OPERATORS);
                if method.starts_with("sh") {
                    let amount = if self.one_in(2) { ty.clone() } else { self.any_integer() };
                    let (left, right) = (own(self, ty), own(self, &amount));
                    return format!(
                        "{left}« {symbol} ¦.checked_{method}(u32::try_from(»{right}«¦).unwrap_or(!0)).or_any()»"
                    );
                }
                let (left, right) = if self.one_in(4) {
                    (expected(self, ty), own(self, ty))
                } else {
                    (own(self, ty), expected(self, ty))
                };
                format!("«¦{ty}::checked_{method}(»{left}« {symbol} ¦, »{right}«¦).or_any()»")
            }
            4 | 5 => format!("{} {} {}", own(self, ty), self.word("& | ^ ^"), expected(self, ty)),
            6..9 => format!("{}.{}({})", own(self, ty), self.word(TOTAL_METHODS), expected(self, ty)),
            9 => format!("{ty}::{}({}, {})", self.word(TOTAL_METHODS), expected(self, ty), expected(self, ty)),
            10 => {
                let method = self.word("wrapping_div wrapping_rem saturating_div");
                let (left, right) = (own(self, ty), expected(self, ty));
                format!(
                    "{left}.{method}(«¦Some::<{ty}>(»{right}«¦).filter(|n| *n != 0).unwrap_or_else(|| any::<{ty}>() | 1)»)"
                )
            }
            11 => match self.word("pow wrapping_pow saturating_pow wrapping_shl wrapping_shr") {
                "pow" => format!("{}.«¦checked_»pow({})«¦.or_any()»", own(self, ty), expected(self, &U32)),
                method => format!("{}.{method}({})", own(self, ty), expected(self, &U32)),
            },
            12 if ty.is_signed() => match self.word("- abs wrapping_abs saturating_abs wrapping_neg saturating_neg") {
                "-" => format!("«-¦»{}«¦.checked_neg().or_any()»", own(self, ty)),
                "abs" => format!("{}.«¦checked_»abs()«¦.or_any()»", own(self, ty)),
                method => format!("{}.{method}()", own(self, ty)),
            },
            12 => {
                let source = if self.one_in(2) { signed_twin(ty) } else { ty.clone() };
                format!("{}.abs_diff({})", own(self, &source), expected(self, &source))
            }
            13 => match self.random.below(4) {
                0 => format!("{}.wrapping_neg()", own(self, ty)),
                1 => format!("<{ty}>::{}", self.word("MIN MAX")),
                _ => format!("!{}", own(self, ty)),
            },
            _ => format!("{} as {ty}", self.castable(depth - 1)),
        }
    }

    fn castable(&mut self, depth: usize) -> String {
        if self.one_in(8) {
            // Nothing but the cast says what type these have.
            let form = self.word("N !N (N) {N} !!N (!N>>1) (N+N) (if`true{!N}else{N}) {!N}");
            return form.replace('N', self.word("0 1 100 127")).replace('`', " ");
        }
        let source = match self.type_at_hand() {
            source @ (Type::Int(_) | Type::Bool | Type::Char) => source,
            _ => self.any_integer(),
        };
        self.operand(&source, Typing::Own, depth)
    }
}

fn signed_twin(ty: &Type) -> Type {
    let signed = ["i8", "i16", "i32", "i64", "i128", "isize"];
    signed.into_iter().find(|name| name[1..] == ty.to_string()[1..]).map_or_else(|| ty.clone(), Type::Int)
}
