//! Questions in SMT-LIB 2, so that another solver can check the answers.
//!
//! `x0 >= 1 ⊢ x0 >= 0` is written as `(assert (>= (+ x0 (- 1)) 0))` and `(assert (not (>= x0 0)))`.

use std::fmt::{self, Display, Formatter};

use crate::{Formula, Linear};

/// A script that is `unsat` exactly if the hypotheses imply the goal. Variable `n` is called `xn`.
///
/// An atom that has overflowed has no meaning, and is written as the proposition `overflow`.
pub fn smtlib(hypotheses: &[Formula], goal: &Formula) -> String {
    let all = Formula::And(hypotheses.iter().chain([goal]).cloned().collect());
    let mut assertions: String =
        hypotheses.iter().map(|hypothesis| format!("(assert {})\n", Smt(hypothesis))).collect();
    assertions += &format!("(assert (not {}))\n", Smt(goal));
    let mut script = String::from("(set-logic LIA)\n");
    if assertions.contains("overflow") {
        script += "(declare-const overflow Bool)\n";
    }
    script.extend(all.free_vars().iter().map(|var| format!("(declare-const x{} Int)\n", var.0)));
    script + &assertions + "(check-sat)\n"
}

struct Smt<T>(T);

impl Display for Smt<i128> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.0 < 0 { write!(f, "(- {})", self.0.unsigned_abs()) } else { write!(f, "{}", self.0) }
    }
}

impl Display for Smt<&Linear> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let term = |&(var, coefficient): &(super::Var, i128)| match coefficient {
            1 => format!("x{}", var.0),
            _ => format!("(* {} x{})", Smt(coefficient), var.0),
        };
        let mut parts: Vec<String> = self.0.terms().iter().map(term).collect();
        if parts.is_empty() || self.0.offset() != 0 {
            parts.push(Smt(self.0.offset()).to_string());
        }
        if let [part] = parts.as_slice() { f.write_str(part) } else { write!(f, "(+ {})", parts.join(" ")) }
    }
}

impl Display for Smt<&Formula> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.0 {
            Formula::Constant(value) => write!(f, "{value}"),
            Formula::NonNegative(expr)
            | Formula::Zero(expr)
            | Formula::Divides(_, expr)
            | Formula::NotDivides(_, expr)
                if expr.overflowed() =>
            {
                f.write_str("overflow")
            }
            Formula::NonNegative(expr) => write!(f, "(>= {} 0)", Smt(expr)),
            Formula::Zero(expr) => write!(f, "(= {} 0)", Smt(expr)),
            Formula::Divides(divisor, expr) => write!(f, "(= (mod {} {divisor}) 0)", Smt(expr)),
            Formula::NotDivides(divisor, expr) => write!(f, "(distinct (mod {} {divisor}) 0)", Smt(expr)),
            Formula::And(parts) | Formula::Or(parts) => {
                let conjunction = matches!(self.0, Formula::And(_));
                match &**parts {
                    [] => write!(f, "{conjunction}"),
                    [part] => Smt(part).fmt(f),
                    _ => {
                        f.write_str(if conjunction { "(and" } else { "(or" })?;
                        parts.iter().try_for_each(|part| write!(f, " {}", Smt(part)))?;
                        f.write_str(")")
                    }
                }
            }
            Formula::Exists(vars, body) | Formula::Forall(vars, body) if vars.is_empty() => Smt(&**body).fmt(f),
            Formula::Exists(vars, body) | Formula::Forall(vars, body) => {
                let quantifier = if let Formula::Exists(..) = self.0 { "exists" } else { "forall" };
                let binders: Vec<String> = vars.iter().map(|var| format!("(x{} Int)", var.0)).collect();
                write!(f, "({quantifier} ({}) {})", binders.join(" "), Smt(&**body))
            }
        }
    }
}
