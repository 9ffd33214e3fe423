//! Simplifiers, interpreters and parsers.

#[sized_rules]
mod regular_expressions {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Regex { Never, Empty, Char(char), Either(Regex, Regex), Then(Regex, Regex), Star(Regex) }
    fn nullable(r: Regex) -> bool {
        match r {
            Never | Char(_) => false,
            Empty | Star(_) => true,
            Either(a, b) => nullable(a) || nullable(b),
            Then(a, b) => nullable(a) && nullable(b),
        }
    }
    fn derive(r: Regex, c: char) -> Regex {
        match r {
            Char(d) if c == d => Empty,
            Never | Empty | Char(_) => Never,
            Either(a, b) => Either(derive(a, c), derive(b, c)),
            Then(a, b) if nullable(a) => Either(Then(derive(a, c), b), derive(b, c)),
            Then(a, b) => Then(derive(a, c), b),
            Star(a) => Then(derive(a, c), r),
        }
    }
    pub fn accepts(r: Regex, text: List<char>) -> bool {
        match text { Nil => nullable(r), Cons(c, rest) => accepts(derive(r, c), rest) }
    }
}

#[sized_rules]
mod removing_implications {
    pub enum Prop { Atom(u8), Not(Prop), Or(Prop, Prop), Implies(Prop, Prop) }
    pub fn plain(p: Prop) -> Prop {
        match p {
            Atom(_) => p,
            Not(Not(q)) => plain(q),
            Not(q) => Not(plain(q)),
            Or(a, b) => Or(plain(a), plain(b)),
            Implies(a, b) => plain(Or(Not(a), b)),
        }
    }
}

#[sized_rules]
mod until_no_step {
    pub enum Expr { Num(i64), Neg(Expr), Add(Expr, Expr) }
    fn step(e: Expr) -> Option<Expr> {
        match e {
            Neg(Neg(x)) => Some(x),
            Add(Num(0), x) => Some(x),
            Add(Num(a), Num(b)) => Some(Num(a.wrapping_add(b))),
            _ => None,
        }
    }
    pub fn simplify(e: Expr) -> Expr { match step(e) { Some(next) => simplify(next), None => e } }
}

#[sized_rules]
mod interpreter_with_fuel {
    pub enum Statement { Skip, Increment, Sequence(Statement, Statement), WhileBelow(i64, Statement) }
    pub fn run(fuel: u32, statement: Statement, x: i64) -> Option<i64> {
        match statement {
            Skip => Some(x),
            Increment => Some(x + 1),
            Sequence(first, second) => run(fuel, second, run(fuel, first, x)?),
            WhileBelow(bound, _) if x >= bound => Some(x),
            WhileBelow(_, body) => if fuel == 0 { None } else { run(fuel - 1, statement, run(fuel, body, x)?) },
        }
    }
}

#[sized_rules]
mod s_expressions {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Token { Open, Close, Word(u32) }
    pub enum Datum { Symbol(u32), Group(List<Datum>) }
    pub fn datum(tokens: List<Token>) -> Result<(Datum, List<Token>), u8> {
        match tokens {
            Cons(Word(word), rest) => Ok((Symbol(word), rest)),
            Cons(Open, rest) => {
                let (items, rest) = items(rest)?;
                Ok((Group(items), rest))
            }
            _ => Err(1),
        }
    }
    fn items(tokens: List<Token>) -> Result<(List<Datum>, List<Token>), u8> {
        if let Cons(Close, rest) = tokens {
            return Ok((Nil, rest));
        }
        let (first, rest) = datum(tokens)?;
        let (others, rest) = items(rest)?;
        Ok((Cons(first, others), rest))
    }
}

#[sized_rules]
mod glob {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub fn fits(pattern: List<u8>, text: List<u8>) -> bool {
        match (pattern, text) {
            (Nil, Nil) => true,
            (Cons(b'*', more), Nil) => fits(more, text),
            (Cons(b'*', more), Cons(_, rest)) => fits(more, text) || fits(pattern, rest),
            (Cons(p, more), Cons(c, rest)) => (p == b'?' || p == c) && fits(more, rest),
            _ => false,
        }
    }
}

/// The rules overlap, and each overlap has one result.
#[sized_rules]
mod overlapping_rules {
    pub enum Nat { Z, S(Nat) }
    pub fn plus(x: Nat, y: Nat) -> Nat;
    pub fn larger(x: Nat, y: Nat) -> Nat;
    rules! {
        plus(Z, y) => y;
        plus(x, Z) => x;
        plus(S(x), y) => S(plus(x, y));
        plus(x, S(y)) => S(plus(x, y));
        larger(Z, y) => y;
        larger(x, Z) => x;
        larger(x, x) => x;
        larger(S(x), S(y)) => S(larger(x, y));
    }
}
