//! One small change to the tokens of a module. It works on tokens, so rules and signatures change as bodies do, and the
//! front end throws out what is no longer well typed.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};

use crate::random::Random;

/// Operators and methods that can stand for each other.
const ALIKE: &[&[&str]] = &[
    &["<", "<=", ">", ">=", "==", "!="],
    &["+", "-", "*", "/", "%", ">>", "<<"],
    &["&&", "||"],
    &["true", "false"],
    &["min", "max"],
    &["saturating_add", "saturating_sub", "wrapping_add", "wrapping_sub"],
];

/// A token, an operator of several characters, or brackets with what they hold.
#[derive(Clone)]
enum Piece {
    Word(String),
    Brackets(Delimiter, Vec<Piece>),
}

impl Piece {
    fn word(&self) -> &str {
        if let Piece::Word(word) = self { word } else { "" }
    }

    fn is_variable(&self) -> bool {
        self.word().starts_with(char::is_lowercase) && syn::parse_str::<syn::Ident>(self.word()).is_ok()
    }
}

fn pieces(tokens: TokenStream) -> Vec<Piece> {
    let (mut found, mut is_joined) = (Vec::new(), false);
    for token in tokens {
        let joins = matches!(&token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
        match (token, found.last_mut()) {
            (TokenTree::Group(group), _) => found.push(Piece::Brackets(group.delimiter(), pieces(group.stream()))),
            (token, Some(Piece::Word(word))) if is_joined => *word += &token.to_string(),
            (token, _) => found.push(Piece::Word(token.to_string())),
        }
        is_joined = joins;
    }
    found
}

fn tokens(pieces: &[Piece]) -> TokenStream {
    let piece = |piece: &Piece| match piece {
        Piece::Word(word) => word.parse().unwrap_or_default(),
        Piece::Brackets(delimiter, inner) => TokenStream::from(TokenTree::from(Group::new(*delimiter, tokens(inner)))),
    };
    pieces.iter().map(piece).collect()
}

/// The pieces inside one pair of brackets, and the positions that lead to them.
struct Run<'a> {
    path: Vec<usize>,
    pieces: &'a [Piece],
}

fn runs<'a>(pieces: &'a [Piece], path: Vec<usize>, found: &mut Vec<Run<'a>>) {
    for (index, piece) in pieces.iter().enumerate() {
        let is_data = pieces[index.saturating_sub(2)..index].iter().any(|it| ["enum", "struct"].contains(&it.word()));
        if let (Piece::Brackets(_, inner), false) = (piece, is_data) {
            runs(inner, [&path[..], &[index]].concat(), found);
        }
    }
    found.push(Run { path, pieces });
}

/// The parts of a run between separators.
fn split(pieces: &[Piece], separator: &str) -> Vec<Range<usize>> {
    let ends = (0..pieces.len()).filter(|&index| pieces[index].word() == separator).chain([pieces.len()]);
    let mut start = 0;
    ends.map(|end| std::mem::replace(&mut start, end + 1)..end).filter(|part| !part.is_empty()).collect()
}

/// What to put in place of some pieces of a run.
type Edit = (Range<usize>, Vec<Piece>);

/// Proposes an edit at a position of a run, if it applies there. The other runs are those of the same item.
type Mutation = fn(&[Piece], usize, &[Run], &mut Random) -> Option<Edit>;

const MUTATIONS: &[Mutation] =
    &[operator, constant, variable, variable, argument, argument, swap, unwrap, drop_guard, drop_clause, repeat];

fn operator(run: &[Piece], at: usize, _: &[Run], random: &mut Random) -> Option<Edit> {
    if run[at].word() == "!" {
        return Some((at..at + 1, Vec::new()));
    }
    let alike = ALIKE.iter().find(|alike| alike.contains(&run[at].word()))?;
    Some((at..at + 1, vec![Piece::Word((*random.pick(alike)).to_owned())]))
}

fn constant(run: &[Piece], at: usize, _: &[Run], random: &mut Random) -> Option<Edit> {
    let value: u64 = run[at].word().parse().ok()?;
    let other = *random.pick(&[0, 1, 2, value.saturating_sub(1), value.saturating_add(1), value.saturating_mul(2)]);
    Some((at..at + 1, vec![Piece::Word(other.to_string())]))
}

/// Another variable, or another function.
fn variable(run: &[Piece], at: usize, item: &[Run], random: &mut Random) -> Option<Edit> {
    let others = random.pick(item).pieces;
    let other = others.get(random.below(others.len().max(1)))?;
    (run[at].is_variable() && other.is_variable()).then(|| (at..at + 1, vec![other.clone()]))
}

/// An argument or a pattern from elsewhere in place of this one, as `Cons(x, rest)` for `rest`.
fn argument(run: &[Piece], at: usize, item: &[Run], random: &mut Random) -> Option<Edit> {
    let place = split(run, ",").into_iter().find(|part| part.start == at)?;
    let others = random.pick(item).pieces;
    let start = random.below(others.len().max(1));
    let other = match others.get(start..)? {
        [name @ Piece::Word(_), fields @ Piece::Brackets(..), ..] => vec![name.clone(), fields.clone()],
        _ => others[split(others, ",").into_iter().find(|part| part.contains(&start))?].to_vec(),
    };
    Some((place, other))
}

fn swap(run: &[Piece], at: usize, _: &[Run], _: &mut Random) -> Option<Edit> {
    let parts = split(run, ",");
    let [first, second] = parts.windows(2).find(|pair| pair[0].start == at)? else { return None };
    Some((at..second.end, [&run[second.clone()], &run[first.end..second.start], &run[first.clone()]].concat()))
}

/// `x` for `f(x, y)`.
fn unwrap(run: &[Piece], at: usize, _: &[Run], random: &mut Random) -> Option<Edit> {
    let [Piece::Word(_), Piece::Brackets(Delimiter::Parenthesis, inner), ..] = &run[at..] else { return None };
    let parts = split(inner, ",");
    Some((at..at + 2, inner[parts.get(random.below(parts.len().max(1)))?.clone()].to_vec()))
}

/// Drops the guard of an arm or a rule, or one test of several.
fn drop_guard(run: &[Piece], at: usize, _: &[Run], _: &mut Random) -> Option<Edit> {
    let ends = |piece: &Piece| matches!(piece, Piece::Brackets(Delimiter::Brace, _)) || piece.word() == "=>";
    let end = at + run[at..].iter().position(ends).unwrap_or(run.len() - at);
    ["if", "&&", "||", "requires"].contains(&run[at].word()).then(|| (at..end, Vec::new()))
}

/// Drops a rule, an arm or a statement.
fn drop_clause(run: &[Piece], at: usize, _: &[Run], random: &mut Random) -> Option<Edit> {
    let separator = *random.pick(&[";", ","]);
    let clause = split(run, separator).into_iter().find(|part| part.start == at)?;
    let is_clause = separator == ";" || run[clause.clone()].iter().any(|piece| piece.word() == "=>");
    is_clause.then(|| (at..run.len().min(clause.end + 1), Vec::new()))
}

/// Writes a statement or a rule up to seven times.
fn repeat(run: &[Piece], at: usize, _: &[Run], random: &mut Random) -> Option<Edit> {
    let statement = split(run, ";").into_iter().find(|part| part.start == at && part.end < run.len())?;
    Some((at..at, vec![&run[at..=statement.end]; 1 + random.below(6)].concat()))
}

/// The items of a module with one change, or as they are if no mutation finds a place.
pub fn mutate(items: &TokenStream, random: &mut Random) -> TokenStream {
    let mut module = pieces(items.clone());
    let mut all = Vec::new();
    runs(&module, Vec::new(), &mut all);
    all.retain(|run| !run.path.is_empty());
    let places: Vec<_> = all.iter().flat_map(|run| (0..run.pieces.len()).map(move |at| (run, at))).collect();
    let mutation = random.pick(MUTATIONS);
    let found = (0..places.len()).find_map(|_| {
        let (run, at) = *random.pick(&places);
        // Runs come in the order of the source, so those of one item are next to each other.
        let item = all.chunk_by(|a, b| a.path[0] == b.path[0]).find(|item| item[0].path[0] == run.path[0])?;
        Some((run.path.clone(), mutation(run.pieces, at, item, random)?))
    });
    if let Some((path, (place, replacement))) = found {
        let run = path.iter().fold(&mut module, |run, &index| match &mut run[index] {
            Piece::Brackets(_, inner) => inner,
            Piece::Word(_) => unreachable!("a path leads through brackets"),
        });
        run.splice(place, replacement);
    }
    tokens(&module)
}
