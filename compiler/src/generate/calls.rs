//! What the call graph decides: the order of compilation, which calls are inlined, and how closures are passed.
//!
//! ```text
//! even(S(n)) => odd(n);  odd(S(n)) => even(n);     one cycle of tail calls: `odd` is inlined, and `even` is a loop
//! sum(Cons(x, r), k) => sum(r, |s| k(s + x));      a new closure for each call: `k` is a `&dyn Fn`
//! ```

use sized_rules_program::graph::components;
use sized_rules_program::{CollectVec, Definition, Expr, ExprKind, Function, FunctionId, LocalId, PatternKind, Set};

use super::code::{Code, Kind, Operator};
use super::names::{Class, Names};

/// The most expressions that a function may have and still be inlined.
pub const INLINE_SIZE: usize = 160;

/// In a cycle of tail calls among more functions than this, a callee is inlined, but not its callees in turn.
const SMALL_CYCLE: usize = 8;

/// `rustc` gives up at 128 instances of a generic function that each lead to the next, as `map::<A>` does to `map::<B>`
/// if the closure `A` calls `map`. A module with no more closures than this is far from that.
const FEW_CLOSURES: usize = 32;

/// The call graph of a program.
pub struct Calls {
    /// The groups of functions that call each other, callees first.
    pub groups: Vec<Vec<FunctionId>>,
    pub functions: Vec<Vertex>,
    /// Whether closures may lead to each other in a chain that is too long for `rustc` to follow through generic functions.
    pub has_many_closures: bool,
}

/// What the graph says of one function.
#[derive(Clone, Default)]
pub struct Vertex {
    /// The number of its expressions. `None` if it is not compiled from its definition.
    size: Option<usize>,
    /// Its index in [`Calls::groups`].
    pub group: usize,
    /// Its strongly connected component in the graph of [tail calls](tail_callees).
    cycle: usize,
    /// The number of functions in that component.
    cycle_size: usize,
    recursive: bool,
    /// Whether it builds a value that may have cells, and is not recursive.
    is_helper: bool,
    /// Whether it takes `&dyn Fn`. Its recursion passes new closures, so `impl Fn` would have no end of instances.
    pub dynamic: bool,
    /// Whether it can lead to a call of a trusted function.
    pub reaches_trusted: bool,
}

impl Calls {
    /// `compiled` says whether a function's definition is what runs.
    pub fn new(names: &Names, compiled: impl Fn(FunctionId) -> bool) -> Self {
        let (program, count) = (names.program, names.program.functions.len());
        let (mut functions, mut calls, mut tail_calls) =
            (vec![Vertex::default(); count], vec![Vec::new(); count], vec![Vec::new(); count]);
        let (mut closures_passed, mut closures) = (Vec::new(), 0);
        for id in program.function_ids().filter(|&id| compiled(id)) {
            let (function, exprs) = (&program[id], program[id].exprs());
            let parameters = parameter_names(function);
            let is_parameter = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if parameters.contains(&local));
            functions[id.0].size = Some(exprs.len());
            for expr in exprs {
                closures += usize::from(matches!(expr.kind, ExprKind::Closure(..)));
                if let ExprKind::Call(callee, _, arguments) = &expr.kind {
                    calls[id.0].push(callee.0);
                    if arguments.iter().any(|argument| argument.ty.is_function() && !is_parameter(argument)) {
                        closures_passed.push((id.0, callee.0));
                    }
                }
            }
            tail_calls[id.0] = tail_callees(function);
        }
        let groups = components(&calls);
        for (index, group) in groups.iter().enumerate() {
            let is_trusted = |&callee: &usize| {
                functions[callee].reaches_trusted || matches!(program.functions[callee].definition, Definition::Trusted)
            };
            let reaches_trusted = group.iter().flat_map(|&member| &calls[member]).any(is_trusted);
            for &member in group {
                let recursive = group.len() > 1 || calls[member].contains(&member);
                let is_helper = !recursive && names.class(&program.functions[member].result) == Class::Resource;
                functions[member] = Vertex { group: index, recursive, is_helper, reaches_trusted, ..functions[member] };
            }
        }
        for (index, cycle) in components(&tail_calls).into_iter().enumerate() {
            for &member in &cycle {
                (functions[member].cycle, functions[member].cycle_size) = (index, cycle.len());
            }
        }
        for (caller, callee) in closures_passed {
            let group = functions[caller].group;
            if group == functions[callee].group && !functions[caller].dynamic {
                groups[group].iter().for_each(|&member| functions[member].dynamic = true);
            }
        }
        let groups = groups.into_iter().map(|group| group.into_iter().map(FunctionId).collect_vec()).collect_vec();
        Self { groups, functions, has_many_closures: closures > FEW_CLOSURES }
    }

    /// The size of `callee`, if it is worth inlining into `caller`. A helper that builds a value, such as `balance` in
    /// a tree's `insert`, can then reuse the caller's cells. A tail call (`looping`) of a partner in mutual recursion
    /// becomes part of a loop. `depth` calls have been inlined around this one.
    pub fn inlining_cost(&self, caller: FunctionId, callee: FunctionId, looping: bool, depth: usize) -> Option<usize> {
        let (outer, inner) = (&self.functions[caller.0], &self.functions[callee.0]);
        let helper = outer.recursive && inner.is_helper;
        // Each member of a large cycle would get a long run of the others, and still have no loop.
        let partner = looping && outer.cycle == inner.cycle && (depth == 0 || outer.cycle_size <= SMALL_CYCLE);
        inner.size.filter(|&size| size <= INLINE_SIZE && (helper || partner))
    }
}

/// The functions that some code still calls, after inlining and loops.
pub fn callees(code: &Code) -> Set<FunctionId> {
    let mut callees = Set::new();
    code.body.walk(&mut |kind| {
        if let Kind::Compute(compute) = kind
            && let (&Operator::Call(callee, _), _) = code.computes(compute)
        {
            callees.insert(callee);
        }
    });
    callees
}

/// The variables that are known to stand for a parameter.
fn parameter_names(function: &Function) -> Set<LocalId> {
    let Definition::Rules(rules) = &function.definition else { return (0..function.arity).map(LocalId).collect() };
    let variable = |kind: &PatternKind| if let PatternKind::Bind(local, _) = *kind { Some(local) } else { None };
    let functions = rules.iter().flat_map(|rule| &rule.patterns).filter(|pattern| pattern.ty.is_function());
    functions.filter_map(|pattern| variable(&pattern.kind)).collect()
}

/// The field of a constructor that is computed last, such as `map(r)` in `Cons(f(x), map(r))`. A loop can build the
/// cell first, and fill that field in its next turn.
pub fn last_computed(fields: &[Expr]) -> Option<usize> {
    fields.iter().rposition(|field| !matches!(field.kind, ExprKind::Local(_) | ExprKind::Literal(_)))
}

/// The functions that `function` calls in tail position, where the [last field](last_computed) of a constructor counts
/// as one.
fn tail_callees(function: &Function) -> Vec<usize> {
    let mut pending = match &function.definition {
        Definition::Body(body) => vec![body],
        _ => function.rules().iter().map(|rule| &rule.body).collect_vec(),
    };
    let mut callees = Vec::new();
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Call(callee, ..) => callees.push(callee.0),
            ExprKind::Let(_, _, body) => pending.push(body),
            ExprKind::Match(_, arms) => pending.extend(arms.iter().map(|arm| &arm.body)),
            ExprKind::Construct(_, fields) => pending.extend(last_computed(fields).map(|index| &fields[index])),
            _ => {}
        }
    }
    callees
}
