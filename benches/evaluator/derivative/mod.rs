//! Differentiates `x^x` again and again, simplifying on the way, and counts the leaves of the result.

pub mod counted;

#[sized_rules::sized_rules]
pub mod rules {
    enum Expr {
        Num(i64),
        X,
        Add(Expr, Expr),
        Mul(Expr, Expr),
        Pow(Expr, Expr),
        Ln(Expr),
    }

    #[decreases(f, g)]
    fn add(f: Expr, g: Expr) -> Expr {
        match (f, g) {
            (Num(m), Num(n)) => Num(m + n),
            (Num(0), _) => g,
            (_, Num(0)) => f,
            (Num(m), Add(Num(n), h)) => add(Num(m + n), h),
            (_, Num(_)) => Add(g, f),
            (Add(a, b), _) => add(a, add(b, g)),
            _ => Add(f, g),
        }
    }

    #[decreases(f, g)]
    fn mul(f: Expr, g: Expr) -> Expr {
        match (f, g) {
            (Num(m), Num(n)) => Num(m * n),
            (Num(0), _) | (_, Num(1)) => f,
            (_, Num(0)) | (Num(1), _) => g,
            (Num(m), Mul(Num(n), h)) => mul(Num(m * n), h),
            (_, Num(_)) => Mul(g, f),
            (Mul(a, b), _) => mul(a, mul(b, g)),
            _ => Mul(f, g),
        }
    }

    fn pow(f: Expr, g: Expr) -> Expr {
        match g {
            Num(0) => Num(1),
            Num(1) => f,
            _ => Pow(f, g),
        }
    }

    #[decreases(e)]
    fn derive(e: Expr) -> Expr {
        match e {
            Num(_) => Num(0),
            X => Num(1),
            Add(f, g) => add(derive(f), derive(g)),
            Mul(f, g) => add(mul(f, derive(g)), mul(g, derive(f))),
            Pow(f, g) => mul(e, add(mul(mul(g, derive(f)), pow(f, Num(-1))), mul(Ln(f), derive(g)))),
            Ln(f) => mul(derive(f), pow(f, Num(-1))),
        }
    }

    #[decreases(e)]
    fn leaves(e: Expr) -> u64 {
        match e {
            Num(_) | X => 1,
            Add(f, g) | Mul(f, g) | Pow(f, g) => leaves(f) + leaves(g),
            Ln(f) => leaves(f),
        }
    }

    #[decreases(times)]
    fn repeat(times: i64, e: Expr) -> Expr {
        if times <= 0 { e } else { repeat(times - 1, derive(e)) }
    }

    pub fn run(times: i64) -> u64 {
        leaves(repeat(times, Pow(X, X)))
    }
}
