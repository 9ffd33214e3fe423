//! Questions in SMT-LIB 2, so that another solver can check the answers.
//!
//! `x0 >= 1 ⊢ x0 >= 0` is written as `(assert (>= (+ x0 (- 1)) 0))` and `(assert (not (>= x0 0)))`.

use sized_rules_program::CollectVec;

use crate::{Formula, Linear, Var};

/// A script that is `unsat` exactly if the hypotheses imply the goal. Variable `n` is called `xn`.
///
/// An atom that has overflowed has no meaning, and is written as the proposition `overflow`.
pub fn smtlib(hypotheses: &[Formula], goal: &Formula) -> String {
    let all = Formula::And(hypotheses.iter().chain([goal]).cloned().collect());
    let mut assertions: String = hypotheses.iter().map(|given| format!("(assert {})\n", formula(given))).collect();
    assertions += &format!("(assert (not {}))\n", formula(goal));
    let mut script = String::from("(set-logic LIA)\n");
    if assertions.contains("overflow") {
        script += "(declare-const overflow Bool)\n";
    }
    script.extend(all.free_vars().iter().map(|var| format!("(declare-const x{} Int)\n", var.0)));
    script + &assertions + "(check-sat)\n"
}

fn number(value: i128) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// An associative operator on any number of operands. `unit` is its value on none.
fn applied(operator: &str, unit: &str, operands: Vec<String>) -> String {
    match &operands[..] {
        [] => unit.to_owned(),
        [only] => only.clone(),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}

fn sum(expr: &Linear) -> String {
    let term = |&(Var(var), coefficient): &(Var, i128)| match coefficient {
        1 => format!("x{var}"),
        _ => format!("(* {} x{var})", number(coefficient)),
    };
    let constant = (expr.offset() != 0).then(|| number(expr.offset()));
    applied("+", "0", expr.terms().iter().map(term).chain(constant).collect_vec())
}

fn formula(whole: &Formula) -> String {
    let atom = |expr: &Linear, text: String| if expr.overflowed() { "overflow".to_owned() } else { text };
    let quantified = |quantifier: &str, vars: &[Var], body: String| {
        let binders: Vec<String> = vars.iter().map(|var| format!("(x{} Int)", var.0)).collect_vec();
        if vars.is_empty() { body } else { format!("({quantifier} ({}) {body})", binders.join(" ")) }
    };
    match whole {
        Formula::Constant(value) => value.to_string(),
        Formula::NonNegative(expr) => atom(expr, format!("(>= {} 0)", sum(expr))),
        Formula::Zero(expr) => atom(expr, format!("(= {} 0)", sum(expr))),
        Formula::Divides(divisor, expr) => atom(expr, format!("(= (mod {} {divisor}) 0)", sum(expr))),
        Formula::NotDivides(divisor, expr) => atom(expr, format!("(distinct (mod {} {divisor}) 0)", sum(expr))),
        Formula::And(parts) => applied("and", "true", parts.iter().map(formula).collect_vec()),
        Formula::Or(parts) => applied("or", "false", parts.iter().map(formula).collect_vec()),
        Formula::Exists(vars, body) => quantified("exists", vars, formula(body)),
        Formula::Forall(vars, body) => quantified("forall", vars, formula(body)),
    }
}
