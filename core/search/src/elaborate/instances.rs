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

use sized_rules_program::{CollectVec, Definition, ExprKind, Function, FunctionId, Map, Program, Set, Type};

const MOST_COPIES: usize = 64;

/// For each copy: its original, and the types that it is at.
pub type Copies = Vec<(FunctionId, Vec<Type>)>;

/// Copies the helpers that `roots` call, however indirectly. Gives the program with the copies at its end, or `None` if
/// nothing is worth one.
pub fn instantiate(written: &Program, roots: &Set<FunctionId>) -> Option<(Program, Copies)> {
    if roots.is_empty() {
        return None;
    }
    let (mut program, mut seen, mut copies, mut origins) = (written.clone(), roots.clone(), Map::new(), Vec::new());
    // Each function still to visit, with the user's function whose type parameters it has. The copy of `append` that
    // `flatten<U>` calls at `List<U>` is generic in that `U`, and so are the copies that it calls in turn.
    let mut pending = roots.iter().map(|&id| (id, id)).collect_vec();
    while let Some((caller, owner)) = pending.pop() {
        let mut definition = std::mem::replace(&mut program.functions[caller.0].definition, Definition::Invalid);
        definition.rewrite(&mut |expr| {
            let ExprKind::Call(callee, types, _) = &mut expr.kind else { return };
            let is_open = types.iter().any(|ty| ty.mentions(&|ty| matches!(ty, Type::Param(_))));
            let key = (*callee, types.clone(), is_open.then_some(owner));
            if !is_worth_a_copy(written, *callee, types) || copies.len() == MOST_COPIES && !copies.contains_key(&key) {
                pending.extend(seen.insert(*callee).then_some((*callee, *callee)));
                return;
            }
            let generics = if is_open { &written[owner].generics[..] } else { &[] };
            *callee = *copies.entry(key).or_insert_with(|| {
                let id = FunctionId(program.functions.len());
                let copy = written[*callee].instantiate(types);
                origins.push((*callee, types.clone()));
                program.functions.push(Function { public: false, generics: generics.to_vec(), ..copy });
                pending.push((id, owner));
                id
            });
            *types = (0..generics.len()).map(Type::Param).collect_vec();
        });
        program.functions[caller.0].definition = definition;
    }
    (!copies.is_empty()).then_some((program, origins))
}

/// A function with a written signature gains nothing from a copy, since that signature is all that callers may know. One that
/// takes a closure would lose: in `map<A, B>`, it is the parameter `A` that carries the elements' sizes into the closure.
fn is_worth_a_copy(program: &Program, id: FunctionId, types: &[Type]) -> bool {
    let function = &program[id];
    types.iter().any(|ty| ty.mentions(&|ty| matches!(ty, Type::Data(..))))
        && function.signature.is_none()
        && matches!(function.definition, Definition::Rules(_) | Definition::Body(_))
        && program.measure_computed_by(id).is_none()
        && !function.takes_closure()
}
