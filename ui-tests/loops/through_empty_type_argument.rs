// The element type `List[< a]` is empty when a is 0, and `unwrap` gets stuck instead of failing.
#[sized_rules::sized_rules]
mod m {
    pub enum List<T> { Nil, Cons(T, List<T>) }

    #[sig(fn(List[a]) -> Option<List[< a]>)]
    pub fn tail(l: List<u8>) -> Option<List<u8>>;
    #[partial]
    pub fn unwrap<T>(o: Option<T>) -> T;
    #[decreases(l)]
    pub fn f(l: List<u8>) -> u8;
    rules! {
        tail(Nil) => None;
        tail(Cons(_, l)) => Some(l);
        unwrap(Some(x)) => x;
        f(l) => f(unwrap(tail(l)));
    }
}

fn main() {}
