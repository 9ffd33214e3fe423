//! Builds a full tree of sums, turns it into one long chain, folds the constants in that, and evaluates it.

pub mod boxed;

#[sized_rules::sized_rules]
pub mod rules {
    enum Expr {
        Var(i64),
        Num(i64),
        Add(Expr, Expr),
    }

    #[decreases(depth)]
    fn build(depth: i64, seed: i64) -> Expr {
        if depth > 0 {
            Add(build(depth - 1, seed + 1), build(depth - 1, (seed - 1).max(0)))
        } else if seed == 0 {
            Var(1)
        } else {
            Num(seed)
        }
    }

    #[decreases(chain)]
    fn append(chain: Expr, last: Expr) -> Expr {
        match chain {
            Add(first, rest) => Add(first, append(rest, last)),
            _ => Add(chain, last),
        }
    }

    #[decreases(e)]
    fn reassociate(e: Expr) -> Expr {
        match e {
            Add(a, b) => append(reassociate(a), reassociate(b)),
            _ => e,
        }
    }

    #[decreases(e)]
    fn fold(e: Expr) -> Expr {
        let Add(a, b) = e else { return e };
        match (fold(a), fold(b)) {
            (Num(m), Num(n)) => Num(m + n),
            (Num(m), Add(Num(n), rest) | Add(rest, Num(n))) => Add(Num(m + n), rest),
            (a, b) => Add(a, b),
        }
    }

    #[decreases(e)]
    fn evaluate(e: Expr) -> i64 {
        match e {
            Var(index) => 3 * index,
            Num(n) => n,
            Add(a, b) => evaluate(a) + evaluate(b),
        }
    }

    pub fn run(depth: i64) -> u64 {
        evaluate(fold(reassociate(build(depth, 1)))) as u64
    }
}
