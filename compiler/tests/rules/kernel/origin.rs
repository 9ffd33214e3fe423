//! A certificate is about the written program: its types, its definitions, and copies that are true to them.

use sized_rules_kernel::{Certificate, Condition, Proof};
use sized_rules_program::{Definition, ExprKind, Function, FunctionId, IntType, Signature, Type};

use super::{Forgery, HONEST, assert_accepted, assert_rejected, bare, derived, forged, lowered, twins, verdict};

const U8: Type = Type::Int(IntType::U8);

fn first(certificate: &mut Certificate) -> &mut Function {
    &mut certificate.program.functions[0]
}

#[test]
fn the_types_and_definitions_are_the_written_ones() {
    let colors = "fn f(c: Color) -> u8 { match c { Red => 0, Green => 1, HOLE } }";
    let ordered = "#[sig(fn(_, _) -> bool[true])] fn f<T: BOUND>(x: TYPE, y: TYPE) -> bool { x < y || x >= y }";
    let (floats, generic) = (
        ordered.replace("<T: BOUND>", "").replace("TYPE", "HOLE"),
        ordered.replace("BOUND", "HOLE").replace("TYPE", "T"),
    );
    let given = "#[sig(fn(_) -> HOLE[>= 0])] fn f(x: HOLE) -> HOLE { x }";
    let made = "#[trusted] fn g() -> HOLE { 1 } #[sig(fn() -> HOLE[>= 0])] fn f() -> HOLE { g() }";
    let table: [(&str, &str, &str, Forgery); 8] = [
        ("fn f() -> u8 { HOLE }", "f()", "0", |it| first(it).definition = Definition::Trusted),
        (colors, "", "Blue => 2", |it| first(it).partial = true),
        (colors, "", "Blue => 2", |it| {
            it.program
                .data
                .iter_mut()
                .filter(|data| data.name == "Color")
                .for_each(|data| data.constructors.truncate(2))
        }),
        (&floats, "f64", "String", |it| it.program.opaques.iter_mut().for_each(|opaque| opaque.traits.ord = true)),
        (&generic, "PartialOrd", "Ord", |it| first(it).generics[0].bounds.ord = true),
        (given, "i8", "u8", |it| first(it).locals[0].ty = U8),
        (made, "i8", "u8", |it| first(it).result = U8),
        ("fn g(k: fn() -> u8) -> u8 { 0 } #[decreases(0)] fn f() -> u8 { g(|| HOLE) }", "f()", "0", |it| {
            first(it).arity = 0
        }),
    ];
    for (template, bad, good, forge) in table {
        twins(Condition::SameProgram, template, bad, good, forge);
    }
}

#[test]
fn a_public_function_keeps_its_run_time_check() {
    // Rules that overlap are joined by the rewriter, which must stop at such a check as it does in the user's program.
    let items = "#[sig(fn(u8[a]) -> _ requires exists(|b| a == 2 * b))] pub fn f(x: u8) {}";
    assert_accepted(items, forged(items, |_| {}));
    let table: [Forgery; 2] = [|it| first(it).public = false, |it| first(it).run_time_check = None];
    for forge in table {
        assert_rejected(items, forged(items, forge), Condition::SameProgram);
    }
}

#[test]
fn a_function_with_an_error_is_never_proved() {
    let items = "fn f() {}";
    let mut written = lowered(items);
    assert_accepted(items, verdict(&written, &bare(&written)));
    written.functions[0].definition = Definition::Invalid;
    assert_rejected(items, verdict(&written, &bare(&written)), Condition::Valid);
}

#[test]
fn a_compact_definition_is_declared_as_one() {
    let items = "fn f(p: (u8, u8)) -> u8 { match p { (x, _) | (_, x) if x > 0 => x, _ => 0 } }";
    let compact = |is_compact| {
        forged(items, |it| {
            first(it).definition = first(it).compact.take().unwrap();
            it.is_compact = is_compact;
        })
    };
    assert_rejected(items, compact(false), Condition::SameProgram);
    assert_accepted(items, compact(true));
}

/// Sends the calls of the first function, in the second, to a copy of it.
fn copy_first(certificate: &mut Certificate) {
    let functions = &mut certificate.program.functions;
    let (id, generics, mut at) = (FunctionId(functions.len()), functions[1].generics.clone(), Vec::new());
    functions[1].definition.rewrite(&mut |expr| {
        if let ExprKind::Call(callee @ FunctionId(0), types, _) = &mut expr.kind {
            (*callee, at) = (id, std::mem::replace(types, (0..generics.len()).map(Type::Param).collect()));
        }
    });
    functions.push(Function { public: false, generics, ..functions[0].instantiate(&at) });
    certificate.copies.push((FunctionId(0), at));
    certificate.proofs.push(Proof::default());
}

fn last(certificate: &mut Certificate) -> &mut Function {
    certificate.program.functions.last_mut().unwrap()
}

fn signature_of(items: &str) -> Option<Signature> {
    lowered(items).functions.remove(0).signature
}

#[test]
fn a_copy_is_true_to_its_original() {
    let zero = "HOLE fn g<T>(x: T, n: u8) -> u8 { n } fn f() -> u8 { g(Z, 0) }";
    let ordered = "
        fn g<T: PartialOrd>(x: T, y: T) -> bool { x < y || x >= y }
        #[sig(fn(_, _) -> bool[true])] fn f<U: HOLE>(x: U, y: U) -> bool { g(x, y) }";
    let passed = "
        fn g<T>(x: T) -> T { x }
        #[sig(fn(_, _, _) -> bool[true])] fn f<U: HOLE, V: Ord>(x: U, y: U, _z: V) -> bool { g(x) < g(y) || g(x) >= g(y) }";
    let table: [(&str, &str, &str, Forgery, Forgery); 6] = [
        (zero, "", "", |_| {}, |it| last(it).definition = Definition::Trusted),
        (zero, "", "", |_| {}, |it| it.copies[0].1 = vec![U8]),
        (zero, "#[sig(fn(_, u8[> 0]) -> _)]", "", |_| {}, |it| last(it).signature = None),
        (
            zero,
            "#[trusted]",
            "",
            |_| {},
            |it| last(it).signature = signature_of("#[sig(fn(_, _) -> u8[7])] fn g(x: Nat, n: u8) -> u8 { n }"),
        ),
        (
            ordered,
            "PartialOrd",
            "Ord",
            |it| {
                last(it).signature = signature_of("#[sig(fn(_, _) -> bool[true])] fn g(x: u8, y: u8) -> bool { true }")
            },
            |it| last(it).generics[0].bounds.ord = true,
        ),
        (
            passed,
            "PartialOrd",
            "Ord",
            |_| {},
            |it| {
                it.program.functions[1].definition.rewrite(&mut |expr| {
                    if let ExprKind::Call(_, types, _) = &mut expr.kind {
                        *types = vec![Type::Param(1); 2];
                    }
                })
            },
        ),
    ];
    for (template, bad, good, annotate, forge) in table {
        let [bad, good] = [bad, good].map(|text| template.replace("HOLE", text));
        let with = |items, steps: &[Forgery]| forged(items, |it| steps.iter().for_each(|step| step(it)));
        assert_rejected(&bad, with(&bad, &[copy_first, annotate, forge]), Condition::SameProgram);
        assert_accepted(&good, with(&good, &[copy_first, annotate]));
    }
}

#[test]
fn a_copied_function_gets_no_precondition() {
    // Native code runs `g` itself, on a 0.
    let items = "fn g<T>(x: T, n: u8) -> u8 { n } fn f() -> u8 { g(Z, 0) }";
    let with = |signature| {
        let written = lowered(items);
        let mut certificate = bare(&written);
        copy_first(&mut certificate);
        first(&mut certificate).signature = signature_of(&format!("#[sig({signature})] {items}"));
        verdict(&written, &derived(certificate, HONEST))
    };
    assert_rejected(items, with("fn(_, u8[> 0]) -> _"), Condition::SameAnnotations);
    assert_accepted(items, with("fn(_, u8[a]) -> u8[a]"));
}
