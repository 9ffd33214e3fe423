//! Before edition 2024, `gen` is a name, and a block drops the temporaries of its last expression after its variables.
#![allow(nonstandard_style)]

use std::convert::TryFrom;

#[sized_rules::sized_rules]
mod gen {
    pub struct Id { pub index: u32, pub gen: u32, pub r#type: u32 }
    pub const FIRST: Id = Id { index: 0, gen: 1, r#type: 2 };
    pub enum Chain { End, Link { gen: u32, r#in: Chain } }

    #[sig(fn(Id { gen: u32[gen], .. }, u32[now]) -> _ requires gen <= now)]
    pub fn age(id: Id, gen: u32) -> u32 { gen - id.gen + id.r#type }

    #[decreases(gen)]
    pub fn gen(gen: Chain) -> u32;
    rules! {
        gen(End) => 0;
        gen(Link { gen: r#fn, r#in }) => r#fn ^ r#gen(r#in);
    }

    pub fn r#match<gen>(r#loop: fn(gen) -> gen, gen: gen) -> gen { r#loop(gen) }
}

#[sized_rules::sized_rules]
mod types {
    pub enum gen<T> { gen, r#try(T, gen<T>) }
    pub type Alias = gen<u8>;
    pub fn empty() -> Alias { gen::gen }
}

#[sized_rules::sized_rules]
mod constants {
    const gen: u8 = 3;
    pub fn three() -> u8 { gen }
}

#[sized_rules::sized_rules]
mod trusted {
    use super::Log;

    #[trusted]
    pub fn plain(gen: u8) -> u8 { let _local = Log('l'); Log('t').len() + gen }

    #[trusted]
    #[sig(fn(u8[> 0]) -> _)]
    pub fn wrapped(gen: u8) -> u8 { let _local = Log('l'); Log('t').len() + gen }
}

thread_local!(static DROPS: std::cell::RefCell<String> = Default::default());

struct Log(char);

impl Log {
    fn len(&self) -> u8 { 1 }
}

impl Drop for Log {
    fn drop(&mut self) { DROPS.with(|drops| drops.borrow_mut().push(self.0)) }
}

fn main() {
    assert_eq!(gen::age(gen::FIRST, 3), 4);
    assert_eq!(gen::r#match(|gen| gen + 1, gen::gen(gen::Chain::End)), 1);
    let chain = gen::Chain::Link(5, gen::Chain::End);
    assert!(matches!(chain.view(), gen::ChainView::Link { gen: 5, .. }));
    assert_eq!(format!("{:?}", chain), "Link { gen: 5, in: End }");
    assert_eq!((types::empty(), constants::three()), (types::gen::gen, 3));

    let system = gen::system();
    let term = system.parse("gen(Link { gen: 5, r#in: rest })").unwrap();
    assert_eq!(system.parse(&term.to_string()).unwrap(), term);
    assert_eq!(term.to_string(), "gen(Link { gen: 5, r#in: rest })");
    assert_eq!(system.parse("r#gen(Link { r#gen: 5, r#in: rest })").unwrap(), term);
    let link = system.parse("Link { gen: gen(End), r#in: End }").unwrap();
    assert_eq!(gen::Chain::try_from(&system.normalize(&link)).unwrap(), gen::Chain::Link(0, gen::Chain::End));

    assert_eq!((trusted::plain(1), trusted::wrapped(1)), (2, 2));
    assert_eq!(DROPS.with(|drops| drops.take()), "ltlt");
}
