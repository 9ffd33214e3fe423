#[sized_rules::sized_rules]
mod m {
    pub struct Span {
        pub lo: u32,
        pub hi: u32,
    }
    pub enum Level {
        Low,
        Mid,
        High,
    }

    #[sig(fn(Span { lo: u32[a], hi: u32[b] }) -> _)]
    #[decreases(b - a)]
    pub fn width(span: Span) -> u32 {
        if span.lo < span.hi { 1 + width(Span { lo: span.lo + 1, hi: span.hi }) } else { 0 }
    }

    #[measure]
    pub fn rank(level: Level) -> u8 {
        match level {
            Low => 0,
            Mid => 1,
            High => 2,
        }
    }

    #[partial]
    #[sig(fn(Level[a]) -> Level[b] ensures rank(b) < rank(a))]
    pub fn lower(level: Level) -> Level;

    #[decreases(rank(level))]
    pub fn settles(level: Level) -> bool {
        level == Low || settles(lower(level))
    }

    rules! {
        lower(High) => Mid;
        lower(Mid) => Low;
    }
}

#[test]
fn runs() {
    assert_eq!(m::width(m::Span { lo: 3, hi: 10 }), 7);
    assert!(m::settles(m::Level::High));
}
