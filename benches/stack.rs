//! Times shallow calls where the stack is short, beside the same calls on a large stack: `cargo bench --bench stack`.

use std::hint::black_box;
use std::time::Instant;

#[sized_rules::sized_rules]
mod m {
    pub enum List {
        Nil,
        Cons(u64, List),
    }

    pub fn digest(list: List) -> u64 {
        match list {
            Nil => 0,
            Cons(x, rest) => (digest(rest) / 2) ^ x,
        }
    }

    /// Calls `visit` at each of `levels` levels of recursion.
    pub fn descend(visit: fn(u64) -> u64, levels: u64) -> u64 {
        if levels == 0 { 0 } else { visit(levels) ^ (descend(visit, levels - 1) / 2) }
    }
}

const CALLS: u32 = 20_000;
const ROUNDS: usize = 15;
const LARGE_STACK: usize = 8 << 20;

/// Makes a number of shallow calls.
type Workload = fn(&m::List, &m::List, u32);

const WORKLOADS: [(&str, Workload); 3] = [
    ("a recursive function", |list, _, calls| {
        (0..calls).for_each(|_| _ = black_box(m::digest(black_box(list).clone())))
    }),
    ("`==`", |list, twin, calls| (0..calls).for_each(|_| _ = black_box(black_box(list) == twin))),
    ("a new cell and its drop", |_, _, calls| (0..calls).for_each(|_| drop(black_box(m::List::Cons(1, m::List::Nil))))),
];

/// Gives the nanoseconds for one call of a workload.
type Place = fn(Workload) -> f64;

const PLACES: [(&str, Place); 4] = [
    ("8 MiB thread", |workload| on_thread(LARGE_STACK, || in_a_loop(workload))),
    ("96 KiB thread", |workload| on_thread(96 << 10, || in_a_loop(workload))),
    ("`stacker::grow`", |workload| on_thread(LARGE_STACK, || stacker::grow(LARGE_STACK, || in_a_loop(workload)))),
    ("every depth", |workload| on_thread(2 << 20, || at_every_depth(workload))),
];

fn on_thread(stack: usize, job: impl FnOnce() -> f64 + Send) -> f64 {
    let builder = std::thread::Builder::new().stack_size(stack);
    std::thread::scope(|scope| builder.spawn_scoped(scope, job).expect("a thread").join().expect("no panic"))
}

fn time(calls: u32, job: impl Fn(&m::List, &m::List)) -> f64 {
    let (list, twin) = ((0..3).collect(), (0..3).collect());
    job(&list, &twin);
    let start = Instant::now();
    job(&list, &twin);
    start.elapsed().as_secs_f64() * 1e9 / f64::from(calls)
}

fn in_a_loop(workload: Workload) -> f64 {
    time(CALLS, |list, twin| workload(list, twin, CALLS))
}

/// A loop at each level of a recursion that outgrows its thread, so some loops are right at the edge of a segment.
fn at_every_depth(workload: Workload) -> f64 {
    let (levels, calls) = (100_000, 20);
    time(levels * calls, |list, twin| {
        let visit = |_| {
            workload(list, twin, calls);
            0
        };
        black_box(m::descend(visit, levels.into()));
    })
}

fn main() {
    // Without that flag this is `cargo test --all-targets`, which is no place for a benchmark.
    if !std::env::args().any(|argument| argument == "--bench") {
        return;
    }
    println!("| call | {} |", PLACES.map(|place| place.0).join(" | "));
    println!("| --- |{}", " ---: |".repeat(PLACES.len()));
    for (name, workload) in WORKLOADS {
        let mut best = [f64::INFINITY; PLACES.len()];
        for _ in 0..ROUNDS {
            best.iter_mut().zip(PLACES).for_each(|(best, (_, place))| *best = best.min(place(workload)));
        }
        println!("| {name} | {} |", best.map(|time| format!("{time:.1} ns ({:.1})", time / best[0])).join(" | "));
    }
}
