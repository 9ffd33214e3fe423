#[sized_rules::sized_rules]
mod m {
    pub enum Expr {
        Var(&'static str),
        Add(Expr, Expr),
    }

    #[measure]
    pub fn lean(e: Expr) -> u64 {
        match e {
            Var(_) => 1,
            Add(l, r) => 2 * lean(l) + lean(r) + 1,
        }
    }

    #[sig(fn(Expr[a]) -> Expr[b] ensures lean(b) <= lean(a))]
    #[decreases(lean(a))]
    pub fn reassociate(e: Expr) -> Expr;
    rules! {
        reassociate(Var(x)) => Var(x);
        reassociate(Add(Var(x), r)) => Add(Var(x), reassociate(r));
        reassociate(Add(Add(a, b), c)) => reassociate(Add(a, Add(b, c)));
    }
}

#[test]
fn runs() {
    use m::Expr;
    let left = Expr::Add(Expr::Add(Expr::Var("a"), Expr::Var("b")), Expr::Var("c"));
    assert_eq!(m::lean(left.clone()), 10);
    assert_eq!(format!("{:?}", m::reassociate(left)), r#"Add(Var("a"), Add(Var("b"), Var("c")))"#);
}
