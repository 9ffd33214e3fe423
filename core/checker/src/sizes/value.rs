//! Sized types with their outer quantifiers opened: what the checker knows of one value.
//!
//! ```text
//! n + 1              Number(n + 1)
//! (n, n > 0)         Product[Number(n), Bool(n > 0)]
//! Some(n)            Sum(true, [Number(n)])
//! Cons(n, Nil)       Enum { height: 1, arguments: [One(n)] }, where One(n) is the set of its elements
//! ```

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::approximation::Fact;
use super::layout::Dimension;
use super::truth::Truth;
use sized_rules_program::{Arrow, Expr, LocalId, Map, MeasureId, Set, SizeVar, SizedType, Type};
use sized_rules_solver::{Formula, Linear};

/// A value's sized type. Cloning shares it.
pub type Value<'p> = Rc<Typed<'p>>;

/// Two values with one identity have one normal form.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity(pub u32);

/// A term and its sized type.
pub struct Typed<'p> {
    /// Which term this is.
    pub(super) identity: Identity,
    /// Its simple type.
    pub ty: Type,
    /// Its sizes. A value of which nothing is known gets variables only when something asks for them.
    pub(super) sizes: OnceCell<Sizes<'p>>,
}

impl<'p> Typed<'p> {
    /// Whether it has a size by now, as a `bool`, a number or an enum has once something has asked for it.
    pub fn has_size(&self) -> bool {
        matches!(self.sizes.get(), Some(Sizes::Bool(..) | Sizes::Number(_) | Sizes::Enum(_)))
    }

    /// Its fields, if it is a tuple or a struct and something has asked for them.
    pub fn fields(&self) -> &[Value<'p>] {
        if let Some(Sizes::Product(fields)) = self.sizes.get() { fields } else { &[] }
    }
}

/// The sizes of a value, by the kind of its type.
#[derive(Clone)]
pub enum Sizes<'p> {
    /// A type parameter or an opaque value.
    Opaque,
    /// An integer. A `char` or a string has one too, so that tests on it can exclude each other.
    Number(Linear),
    /// A `bool`, and the 0 or 1 that stands for it once one is needed.
    Bool(Truth, Rc<OnceCell<Linear>>),
    /// A tuple or a struct.
    Product(Vec<Value<'p>>),
    /// An `Option` or a `Result`: whether it is the second constructor, and one part for each type argument.
    /// A part that is absent still has sizes, which mean nothing.
    Sum(Formula, Vec<Value<'p>>),
    /// Any other enum.
    Enum(Rc<EnumSizes<'p>>),
    /// A function.
    Function(Callable<'p>),
}

impl Sizes<'_> {
    /// The `bool` that a 0 or a 1 stands for.
    pub fn from_bit(bit: Linear) -> Self {
        Sizes::Bool(Truth::exact(bit.at_least(1)), Rc::new(OnceCell::from(bit)))
    }
}

/// The sizes of a value of an enum.
#[derive(Default)]
pub struct EnumSizes<'p> {
    /// The paper's size.
    pub height: Linear,
    /// Tells apart the constructors that the height does not, such as `Add(..)` and `Mul(..)`.
    pub tag: Linear,
    /// One size for each of the type's [dimensions](Dimension).
    pub dimensions: Vec<Linear>,
    /// What it holds, for each type argument.
    pub arguments: Vec<Elements<'p>>,
    /// Whether a definition has yet to say that its [tallest](Dimension::Tallest) is the height of a member of
    /// `arguments`. That is put off until the dimension is asked for.
    pub unlinked: Cell<bool>,
    /// Its constructor, when the program has just applied it.
    pub built: Option<usize>,
    /// For each constructor that it has been matched against: its fields, and what is known if it does match.
    pub expansions: RefCell<Map<usize, (Vec<Value<'p>>, Fact)>>,
}

/// A function value.
#[derive(Clone)]
pub enum Callable<'p> {
    /// A closure. Once `checked` on all arguments, its body is walked again only for its result.
    Closure { params: &'p [LocalId], body: &'p Expr, env: Env<'p>, checked: bool },
    /// A function-typed parameter, known by its signature.
    Parameter(Option<&'p Arrow>, ScopeId),
    /// A function that the checker has lost track of. It may have any precondition, so no call of it is proved.
    Unknown,
}

/// A type `∃α P. T` that has not been opened: a set of values, such as the elements of a list.
#[derive(Clone)]
pub enum Elements<'p> {
    /// Every value of the type.
    Any,
    /// Just this one.
    One(Value<'p>),
    /// Those of the set where the formula holds, and none elsewhere.
    When(Formula, Rc<Elements<'p>>),
    /// Those of any of the sets.
    Union(Rc<[Elements<'p>]>),
    /// Those that a signature describes.
    Described(&'p SizedType, Rc<Type>, Frame<'p>),
    /// Those of the set whose size in this dimension is at most the bound.
    Below(Rc<Elements<'p>>, Dimension, Linear),
    /// The values of the type parameter `param` inside the members of `outer`, such as the `T`s of a `List<(T, u8)>`.
    /// The type of those members is `declared` with the parameters left open, and `ty` with them filled in.
    Inside { outer: Rc<Elements<'p>>, declared: Type, ty: Type, param: usize },
    /// What a function returns on the arguments that these types describe.
    Image(Value<'p>, &'p [Type], Instance<'p>),
    /// The set where it has a member, and a wider one where it has none.
    Inhabited(Rc<Elements<'p>>),
}

/// The address of a set. Two sets with one origin are clones of each other. It must not decide any order.
pub type Origin = *const ();

impl<'p> Elements<'p> {
    /// The sets of which this is the union, or just itself.
    pub fn subsets(&self) -> &[Elements<'p>] {
        if let Elements::Union(sets) = self { sets } else { std::slice::from_ref(self) }
    }

    /// What it shares with its clones and with no other set, if anything.
    pub fn origin(&self) -> Option<Origin> {
        match self {
            Elements::One(value) => Some(Rc::as_ptr(value).cast()),
            Elements::When(_, inner) | Elements::Below(inner, ..) | Elements::Inhabited(inner) => {
                Some(Rc::as_ptr(inner).cast())
            }
            Elements::Described(_, declared, _) => Some(Rc::as_ptr(declared).cast()),
            Elements::Inside { outer, .. } => Some(Rc::as_ptr(outer).cast()),
            Elements::Any | Elements::Union(_) | Elements::Image(..) => None,
        }
    }

    pub fn union(sets: impl IntoIterator<Item = Elements<'p>>) -> Elements<'p> {
        let mut members = Vec::new();
        for set in sets {
            match set {
                Elements::Any => return Elements::Any,
                Elements::Union(inner) => members.extend(inner.iter().cloned()),
                set => members.push(set),
            }
        }
        let mut seen = Set::new();
        members.retain(|set| !matches!(set, Elements::One(value) if !seen.insert(value.identity)));
        if members.len() == 1 { members.remove(0) } else { Elements::Union(members.into()) }
    }

    /// Whether it plainly has a member, whatever the sizes.
    pub fn lists_a_member(&self) -> bool {
        matches!(self, Elements::Union(sets) if sets.iter().any(|set| matches!(set, Elements::One(_))))
    }

    /// This set where `condition` holds, and no value elsewhere.
    pub fn when(self, condition: &Formula) -> Elements<'p> {
        match (condition, &self) {
            (Formula::Constant(false), _) => Elements::union([]),
            (Formula::Constant(true), _) | (_, Elements::Any) => self,
            _ => Elements::When(condition.clone(), Rc::new(self)),
        }
    }
}

/// The sized types that stand for the type parameters of a function or a data type. The default leaves type
/// parameters as they are.
#[derive(Clone, Default)]
pub struct Instance<'p>(pub Option<Rc<(Vec<Type>, Vec<Elements<'p>>)>>);

impl<'p> Instance<'p> {
    /// Type arguments, and the values of each.
    pub fn new(types: Vec<Type>, sets: Vec<Elements<'p>>) -> Instance<'p> {
        Instance((!types.is_empty()).then(|| Rc::new((types, sets))))
    }

    /// `declared` with its type parameters filled in.
    pub fn ty(&self, declared: &Type) -> Type {
        self.0.as_ref().map_or_else(|| declared.clone(), |instance| declared.instantiate(&instance.0))
    }

    /// The values of a type parameter.
    pub fn set(&self, param: usize) -> Elements<'p> {
        self.0.as_ref().map_or(Elements::Any, |instance| instance.1[param].clone())
    }

    /// Whether it says anything about the values of type `declared`.
    pub fn constrains(&self, declared: &Type) -> bool {
        self.0.as_ref().is_some_and(|instance| {
            declared.mentions(&|ty| matches!(ty, Type::Param(index) if !matches!(instance.1[*index], Elements::Any)))
        })
    }
}

/// An index into the checker's [`Scope`]s. The first is always empty.
#[derive(Clone, Copy, Default)]
pub struct ScopeId(pub(super) usize);

/// What the names in size expressions stand for: `a` in `Nat[a]`, or the parameter `n` in `#[decreases(n)]`.
#[derive(Clone, Default)]
pub struct Scope<'p> {
    /// By signature variable.
    pub variables: Map<usize, Value<'p>>,
    /// By position.
    pub positions: Vec<Value<'p>>,
    /// The measures that the signature takes of its variables.
    pub(super) measures: Vec<(SizeVar, MeasureId)>,
}

/// One use of a signature: its size variables and its type parameters.
#[derive(Clone, Default)]
pub struct Frame<'p> {
    pub scope: ScopeId,
    pub instance: Instance<'p>,
}

impl<'p> Frame<'p> {
    /// A frame with no size variables.
    pub fn new(instance: Instance<'p>) -> Self {
        Frame { scope: ScopeId(0), instance }
    }
}

/// The paper's `Γ`: the values of the variables in scope, innermost first.
#[derive(Clone, Default)]
pub struct Env<'p>(Option<Rc<(LocalId, Value<'p>, Env<'p>)>>);

impl<'p> Env<'p> {
    /// This environment, with one more variable.
    pub(super) fn with(&self, local: LocalId, value: Value<'p>) -> Env<'p> {
        Env(Some(Rc::new((local, value, self.clone()))))
    }

    /// This environment, with one more variable for each value.
    pub(super) fn with_all(&self, locals: &[LocalId], values: &[Value<'p>]) -> Env<'p> {
        locals.iter().zip(values).fold(self.clone(), |env, (local, value)| env.with(*local, value.clone()))
    }

    /// The variables, innermost first.
    pub fn iter(&self) -> impl Iterator<Item = (LocalId, &Value<'p>)> {
        std::iter::successors(self.0.as_deref(), |link| link.2.0.as_deref()).map(|link| (link.0, &link.1))
    }

    pub(super) fn get(&self, local: LocalId) -> Option<&Value<'p>> {
        self.iter().find(|(other, _)| *other == local).map(|(_, value)| value)
    }
}
