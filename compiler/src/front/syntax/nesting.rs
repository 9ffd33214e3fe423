//! Refuses tokens that would overflow the stack of `syn`, whose parser recurses on each construct that is still open.
//!
//! Brackets are not the only such constructs, so operators and keywords are counted too, until something ends them:
//!
//! ```text
//! !!!x                  three are open at `x`
//! a = b = c             two are open at `c`
//! f(!a, !b); !c         one is open at `c`: the `;` has closed all before it
//! ```

use crate::front::error::Result;
use crate::front::limits::{MAX_BRACKETS, MAX_DEPTH, too_deep};
use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};

/// How many operators and keywords may be open at one token.
const MAX_OPEN: usize = 2 * MAX_DEPTH;

/// Checks a whole module, without recursion. The error names the function or rule that is too deep.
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

/// The inside of one pair of brackets, with an upper bound on the constructs that are open in it.
struct Level {
    tokens: proc_macro2::token_stream::IntoIter,
    holds_rules: bool,
    last: Last,
    /// Those open around the brackets.
    outer: usize,
    /// Those that can reach past a `,` or an infix `|`: closures, type arguments, `=` and keywords.
    lasting: usize,
    /// The other operators, such as `!` and `+`, which the next `,` closes.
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
