#[sized_rules::sized_rules]
mod m {
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Tree { Nil, Node(Tree, Tree) }
    pub struct Window { pub start: u32, pub end: u32 }

    pub fn length(list: List<u8>) -> u32 {
        match list {
            Nil => 0,
            List::Const(_, rest) => 1 + lenght(rest),
        }
    }

    pub fn width(window: Window) -> u32 {
        window.end - window.strat + widow.end
    }

    pub fn first(list: Lsit<u8>) {}
}

fn main() {}
