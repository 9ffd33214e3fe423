//! Text to tokens, one at a time.

use crate::terms::error::{Outcome, Problem};
use sized_rules_core::program::IntType;
use sized_rules_core::rewrite::syntax::is_keyword;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// Without any `r#`.
    Name(&'a str),
    /// Punctuation, `_` or a keyword.
    Symbol(&'a str),
    Integer(u128, Option<IntType>),
    Float(f64),
    Char(char),
    Text(Rc<str>),
    End,
}

/// The longer of two that start alike comes first.
const SYMBOLS: [&str; 37] = [
    "(", ")", ",", "..=", "..", "::", "=>", "->", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "{", "}", ";", ":",
    ".", "=", "<", ">", "+", "-", "*", "/", "%", "!", "&", "|", "^", "@", "?", "[", "]",
];

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    pub token: Token<'a>,
    /// Where `token` starts and ends.
    pub start: usize,
    end: usize,
}

fn starts_name(character: char) -> bool {
    character == '_' || character.is_alphabetic()
}

fn continues_name(character: char) -> bool {
    // The standard library has no test for the combining marks and joiners that names may hold.
    let is_mark = matches!(character, '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}' | '\u{1000}'..='\u{103f}'
        | '\u{1780}'..='\u{17d3}' | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' | '\u{200c}' | '\u{200d}'
        | '\u{20d0}'..='\u{20ff}' | '\u{3099}' | '\u{309a}' | '\u{fe00}'..='\u{fe2f}');
    character == '_' || character.is_alphanumeric() || is_mark
}

/// Whether `text` can be written as one name.
pub(in crate::terms) fn is_name(text: &str) -> bool {
    text != "_" && text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// The integer type of that name.
pub(in crate::terms) fn int_type(name: &str) -> Option<IntType> {
    let bits = match name.strip_prefix(['i', 'u'])? {
        "size" => None,
        width @ ("8" | "16" | "32" | "64" | "128") => width.parse().ok(),
        _ => return None,
    };
    Some(IntType { signed: name.starts_with('i'), bits })
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Outcome<Self> {
        let mut lexer = Self { text, token: Token::End, start: 0, end: 0 };
        lexer.advance().map(|()| lexer)
    }

    /// The current token, for a message.
    pub fn describe(&self) -> String {
        match self.token {
            Token::End => "the end of the text".to_owned(),
            _ => format!("`{}`", self.text[self.start..self.end].chars().take(40).collect::<String>()),
        }
    }

    /// The token after the current one.
    pub fn peek(&self) -> Outcome<Token<'a>> {
        let mut ahead = self.clone();
        ahead.advance().map(|()| ahead.token)
    }

    /// Moves past the first character of the current symbol, as of `>>` where two lists of type arguments end.
    pub fn split(&mut self) -> Outcome {
        self.end = self.start + 1;
        self.advance()
    }

    fn rest(&self) -> &'a str {
        &self.text[self.end..]
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.end += if found { prefix.len() } else { 0 };
        found
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|character| !test(character)).unwrap_or(rest.len())];
        self.end += taken.len();
        taken
    }

    fn next_char(&mut self, unclosed: &'static str) -> Outcome<char> {
        let character = self.rest().chars().next().ok_or_else(|| Problem::Malformed(unclosed).at(self.start))?;
        self.end += character.len_utf8();
        Ok(character)
    }

    fn malformed<T>(&self, sentence: &'static str) -> Outcome<T> {
        Err(Problem::Malformed(sentence).at(self.start))
    }

    pub fn advance(&mut self) -> Outcome {
        self.skip_blanks()?;
        let rest = self.rest();
        self.token = match rest.chars().next() {
            None => Token::End,
            Some('0'..='9') => self.number()?,
            Some('"') => self.text()?,
            Some('\'') => self.character()?,
            Some(first) if starts_name(first) => self.word()?,
            Some(first) => match SYMBOLS.into_iter().find(|symbol| self.eat(symbol)) {
                Some(symbol) => Token::Symbol(symbol),
                None => return Err(Problem::Expected("a term", format!("the character {first:?}")).at(self.start)),
            },
        };
        Ok(())
    }

    fn skip_blanks(&mut self) -> Outcome {
        loop {
            self.take_while(|character| {
                character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200e}' | '\u{200f}')
            });
            self.start = self.end;
            if self.eat("//") {
                self.take_while(|character| !matches!(character, '\n' | '\r'));
            } else if self.eat("/*") {
                let mut depth = 1_usize;
                while depth > 0 {
                    if self.eat("/*") {
                        depth += 1;
                    } else if self.eat("*/") {
                        depth -= 1;
                    } else {
                        self.next_char("this comment is never closed")?;
                    }
                }
            } else {
                return Ok(());
            }
        }
    }

    fn word(&mut self) -> Outcome<Token<'a>> {
        let word = self.take_while(continues_name);
        if word == "b" && self.rest().starts_with('\'') {
            return match self.character()? {
                Token::Char(byte @ '\0'..='\u{ff}') => Ok(Token::Integer(byte.into(), int_type("u8"))),
                _ => self.malformed("a byte must be ASCII"),
            };
        }
        if word != "r" || !self.rest().starts_with(['#', '"']) {
            return Ok(if word == "_" || is_keyword(word) { Token::Symbol(word) } else { Token::Name(word) });
        }
        let hashes = self.take_while(|character| character == '#');
        if self.eat("\"") {
            let Some((text, _)) = self.rest().split_once(&format!("\"{hashes}")) else {
                return self.malformed("this string is never closed");
            };
            self.end += text.len() + 1 + hashes.len();
            return Ok(Token::Text(text.replace("\r\n", "\n").into()));
        }
        let name = self.take_while(continues_name);
        if hashes == "#" && is_name(name) {
            Ok(Token::Name(name))
        } else {
            self.malformed("`r#` must come before a name")
        }
    }

    fn number(&mut self) -> Outcome<Token<'a>> {
        let prefix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| self.eat(prefix));
        let radix = prefix.map_or(10, |(_, radix)| radix);
        let is_digit = |character: char| character == '_' || character.is_digit(radix);
        let digits = self.take_while(is_digit);
        // In `pair.0.1` and `1.max(x)` the dots are not decimal points.
        if radix == 10 && self.token != Token::Symbol(".") {
            if self.rest().strip_prefix('.').is_some_and(|after| !after.starts_with(|it| it == '.' || starts_name(it)))
            {
                self.eat(".");
                self.take_while(is_digit);
            }
            if self.eat("e") || self.eat("E") {
                let _signed = self.eat("+") || self.eat("-");
                self.take_while(is_digit);
            }
        }
        let written = &self.text[self.start..self.end];
        let suffix = self.take_while(continues_name);
        if radix == 10 && (written.len() > digits.len() || suffix.starts_with('f')) {
            return match (written.replace('_', "").parse::<f64>(), suffix) {
                (Ok(value), "" | "f64" | "f32") if value.is_finite() => Ok(Token::Float(value)),
                _ => self.malformed("this is not a valid float"),
            };
        }
        match (u128::from_str_radix(&digits.replace('_', ""), radix), int_type(suffix)) {
            (Ok(value), ty) if ty.is_some() || suffix.is_empty() => Ok(Token::Integer(value, ty)),
            (Err(error), _) if *error.kind() == std::num::IntErrorKind::PosOverflow => {
                self.malformed("this number is too large for any type")
            }
            _ => self.malformed("this is not a valid number"),
        }
    }

    fn text(&mut self) -> Outcome<Token<'a>> {
        let mut text = String::new();
        self.eat("\"");
        while !self.eat("\"") {
            if self.eat("\\\n") || self.eat("\\\r") {
                self.take_while(char::is_whitespace);
            } else {
                text.push(if self.eat("\r\n") { '\n' } else { self.quoted("this string is never closed")? });
            }
        }
        Ok(Token::Text(text.into()))
    }

    fn character(&mut self) -> Outcome<Token<'a>> {
        const UNCLOSED: &str = "a `char` is one character between two `'`";
        self.eat("'");
        if self.rest().starts_with("static") {
            return Ok(Token::Symbol(self.take_while(continues_name)));
        }
        let character = self.quoted(UNCLOSED)?;
        if self.eat("'") { Ok(Token::Char(character)) } else { self.malformed(UNCLOSED) }
    }

    /// One character in quotes, which may be an escape.
    fn quoted(&mut self, unclosed: &'static str) -> Outcome<char> {
        let start = self.end;
        if !self.eat("\\") {
            return self.next_char(unclosed);
        }
        let from_hex = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let character = match self.next_char(unclosed)? {
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            '0' => Some('\0'),
            same @ ('\\' | '\'' | '"') => Some(same),
            'x' => {
                self.rest().get(..2).filter(|digits| !digits.starts_with('+') && self.eat(digits)).and_then(from_hex)
            }
            'u' if self.eat("{") => {
                from_hex(self.take_while(|digit| digit.is_ascii_hexdigit())).filter(|_| self.eat("}"))
            }
            _ => None,
        };
        character.ok_or_else(|| Problem::Malformed("this is not a valid escape").at(start))
    }
}
