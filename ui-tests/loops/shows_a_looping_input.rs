#[sized_rules::sized_rules]
mod m {
    pub enum Expr { Const(i64), Var(u32), Mul(Expr, Expr) }

    pub fn canonical(e: Expr) -> Expr {
        match e {
            Mul(Const(c), y) => canonical(Mul(y, Const(c))),
            other => other,
        }
    }
}

fn main() {}
