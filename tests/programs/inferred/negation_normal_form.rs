//! Height does not fall here. Constructor weights have to be found.

#[sized_rules::sized_rules]
mod m {
    pub enum Prop {
        Atom(u32),
        Not(Prop),
        And(Prop, Prop),
        Or(Prop, Prop),
        Implies(Prop, Prop),
    }

    pub fn nnf(p: Prop) -> Prop;
    rules! {
        nnf(Atom(x)) => Atom(x);
        nnf(And(p, q)) => And(nnf(p), nnf(q));
        nnf(Or(p, q)) => Or(nnf(p), nnf(q));
        nnf(Implies(p, q)) => nnf(Or(Not(p), q));
        nnf(Not(Atom(x))) => Not(Atom(x));
        nnf(Not(Not(p))) => nnf(p);
        nnf(Not(And(p, q))) => Or(nnf(Not(p)), nnf(Not(q)));
        nnf(Not(Or(p, q))) => And(nnf(Not(p)), nnf(Not(q)));
        nnf(Not(Implies(p, q))) => And(nnf(p), nnf(Not(q)));
    }
}

#[test]
fn runs() {
    use m::Prop;
    let p = Prop::Not(Prop::Implies(Prop::Atom(1), Prop::Implies(Prop::Atom(2), Prop::Atom(3))));
    assert_eq!(format!("{:?}", m::nnf(p)), "And(Atom(1), And(Atom(2), Not(Atom(3))))");
}
