//! The annotations of a certificate keep what was written, and have a meaning.

use sized_rules_kernel::{Certificate, Condition, Verdict};
use sized_rules_program::{
    Arrow, Claim, Comparison, FunctionId, Measure, MeasureId, SizeExpr, SizeFormula, SizeIndex, SizeTerm, SizeVar,
    SizedType, Span, Subject, Type,
};

use super::{Forgery, assert_accepted, assert_rejected, forged, lowered, twins};

/// The verdict on `items`, from a certificate with the annotations of `claimed`, after a forgery.
fn claiming(items: &str, claimed: &str, forge: impl FnOnce(&mut Certificate)) -> Verdict {
    forged(items, |it| {
        let claimed = lowered(claimed);
        for (own, claimed) in it.program.functions.iter_mut().zip(claimed.functions) {
            (own.signature, own.decreases) = (claimed.signature, claimed.decreases);
        }
        it.program.measures = claimed.measures;
        forge(it);
    })
}

fn arrow(certificate: &mut Certificate) -> &mut Arrow {
    &mut certificate.program.functions[0].signature.as_mut().unwrap().arrow
}

#[test]
fn a_written_signature_only_gains_names() {
    let (number, pair) = ("(n: u8) -> u8 { n }", "(p: (u8, u8)) -> (u8, u8) { p }");
    let list = "(l: List<u8>) -> List<u8> { l }";
    for (function, written, claimed) in [
        (number, "fn(u8[a]) -> _ requires a > 0", "fn(u8[a]) -> _ requires a > 1"),
        (number, "fn(_) -> u8[r] ensures r > 0", "fn(_) -> u8[r] ensures r >= 0"),
        (number, "fn(_) -> u8[> 0]", "fn(_) -> u8[>= 0]"),
        (number, "fn(_) -> u8[> 0]", "fn(_) -> u8[r]"),
        (number, "fn(_) -> u8[> 0]", "fn(u8[> 0]) -> u8[> 0]"),
        (pair, "fn(_) -> (u8[0], _)", "fn(_) -> (_, _)"),
        (list, "fn(_) -> List<u8[0]>", "fn(_) -> _"),
        (list, "fn(_) -> List<u8[0]>[>= 0]", "fn(_) -> List[>= 0]"),
        (list, "fn(_) -> List<u8[0]>", "fn(_) -> List[r]"),
        (list, "fn(_) -> _", "fn(List<u8[a]>) -> _"),
        ("(l: List<(u8, u8)>) {}", "fn(_) -> _", "fn(List<(u8[a], _)>) -> _"),
    ] {
        let [items, claimed] = [written, claimed].map(|signature| format!("#[sig({signature})] fn f{function}"));
        assert_rejected(&claimed, claiming(&items, &claimed, |_| {}), Condition::SameAnnotations);
    }
    let items = "#[sig(fn(_, _) -> u8[0])] fn f(l: List<u8>, p: (u8, Option<u8>)) -> u8 { 0 }";
    assert_accepted(items, claiming(items, &items.replace("_, _", "List[l], (u8[a], Option<u8[b]>)"), |_| {}));
}

#[test]
fn what_was_written_is_not_replaced() {
    let measured = "
        #[measure] fn w(c: Color) -> u8 { match c { Red => 0, _ => HOLE } }
        #[sig(fn(_) -> u8[0])] fn f(c: Color) -> u8 { w(c) }";
    let counting = "#[decreases(HOLE)] fn f(n: u8, m: u8) -> u8 { if n > 0 { f(n - 1, m) } else { 0 } }";
    let table: [(&str, &str, &str, Forgery); 3] = [
        ("#[sig(fn() -> u8[0])] fn f() -> u8 { HOLE }", "1", "0", |it| it.program.functions[0].signature = None),
        (measured, "1", "0", |it| it.program.measures[0].equations.fill(SizeExpr::Constant(0))),
        (counting, "m", "n", |it| {
            it.program.functions[0].decreases.as_mut().unwrap().components = vec![SizeExpr::Size(Subject::Position(0))]
        }),
    ];
    for (template, bad, good, forge) in table {
        twins(Condition::SameAnnotations, template, bad, good, forge);
    }
}

#[test]
fn what_goes_unchecked_gets_no_claim() {
    let rank = "fn f(c: Color) -> u8 { match c { Red => 0, _ => 1 } }";
    for (marker, signature, function) in [
        ("pub", "fn(u8[> 0]) -> _", "fn f(n: u8) {}"),
        ("pub", "fn(fn() -> u8[0]) -> u8[0]", "fn f(k: fn() -> u8) -> u8 { k() }"),
        ("#[trusted]", "fn() -> u8[0]", "fn f() -> u8 { 0 }"),
        ("#[measure]", "fn(_) -> u8[<= 1]", rank),
    ] {
        let (items, claimed) = (format!("{marker} {function}"), format!("#[sig({signature})] {function}"));
        let verdict = claiming(&items, &claimed, |it| it.program.measures = lowered(&items).measures);
        assert_rejected(&items, verdict, Condition::SameAnnotations);
        assert_accepted(function, claiming(function, &claimed, |_| {}));
    }
}

/// Adds a measure of the first parameter's type.
fn add_measure(certificate: &mut Certificate, equations: Vec<SizeExpr>) -> &mut Measure {
    let program = &mut certificate.program;
    let ty = program.functions[0].locals[0].ty.clone();
    program.measures.push(Measure { name: "w".into(), ty, equations, function: None });
    program.measures.last_mut().unwrap()
}

#[test]
fn a_function_does_not_escape_as_a_measure() {
    twins(Condition::SameAnnotations, "fn f(c: Color) -> u8 { HOLE }", "f(c)", "0", |it| {
        add_measure(it, vec![SizeExpr::Constant(0); 3]).function = Some(FunctionId(0))
    });
}

#[test]
fn an_inferred_measure_is_a_natural_number() {
    use SizeExpr::{Add, Constant, Scale, Size, Sub};
    let items = "enum E<T> { End, More(E<T>, u8, i8, T) } fn f<T>(e: E<T>) {}";
    let measure = |at| Box::new(SizeExpr::Measure(MeasureId(0), Subject::Position(at)));
    let with = |equation| forged(items, |it| _ = add_measure(it, vec![Constant(0), equation]));
    for equation in [
        Constant(-1),
        Scale(-1, measure(0)),
        Sub(measure(0), Constant(1).into()),
        Size(Subject::Position(2)),
        *measure(3),
    ] {
        assert_rejected(&format!("{equation:?}"), with(equation), Condition::WellFormed);
    }
    assert_accepted(items, with(Add(Scale(2, measure(0)).into(), Size(Subject::Position(1)).into())));
    // A `T` would have the first equation, whatever it stands for.
    let of_anything = forged(items, |it| add_measure(it, vec![Constant(0), Constant(1)]).ty = Type::Param(0));
    assert_rejected(items, of_anything, Condition::WellFormed);
}

fn indexed(index: SizeIndex) -> SizedType {
    SizedType::Indexed(SizedType::Any.into(), index, Span::default())
}

fn ensures_zero(size: SizeExpr) -> Option<Claim> {
    Some(Claim { formula: SizeFormula::Compare(size, Comparison::Eq, SizeExpr::Constant(0)), span: Span::default() })
}

#[test]
fn a_signature_means_the_same_to_its_callers() {
    let generic = "fn f<T>(x: T) -> T { x } #[measure] fn w(c: Color) -> u8 { match c { Red => 0, _ => 1 } }";
    let zero: Forgery = |it| arrow(it).result = indexed(SizeIndex::Compares(Comparison::Eq, SizeExpr::Constant(0)));
    let table: [(&str, Forgery); 6] = [
        (generic, zero),
        ("fn f(x: u8) -> &'static str { \"first\" }", zero),
        (generic, |it| arrow(it).ensures = ensures_zero(SizeExpr::Size(Subject::Position(0)))),
        (generic, |it| arrow(it).ensures = ensures_zero(SizeExpr::Measure(MeasureId(0), Subject::Position(0)))),
        // These two look like mere names, which no body is checked against. To a caller they say that sizes are equal.
        ("fn f(x: u8) -> (u8, u8) { (0, 1) }", |it| {
            arrow(it).result = SizedType::Fields(vec![indexed(SizeIndex::Binds(SizeVar(0))); 2])
        }),
        ("fn f(l: List<u8>) -> List<u8> { l }", |it| {
            arrow(it).result = SizedType::Fields(vec![indexed(SizeIndex::Binds(SizeVar(0)))])
        }),
    ];
    for (items, forge) in table {
        let claimed = format!("#[sig(fn(_) -> _)] {items}");
        assert_rejected(items, claiming(items, &claimed, forge), Condition::WellFormed);
        assert_accepted(items, claiming(items, &claimed, |_| {}));
    }
}

/// Puts the size of the first parameter in place of each 7.
fn spoil(term: SizeTerm<'_>) {
    term.visit(&mut |term| {
        if let SizeTerm::Expr(size @ SizeExpr::Constant(7)) = term {
            **size = SizeExpr::Size(Subject::Position(0));
        }
    });
}

fn spoil_arrow(arrow: &mut Arrow) {
    arrow.requires.iter_mut().chain(&mut arrow.ensures).for_each(|claim| spoil(SizeTerm::Formula(&mut claim.formula)));
    let mut pending: Vec<_> = arrow.params.iter_mut().chain([&mut arrow.result]).collect();
    while let Some(sized) = pending.pop() {
        match sized {
            SizedType::Indexed(_, SizeIndex::Compares(_, bound), _) => spoil(SizeTerm::Expr(bound)),
            SizedType::Fields(parts) => pending.extend(parts),
            SizedType::Arrow(inner) => spoil_arrow(inner),
            _ => {}
        }
    }
}

#[test]
fn a_type_parameter_has_no_size_in_any_annotation() {
    let items =
        "fn f<T>(x: T, n: u8, p: (u8, u8), k: fn(T) -> u8) -> u8 { if n > 0 { f(x, 0, (0, 0), k) } else { 0 } }";
    for (signature, measure) in [
        ("fn(_, u8[a], _, _) -> _", "a + 7"),
        ("fn(_, u8[a], _, _) -> u8[<= 7]", "a"),
        ("fn(_, u8[a], _, _) -> u8[r] ensures r <= 7", "a"),
        ("fn(_, u8[a], _, _) -> _ requires a <= 7", "a"),
        ("fn(_, u8[a], (u8[<= 7], _), _) -> _", "a"),
        ("fn(_, u8[a], _, fn(_) -> u8[<= 7]) -> _", "a"),
    ] {
        let claimed = format!("#[sig({signature})] #[decreases({measure})] {items}");
        let spoilt = claiming(items, &claimed, |it| {
            spoil_arrow(arrow(it));
            spoil(SizeTerm::Expr(&mut it.program.functions[0].decreases.as_mut().unwrap().components[0]));
        });
        assert_rejected(&claimed, spoilt, Condition::WellFormed);
        assert_accepted(&claimed, claiming(items, &claimed, |_| {}));
    }
}
