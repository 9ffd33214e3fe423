//! Prints terms in the expression syntax, so that the text reads back as the same term.
//!
//! ```text
//! Mul(Add(x, 1), y)                            (x + 1) * y      parentheses only where they are needed
//! Match(a, true => b, false => false)          a && b           sugar comes back
//! Closure(x, Call(f, Bound(0)))                f
//! Closure(x, Add(Bound(0), Var(x)))            |x1| x1 + x      a bound variable hides no other name
//! Add(200u8, 100u8)                            200u8 + 100      without the type, it would not be stuck
//! ```
//!
//! Users store this text, so it must not change. Each term is expanded by one level into [`Piece`]s, which wait on a
//! stack, so a term of any depth can be printed.

mod scope;

use crate::primitive::compute;
use crate::term::{Head, Term};
use scope::Scope;
use sized_rules_program::{ConstructorId, FieldStyle, Map, Notation, Precedence, Primitive, Program, Row, is_keyword};
use std::fmt::{self, Write};
use std::rc::Rc;

impl Term {
    /// The term in the expression syntax. The text has about [`Term::size`] words, however much is shared.
    pub fn display<'a>(&'a self, program: &'a Program) -> impl fmt::Display + 'a {
        Shown { term: self, program }
    }

    /// The names that the variables bound at its root print with. None is the name of a free variable or an item.
    pub fn binder_names(&self, program: &Program) -> Vec<String> {
        let mut scope = Scope::new(self, program);
        scope.bind(self.head().binders());
        (0..self.head().binders().len()).rev().map(|index| scope.name(index).to_owned()).collect()
    }
}

struct Shown<'a> {
    term: &'a Term,
    program: &'a Program,
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut printer = Printer { program: self.program, constructors: Map::new(), pieces: Vec::new() };
        let mut scope = Scope::new(self.term, self.program);
        let mut pending = vec![Piece::Term(self.term, Context::FREE)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Owned(text) => out.write_str(&text)?,
                Piece::Name(name) => write_name(out, name)?,
                Piece::Variable(index) => write_name(out, scope.name(index))?,
                Piece::Bind(names) => scope.bind(names),
                Piece::Unbind(count) => scope.unbind(count),
                Piece::Term(term, context) => {
                    printer.term(term.unmarked(), context);
                    pending.extend(printer.pieces.drain(..).rev());
                }
            }
        }
        Ok(())
    }
}

fn write_name(out: &mut fmt::Formatter, name: &str) -> fmt::Result {
    write!(out, "{}{name}", if is_keyword(name) { "r#" } else { "" })
}

/// What the place of a term demands of its text.
#[derive(Clone, Copy)]
struct Context {
    /// Anything that binds more loosely needs parentheses.
    precedence: Precedence,
    /// It comes before a block, where `Name {` would be misread.
    before_block: bool,
    /// It is all that a pair of braces holds, so a `let` needs none of its own.
    in_block: bool,
    /// It is an operand of arithmetic on constants, and a literal in it must give the type.
    needs_type: bool,
    /// It is a pattern of an arm that binds this many variables.
    variables: usize,
}

impl Context {
    const FREE: Self =
        Self { precedence: Precedence::Closure, before_block: false, in_block: false, needs_type: false, variables: 0 };
    const BLOCK: Self = Self { in_block: true, ..Self::FREE };
    const TEST: Self = Self { precedence: Precedence::Or, before_block: true, ..Self::FREE };

    /// For an operand that must bind this tightly.
    fn operand(self, precedence: Precedence) -> Self {
        Self { precedence, in_block: false, needs_type: false, ..self }
    }

    /// For a part between brackets.
    fn enclosed(self) -> Self {
        Self { variables: self.variables, ..Self::FREE }
    }
}

/// A part of the text, or a change of scope between two parts.
enum Piece<'a> {
    Text(&'a str),
    Owned(String),
    Name(&'a str),
    /// A bound variable, by its index.
    Variable(usize),
    Bind(&'a [Rc<str>]),
    Unbind(usize),
    Term(&'a Term, Context),
}

struct Printer<'a> {
    program: &'a Program,
    /// Whether each constructor that was met needs the name of its type, since another item has its name.
    constructors: Map<ConstructorId, bool>,
    /// The text of the term at hand.
    pieces: Vec<Piece<'a>>,
}

/// The test and the branches of a `match` that can be written as an `if`.
fn as_if(term: &Term) -> Option<[&Term; 3]> {
    let (Head::Match, [test, yes, no]) = (term.head(), term.children()) else { return None };
    let ([first, yes], [second, no]) = (yes.children(), no.children()) else { return None };
    (first.as_bool()? && !second.as_bool()?).then_some([test, yes.unmarked(), no.unmarked()])
}

/// The operator and operands of a `match` that can be written with `&&` or `||`.
fn as_logic(term: &Term) -> Option<(&'static str, Precedence, [&Term; 2])> {
    let [test, yes, no] = as_if(term)?;
    match (yes.as_bool(), no.as_bool()) {
        (None | Some(false), Some(false)) => Some((" && ", Precedence::And, [test, yes])),
        (Some(true), None | Some(true)) => Some((" || ", Precedence::Or, [test, no])),
        _ => None,
    }
}

/// Whether an operation on constants might give another result if its numbers lost their types, as `!0u8` does.
fn depends_on_type(primitive: Primitive, operands: &[Term]) -> bool {
    let heads: Vec<_> = operands.iter().map(|operand| operand.unmarked().head().clone()).collect();
    if matches!(primitive, Primitive::Compare(_))
        || !heads.iter().all(|head| matches!(head, Head::Int(..) | Head::Primitive(_)))
    {
        return false;
    }
    let untyped = |head: &Head| Some(Head::Int(None, head.number()?.fit(None)?));
    let Some(plain) = heads.iter().map(untyped).collect::<Option<Vec<_>>>() else {
        return operands.iter().all(|operand| operand.is_closed());
    };
    let result = |heads: &[Head]| compute(usize::BITS, primitive, heads.first(), heads.get(1))?.number();
    result(&heads) != result(&plain)
}

impl<'a> Printer<'a> {
    fn text(&mut self, text: &'a str) {
        self.pieces.push(Piece::Text(text));
    }

    fn child(&mut self, before: &'a str, term: &'a Term, context: Context) {
        self.pieces.extend([Piece::Text(before), Piece::Term(term, context)]);
    }

    fn list(&mut self, terms: &'a [Term], context: Context) {
        self.text("(");
        for (index, term) in terms.iter().enumerate() {
            self.child(if index > 0 { ", " } else { "" }, term, context.enclosed());
        }
        self.text(")");
    }

    fn precedence(&self, term: &Term, context: Context) -> Precedence {
        match term.head() {
            Head::Primitive(primitive) => match primitive.row().notation {
                Notation::Infix(precedence) => precedence,
                Notation::Prefix => Precedence::Prefix,
                Notation::Cast => Precedence::Cast,
                Notation::Method | Notation::Bound => Precedence::Postfix,
            },
            Head::Int(..) if term.head().number().is_some_and(|number| number.is_negative()) => Precedence::Prefix,
            Head::Float(bits) if f64::from_bits(*bits).is_sign_negative() => Precedence::Prefix,
            Head::Construct(id) if context.before_block && self.program[*id].style == FieldStyle::Named => {
                Precedence::Closure
            }
            Head::Match => as_logic(term).map_or(Precedence::Closure, |(_, precedence, _)| precedence),
            Head::Closure(_) | Head::Let | Head::Or => Precedence::Closure,
            _ => Precedence::Postfix,
        }
    }

    fn term(&mut self, term: &'a Term, context: Context) {
        if self.precedence(term, context) < context.precedence {
            self.child("(", term, Context { needs_type: context.needs_type, ..context.enclosed() });
            return self.text(")");
        }
        match (term.head(), term.children()) {
            (Head::Var(name), _) => self.pieces.push(Piece::Name(name)),
            (Head::Bound(index), _) => self.pieces.push(Piece::Variable(*index)),
            (Head::Tuple, [only]) => {
                self.child("(", only, context.enclosed());
                self.text(",)");
            }
            (Head::Tuple, parts) => self.list(parts, context),
            (Head::Construct(id), fields) => self.construct(*id, fields, context),
            (head @ (Head::Successor(_) | Head::Call(..)), arguments) => {
                self.callee(head);
                self.list(arguments, context);
            }
            (Head::Apply, [callee, arguments @ ..]) => {
                if let Head::Closure(_) = callee.unmarked().head() {
                    // Shortened to a name, it would read back as a plain call.
                    self.text("(");
                    self.closure(callee.unmarked());
                    self.text(")");
                } else {
                    self.child("", callee, context.operand(Precedence::Postfix));
                }
                self.list(arguments, context);
            }
            (Head::Field(name), [whole]) => {
                self.child("", whole, context.operand(Precedence::Postfix));
                self.pieces.extend([Piece::Text("."), Piece::Name(name)]);
            }
            (Head::Closure(names), [body]) if self.only_forwards(names.0.len(), body) => self.callee(body.head()),
            (Head::Closure(_), _) => self.closure(term),
            (Head::Let, [value, scope]) => {
                let names = scope.head().binders();
                self.text(if context.in_block { "let " } else { "{ let " });
                self.pieces.extend([Piece::Bind(names), Piece::Variable(0), Piece::Unbind(1)]);
                self.child(" = ", value, Context::FREE);
                self.pieces.push(Piece::Bind(names));
                self.child("; ", &scope.children()[0], Context::BLOCK);
                self.pieces.extend([Piece::Unbind(1), Piece::Text(if context.in_block { "" } else { " }" })]);
            }
            (Head::Match, _) => self.branches(term, context),
            (Head::Primitive(primitive), operands) => self.primitive(*primitive, operands, context),
            (Head::Wildcard | Head::Bind(_) | Head::Same(_) | Head::Range | Head::Or, _) => self.pattern(term, context),
            (head, _) => self.pieces.push(Piece::Owned(constant(head, context))),
        }
    }

    /// Whether a closure does nothing but hand its parameters to a function or constructor.
    fn only_forwards(&self, count: usize, body: &Term) -> bool {
        let in_order = |(index, argument): (usize, &Term)| *argument.head() == Head::Bound(index);
        let callable = match body.head() {
            Head::Construct(id) => self.program[*id].style == FieldStyle::Positional,
            head => matches!(head, Head::Call(..) | Head::Successor(_)),
        };
        callable && body.children().len() == count && body.children().iter().rev().enumerate().all(in_order)
    }

    fn closure(&mut self, closure: &'a Term) {
        let names = closure.head().binders();
        self.pieces.extend([Piece::Bind(names), Piece::Text("|")]);
        for index in (0..names.len()).rev() {
            self.pieces.extend([Piece::Variable(index), Piece::Text(if index > 0 { ", " } else { "" })]);
        }
        self.child("| ", &closure.children()[0], Context::FREE);
        self.pieces.push(Piece::Unbind(names.len()));
    }

    fn callee(&mut self, head: &Head) {
        let program = self.program;
        if let Head::Call(function, _) = *head {
            return self.pieces.push(Piece::Name(&program[function].name));
        }
        let Some(id) = head.constructor_id(program) else { return };
        let name = &program[id].name;
        let is_ambiguous = || {
            let namesakes = program.data.iter().flat_map(|data| &data.constructors).filter(|other| other.name == *name);
            let is_function = program.functions.iter().any(|function| function.name == *name);
            !program[id.data].is_struct && (is_function || namesakes.count() > 1)
        };
        if *self.constructors.entry(id).or_insert_with(is_ambiguous) {
            self.pieces.extend([Piece::Name(&program[id.data].name), Piece::Text("::")]);
        }
        self.pieces.push(Piece::Name(name));
    }

    fn construct(&mut self, id: ConstructorId, fields: &'a [Term], context: Context) {
        self.callee(&Head::Construct(id));
        match self.program[id].style {
            FieldStyle::Unit => {}
            FieldStyle::Positional => self.list(fields, context),
            FieldStyle::Named if fields.is_empty() => self.text(" {}"),
            FieldStyle::Named => {
                for (index, (field, value)) in self.program[id].fields.iter().zip(fields).enumerate() {
                    self.pieces.extend([Piece::Text(if index > 0 { ", " } else { " { " }), Piece::Name(&field.name)]);
                    self.child(": ", value, context.enclosed());
                }
                self.text(" }");
            }
        }
    }

    fn branches(&mut self, term: &'a Term, context: Context) {
        if let Some((symbol, precedence, [left, right])) = as_logic(term) {
            self.child("", left, context.operand(precedence));
            return self.child(symbol, right, context.operand(precedence.tighter()));
        }
        if let Some([test, yes, no]) = as_if(term) {
            self.child("if ", test, Context::TEST);
            self.child(" { ", yes, Context::BLOCK);
            if as_if(no).is_some() && as_logic(no).is_none() {
                return self.child(" } else ", no, Context::FREE);
            }
            self.child(" } else { ", no, Context::BLOCK);
            return self.text(" }");
        }
        self.child("match ", &term.children()[0], Context::TEST);
        self.text(" {");
        for (index, arm) in term.children()[1..].iter().enumerate() {
            let (names, (pattern, guard, body)) = (arm.head().binders(), arm.arm_parts());
            self.pieces.push(Piece::Bind(names));
            let in_pattern = Context { variables: names.len(), ..Context::FREE };
            self.child(if index > 0 { ", " } else { " " }, pattern, in_pattern);
            if let Some(guard) = guard {
                self.child(" if ", guard, Context::FREE);
            }
            self.child(" => ", body, Context::FREE);
            self.pieces.push(Piece::Unbind(names.len()));
        }
        self.text(" }");
    }

    fn primitive(&mut self, primitive: Primitive, operands: &'a [Term], context: Context) {
        let needs_type = context.needs_type || depends_on_type(primitive, operands);
        let first = |precedence| Context { needs_type, ..context.operand(precedence) };
        let Row { spelling: symbol, notation, .. } = *primitive.row();
        match notation {
            Notation::Infix(precedence) => {
                // Comparisons do not chain, and `as u8 <` would open a list of type arguments.
                let is_cast = matches!(operands[0].unmarked().head(), Head::Primitive(Primitive::Cast(_)));
                let left = match precedence {
                    _ if is_cast && symbol.starts_with('<') => Precedence::Prefix,
                    Precedence::Compare => precedence.tighter(),
                    _ => precedence,
                };
                self.child("", &operands[0], first(left));
                self.pieces.extend([Piece::Text(" "), Piece::Text(symbol)]);
                self.child(" ", &operands[1], context.operand(precedence.tighter()));
            }
            // `-5` is a literal, and not the negation of one.
            Notation::Prefix if symbol == "-" && operands[0].unmarked().head().number().is_some() => {
                self.child("-(", &operands[0], first(Precedence::Closure));
                self.text(")");
            }
            Notation::Prefix => self.child(symbol, &operands[0], first(Precedence::Prefix)),
            Notation::Method => {
                self.child("", &operands[0], first(Precedence::Postfix));
                self.pieces.extend([".", symbol].map(Piece::Text));
                self.list(&operands[1..], context);
            }
            Notation::Cast => {
                self.child("", &operands[0], first(Precedence::Cast));
                self.pieces.extend([Piece::Text(" "), Piece::Owned(primitive.name())]);
            }
            Notation::Bound => self.text(match operands.first().map(Term::head) {
                Some(Head::Int(Some(ty), _)) if ty.signed => "isize::MAX",
                Some(_) => "usize::MAX",
                None => "isize::MIN",
            }),
        }
    }

    fn pattern(&mut self, pattern: &'a Term, context: Context) {
        let is_wildcard = |term: &Term| *term.head() == Head::Wildcard;
        match (pattern.head(), pattern.children()) {
            (Head::Bind(slot) | Head::Same(slot), inner) => {
                self.pieces.push(Piece::Variable(context.variables - 1 - slot));
                if let Some(inner) = inner.first().filter(|inner| !is_wildcard(inner)) {
                    self.child(" @ ", inner, context.operand(Precedence::Or));
                }
            }
            (Head::Range, [low, high]) => {
                if !is_wildcard(low) {
                    self.child("", low, context.enclosed());
                }
                if is_wildcard(high) { self.text("..") } else { self.child("..=", high, context.enclosed()) }
            }
            (Head::Or, alternatives) => {
                for (index, alternative) in alternatives.iter().enumerate() {
                    self.child(if index > 0 { " | " } else { "" }, alternative, context.operand(Precedence::Or));
                }
            }
            _ => self.text("_"),
        }
    }
}

fn constant(head: &Head, context: Context) -> String {
    let mut text = String::new();
    // Only a payload's own `Debug` can fail, and then what it wrote so far stands.
    let _ = match (head, head.number()) {
        (Head::Int(Some(ty), _), Some(number)) if context.needs_type => write!(text, "{number}{}", ty.name()),
        (_, Some(number)) => write!(text, "{number}"),
        (Head::Bool(value), _) => write!(text, "{value}"),
        (Head::Char(value), _) => write!(text, "{value:?}"),
        (Head::Text(value), _) => write!(text, "{value:?}"),
        (Head::Float(bits), _) => write!(text, "{:?}", f64::from_bits(*bits)),
        (Head::Opaque(payload), _) => write!(text, "{payload:?}"),
        (Head::Panic(message), _) => write!(text, "panic!({:?})", message.replace('{', "{{").replace('}', "}}")),
        _ => write!(text, "_"),
    };
    text
}
