//! A public function waits for closed arguments only if its signature rules some out.

#[sized_rules::sized_rules]
mod m {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub struct Slot {
        pub held: Option<Nat>,
    }

    pub fn option(o: Option<Nat>) -> bool;
    pub fn result(r: (Result<Nat, Option<Nat>>, bool)) -> bool;
    pub fn field(slot: Slot) -> bool;
    #[sig(fn(Option<Nat[a]>) -> _)]
    pub fn named(o: Option<Nat>) -> bool;
    #[sig(fn(Option<List<Nat[a]>>) -> _)]
    pub fn uniform(o: Option<List<Nat>>) -> bool;

    rules! {
        option(None | Some(Z)) => true;
        option(Some(S(n))) => option(Some(n));

        result((Ok(Z) | Err(_), _)) => true;
        result((Ok(S(n)), b)) => result((Ok(n), b));

        field(Slot { held: None | Some(Z) }) => true;
        field(Slot { held: Some(S(n)) }) => field(Slot { held: Some(n) });

        named(_) => true;
        uniform(_) => true;
    }
}

fn normal(text: &str) -> String {
    m::system().normalize(&m::system().parse(text).unwrap()).to_string()
}

#[test]
fn a_name_for_a_size_that_may_be_absent_is_no_precondition() {
    assert_eq!(normal("option(Some(S(x)))"), "option(Some(x))");
    assert_eq!(normal("result((Ok(S(x)), b))"), "result((Ok(x), b))");
    assert_eq!(normal("field(Slot { held: Some(S(x)) })"), "field(Slot { held: Some(x) })");
    assert_eq!(normal("named(o)"), "true");
}

#[test]
fn a_name_for_the_size_of_every_element_is_a_precondition() {
    assert_eq!(normal("uniform(o)"), "uniform(o)");
    assert_eq!(normal("uniform(Some(Cons(1, Cons(1, Nil))))"), "true");
    assert_ne!(normal("uniform(Some(Cons(1, Cons(2, Nil))))"), "true");
}

#[sized_rules::sized_rules]
mod wrapped {
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Tree {
        Leaf,
        Node(Wrapper),
    }
    pub struct Wrapper {
        pub tree: Tree,
    }

    #[sig(fn(List<Wrapper[w]>) -> _)]
    pub fn alike(_wrappers: List<Wrapper>) {}
}

#[test]
fn a_struct_has_no_height_even_inside_a_recursive_type() {
    use wrapped::{Tree, Wrapper};
    let low = || Wrapper { tree: Tree::Leaf };
    let high = Wrapper { tree: Tree::Node(low()) };
    wrapped::alike([low(), high].into_iter().collect());

    let system = wrapped::system();
    let call = "alike(Cons(Wrapper { tree: Leaf }, Cons(Wrapper { tree: Node(Wrapper { tree: Leaf }) }, Nil)))";
    assert_eq!(system.normalize(&system.parse(call).unwrap()).to_string(), "()");
}
