//! A derivative shares parts of its function, so the nodes are counted.

use std::rc::Rc;

use Node::{Add, Ln, Mul, Num, Pow, X};

type Expr = Rc<Node>;

enum Node {
    Num(i64),
    X,
    Add(Expr, Expr),
    Mul(Expr, Expr),
    Pow(Expr, Expr),
    Ln(Expr),
}

fn add(f: &Expr, g: Expr) -> Expr {
    match (&**f, &*g) {
        (Num(m), Num(n)) => Rc::new(Num(m + n)),
        (Num(0), _) => g,
        (_, Num(0)) => f.clone(),
        (Num(m), Add(first, h)) => match **first {
            Num(n) => add(&Rc::new(Num(m + n)), h.clone()),
            _ => Rc::new(Add(f.clone(), g)),
        },
        (_, Num(_)) => Rc::new(Add(g, f.clone())),
        (Add(a, b), _) => add(a, add(b, g)),
        _ => Rc::new(Add(f.clone(), g)),
    }
}

fn mul(f: &Expr, g: Expr) -> Expr {
    match (&**f, &*g) {
        (Num(m), Num(n)) => Rc::new(Num(m * n)),
        (Num(0), _) | (_, Num(1)) => f.clone(),
        (_, Num(0)) | (Num(1), _) => g,
        (Num(m), Mul(first, h)) => match **first {
            Num(n) => mul(&Rc::new(Num(m * n)), h.clone()),
            _ => Rc::new(Mul(f.clone(), g)),
        },
        (_, Num(_)) => Rc::new(Mul(g, f.clone())),
        (Mul(a, b), _) => mul(a, mul(b, g)),
        _ => Rc::new(Mul(f.clone(), g)),
    }
}

fn pow(f: &Expr, g: Expr) -> Expr {
    match *g {
        Num(0) => Rc::new(Num(1)),
        Num(1) => f.clone(),
        _ => Rc::new(Pow(f.clone(), g)),
    }
}

fn derive(e: &Expr) -> Expr {
    match &**e {
        Num(_) => Rc::new(Num(0)),
        X => Rc::new(Num(1)),
        Add(f, g) => add(&derive(f), derive(g)),
        Mul(f, g) => add(&mul(f, derive(g)), mul(g, derive(f))),
        Pow(f, g) => {
            let base = mul(&mul(g, derive(f)), pow(f, Rc::new(Num(-1))));
            mul(e, add(&base, mul(&Rc::new(Ln(f.clone())), derive(g))))
        }
        Ln(f) => mul(&derive(f), pow(f, Rc::new(Num(-1)))),
    }
}

fn leaves(e: &Node) -> u64 {
    match e {
        Num(_) | X => 1,
        Add(f, g) | Mul(f, g) | Pow(f, g) => leaves(f) + leaves(g),
        Ln(f) => leaves(f),
    }
}

pub fn run(times: i64) -> u64 {
    let derivative = (0..times).fold(Rc::new(Pow(Rc::new(X), Rc::new(X))), |e, _| derive(&e));
    leaves(&derivative)
}
