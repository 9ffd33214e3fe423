//! Trees, heaps and work lists.

#[sized_rules]
mod skew_heap {
    pub enum Heap { Empty, Node(u32, Heap, Heap) }
    pub enum List<T> { Nil, Cons(T, List<T>) }
    fn meld(a: Heap, b: Heap) -> Heap {
        match (a, b) {
            (Empty, other) | (other, Empty) => other,
            (Node(x, left, right), Node(y, _, _)) if x <= y => Node(x, meld(right, b), left),
            (_, Node(y, left, right)) => Node(y, meld(right, a), left),
        }
    }
    pub fn drain(heap: Heap) -> List<u32> {
        match heap { Empty => Nil, Node(x, left, right) => Cons(x, drain(meld(left, right))) }
    }
}

#[sized_rules]
mod explicit_stack {
    pub enum Tree { Leaf(u32), Fork(Tree, Tree) }
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub fn sum(pending: List<Tree>, total: u32) -> u32 {
        match pending {
            Nil => total,
            Cons(Leaf(n), rest) => sum(rest, total + n),
            Cons(Fork(left, right), rest) => sum(Cons(left, Cons(right, rest)), total),
        }
    }
}

#[sized_rules]
mod breadth_first {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Rose { Node(u32, List<Rose>) }
    fn append<T>(front: List<T>, back: List<T>) -> List<T> {
        match front { Nil => back, Cons(x, rest) => Cons(x, append(rest, back)) }
    }
    pub fn levels(queue: List<Rose>) -> List<u32> {
        match queue { Nil => Nil, Cons(Node(n, children), rest) => Cons(n, levels(append(rest, children))) }
    }
}

#[sized_rules]
mod json {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Json { Null, Number(i64), Array(List<Json>), Object(List<(String, Json)>) }
    fn fold<A, B>(step: impl Fn(B, A) -> B, start: B, list: List<A>) -> B {
        match list { Nil => start, Cons(x, rest) => fold(step, step(start, x), rest) }
    }
    pub fn depth(json: Json) -> u32 {
        match json {
            Null | Number(_) => 0,
            Array(items) => 1 + fold(|most: u32, item| most.max(depth(item)), 0, items),
            Object(members) => 1 + fold(|most: u32, (_, value)| most.max(depth(value)), 0, members),
        }
    }
}

#[sized_rules]
mod search_tree {
    pub enum Tree<T> { Tip, Branch(Tree<T>, T, Tree<T>) }
    pub fn insert<T: Ord>(x: T, tree: Tree<T>) -> Tree<T>;
    rules! {
        insert(x, Tip) => Branch(Tip, x, Tip);
        insert(x, Branch(left, y, right)) if x < y => Branch(insert(x, left), y, right);
        insert(x, Branch(left, y, right)) if x >= y => Branch(left, y, insert(x, right));
    }
    pub fn to_vine<T>(tree: Tree<T>) -> Tree<T> {
        match tree {
            Tip => Tip,
            Branch(Tip, x, right) => Branch(Tip, x, to_vine(right)),
            Branch(Branch(a, x, b), y, c) => to_vine(Branch(a, x, Branch(b, y, c))),
        }
    }
}

#[sized_rules]
mod generic_struct_that_holds_itself {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub struct Dir<T> { pub label: T, pub kids: List<Dir<T>>, pub links: List<Option<(u8, Dir<T>)>> }
    fn leaf<T>(label: T) -> Dir<T> { Dir { label, kids: Nil, links: Nil } }
    pub fn count_down(n: u32) -> u32 { if n > 0 { count_down(leaf(n - 1).label) } else { 0 } }
}
