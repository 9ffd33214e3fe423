#[sized_rules::sized_rules]
mod m {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Tree { Node(List<Tree>) }

    #[decreases(l)]
    pub fn map<A, B>(f: fn(A) -> B, l: List<A>) -> List<B>;
    rules! {
        map(_, Nil) => Nil;
        map(f, Cons(x, l)) => Cons(f(x), map(f, l));
    }

    #[decreases(t)]
    pub fn f(t: Tree) -> Tree {
        match t {
            Node(kids) => Node(map(|kid| f(kid), Cons(t, kids))),
        }
    }
}

fn main() {}
