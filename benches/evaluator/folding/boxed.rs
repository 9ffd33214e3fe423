//! Nothing is shared, so the nodes are boxed and changed in place. It needs a large stack.

use std::mem::replace;

use Expr::{Add, Num, Var};

enum Expr {
    Var(i64),
    Num(i64),
    Add(Box<Expr>, Box<Expr>),
}

fn build(depth: i64, seed: i64) -> Box<Expr> {
    Box::new(match (depth, seed) {
        (1.., _) => Add(build(depth - 1, seed + 1), build(depth - 1, (seed - 1).max(0))),
        (_, 0) => Var(1),
        _ => Num(seed),
    })
}

fn append(mut chain: &mut Expr, last: Box<Expr>) {
    while let Add(_, rest) = chain {
        chain = rest;
    }
    *chain = Add(Box::new(replace(chain, Num(0))), last);
}

fn reassociate(e: Box<Expr>) -> Box<Expr> {
    let Add(a, b) = *e else { return e };
    let mut chain = reassociate(a);
    append(&mut chain, reassociate(b));
    chain
}

fn fold(e: &mut Expr) {
    let Add(a, b) = e else { return };
    fold(a);
    fold(b);
    let Num(m) = **a else { return };
    match &mut **b {
        Num(n) => *e = Num(m + *n),
        Add(first, second) => {
            if let (Var(_) | Add(..), Num(_)) = (&**first, &**second) {
                std::mem::swap(first, second);
            }
            if let Num(n) = &mut **first {
                *n += m;
                *e = replace(b, Num(0));
            }
        }
        Var(_) => {}
    }
}

fn evaluate(e: &Expr) -> i64 {
    match e {
        Var(index) => 3 * index,
        Num(n) => *n,
        Add(a, b) => evaluate(a) + evaluate(b),
    }
}

pub fn run(depth: i64) -> u64 {
    let mut e = reassociate(build(depth, 1));
    fold(&mut e);
    evaluate(&e).unsigned_abs()
}
