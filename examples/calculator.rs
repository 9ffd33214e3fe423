//! A recursive-descent parser and an evaluator for arithmetic.
//!
//! The parser terminates because each step that succeeds consumes input, which the `#[sig]`s say. Make the grammar
//! left-recursive and it no longer compiles. No input can overflow the stack, however deeply it nests.

use sized_rules::sized_rules;

#[sized_rules]
mod calculator {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub type Text = List<char>;

    pub enum Operator {
        Add,
        Subtract,
        Multiply,
        Divide,
    }
    pub enum Expr {
        Number(i64),
        Binary(Operator, Expr, Expr),
    }
    pub enum Error {
        Unexpected(char),
        UnexpectedEnd,
        DivisionByZero,
    }

    /// Parses and evaluates the text.
    pub fn calculate(text: Text) -> Result<i64, Error> {
        match sum(text)? {
            (expr, Nil) => evaluate(expr),
            (_, rest) => Err(unexpected(rest)),
        }
    }

    /// `sum = product (("+" | "-") product)*`
    #[sig(fn(Text[a]) -> Result<(_, Text[< a]), _>)]
    fn sum(text: Text) -> Result<(Expr, Text), Error> {
        let (first, rest) = product(text)?;
        more_terms(first, rest)
    }

    #[sig(fn(_, Text[a]) -> Result<(_, Text[<= a]), _>)]
    fn more_terms(left: Expr, text: Text) -> Result<(Expr, Text), Error> {
        let Cons(symbol @ ('+' | '-'), rest) = text else { return Ok((left, text)) };
        let (right, rest) = product(rest)?;
        more_terms(Binary(if symbol == '+' { Add } else { Subtract }, left, right), rest)
    }

    /// `product = atom (("*" | "/") atom)*`
    #[sig(fn(Text[a]) -> Result<(_, Text[< a]), _>)]
    fn product(text: Text) -> Result<(Expr, Text), Error> {
        let (first, rest) = atom(text)?;
        more_factors(first, rest)
    }

    #[sig(fn(_, Text[a]) -> Result<(_, Text[<= a]), _>)]
    fn more_factors(left: Expr, text: Text) -> Result<(Expr, Text), Error> {
        let Cons(symbol @ ('*' | '/'), rest) = text else { return Ok((left, text)) };
        let (right, rest) = atom(rest)?;
        more_factors(Binary(if symbol == '*' { Multiply } else { Divide }, left, right), rest)
    }

    /// `atom = digit+ | "(" sum ")"`
    #[sig(fn(Text[a]) -> Result<(_, Text[< a]), _>)]
    fn atom(text: Text) -> Result<(Expr, Text), Error> {
        match text {
            Cons(digit @ '0'..='9', rest) => Ok(number(digit as i64 - '0' as i64, rest)),
            Cons('(', rest) => match sum(rest)? {
                (inner, Cons(')', rest)) => Ok((inner, rest)),
                (_, rest) => Err(unexpected(rest)),
            },
            _ => Err(unexpected(text)),
        }
    }

    #[sig(fn(_, Text[a]) -> (_, Text[<= a]))]
    #[decreases(a)]
    fn number(value: i64, text: Text) -> (Expr, Text) {
        let Cons(digit @ '0'..='9', rest) = text else { return (Number(value), text) };
        number(value.saturating_mul(10).saturating_add(digit as i64 - '0' as i64), rest)
    }

    fn unexpected(text: Text) -> Error {
        if let Cons(symbol, _) = text { Unexpected(symbol) } else { UnexpectedEnd }
    }

    fn evaluate(expr: Expr) -> Result<i64, Error> {
        match expr {
            Number(value) => Ok(value),
            Binary(operator, left, right) => apply(operator, evaluate(left)?, evaluate(right)?),
        }
    }

    fn apply(operator: Operator, left: i64, right: i64) -> Result<i64, Error>;
    rules! {
        apply(Add, x, y) => Ok(x.saturating_add(y));
        apply(Subtract, x, y) => Ok(x.saturating_sub(y));
        apply(Multiply, x, y) => Ok(x.saturating_mul(y));
        apply(Divide, x, y) if y != 0 => Ok(x.saturating_div(y));
        apply(Divide, _, 0) => Err(DivisionByZero);
    }
}

fn main() {
    use calculator::Error;
    let calculate = |text: &str| calculator::calculate(text.chars().filter(|c| !c.is_whitespace()).collect());
    for (text, expected) in [
        ("2 * (3 + 4) - 10 / 5", Ok(12)),
        ("100 - 20 - 3", Ok(77)),
        ("1 / (2 - 2)", Err(Error::DivisionByZero)),
        ("(1 + 2", Err(Error::UnexpectedEnd)),
        ("1 + x", Err(Error::Unexpected('x'))),
    ] {
        println!("{text} = {:?}", calculate(text));
        assert_eq!(calculate(text), expected);
    }

    let deep = format!("{}1{}", "(1 + ".repeat(100_000), ")".repeat(100_000));
    let result = calculate(&deep);
    println!("(1 + (1 + ..)), 100000 deep = {result:?}");
    assert_eq!(result, Ok(100_001));
}
