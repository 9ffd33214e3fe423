#[sized_rules::sized_rules]
mod m {
    pub enum Expr { Lit(i64), Neg(Box<Expr>) }
}

fn main() {}
