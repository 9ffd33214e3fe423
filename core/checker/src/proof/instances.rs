//! Copies of generic functions at the types where they are called, for the proof alone.
//!
//! ```text
//! fn walk(queue: List<Tree>) { .. walk(append::<Tree>(rest, children)) .. }
//! becomes
//! fn walk(queue: List<Tree>) { .. walk(append(rest, children)) .. }
//! fn append(front: List<Tree>, back: List<Tree>) -> List<Tree> { .. }        // beside `append<T>`, which stays
//! ```
//!
//! The signature of `append<T>` cannot speak of a measure of `List<Tree>`. That of the copy can. A copy has the same rules
//! as its original, so what is proved of the program with copies holds of the one without.

use sized_rules_program::{CollectVec, Definition, ExprKind, Function, FunctionId, Map, Pattern, Program, Set, Type};

const MOST_COPIES: usize = 64;

/// Copies the helpers that `roots` call, however indirectly. Gives the program with the copies at its end, and the functions
/// that have a copy. `None` if nothing is worth one.
pub fn instantiate(written: &Program, roots: &Set<FunctionId>) -> Option<(Program, Set<FunctionId>)> {
    if roots.is_empty() {
        return None;
    }
    let (mut program, mut seen, mut copies) = (written.clone(), roots.clone(), Map::new());
    // Each function still to visit, with the user's function whose type parameters it has. The copy of `append` that
    // `flatten<U>` calls at `List<U>` is generic in that `U`, and so are the copies that it calls in turn.
    let mut pending = roots.iter().map(|&id| (id, id)).collect_vec();
    while let Some((caller, owner)) = pending.pop() {
        let mut definition = std::mem::replace(&mut program.functions[caller.0].definition, Definition::Invalid);
        for_each_part(&mut definition, &mut |_| {}, &mut |callee, types| {
            let is_open = types.iter().any(|ty| ty.mentions(&|ty| matches!(ty, Type::Param(_))));
            let key = (*callee, types.clone(), is_open.then_some(owner));
            if !is_worth_a_copy(written, *callee, types) || copies.len() == MOST_COPIES && !copies.contains_key(&key) {
                pending.extend(seen.insert(*callee).then_some((*callee, *callee)));
                return;
            }
            let generics = if is_open { &written[owner].generics[..] } else { &[] };
            *callee = *copies.entry(key).or_insert_with(|| {
                let id = FunctionId(program.functions.len());
                let copy = instance(&written[*callee], types);
                program.functions.push(Function { public: false, generics: generics.to_vec(), ..copy });
                pending.push((id, owner));
                id
            });
            *types = (0..generics.len()).map(Type::Param).collect_vec();
        });
        program.functions[caller.0].definition = definition;
    }
    (!copies.is_empty()).then(|| (program, copies.keys().map(|key| key.0).collect()))
}

/// A function with a written signature gains nothing from a copy, since that signature is all that callers may know. One that
/// takes a closure would lose: in `map<A, B>`, it is the parameter `A` that carries the elements' sizes into the closure.
fn is_worth_a_copy(program: &Program, id: FunctionId, types: &[Type]) -> bool {
    let function = &program[id];
    types.iter().any(|ty| ty.mentions(&|ty| matches!(ty, Type::Data(..))))
        && function.signature.is_none()
        && matches!(function.definition, Definition::Rules(_) | Definition::Body(_))
        && program.measure_computed_by(id).is_none()
        && function.params().iter().all(|param| !matches!(param.ty, Type::Function(..)))
}

fn instance(function: &Function, types: &[Type]) -> Function {
    let mut function = function.clone();
    let mut fill = |ty: &mut Type| *ty = ty.instantiate(types);
    function.locals.iter_mut().map(|local| &mut local.ty).chain([&mut function.result]).for_each(&mut fill);
    for_each_part(&mut function.definition, &mut fill, &mut |_, _| {});
    function
}

/// Visits every type in a definition, and every call with its type arguments.
fn for_each_part(
    definition: &mut Definition,
    on_type: &mut dyn FnMut(&mut Type),
    on_call: &mut dyn FnMut(&mut FunctionId, &mut Vec<Type>),
) {
    let mut exprs = Vec::new();
    match definition {
        Definition::Rules(rules) => rules.iter_mut().for_each(|rule| {
            rule.patterns.iter_mut().for_each(|pattern| for_each_type(pattern, on_type));
            exprs.extend(rule.guard.iter_mut().chain([&mut rule.body]));
        }),
        Definition::Body(body) => exprs.push(body),
        Definition::Trusted | Definition::Invalid => {}
    }
    while let Some(expr) = exprs.pop() {
        on_type(&mut expr.ty);
        match &mut expr.kind {
            ExprKind::Call(callee, types, _) => {
                types.iter_mut().for_each(&mut *on_type);
                on_call(callee, types);
            }
            ExprKind::Match(_, arms) => arms.iter_mut().for_each(|arm| for_each_type(&mut arm.pattern, on_type)),
            _ => {}
        }
        exprs.extend(expr.children_mut());
    }
}

fn for_each_type(pattern: &mut Pattern, on_type: &mut dyn FnMut(&mut Type)) {
    on_type(&mut pattern.ty);
    pattern.parts_mut().iter_mut().for_each(|part| for_each_type(part, on_type));
}
