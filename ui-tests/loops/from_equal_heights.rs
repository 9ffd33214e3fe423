// `up` keeps the height, which says nothing about the weight.
#[sized_rules::sized_rules]
mod m {
    pub enum E { Heavy, Light, Next(E) }

    #[measure]
    pub fn weight(e: E) -> u64 {
        match e {
            Heavy => 1,
            Light => 0,
            Next(e) => weight(e),
        }
    }

    #[sig(fn(E[a]) -> E[a])]
    pub fn up(e: E) -> E {
        match e {
            Light => Heavy,
            other => other,
        }
    }

    #[decreases(weight(e))]
    pub fn f(e: E) -> E {
        match e {
            Heavy => f(up(Light)),
            other => other,
        }
    }
}

fn main() {}
