//! Text to tokens, one at a time.
//!
//! ```text
//! r#fn(p.0.1, 2.5)      Name(fn)  (  Name(p)  .  Integer(0)  .  Integer(1)  ,  Float(2.5)  )  End
//! ```

use super::names::{Spellings, continues_name, is_name, starts_name};
use crate::terms::elaborate::Float;
use crate::terms::error::{Outcome, Problem};
use sized_rules_program::{IntType, Scalar, is_keyword};
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub(super) enum Token<'a> {
    /// Normalized, and without any `r#`.
    Name(&'a str),
    /// Punctuation, `_` or a keyword.
    Symbol(&'a str),
    Integer(u128, Option<IntType>),
    Float(Float),
    Char(char),
    Text(Rc<str>),
    End,
}

/// The longer of two that start alike comes first.
const SYMBOLS: [&str; 38] = [
    "(", ")", ",", "..=", "..", "::", "=>", "->", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "{", "}", ";", ":",
    ".", "=", "<", ">", "+", "-", "*", "/", "%", "!", "&", "|", "^", "@", "?", "[", "]", "#[",
];

/// What stands between quotes, which decides the escapes that it may have.
#[derive(Clone, Copy, PartialEq)]
enum Quoted {
    Text,
    Byte,
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    pub text: &'a str,
    spellings: &'a Spellings<'a>,
    pub token: Token<'a>,
    /// Where `token` starts and ends.
    pub start: usize,
    end: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, spellings: &'a Spellings<'a>) -> Outcome<Self> {
        let mut lexer = Self { text, spellings, token: Token::End, start: 0, end: 0 };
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

    /// Moves to the first token from `offset` on.
    pub fn resume_at(&mut self, offset: usize) -> Outcome {
        self.end = offset;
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

    fn take_while(&mut self, test: &dyn Fn(char) -> bool) -> &'a str {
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
            Some('\'') => self.character(Quoted::Text)?,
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
            self.take_while(&|character| {
                character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200e}' | '\u{200f}')
            });
            self.start = self.end;
            if self.eat("//") {
                self.take_while(&|character| !matches!(character, '\n' | '\r'));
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

    fn name(&mut self) -> &'a str {
        let written = self.take_while(&continues_name);
        self.spellings.normalized(written)
    }

    fn word(&mut self) -> Outcome<Token<'a>> {
        let word = self.name();
        if word == "b" && self.rest().starts_with('\'') {
            return match self.character(Quoted::Byte)? {
                Token::Char(byte) => Ok(Token::Integer(byte.into(), Some(IntType::U8))),
                _ => self.malformed("a byte is one character between `b'` and `'`"),
            };
        }
        if word != "r" || !self.rest().starts_with(['#', '"']) {
            return Ok(if word == "_" || is_keyword(word) { Token::Symbol(word) } else { Token::Name(word) });
        }
        let hashes = self.take_while(&|character| character == '#');
        if self.eat("\"") {
            let Some((text, _)) = self.rest().split_once(&format!("\"{hashes}")) else {
                return self.malformed("this string is never closed");
            };
            self.end += text.len() + 1 + hashes.len();
            return Ok(Token::Text(text.replace("\r\n", "\n").into()));
        }
        let name = self.name();
        let is_raw_name = hashes == "#" && is_name(name);
        if is_raw_name { Ok(Token::Name(name)) } else { self.malformed("`r#` must come before a name") }
    }

    fn number(&mut self) -> Outcome<Token<'a>> {
        let prefix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| self.eat(prefix));
        let radix = prefix.map_or(10, |(_, radix)| radix);
        let is_digit = |character: char| character == '_' || character.is_digit(radix);
        let digits = self.take_while(&is_digit);
        // In `pair.0.1` and `1.max(x)` the dots are not decimal points.
        if radix == 10 && self.token != Token::Symbol(".") {
            if self.rest().strip_prefix('.').is_some_and(|after| !after.starts_with(|it| it == '.' || starts_name(it)))
            {
                self.eat(".");
                self.take_while(&is_digit);
            }
            if self.eat("e") || self.eat("E") {
                let _signed = self.eat("+") || self.eat("-");
                self.take_while(&is_digit);
            }
        }
        let written = &self.text[self.start..self.end];
        let suffix = self.take_while(&continues_name);
        if radix == 10 && (written.len() > digits.len() || suffix.starts_with('f')) {
            let digits = written.replace('_', "");
            return match (digits.parse::<f64>(), digits.parse(), suffix) {
                (Ok(double), Ok(single), "" | "f64" | "f32") if double.is_finite() => {
                    Ok(Token::Float(Float { double, single, ty: Scalar::named(suffix).unwrap_or(Scalar::F64) }))
                }
                _ => self.malformed("this is not a valid float"),
            };
        }
        match (u128::from_str_radix(&digits.replace('_', ""), radix), IntType::named(suffix)) {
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
                self.take_while(&|character| matches!(character, ' ' | '\t' | '\n' | '\r'));
            } else if self.eat("\r\n") {
                text.push('\n');
            } else {
                text.push(self.quoted(Quoted::Text, "this string is never closed")?);
            }
        }
        Ok(Token::Text(text.into()))
    }

    fn character(&mut self, kind: Quoted) -> Outcome<Token<'a>> {
        const UNCLOSED: &str = "a `char` is one character between two `'`";
        self.eat("'");
        // The lifetime of `&'static str`.
        if self.rest().starts_with("static") {
            return Ok(Token::Symbol(self.take_while(&continues_name)));
        }
        let character = self.quoted(kind, UNCLOSED)?;
        if self.eat("'") { Ok(Token::Char(character)) } else { self.malformed(UNCLOSED) }
    }

    /// One character in quotes, which may be an escape.
    fn quoted(&mut self, kind: Quoted, unclosed: &'static str) -> Outcome<char> {
        let start = self.end;
        if !self.eat("\\") {
            let character = self.next_char(unclosed)?;
            let fits = kind == Quoted::Text || character.is_ascii();
            return if fits { Ok(character) } else { self.malformed("a byte must be ASCII") };
        }
        let from_hex = |digits: &str| char::from_u32(u32::from_str_radix(digits, 16).ok()?);
        let character = match self.next_char(unclosed)? {
            'n' => Some('\n'),
            'r' => Some('\r'),
            't' => Some('\t'),
            '0' => Some('\0'),
            same @ ('\\' | '\'' | '"') => Some(same),
            'x' => {
                let digits = self.rest().get(..2).filter(|digits| !digits.starts_with('+') && self.eat(digits));
                digits.and_then(from_hex).filter(|character| kind == Quoted::Byte || character.is_ascii())
            }
            'u' if kind == Quoted::Text && self.eat("{") => {
                let digits = self.take_while(&|digit| digit == '_' || digit.is_ascii_hexdigit());
                from_hex(&digits.replace('_', "")).filter(|_| self.eat("}"))
            }
            _ => None,
        };
        character.ok_or_else(|| Problem::Malformed("this is not a valid escape").at(start))
    }
}
