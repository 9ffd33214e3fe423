//! Terms: immutable, shared trees with de Bruijn indices for bound variables.
//!
//! Patterns are terms too, so that waiting branches are compared, printed and dropped like everything else.
//! Nothing here recurses on the depth of a term.

use crate::program::{ConstructorId, DataId, FunctionId, IntType, Literal, Primitive, Program, Type};
use std::any::Any;
use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

/// A term. `clone` is O(1), and `==` holds up to the names of bound variables.
#[derive(Clone)]
pub struct Term(Rc<Node>);

/// The root symbol of a term. Each variant lists the children that it has.
#[derive(Clone, Debug, PartialEq)]
// A plain tag is quicker to test than one hidden in a field.
#[repr(u8)]
pub enum Head {
    /// A free variable.
    Var(Rc<str>),
    /// A bound variable, by the number of variables that were bound after it.
    Bound(usize),
    /// A `bool`.
    Bool(bool),
    /// An integer, stored as in [`Literal::Int`]. Without a type, it is that number in any type.
    Int(Option<IntType>, i128),
    /// A closed value of a nat-shaped type, zero included.
    Numeral(DataId, u64),
    /// A `char`.
    Char(char),
    /// A string.
    Text(Rc<str>),
    /// A float, by the bits of the `f64`.
    Float(u64),
    /// A value that only outside code can look into.
    Opaque(Rc<dyn Payload>),
    /// The successor in a nat-shaped type: the predecessor.
    Successor(DataId),
    /// A constructor of any other type: its fields.
    Construct(ConstructorId),
    /// A tuple: its parts.
    Tuple,
    /// A field, by its name or its position in decimal: the tuple or struct.
    Field(Rc<str>),
    /// A call: its arguments.
    Call(FunctionId, Hint<Site>),
    /// A call of a function value: that value, then the arguments.
    Apply,
    /// A closure, which binds its parameters: the body.
    Closure(Names),
    /// A `let`: the value, then a closure of one parameter.
    Let,
    /// A `match`: the scrutinee, then its [`Head::Arm`]s.
    Match,
    /// An arm, which binds its pattern's variables: the pattern, any guard, and the body.
    Arm(Names),
    /// A value that was substituted into an arm, and is the only thing rewritten there: that value.
    Captured,
    /// A built-in operation: its operands.
    Primitive(Primitive),
    /// A panic, with its message.
    Panic(Rc<str>),
    /// The pattern `_`.
    Wildcard,
    /// The pattern `x @ p`, where variables are numbered from the left: `p`.
    Bind(usize),
    /// A repeated variable in a left side.
    Same(usize),
    /// An inclusive range pattern: both ends, with a wildcard for an open one.
    Range,
    /// The pattern `p | q`: the alternatives.
    Or,
}

/// Something that a term carries along, and that plays no part in comparing it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hint<T>(pub T);

impl<T> PartialEq for Hint<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// What is known about a call from the place where it was written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// It has a precondition that outside code would be checked for, but is in the module, where that was proved.
    pub(super) proved: bool,
    /// Its rule calls the same function elsewhere, so its result is worth keeping.
    pub(super) repeated: bool,
}

/// The variables that a closure or an arm binds. Only their number matters in a comparison.
#[derive(Clone, Debug)]
pub struct Names(pub Rc<[Rc<str>]>);

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
    }
}

/// A value of an opaque type.
pub trait Payload: Any + fmt::Debug {
    /// How it compares with another. `None` when they are unequal and have no order.
    fn compare(&self, other: &dyn Payload) -> Option<Ordering>;
}

impl PartialEq for dyn Payload {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self, other) || self.compare(other) == Some(Ordering::Equal)
    }
}

struct Node {
    head: Head,
    children: Children,
    /// One more than the greatest index that is bound outside this term.
    loose: u32,
    size: u32,
    contents: u8,
    normal: Cell<bool>,
}

/// The bits of `Node::contents`.
const NOT_A_VALUE: u8 = 1;
const FREE_VARIABLE: u8 = 2;
const CAPTURE: u8 = 4;

/// A term of at most this many nodes is too shallow to threaten the stack, and too small to be worth a memo table.
pub(super) const SMALL: usize = 48;

/// Most nodes have few children, and then take one allocation.
enum Children {
    One([Term; 1]),
    Two([Term; 2]),
    Three([Term; 3]),
    Other(Box<[Term]>),
}

impl Children {
    #[inline]
    fn take(stack: &mut Vec<Term>, count: usize) -> Self {
        let mut pop = || stack.pop().expect("the children are on the stack");
        match count {
            1 => Self::One([pop()]),
            2 => {
                let second = pop();
                Self::Two([pop(), second])
            }
            3 => {
                let (third, second) = (pop(), pop());
                Self::Three([pop(), second, third])
            }
            _ => Self::Other(stack.drain(stack.len() - count..).collect()),
        }
    }

    #[inline]
    fn as_slice(&self) -> &[Term] {
        match self {
            Self::One(terms) => terms,
            Self::Two(terms) => terms,
            Self::Three(terms) => terms,
            Self::Other(terms) => terms,
        }
    }
}

impl Head {
    /// A call written outside the module.
    pub fn call(function: FunctionId) -> Self {
        Self::Call(function, Hint::default())
    }

    /// The head for a constructor.
    pub fn constructor(program: &Program, id: ConstructorId) -> Self {
        match program.nat_shape(id.data) {
            Some(chain) if chain.end == id => Self::Numeral(id.data, 0),
            Some(_) => Self::Successor(id.data),
            None => Self::Construct(id),
        }
    }

    /// The head for a literal of the type `ty`.
    pub fn literal(literal: &Literal, ty: &Type) -> Self {
        match (literal, ty) {
            (Literal::Bool(value), _) => Self::Bool(*value),
            (Literal::Int(value), Type::Int(int)) => Self::Int(Some(*int), *value),
            (Literal::Int(value), _) => Self::Int(None, *value),
            (Literal::Numeral(value), Type::Data(id, _)) => Self::Numeral(*id, *value),
            (Literal::Numeral(value), _) => Self::Int(None, i128::from(*value)),
            (Literal::Char(value), _) => Self::Char(*value),
            (Literal::Text(text), _) => Self::Text(text.as_str().into()),
            (Literal::Float(bits), _) => Self::Float(*bits),
        }
    }

    /// Whether this is a constructor or a constant: a head that no rewriting changes.
    #[inline]
    pub fn is_data(&self) -> bool {
        use Head::{Bool, Char, Construct, Float, Int, Numeral, Opaque, Successor, Text, Tuple};
        matches!(
            self,
            Bool(_)
                | Int(..)
                | Numeral(..)
                | Char(_)
                | Text(_)
                | Float(_)
                | Opaque(_)
                | Successor(_)
                | Construct(_)
                | Tuple
        )
    }

    /// The variables that it binds in its children.
    #[inline]
    pub fn binders(&self) -> &[Rc<str>] {
        match self {
            Self::Closure(names) | Self::Arm(names) => &names.0,
            _ => &[],
        }
    }
}

impl Term {
    /// A term with these children. The successor of a numeral becomes a numeral.
    pub fn new(head: Head, mut children: Vec<Term>) -> Self {
        let count = children.len();
        Self::from_stack(head, &mut children, count)
    }

    /// A term without children.
    pub fn leaf(head: Head) -> Self {
        Self::node(head, Children::Other(Box::default()))
    }

    /// A free variable.
    pub fn var(name: &str) -> Self {
        Self::leaf(Head::Var(name.into()))
    }

    /// A call.
    pub fn call(function: FunctionId, arguments: Vec<Term>) -> Self {
        Self::new(Head::call(function), arguments)
    }

    /// A constructor with its fields.
    pub fn construct(program: &Program, id: ConstructorId, fields: Vec<Term>) -> Self {
        Self::new(Head::constructor(program, id), fields)
    }

    /// A term whose children are the last `count` terms of `stack`, which it removes.
    pub fn from_stack(head: Head, stack: &mut Vec<Term>, count: usize) -> Self {
        let children = Children::take(stack, count);
        match (&head, &children) {
            (Head::Successor(id), Children::One([inner])) => match inner.head() {
                Head::Numeral(_, n) if *n < u64::MAX => Self::leaf(Head::Numeral(*id, n + 1)),
                _ => Self::node(head, children),
            },
            // These cannot be rewritten, and a substitution for a variable adds the mark itself.
            (Head::Captured, Children::One([inner]))
                if inner.is_value() || matches!(inner.head(), Head::Var(_) | Head::Bound(_)) =>
            {
                inner.clone()
            }
            _ => Self::node(head, children),
        }
    }

    #[inline]
    fn node(head: Head, children: Children) -> Self {
        let (mut loose, mut size, mut contents, mut normal) = (0, 1_u32, 0, true);
        for Term(child) in children.as_slice() {
            loose = child.loose.max(loose);
            size = size.saturating_add(child.size);
            contents |= child.contents;
            normal &= child.normal.get();
        }
        if !head.is_data() {
            contents |= NOT_A_VALUE;
            loose = loose.saturating_sub(head.binders().len() as u32);
            match head {
                Head::Var(_) => contents |= FREE_VARIABLE,
                Head::Bound(index) => loose = index as u32 + 1,
                Head::Captured => (contents, normal) = (contents | CAPTURE, false),
                Head::Closure(_) | Head::Panic(_) => {}
                _ => normal = false,
            }
        }
        Self(Rc::new(Node { head, children, loose, size, contents, normal: Cell::new(normal) }))
    }

    /// Its root symbol.
    #[inline]
    pub fn head(&self) -> &Head {
        &self.0.head
    }

    /// The terms directly inside it.
    #[inline]
    pub fn children(&self) -> &[Term] {
        self.0.children.as_slice()
    }

    /// Its constructor and fields, if it starts with one. A numeral is taken apart too.
    pub fn as_constructor(&self, program: &Program) -> Option<(ConstructorId, Vec<Term>)> {
        match *self.head() {
            Head::Construct(id) => Some((id, self.children().to_vec())),
            Head::Successor(id) => Some((program.nat_shape(id)?.link, self.children().to_vec())),
            Head::Numeral(id, 0) => Some((program.nat_shape(id)?.end, Vec::new())),
            Head::Numeral(id, n) => Some((program.nat_shape(id)?.link, vec![Self::leaf(Head::Numeral(id, n - 1))])),
            _ => None,
        }
    }

    /// Its truth value, if it is `true` or `false`.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Head::Bool(value) = self.head() { Some(*value) } else { None }
    }

    /// How many nodes it has when written out, up to `u32::MAX`. A numeral is one node.
    #[inline]
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    /// Whether it is made of constructors and constants alone.
    #[inline]
    pub fn is_value(&self) -> bool {
        self.0.contents & NOT_A_VALUE == 0
    }

    /// Whether it has no free variable, and none that is bound outside it.
    pub fn is_closed(&self) -> bool {
        !self.has_free_variable() && self.loose() == 0
    }

    /// Whether another term holds this very node, so that a traversal may meet it again.
    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    /// What tells this node from every other live one.
    #[inline]
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(super) fn has_free_variable(&self) -> bool {
        self.0.contents & FREE_VARIABLE != 0
    }

    #[inline]
    pub(super) fn has_capture(&self) -> bool {
        self.0.contents & CAPTURE != 0
    }

    /// How many of the binders around it reach into it.
    #[inline]
    pub fn loose(&self) -> usize {
        self.0.loose as usize
    }

    /// Whether it is known to be in normal form.
    #[inline]
    pub(super) fn is_normal(&self) -> bool {
        self.0.normal.get()
    }

    #[inline]
    pub(super) fn mark_normal(&self) {
        self.0.normal.set(true);
    }

    /// This term without its [`Head::Captured`] marks.
    pub fn unmarked(&self) -> &Term {
        let mut term = self;
        while let (Head::Captured, [inner]) = (term.head(), term.children()) {
            term = inner;
        }
        term
    }

    /// The pattern, guard and body of an arm.
    pub fn arm_parts(&self) -> (&Term, Option<&Term>, &Term) {
        match self.children() {
            [pattern, body] => (pattern, None, body),
            [pattern, guard, body] => (pattern, Some(guard), body),
            _ => unreachable!("an arm has a pattern and a body"),
        }
    }
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        if self.size as usize > SMALL {
            self.dismantle();
        }
    }
}

impl Node {
    /// Drops the children in a loop, which allocates only where two large ones die together.
    fn dismantle(&mut self) {
        let mut others = Vec::new();
        let mut next = self.release(&mut others);
        while let Some(mut term) = next.or_else(|| others.pop()) {
            next = Rc::get_mut(&mut term.0).and_then(|node| node.release(&mut others));
        }
    }

    /// Gives up the children. Of the large ones that nothing else holds, returns one and adds the rest to `others`.
    fn release(&mut self, others: &mut Vec<Term>) -> Option<Term> {
        let mut next = None;
        let mut release = |child: Term| {
            if child.size() > SMALL && !child.is_shared() {
                others.extend(next.replace(child));
            }
        };
        self.size = 1;
        match std::mem::replace(&mut self.children, Children::Other(Box::default())) {
            Children::One([first]) => release(first),
            Children::Two([first, second]) => {
                release(first);
                release(second);
            }
            Children::Three(terms) => terms.into_iter().for_each(release),
            Children::Other(terms) => terms.into_iter().for_each(release),
        }
        next
    }
}

/// The heads in prefix order. [`Term::display`] is for people.
impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.subterms().map(Term::head)).finish()
    }
}
