// With A = List[< a] and a = 0, `unwrap` hands `k` a stuck term of an empty type.
#[sized_rules::sized_rules]
mod m {
    pub enum List<T> { Nil, Cons(T, List<T>) }

    #[sig(fn(List[a]) -> Option<List[< a]>)]
    pub fn tail(l: List<u8>) -> Option<List<u8>>;
    #[partial]
    pub fn unwrap<T>(o: Option<T>) -> T;
    pub fn call<A>(k: fn(A) -> u8, o: Option<A>) -> u8;
    #[decreases(l)]
    pub fn f(l: List<u8>) -> u8;
    rules! {
        tail(Nil) => None;
        tail(Cons(_, l)) => Some(l);
        unwrap(Some(x)) => x;
        call(k, o) => k(unwrap(o));
        f(l) => call(f, tail(l));
    }
}

fn main() {}
