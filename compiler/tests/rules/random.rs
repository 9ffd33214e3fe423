//! Seeded random patterns, and enough values to tell any two of them apart.

use sized_rules_program::{Literal, Program, Type};
use sized_rules_rewrite::{Head, Term};

/// The seeds to try, `default` of them unless the environment says otherwise.
pub fn seeds(default: u64) -> impl Iterator<Item = Random> {
    (0..std::env::var("SIZED_RULES_FUZZ").map_or(default, |count| count.parse().unwrap())).map(Random)
}

pub struct Random(u64);

const TYPES: [&str; 8] =
    ["bool", "Color", "Nat", "i8", "Option<Color>", "(bool, Nat)", "List<bool>", "Result<bool, Void>"];

/// The ends of integer patterns. [`values`] has these and one number from each gap.
const ENDS: [i8; 5] = [-128, -1, 0, 3, 127];

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        (mixed >> 33) as usize % bound
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    pub fn types(&mut self) -> [&'static str; 2] {
        [self.pick(&TYPES), self.pick(&TYPES)]
    }

    /// A pattern that binds nothing.
    pub fn pattern(&mut self, ty: &str, depth: usize) -> String {
        let mut inner = |ty| if depth == 0 { "_".to_owned() } else { self.pattern(ty, depth - 1) };
        let options = match ty {
            _ if depth == 0 => vec!["_".to_owned()],
            "bool" => vec!["true".into(), "false".into()],
            "Color" => vec!["Red".into(), "Green".into(), "Blue".into()],
            "Nat" => vec!["Z".into(), "2".into(), format!("S({})", inner(ty)), format!("S({})", inner(ty))],
            "Option<Color>" => vec!["None".into(), format!("Some({})", inner("Color"))],
            "(bool, Nat)" => vec![format!("({}, {})", inner("bool"), inner("Nat"))],
            "List<bool>" => vec!["Nil".into(), format!("Cons({}, {})", inner("bool"), inner(ty))],
            "Result<bool, Void>" => vec![format!("Ok({})", inner("bool"))],
            _ => {
                let (one, other) = (self.pick(&ENDS), self.pick(&ENDS));
                let (low, high) = (one.min(other), one.max(other));
                vec![format!("{low}"), format!("{low}..={high}"), format!("{high}.."), format!("..={low}")]
            }
        };
        let chosen = options[self.below(options.len())].clone();
        match self.below(8) {
            0 | 1 => "_".to_owned(),
            2 if depth > 0 => format!("({chosen} | {})", self.pattern(ty, depth)),
            _ => chosen,
        }
    }
}

/// The closed values of a type, nested up to `depth`.
fn values(program: &Program, ty: &Type, depth: usize) -> Vec<Term> {
    let leaf = |literal| Term::leaf(Head::literal(&literal, ty));
    match ty {
        Type::Bool => [false, true].map(|value| leaf(Literal::Bool(value))).into(),
        Type::Int(_) => [-128, -5, -1, 0, 1, 3, 4, 127].map(|value| leaf(Literal::Int(value))).into(),
        Type::Tuple(parts) => lists(program, parts, depth).into_iter().map(|it| Term::new(Head::Tuple, it)).collect(),
        Type::Data(id, _) if program.nat_shape(*id).is_some() => (0..7).map(|n| leaf(Literal::Numeral(n))).collect(),
        Type::Data(id, arguments) if depth > 0 => {
            let built = |id| {
                let fields = lists(program, &program.field_types(id, arguments), depth - 1);
                fields.into_iter().map(move |fields| Term::construct(program, id, fields))
            };
            program.constructors(*id).flat_map(built).collect()
        }
        _ => Vec::new(),
    }
}

fn lists(program: &Program, types: &[Type], depth: usize) -> Vec<Vec<Term>> {
    types.iter().fold(vec![Vec::new()], |lists, ty| {
        let values = values(program, ty, depth);
        lists.iter().flat_map(|list| values.iter().map(|value| [list, std::slice::from_ref(value)].concat())).collect()
    })
}

/// Arguments for the first function that include one from each class that patterns of depth 3 can tell apart.
pub fn arguments(program: &Program) -> Vec<Vec<Term>> {
    lists(program, &program[crate::FIRST].params().iter().map(|param| param.ty.clone()).collect::<Vec<_>>(), 4)
}
