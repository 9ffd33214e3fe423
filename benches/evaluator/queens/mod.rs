//! Lists all ways to place `n` queens, a row at a time. Placements share their earlier rows.

pub mod counted;

#[sized_rules::sized_rules]
pub mod rules {
    enum List<T> {
        Nil,
        Cons(T, List<T>),
    }

    #[decreases(rows)]
    fn is_safe(column: i64, distance: i64, rows: List<i64>) -> bool {
        match rows {
            Nil => true,
            Cons(other, rest) => {
                column != other
                    && column != other + distance
                    && column != other - distance
                    && is_safe(column, distance + 1, rest)
            }
        }
    }

    #[decreases(column)]
    fn place(column: i64, rows: List<i64>, found: List<List<i64>>) -> List<List<i64>> {
        if column <= 0 {
            found
        } else if is_safe(column, 1, rows) {
            place(column - 1, rows, Cons(Cons(column, rows), found))
        } else {
            place(column - 1, rows, found)
        }
    }

    #[decreases(placements)]
    fn extend(n: i64, placements: List<List<i64>>, found: List<List<i64>>) -> List<List<i64>> {
        match placements {
            Nil => found,
            Cons(rows, rest) => extend(n, rest, place(n, rows, found)),
        }
    }

    #[decreases(row)]
    fn solve(n: i64, row: i64) -> List<List<i64>> {
        if row <= 0 { Cons(Nil, Nil) } else { extend(n, solve(n, row - 1), Nil) }
    }

    #[decreases(list)]
    fn length<T>(list: List<T>) -> u64 {
        match list {
            Nil => 0,
            Cons(_, rest) => 1 + length(rest),
        }
    }

    pub fn run(n: i64) -> u64 {
        length(solve(n, n))
    }
}
