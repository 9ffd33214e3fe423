// The code that uses a faulty module adds no errors of its own.
#[sized_rules::sized_rules]
mod m {
    pub enum Expr { Name(Strng), Neg(Box<Expr>) }

    pub fn depth(expr: Expr) -> u32 {
        match expr {
            Name(_) => 0,
            Neg(inner) => 1 + depth(inner),
        }
    }

    pub fn name(text: Strng) -> Expr { Name(text) }
}

fn main() {
    let expr = m::Expr::Neg(m::Expr::Name("x".to_owned()));
    println!("{} {:?}", m::depth(expr), m::name("y".to_owned()));
}
