//! Placements share counted rows, and are collected in a vector.

use std::rc::Rc;

type Rows = Option<Rc<Row>>;

struct Row {
    column: i64,
    rest: Rows,
}

fn is_safe(column: i64, mut rows: &Rows) -> bool {
    let mut distance = 1;
    while let Some(row) = rows {
        if column == row.column || column == row.column + distance || column == row.column - distance {
            return false;
        }
        (distance, rows) = (distance + 1, &row.rest);
    }
    true
}

pub fn run(n: i64) -> u64 {
    let mut placements: Vec<Rows> = vec![None];
    for _ in 0..n {
        let mut found = Vec::new();
        for rows in placements {
            let safe = (1..=n).rev().filter(|&column| is_safe(column, &rows));
            found.extend(safe.map(|column| Some(Rc::new(Row { column, rest: rows.clone() }))));
        }
        placements = found;
    }
    placements.len() as u64
}
