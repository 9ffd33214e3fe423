//! Seeded properties of generated terms. Set `TERM_CASES` to run more of them.

use crate::parse;
use crate::rules::m::{self, List, ListView, Nat, NatView};
use sized_rules::{Strategy, Term};
use std::rc::Rc;

pub fn cases(default: u64) -> u64 {
    std::env::var("TERM_CASES").map_or(default, |count| count.parse().expect("TERM_CASES is a number"))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Nat,
    List,
    Bool,
    Int,
}

impl Sort {
    pub const ALL: [Self; 4] = [Self::Nat, Self::List, Self::Bool, Self::Int];
}

/// A native value. Only the field of its sort has a meaning.
#[derive(Clone)]
struct Value {
    nat: Nat,
    list: List<Nat>,
    bool: bool,
    int: i8,
}

macro_rules! value_from {
    ($($field:ident: $ty:ty),*) => {$(
        impl From<$ty> for Value {
            fn from($field: $ty) -> Self {
                Self { $field, ..Self { nat: Nat::Z, list: List::Nil, bool: false, int: 0 } }
            }
        }
    )*};
}

value_from!(nat: Nat, list: List<Nat>, bool: bool, int: i8);

/// The variables that get bound. There are few, so that they are often shadowed, and they also occur free.
const NAMES: [&str; 3] = ["x", "y", "z"];
type Environment = [Nat; 3];

/// A term as text, and as native code.
pub struct Generated {
    pub text: String,
    native: Rc<dyn Fn(Environment) -> Value>,
}

/// The native meaning of a form, from its first part as a function of `$v`, and the values of all its parts.
type Meaning = fn(&dyn Fn(Nat) -> Value, &[Value]) -> Value;

/// Each form's sort, text, and parts. `$v` is bound in `$0`.
#[rustfmt::skip]
const FORMS: &[(Sort, &str, &[Sort], Meaning)] = {
    use Sort::{Bool as B, Int as I, List as L, Nat as N};
    &[
        (N, "S($0)", &[N], |_, a| Nat::S(a[0].nat).into()),
        (N, "plus($0, $1)", &[N, N], |_, a| m::plus(a[0].nat, a[1].nat).into()),
        (N, "length($0)", &[L], |_, a| m::length(a[0].list.clone()).into()),
        (N, "first(($0, $1))", &[N, L], |_, a| a[0].clone()),
        (N, "second_or($0, $1)", &[L, N], |_, a| m::second_or(a[0].list.clone(), a[1].nat).into()),
        (N, "pred(S($0))", &[N], |_, a| m::pred(Nat::S(a[0].nat)).into()),
        (N, "twice(|$v| $0, $1)", &[N, N], |f, a| m::twice(|v| f(v).nat, a[1].nat).into()),
        (N, "fold(|$v, _| $0, $1, $2)", &[N, N, L], |f, a| m::fold(|v, _| f(v).nat, a[1].nat, a[2].list.clone()).into()),
        (N, "(|$v| $0)($1)", &[N, N], |f, a| f(a[1].nat)),
        (N, "(if $0 { $1 } else { $2 })", &[B, N, N], |_, a| a[if a[0].bool { 1 } else { 2 }].clone()),
        (N, "(match $1 { Z => $2, S($v) => $0 })", &[N, N, N], |f, a| match a[1].nat.view() {
            NatView::Z => a[2].clone(),
            NatView::S(v) => f(v),
        }),
        (L, "Cons($0, $1)", &[N, L], |_, a| List::Cons(a[0].nat, a[1].list.clone()).into()),
        (L, "Cons($0, Cons($1, $2))", &[N, N, L], |_, a| List::Cons(a[0].nat, List::Cons(a[1].nat, a[2].list.clone())).into()),
        (L, "append($0, $1)", &[L, L], |_, a| m::append(a[0].list.clone(), a[1].list.clone()).into()),
        (L, "insert($0, $1)", &[N, L], |_, a| m::insert(a[0].nat, a[1].list.clone()).into()),
        (L, "map(|$v| $0, $1)", &[N, L], |f, a| m::map(|v| f(v).nat, a[1].list.clone()).into()),
        (L, "filter(|$v| $0, $1)", &[B, L], |f, a| m::filter(|v| f(v).bool, a[1].list.clone()).into()),
        (L, "{ let $v = $1; $0 }", &[L, N], |f, a| f(a[1].nat)),
        (B, "le($0, $1)", &[N, N], |_, a| m::le(a[0].nat, a[1].nat).into()),
        (B, "($0 == $1)", &[L, L], |_, a| (a[0].list == a[1].list).into()),
        (B, "($0 < $1)", &[L, L], |_, a| (a[0].list < a[1].list).into()),
        (B, "($0 >= $1)", &[I, I], |_, a| (a[0].int >= a[1].int).into()),
        (B, "(!$0 && $1)", &[B, B], |_, a| (!a[0].bool && a[1].bool).into()),
        (B, "($0 || $1)", &[B, B], |_, a| (a[0].bool || a[1].bool).into()),
        (B, "matches!($1, Cons($v, _) if $0)", &[B, L], |f, a| matches!(a[1].list.view(), ListView::Cons(v, _) if f(*v).bool).into()),
        (I, "($0: i8).wrapping_mul($1)", &[I, I], |_, a| a[0].int.wrapping_mul(a[1].int).into()),
        (I, "($0 / 3 - $1 % 5)", &[I, I], |_, a| (a[0].int / 3 - a[1].int % 5).into()),
        (I, "positive_part(($0, $1))", &[I, I], |_, a| m::positive_part((a[0].int, a[1].int)).into()),
        (I, "($0 as i8)", &[B], |_, a| i8::from(a[0].bool).into()),
    ]
};

pub struct Generator {
    state: u64,
    /// Whether terms may have free variables.
    open: bool,
    bound: Vec<usize>,
}

impl Generator {
    pub fn new(seed: u64, open: bool) -> Self {
        Self { state: seed, open, bound: Vec::new() }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x632b_e59b_d9b4_e019).wrapping_mul(0x5851_f42d_4c95_7f2d).rotate_left(29);
        (self.state.wrapping_mul(0x5851_f42d_4c95_7f2d) >> 33) as usize % limit
    }

    pub fn term(&mut self, sort: Sort, depth: usize) -> Generated {
        if depth == 0 || self.below(6) == 0 {
            return self.leaf(sort);
        }
        let forms: Vec<_> = FORMS.iter().filter(|form| form.0 == sort).collect();
        let (&(_, form, sorts, meaning), variable) = (forms[self.below(forms.len())], self.below(NAMES.len()));
        let (mut text, mut parts, outer) = (form.replace("$v", NAMES[variable]), Vec::new(), self.bound.len());
        self.bound.extend(form.contains("$v").then_some(variable));
        for (index, &sort) in sorts.iter().enumerate() {
            let part = self.term(sort, depth - 1);
            self.bound.truncate(outer);
            text = text.replace(&format!("${index}"), &part.text);
            parts.push(part.native);
        }
        let native = move |environment: Environment| {
            let first = |value| {
                parts[0](std::array::from_fn(|index| if index == variable { value } else { environment[index] }))
            };
            meaning(&first, &parts.iter().map(|part| part(environment)).collect::<Vec<_>>())
        };
        Generated { text, native: Rc::new(native) }
    }

    fn leaf(&mut self, sort: Sort) -> Generated {
        let (number, name, free) = (self.below(256), self.below(NAMES.len()), self.open && self.below(3) == 0);
        if sort == Sort::Nat && (free || self.bound.contains(&name)) {
            return Generated {
                text: NAMES[name].to_owned(),
                native: Rc::new(move |environment| environment[name].into()),
            };
        }
        let (variable, text, value): (_, _, Value) = match sort {
            Sort::Nat => ("n", format!("({}: Nat)", number % 3), Nat::from(number as u64 % 3).into()),
            Sort::List => ("l", "(Nil: List<Nat>)".to_owned(), List::Nil.into()),
            Sort::Bool => ("p", (number < 128).to_string(), (number < 128).into()),
            Sort::Int => ("i", format!("({}: i8)", number as i8), (number as i8).into()),
        };
        Generated { text: if free { variable.to_owned() } else { text }, native: Rc::new(move |_| value.clone()) }
    }
}

/// Far more steps than most generated terms need under any strategy.
const LONG: usize = 400;

#[test]
fn every_strategy_reaches_the_same_normal_form() {
    let (system, mut finished) = (m::system(), 0);
    for seed in 0..cases(1000) {
        let mut generator = Generator::new(seed, seed % 3 > 0);
        let text = generator.term(Sort::ALL[seed as usize % 4], 4).text;
        let normal = system.normalize(&parse(&text));
        assert!(system.next_steps(&parse(&normal.to_string())).is_empty(), "{text}");
        let random = std::iter::successors(Some(parse(&text)), |term| {
            let mut steps = system.next_steps(term);
            (!steps.is_empty()).then(|| steps.swap_remove(generator.below(steps.len())).term)
        });
        let by =
            |strategy| [parse(&text)].into_iter().chain(system.steps(&parse(&text), strategy).map(|step| step.term));
        let runs: [Box<dyn Iterator<Item = Term>>; 3] =
            [Box::new(by(Strategy::Innermost)), Box::new(by(Strategy::Outermost)), Box::new(random)];
        for run in runs {
            let (count, last) = run.take(LONG).enumerate().last().unwrap();
            // A run that is cut short must still lead to that normal form.
            let is_whole = count + 1 < LONG;
            assert_eq!(if is_whole { last } else { system.normalize(&last) }, normal, "{text}");
            finished += u64::from(is_whole);
        }
    }
    assert!(finished > cases(1000) * 29 / 10);
}

#[test]
fn closed_terms_have_their_native_value() {
    for seed in 0..cases(2000) {
        let sort = Sort::ALL[seed as usize % 4];
        let Generated { text, native } = Generator::new(seed, false).term(sort, 4);
        let (normal, value) = (m::system().normalize(&parse(&text)), native([Nat::Z; 3]));
        match sort {
            Sort::Nat => assert_eq!(Nat::try_from(&normal), Ok(value.nat), "{text}"),
            Sort::List => assert_eq!(normal, Term::from(&value.list), "{text}"),
            Sort::Bool => assert_eq!(bool::try_from(&normal), Ok(value.bool), "{text}"),
            Sort::Int => assert_eq!(i8::try_from(&normal), Ok(value.int), "{text}"),
        }
    }
}

#[test]
fn printing_and_parsing_round_trip() {
    let system = m::system();
    for seed in 0..cases(1000) {
        let term = parse(&Generator::new(seed, true).term(Sort::ALL[seed as usize % 4], 4).text);
        let on_the_way = system.steps(&term, Strategy::Outermost).take(8).map(|step| step.term);
        for term in on_the_way.chain([system.normalize(&term), term.clone()]) {
            assert_eq!(parse(&term.to_string()), term);
        }
    }
}
