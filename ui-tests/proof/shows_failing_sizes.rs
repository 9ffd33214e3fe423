// Collatz: no loop is known, so the error must not claim one. It gives a value of n at which the measure fails.
#[sized_rules::sized_rules]
mod m {
    #[decreases(n)]
    pub fn steps(n: u64) -> u64 {
        if n <= 1 {
            0
        } else if n % 2 == 0 {
            1 + steps(n / 2)
        } else {
            1 + steps(3 * n + 1)
        }
    }
}

fn main() {}
