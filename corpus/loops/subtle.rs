//! Loops that are easy to miss: they run through a stuck term, a closure, or a question that the solver gives up on.

#[sized_rules]
mod elements_past_the_solvers_steps {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub fn f(n: u64) -> u64 {
        let l = if n > 0 { Cons(0, Nil) } else { Nil };
        let l = if n > 1 { Cons(1, l) } else { l };
        let l = if n > 2 { Cons(2, l) } else { l };
        let l = if n > 3 { Cons(3, l) } else { l };
        match l { Nil => 0, Cons(..) => f(n) }
    }
}

#[sized_rules]
mod signature_that_would_justify_itself {
    pub enum Nat { Z, S(Nat) }
    #[sig(fn(Nat[a]) -> Nat[b] ensures b < b)]
    #[decreases(a)]
    pub fn f(x: Nat) -> Nat { f(f(x)) }
}

#[sized_rules]
mod result_without_a_size {
    pub enum Nat { Z, S(Nat) }
    #[partial]
    #[sig(fn(Nat[a]) -> Nat[< a])]
    fn pred(x: Nat) -> Nat { match x { S(y) => y } }
    #[decreases(x)]
    pub fn f(x: Nat) -> Nat { f(pred(x)) }
}

#[sized_rules]
mod accumulator_that_grows {
    fn twice<T>(f: fn(T) -> T, x: T) -> T { f(f(x)) }
    pub fn f(n: u64) -> u64 { if n < 2 { 0 } else { f(twice(|x| x + 1, n - 2)) } }
}

#[sized_rules]
mod closure_that_feeds_its_argument {
    pub enum Nat { Z, S(Nat) }
    fn feed<T>(source: fn(fn(T) -> u8) -> u8, sink: fn(T) -> u8, _first: T) -> u8 { source(sink) }
    pub fn f(x: Nat) -> u8 { match x { Z => 0, S(y) => feed(|k| k(x), f, y) } }
}

#[sized_rules]
mod level_calls_in_a_cycle {
    pub enum Nat { Z, S(Nat) }
    #[decreases(x)]
    pub fn ping(x: Nat) -> Nat { pong(x) }
    #[decreases(x)]
    fn pong(x: Nat) -> Nat { match x { Z => Z, S(_) => ping(x) } }
}

#[sized_rules]
mod measures_of_two_lengths {
    pub enum Nat { Z, S(Nat) }
    #[decreases(a, b)]
    pub fn f(a: Nat, b: Nat) -> Nat { match b { Z => Z, S(less) => g(a, less) } }
    #[decreases(a, b)]
    fn g(a: Nat, b: Nat) -> Nat { h(a) }
    #[decreases(a)]
    fn h(a: Nat) -> Nat { f(a, S(Z)) }
}

#[sized_rules]
mod public_function_that_needs_a_precondition {
    pub fn count(i: u64, n: u64) -> u64 { if i == n { 0 } else { count(i.saturating_add(1).min(i.max(n)), n) } }
    pub fn start(n: u64) -> u64 { count(0, n) }
}

#[sized_rules]
mod absent_value_chosen_twice {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    #[sig(fn(Option<u32[a]>) -> u32[a] requires a == 5)]
    fn p(o: Option<u32>) -> u32 { 5 }
    fn first<A, B>(g: fn(A) -> Option<B>, l: List<A>) -> Option<B> {
        match l { Nil => None, Cons(x, _) => g(x) }
    }
    pub fn f(n: u32) -> u32 {
        let c = |l: List<u32>| p(first(|x| if x == 5 { Some(x) } else { None }, l));
        if n > 0 { f(c(Cons(0, Nil))) } else { 0 }
    }
}

#[sized_rules]
mod element_of_an_empty_list_chosen_twice {
    pub enum E { Small, Big }
    pub enum List<T> { Nil, Cons(T, List<T>) }
    #[measure] fn w(e: E) -> u32 { match e { Small => 5, Big => 9 } }
    #[measure] fn total(l: List<E>) -> u32 { match l { Nil => 5, Cons(x, t) => w(x) + total(t) } }
    #[sig(fn(List<E[a]>) -> u32[9 - w(a)] requires w(a) == 5)]
    fn p(l: List<E>) -> u32 { 4 }
    #[decreases(n)]
    pub fn f(n: u32) -> u32 {
        let c = |l: List<E>| if total(l) == 5 { p(l) } else { 0 };
        if n > 0 { f(c(if n > 0 { Nil } else { Cons(Big, Nil) })) } else { 0 }
    }
}

#[sized_rules]
mod closure_type_chosen_twice {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    #[sig(fn(Option<u32[a]>, fn(u8) -> u32[a]) -> u32[a])]
    fn p(o: Option<u32>, g: fn(u8) -> u32) -> u32 { g(0) }
    fn first<A, B>(g: fn(A) -> Option<B>, l: List<A>) -> Option<B> {
        match l { Nil => None, Cons(x, _) => g(x) }
    }
    pub fn f(n: u32) -> u32 {
        let c = |l: List<u32>| p(first(|x| if x == 5 { Some(x) } else { None }, l), |u| 5);
        if n > 0 { f(c(Cons(0, Nil))) } else { 0 }
    }
}

#[sized_rules]
mod call_shared_with_another_choice {
    #[sig(fn(u32) -> u32)]
    fn k(n: u32) -> u32 { 0 }
    #[sig(fn(u32[a]) -> u32[5 - a] requires a == 0)]
    fn p(b: u32) -> u32 { 5 }
    #[partial]
    fn unwrap<T>(o: Option<T>) -> T { match o { Some(x) => x } }
    fn via<B, U>(g: fn(u8) -> Option<B>, h: fn(B) -> U) -> U { h(unwrap(g(0))) }
    #[decreases(n)]
    pub fn f(n: u32) -> u32 {
        let c = |x: u32| if x == 5 { Some(x) } else { None };
        let dead = if n < 0 { via(|u| c(k(n)), |b| p(b)) } else { 0 };
        if n > 0 && k(n) != 5 { f(via(|u| c(k(n)), |b| p(b))) } else { 0 }
    }
}

#[sized_rules]
mod stuck_tail_that_is_tall_and_light {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Tree { Node(List<Option<Tree>>) }
    #[measure] fn w(o: Option<Tree>) -> u32 { match o { None => 0, Some(_) => 1 } }
    #[measure] fn total(l: List<Option<Tree>>) -> u32 { match l { Nil => 0, Cons(x, t) => w(x) + total(t) } }
    #[sig(fn(u32) -> Tree[5])]
    fn tall(n: u32) -> Tree { panic!() }
    #[partial]
    fn get<B>(g: fn(u32) -> Option<B>) -> B { match g(0) { Some(x) => x } }
    #[decreases(n)]
    pub fn f(n: u32) -> u32 {
        let s = get(|u| match tall(u) { Node(l) => if total(l) == 0 { Some(l) } else { None } });
        let l = if n > 0 { Cons(None, s) } else { Nil };
        match l { Nil => 0, Cons(_, _) => f(n) }
    }
}

#[sized_rules]
mod stuck_tail_taller_than_its_elements {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Tree { Leaf, Node(List<Option<Tree>>) }
    fn one<T>(x: T) -> List<Option<T>> { Cons(Some(x), Nil) }
    #[sig(fn(Tree[h]) -> bool[h >= 2])]
    fn is_tall(t: Tree) -> bool { panic!() }
    #[partial]
    fn get<B>(g: fn(u32) -> Option<B>) -> B { match g(0) { Some(x) => x } }
    #[decreases(n)]
    pub fn f(n: u32) -> u32 {
        let s = get(|u| { let l = one(if u > 0 { Leaf } else { Leaf }); if is_tall(Node(l)) { Some(l) } else { None } });
        let l = if n > 0 { Cons(None, s) } else { Nil };
        match l { Nil => 0, Cons(_, _) => f(n) }
    }
}
