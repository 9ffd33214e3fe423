//! The limits on nesting, which keep every recursive pass within a known stack, and `rustc` within a reasonable time.

use super::error::{Error, Result};
use super::module::{Place, Spans};
use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use sized_rules_program::{Program, Type};

/// How deep brackets may nest.
const MAX_BRACKETS: usize = 1000;
/// How deep an expression may be, where each statement, operator and `else if` adds a level to what follows it.
pub const MAX_DEPTH: usize = 2000;
/// How many operators and keywords may be open at one token. Each may cost the parser a level of recursion.
const MAX_OPEN: usize = 2 * MAX_DEPTH;
/// How many parts a type or the value of a constant may have, since both can double on each line.
pub const MAX_PARTS: usize = 4000;
/// How deep function types may lie in each other's parameters. Each level takes `rustc` about four times as long.
const MAX_ORDER: usize = 10;

/// The error for source that passes a limit. `owner` is the function that it belongs to.
pub fn too_deep(place: impl Into<Place>, owner: &str) -> Error {
    Error::new(place, format!("`{owner}` is nested too deeply"))
        .note(format!(
            "the limits are {MAX_BRACKETS} levels of brackets, and {MAX_DEPTH} levels of statements, operators and calls"
        ))
        .help("move a part of it into a function of its own")
}

/// Refuses tokens that would send the parser too deep. It runs before the parser, and does not recurse.
pub fn check(tokens: &TokenStream) -> Result<()> {
    let mut levels = vec![Level::new(tokens.clone(), 0, false)];
    let mut owner: Option<Ident> = None;
    loop {
        let brackets = levels.len();
        let Some(level) = levels.last_mut() else { return Ok(()) };
        let Some(token) = level.tokens.next() else {
            levels.pop();
            continue;
        };
        if let TokenTree::Ident(ident) = &token
            && (brackets <= 2 && level.last == Last::Declares || level.holds_rules && level.last == Last::Nothing)
        {
            owner = Some(ident.clone());
        }
        let holds_rules = brackets == 2 && level.last == Last::Punct('!', Spacing::Alone);
        level.read(&token);
        let open = level.outer + level.lasting + level.passing;
        if open > MAX_OPEN || brackets > MAX_BRACKETS {
            return Err(too_deep(token.span(), &owner.map_or_else(|| "this item".to_owned(), |name| name.to_string())));
        }
        if let TokenTree::Group(group) = token {
            levels.push(Level::new(group.stream(), open, holds_rules));
        }
    }
}

/// Refuses a variable whose type is a function of too high an order.
pub fn check_orders(program: &Program, spans: &Spans) -> Result<()> {
    fn order(ty: &Type) -> usize {
        if let Type::Function(params, _) = ty { 1 + params.iter().map(order).max().unwrap_or(0) } else { 0 }
    }
    let mut locals = program.functions.iter().flat_map(|function| &function.locals);
    let Some(local) = locals.find(|local| order(&local.ty) > MAX_ORDER) else { return Ok(()) };
    Err(Error::new(spans.place(local.span), "the function types in this type are nested too deeply")
        .note(format!("the limit is {MAX_ORDER} levels, where `fn(fn(A) -> B) -> C` has two"))
        .help("pass data in the place of an inner function"))
}

/// The inside of one pair of brackets, with an upper bound on the constructs that are open in it.
struct Level {
    tokens: proc_macro2::token_stream::IntoIter,
    holds_rules: bool,
    last: Last,
    /// Those open around the brackets.
    outer: usize,
    /// Those that can reach past a `,` or an infix `|`: closures, type arguments, `=` and keywords.
    lasting: usize,
    /// The other operators.
    passing: usize,
    /// What `lasting` was at the last `if`. An `else` closes all that its condition opened.
    at_if: usize,
}

/// The token before, as far as it matters.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    Nothing,
    Punct(char, Spacing),
    /// A keyword that the name of an item follows.
    Declares,
    Braces,
    Operand,
}

impl Level {
    fn new(tokens: TokenStream, outer: usize, holds_rules: bool) -> Self {
        Self { tokens: tokens.into_iter(), holds_rules, last: Last::Nothing, outer, lasting: 0, passing: 0, at_if: 0 }
    }

    fn read(&mut self, token: &TokenTree) {
        let before = std::mem::replace(&mut self.last, Last::Operand);
        match token {
            TokenTree::Literal(_) => {}
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => self.last = Last::Braces,
            TokenTree::Group(_) => self.passing += usize::from(before == Last::Operand),
            TokenTree::Ident(ident) => {
                let word = ident.to_string();
                if before == Last::Braces && !matches!(&*word, "else" | "as" | "in") {
                    self.close();
                }
                match &*word {
                    "fn" | "enum" | "struct" | "type" | "const" | "mod" => self.last = Last::Declares,
                    "if" => {
                        self.open();
                        self.at_if = self.lasting;
                    }
                    "else" => (self.lasting, self.passing) = (self.lasting.min(self.at_if), 0),
                    "match" | "return" | "break" | "yield" | "become" | "while" | "for" | "as" | "box" => self.open(),
                    _ => {}
                }
            }
            TokenTree::Punct(punct) => {
                self.last = Last::Punct(punct.as_char(), punct.spacing());
                match (before, punct.as_char()) {
                    (_, ';') => {
                        self.close();
                        self.last = Last::Nothing;
                    }
                    (Last::Punct('=', Spacing::Joint), '>') => self.close(),
                    (_, ',' | '#') | (Last::Operand | Last::Braces, '|') => self.passing = 0,
                    (Last::Punct('.', _), '=') => {}
                    (_, '<' | '|' | '=') => self.open(),
                    _ => self.passing += 1,
                }
            }
        }
    }

    fn open(&mut self) {
        self.lasting += std::mem::take(&mut self.passing) + 1;
    }

    fn close(&mut self) {
        (self.lasting, self.passing, self.at_if) = (0, 0, 0);
    }
}
