//! The workloads. `peer.maude` has the same equations.

#[sized_rules::sized_rules]
pub mod workloads {
    pub enum Nat {
        Z,
        S(Nat),
    }
    pub enum List<T> {
        Nil,
        Cons(T, List<T>),
    }
    pub enum Expr<T> {
        X,
        Zero,
        One,
        Param(T),
        Add(Expr<T>, Expr<T>),
        Mul(Expr<T>, Expr<T>),
    }
    pub enum Tree {
        Leaf,
        Node(Tree, u64, Tree),
    }

    // Multiplies out a power of a sum of free variables. A polynomial is a list of products.
    pub fn append<T>(front: List<T>, back: List<T>) -> List<T>;
    pub fn scale<T>(factor: List<T>, sum: List<List<T>>) -> List<List<T>>;
    pub fn multiply<T>(left: List<List<T>>, right: List<List<T>>) -> List<List<T>>;
    pub fn power<T>(sum: List<List<T>>, exponent: Nat) -> List<List<T>>;
    pub fn length<T>(list: List<T>) -> u64;
    pub fn factors<T>(sum: List<List<T>>) -> u64;
    rules! {
        append(Nil, back) => back;
        append(Cons(x, rest), back) => Cons(x, append(rest, back));
        scale(_, Nil) => Nil;
        scale(factor, Cons(product, rest)) => Cons(append(factor, product), scale(factor, rest));
        multiply(Nil, _) => Nil;
        multiply(Cons(product, rest), right) => append(scale(product, right), multiply(rest, right));
        power(_, Z) => Cons(Nil, Nil);
        power(sum, S(n)) => multiply(power(sum, n), sum);
        length(Nil) => 0;
        length(Cons(_, rest)) => 1 + length(rest);
        factors(Nil) => 0;
        factors(Cons(product, rest)) => length(product) + factors(rest);
    }

    // Differentiates again and again, with free variables for coefficients.
    pub fn derive<T>(expr: Expr<T>) -> Expr<T>;
    pub fn derivative<T>(order: Nat, expr: Expr<T>) -> Expr<T>;
    pub fn leaves<T>(expr: Expr<T>) -> u64;
    rules! {
        derive(X) => One;
        derive(Zero | One | Param(_)) => Zero;
        derive(Add(a, b)) => Add(derive(a), derive(b));
        derive(Mul(a, b)) => Add(Mul(derive(a), b), Mul(a, derive(b)));
        derivative(Z, expr) => expr;
        derivative(S(n), expr) => derivative(n, derive(expr));
        leaves(X | Zero | One | Param(_)) => 1;
        leaves(Add(a, b) | Mul(a, b)) => leaves(a) + leaves(b);
    }

    // Fills a search tree with pseudo-random keys, by guarded rules.
    pub fn insert(key: u64, tree: Tree) -> Tree;
    pub fn fill(count: u64, key: u64, tree: Tree) -> Tree;
    pub fn depths(tree: Tree, depth: u64) -> u64;
    rules! {
        insert(key, Leaf) => Node(Leaf, key, Leaf);
        insert(key, Node(left, here, right)) if key < here => Node(insert(key, left), here, right);
        insert(key, Node(left, here, right)) if key >= here => Node(left, here, insert(key, right));
        fill(count, _, tree) if count == 0 => tree;
        fill(count, key, tree) if count > 0 => fill(count - 1, key * 48271 % 2147483647, insert(key, tree));
        depths(Leaf, _) => 0;
        depths(Node(left, _, right), depth) => depth + depths(left, depth + 1) + depths(right, depth + 1);
    }
}
