#![forbid(unsafe_code)]
#![deny(warnings)]

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Column(pub &'static str);

#[sized_rules::sized_rules(sync)]
pub mod m {
    use super::Column;

    pub const LIMIT: u32 = 10;

    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    pub enum Plan {
        Scan { table: String },
        Sort { by: Column, input: Plan },
        Limit { rows: u32, input: Plan },
    }

    #[trusted]
    fn hidden(column: Column) -> bool {
        column.0.starts_with('_')
    }

    /// Drops useless sorts and merges limits.
    #[sig(fn(Plan[a]) -> Plan[<= a])]
    #[decreases(a)]
    pub fn tidy(plan: Plan) -> Plan {
        match plan {
            Sort { by, input } if hidden(by) => tidy(input),
            Sort { by, input: Sort { by: inner, input } } if by == inner => tidy(Sort { by, input }),
            Sort { by, input } => Sort { by, input: tidy(input) },
            Limit { rows, input: Limit { rows: inner, input } } => tidy(Limit { rows: rows.min(inner), input }),
            Limit { rows, input } => Limit { rows: rows.min(LIMIT), input: tidy(input) },
            scan @ Scan { .. } => scan,
        }
    }
}

#[test]
fn runs() {
    use m::{Plan, PlanView};
    let scan = Plan::Scan("t".to_string());
    let plan = Plan::Limit(50, Plan::Limit(7, Plan::Sort(Column("_id"), scan.clone())));
    let tidied = std::thread::spawn(move || m::tidy(plan)).join().unwrap();
    assert!(matches!(tidied.view(), PlanView::Limit { rows: 7, .. }));
    assert_eq!(format!("{tidied:?}"), r#"Limit { rows: 7, input: Scan { table: "t" } }"#);
    assert!(std::collections::HashSet::from([tidied]).contains(&Plan::Limit(7, scan)));
}
