//! A query-plan optimizer. Rewrites that feed each other are where optimizers loop, and here they cannot.
//!
//! Try adding the arm `Filter(test, Filter(other, input)) => optimize(Filter(other, Filter(test, input)))` to see the
//! compiler show the plan on which it would spin.

use sized_rules::sized_rules;

#[sized_rules]
mod plans {
    pub enum Test {
        Always,
        Above(&'static str, i64),
        And(Test, Test),
    }

    pub enum Plan {
        Scan(&'static str, Test),
        Filter(Test, Plan),
        Sort(&'static str, Plan),
        Limit(u64, Plan),
        Union(Plan, Plan),
    }

    fn and(left: Test, right: Test) -> Test {
        match (left, right) {
            (Always, test) | (test, Always) => test,
            (Above(a, x), Above(b, y)) if a == b => Above(a, x.max(y)),
            _ => And(left, right),
        }
    }

    /// Pushes filters down into the scans, and drops the sorts and limits that do nothing.
    pub fn optimize(plan: Plan) -> Plan {
        match plan {
            Filter(Always, input) => optimize(input),
            Filter(test, Scan(table, inner)) => Scan(table, and(inner, test)),
            Filter(test, Filter(inner, input)) => optimize(Filter(and(inner, test), input)),
            Filter(test, Sort(key, input)) => sorted(key, optimize(Filter(test, input))),
            Filter(test, Union(a, b)) => Union(optimize(Filter(test, a)), optimize(Filter(test, b))),
            // A filter must stay above a limit: below it, other rows would be kept.
            Filter(test, input @ Limit(..)) => Filter(test, optimize(input)),
            Sort(key, input) => sorted(key, optimize(input)),
            Limit(rows, input) => match optimize(input) {
                Limit(inner, input) => Limit(rows.min(inner), input),
                input => Limit(rows, input),
            },
            Union(a, b) => Union(optimize(a), optimize(b)),
            Scan(..) => plan,
        }
    }

    fn sorted(key: &'static str, input: Plan) -> Plan {
        if matches!(input, Sort(inner, _) if inner == key) { input } else { Sort(key, input) }
    }
}

fn main() {
    use plans::{Plan, Test};
    let scan = |table, test| Plan::Scan(table, test);
    let orders = Plan::Union(scan("orders", Test::Always), scan("archive", Test::Above("total", 500)));
    let filtered = Plan::Filter(Test::Above("total", 100), Plan::Sort("date", orders));
    let plan = Plan::Limit(10, Plan::Limit(50, Plan::Sort("date", filtered)));

    let optimized = plans::optimize(plan.clone());
    println!("before: {plan:?}\nafter:  {optimized:?}");
    let scans = Plan::Union(scan("orders", Test::Above("total", 100)), scan("archive", Test::Above("total", 500)));
    assert_eq!(optimized, Plan::Limit(10, Plan::Sort("date", scans)));
}
