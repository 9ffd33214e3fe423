#![deny(warnings)]

#[sized_rules::sized_rules]
mod m {
    pub fn sign(n: u8) -> u8 {
        match n {
            _ => 1,
            0 => 0,
        }
    }

    #[allow(unreachable_patterns)]
    pub fn allowed(n: u8) -> u8 {
        match n {
            _ => 1,
            0 => 0,
        }
    }
}

fn main() {
    println!("{} {}", m::sign(1), m::allowed(1));
}
