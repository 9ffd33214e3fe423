//! Literals, constructors and patterns as the user would write them.

use crate::{CollectVec, ConstructorId, FieldStyle, Function, Literal, Pattern, PatternKind, Program, Rule, Type};

impl Literal {
    /// The constant as it is written, when it has the type `ty`.
    pub fn show(&self, ty: &Type) -> String {
        match self {
            Literal::Bool(value) => value.to_string(),
            Literal::Int(bits) if matches!(ty, Type::Int(int) if !int.signed) => bits.cast_unsigned().to_string(),
            Literal::Int(value) => value.to_string(),
            Literal::Numeral(value) => value.to_string(),
            Literal::Char(value) => format!("{value:?}"),
            Literal::Text(value) => format!("{value:?}"),
            Literal::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
        }
    }
}

/// Whether `word` is a name only when written `r#word`. `gen` is not such a word, as it is a name before edition 2024.
pub fn is_keyword(word: &str) -> bool {
    const SORTED: &[&str] = &[
        "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else", "enum",
        "extern", "false", "final", "fn", "for", "if", "impl", "in", "let", "loop", "macro", "match", "mod", "move",
        "mut", "override", "priv", "pub", "ref", "return", "static", "struct", "trait", "true", "try", "type",
        "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
    ];
    SORTED.binary_search(&word).is_ok()
}

/// A tuple of parts that are already shown. One of a single part is `(x,)`.
pub fn show_tuple(parts: &[String]) -> String {
    format!("({}{})", parts.join(", "), if parts.len() == 1 { "," } else { "" })
}

impl Program {
    /// A constructor with fields that are already shown.
    pub fn show_constructor(&self, id: ConstructorId, fields: &[String]) -> String {
        let constructor = &self[id];
        match constructor.style {
            FieldStyle::Unit => constructor.name.clone(),
            FieldStyle::Positional => format!("{}({})", constructor.name, fields.join(", ")),
            FieldStyle::Named => {
                let named = constructor.fields.iter().zip(fields).filter(|(_, shown)| *shown != "_");
                let mut parts = named.map(|(field, shown)| format!("{}: {shown}", field.name)).collect_vec();
                if parts.len() < fields.len() {
                    parts.push("..".to_owned());
                }
                format!("{} {{ {} }}", constructor.name, parts.join(", "))
            }
        }
    }

    /// A pattern whose variables are those of `function`.
    pub fn show_pattern(&self, function: &Function, pattern: &Pattern) -> String {
        let all = |parts: &[Pattern]| parts.iter().map(|part| self.show_pattern(function, part)).collect_vec();
        match &pattern.kind {
            PatternKind::Wildcard => "_".to_owned(),
            PatternKind::Same(local) => function[*local].name.clone(),
            PatternKind::Bind(local, inner) => match (function[*local].name.as_str(), &inner.kind) {
                ("", _) => self.show_pattern(function, inner),
                (name, PatternKind::Wildcard) => name.to_owned(),
                (name, PatternKind::Or(_)) => format!("{name} @ ({})", self.show_pattern(function, inner)),
                (name, _) => format!("{name} @ {}", self.show_pattern(function, inner)),
            },
            PatternKind::Literal(literal) => literal.show(&pattern.ty),
            PatternKind::Range(low, high) => {
                let low = low.as_ref().map(|low| low.show(&pattern.ty)).unwrap_or_default();
                let high = high.as_ref().map(|high| format!("={}", high.show(&pattern.ty))).unwrap_or_default();
                format!("{low}..{high}")
            }
            PatternKind::Construct(id, fields) => self.show_constructor(*id, &all(fields)),
            PatternKind::Tuple(parts) => show_tuple(&all(parts)),
            PatternKind::Or(alternatives) => all(alternatives).join(" | "),
        }
    }

    /// `function` applied to patterns.
    pub fn show_call_pattern(&self, function: &Function, patterns: &[Pattern]) -> String {
        let shown = patterns.iter().map(|pattern| self.show_pattern(function, pattern)).collect_vec();
        format!("{}({})", function.name, shown.join(", "))
    }

    /// The left side of a rule of `function`, with `if ..` for a guard.
    pub fn show_left_side(&self, function: &Function, rule: &Rule) -> String {
        let guard = if rule.guard.is_some() { " if .." } else { "" };
        format!("{}{guard}", self.show_call_pattern(function, &rule.patterns))
    }
}
