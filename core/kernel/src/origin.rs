//! That a certificate is about the user's program: the same types and definitions, and annotations that only add.
//!
//! ```text
//! written              the certificate may have             but not
//! pub fn f(n: Nat)     fn(Nat[n]) -> Nat[<= n]              fn(Nat[> 0]) -> Nat
//! fn(Nat) -> Nat[0]    fn(Nat[n]) -> Nat[0]                 fn(Nat) -> Nat[<= 1]
//! append::<Tree>(..)   a call of a copy of it at `Tree`     a call of anything else
//! ```

use crate::{Certificate, Condition};
use sized_rules_program::{
    Arrow, CollectVec, Definition, ExprKind, Function, FunctionId, Program, SizeIndex, SizedType, Type,
};

pub fn check(written: &Program, certificate: &Certificate) -> Result<(), (Condition, Option<FunctionId>)> {
    let Certificate { program, copies, proofs, .. } = certificate;
    let count = written.functions.len() + copies.len();
    let is_same = (&program.data, &program.opaques) == (&written.data, &written.opaques);
    if !is_same || program.functions.len() != count || proofs.len() != count {
        return Err((Condition::SameProgram, None));
    }
    let inferred = program.measures.strip_prefix(&written.measures[..]);
    if inferred.is_none_or(|inferred| inferred.iter().any(|measure| measure.function.is_some())) {
        return Err((Condition::SameAnnotations, None));
    }
    for id in program.function_ids() {
        if !has_its_definition(written, certificate, id) {
            return Err((Condition::SameProgram, Some(id)));
        }
        // Native code runs the original where the proof has a copy, so such a call is not checked against the original.
        let is_copied = copies.iter().any(|(original, _)| *original == id);
        if id.0 < written.functions.len() && !keeps_annotations(written, id, &program[id], is_copied) {
            return Err((Condition::SameAnnotations, Some(id)));
        }
    }
    Ok(())
}

/// Whether the function's signature is proved from its definition. A trusted one is assumed, and a measure has none.
fn is_checked(written: &Program, id: FunctionId) -> bool {
    written[id].definition != Definition::Trusted && written.measure_computed_by(id).is_none()
}

/// Whether a function is the written one, or an instance of it, once each call of a copy goes to the original again.
fn has_its_definition(written: &Program, certificate: &Certificate, id: FunctionId) -> bool {
    let Certificate { program, copies, is_compact, .. } = certificate;
    let copy_of = |id: FunctionId| copies.get(id.0.checked_sub(written.functions.len())?);
    let (own, instance, mut restored) = (&program[id], std::cell::OnceCell::new(), None);
    let original: &Function = match copy_of(id) {
        Some((original, types)) if is_checked(written, *original) && written[*original].signature.is_none() => {
            let copy = written[*original].instantiate(types);
            instance.get_or_init(|| Function { public: false, generics: own.generics.clone(), ..copy })
        }
        Some(_) => return false,
        None => &written[id],
    };
    let mut are_calls_typed = true;
    if !copies.is_empty() {
        restored.insert(own.definition.clone()).rewrite(&mut |expr| {
            let ExprKind::Call(callee, types, _) = &mut expr.kind else { return };
            let Some((original, at)) = copy_of(*callee) else { return };
            // A copy at `List<U>` is generic in all that its caller is, with the same bounds.
            let is_open = at.iter().any(|ty| ty.mentions(&|ty| matches!(ty, Type::Param(_))));
            let generics = if is_open { &own.generics[..] } else { &[] };
            are_calls_typed &=
                program[*callee].generics == generics && *types == (0..generics.len()).map(Type::Param).collect_vec();
            (*callee, *types) = (*original, at.clone());
        });
    }
    let definition = original.compact.as_ref().filter(|_| *is_compact).unwrap_or(&original.definition);
    are_calls_typed
        && restored.as_ref().unwrap_or(&own.definition) == definition
        && own.run_time_check == original.run_time_check
        && (own.public, own.partial, own.arity) == (original.public, original.partial, original.arity)
        && (&own.generics, &own.locals, &own.result) == (&original.generics, &original.locals, &original.result)
}

fn keeps_annotations(program: &Program, id: FunctionId, own: &Function, is_copied: bool) -> bool {
    let written = &program[id];
    let keeps_signature = match (written.arrow(), own.arrow()) {
        (written, own) if written == own => true,
        _ if !is_checked(program, id) => false,
        (Some(written), Some(inferred)) => {
            let mut params = inferred.params.iter().zip(&written.params).zip(own.params());
            (&inferred.requires, &inferred.ensures) == (&written.requires, &written.ensures)
                && only_adds_names(program, &inferred.result, &written.result, &own.result, false)
                && params.all(|((sized, written), param)| only_adds_names(program, sized, written, &param.ty, false))
        }
        (None, Some(inferred)) => !(written.public || is_copied) || asks_nothing(program, own, inferred),
        (_, None) => false,
    };
    keeps_signature && (written.decreases.is_none() || written.decreases == own.decreases)
}

fn asks_nothing(program: &Program, function: &Function, arrow: &Arrow) -> bool {
    !program.has_precondition(function) && arrow.demand_on_closures().is_none()
}

/// Whether `own` is `written`, perhaps with names for more of its sizes. The `a` of `List<Nat[a]>` is more than a name,
/// so there may be no new one on an element.
fn only_adds_names(program: &Program, own: &SizedType, written: &SizedType, ty: &Type, is_element: bool) -> bool {
    let holds_one = program.product_fields(ty).is_some() || matches!(ty, Type::Data(id, _) if id.is_builtin());
    match (own, written) {
        _ if own == written => true,
        (SizedType::Indexed(own, index, _), SizedType::Indexed(written, same, _)) => {
            index == same && only_adds_names(program, own, written, ty, is_element)
        }
        (SizedType::Indexed(own, SizeIndex::Binds(_), _), _) => {
            !is_element && only_adds_names(program, own, written, ty, false)
        }
        (SizedType::Indexed(..) | SizedType::Arrow(_), _) | (_, SizedType::Indexed(..) | SizedType::Arrow(_)) => false,
        _ => (program.part_types(ty).iter().enumerate())
            .all(|(at, ty)| only_adds_names(program, own.part(at), written.part(at), ty, is_element || !holds_one)),
    }
}
