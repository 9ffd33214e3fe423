#[sized_rules::sized_rules]
mod m {
    pub enum Nest<T> { One(T), Two(Nest<(T, T)>) }
    pub struct Chain(pub Option<Chain>);
    pub enum Tree { Node(Vec<Tree>) }
    pub enum Code { Ok = 200 }
    pub struct Borrowed(pub &'static u8);
    pub struct Callback(pub fn(u8) -> u8);

    enum Secret { Hidden }
    pub fn leak() -> Secret { Hidden }
}

fn main() {}
