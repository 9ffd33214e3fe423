//! Hands values to the rewriter, which knows how to print them, to compute with them and to check preconditions.

use super::{Heap, Object, Scope, ValueId};
use sized_rules_program::{CollectVec, Expr, Function, FunctionId, SizedType};
use sized_rules_rewrite::{self as rewrite, Fuel, Head, Names, Term};

/// How many nodes of one argument are shown.
const SHOWN: usize = 24;

/// How many nodes of a value the rewriter is given. The rest is a variable, so an answer holds whatever it is.
const HANDED: usize = 200;

impl Heap<'_> {
    pub fn term(&self, value: ValueId) -> Term {
        Converter { heap: self, room: HANDED }.value(value)
    }

    /// For `S(S(?))`, with an unknown at the bottom, the number of `S`. From five on it is shown as a range, `5..`.
    fn lower_bound(&self, mut value: ValueId) -> Option<usize> {
        let mut count = 0;
        while let Object::Construct(id, fields) = self.get(value)
            && self.program.nat_shape(id.data).is_some()
        {
            (count, value) = (count + 1, fields[0]);
        }
        matches!(self.get(value), Object::Unknown(_, None)).then_some(count)
    }

    pub fn show_call(&self, function: FunctionId, arguments: &[ValueId]) -> String {
        let term = |argument: &ValueId| Converter { heap: self, room: SHOWN }.value(*argument);
        Term::call(function, arguments.iter().map(term).collect_vec()).display(self.program).to_string()
    }

    /// Whether closed arguments are known to meet a function's precondition. A loop from others is no fault.
    pub fn meets_precondition(&self, function: &Function, arguments: &[ValueId]) -> bool {
        let Some(signature) = &function.signature else { return true };
        // A made-up closure such as `|x| x` may break what the signature asks of its result, and nothing checks that.
        let mut closures = signature.arrow.params.iter().filter_map(SizedType::arrow);
        let is_met = || {
            let arguments = arguments.iter().map(|argument| self.term(*argument)).collect_vec();
            let is_whole = |term: &Term| !term.free_variables().iter().any(|name| &**name == CUT);
            arguments.iter().all(is_whole)
                && rewrite::meets_precondition(self.program, function, &arguments, &mut Fuel::new(100)) == Ok(true)
        };
        closures.all(|arrow| arrow.ensures.is_none() && arrow.result == SizedType::Any)
            && (!self.program.has_precondition(function) || is_met())
    }
}

/// Stands for what there was no room for.
const CUT: &str = "..";

struct Converter<'h, 'p> {
    heap: &'h Heap<'p>,
    room: usize,
}

impl Converter<'_, '_> {
    fn value(&mut self, value: ValueId) -> Term {
        let Some(room) = self.room.checked_sub(1) else { return Term::var(CUT) };
        self.room = room;
        let heap = self.heap;
        if let Some(least @ 5..) = heap.lower_bound(value) {
            return Term::var(&format!("{least}.."));
        }
        let parts = heap.parts(value).iter().map(|part| self.value(*part)).collect_vec();
        let closure = |arity: usize, used: Option<usize>, body| {
            let names = (0..arity).map(|index| if Some(index) == used { "x" } else { "_" }.into()).collect();
            Term::new(Head::Closure(Names(names)), vec![body])
        };
        match *heap.get(value) {
            Object::Literal(ref literal, ref ty) => Term::leaf(Head::literal(literal, ty)),
            Object::Construct(id, _) => Term::construct(heap.program, id, parts),
            Object::Tuple(_) => Term::new(Head::Tuple, parts),
            Object::Closure(expr, scope) | Object::Thunk(expr, scope) => self.expr(expr, scope),
            Object::Projection(arity, index) => closure(arity, Some(index), Term::leaf(Head::Bound(arity - 1 - index))),
            Object::Constant(arity, result) => closure(arity, None, self.value(result)),
            Object::Rigid(name) | Object::Unknown(_, Some(name)) => Term::var(if name.is_empty() { "x" } else { name }),
            Object::Unknown(_, None) | Object::Alias(_) => Term::var("_"),
        }
    }

    fn expr(&mut self, expr: &Expr, scope: Scope) -> Term {
        let (heap, size) = (self.heap, expr.subexprs().len());
        let Some(room) = self.room.checked_sub(size) else { return Term::var(CUT) };
        self.room = room;
        Term::from_expr(heap.program, &heap.program[scope.function].locals, expr, &mut |local| {
            heap.lookup(scope, local).map_or_else(|| Term::var(CUT), |value| self.value(value))
        })
    }
}
