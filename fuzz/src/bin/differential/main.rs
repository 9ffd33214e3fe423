//! Tests the attribute against `rustc`: generates functions that are also plain Rust, compiles each with and without
//! `#[sized_rules]`, and compares them on many inputs. Nothing of ours takes part in the expected results.

mod batch;
mod generate;
#[path = "../../random.rs"]
mod random;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use batch::{Compiler, Verdict};
use generate::Case;

const USAGE: &str = "usage: differential COUNT [FIRST] [LIBRARY]
Tries the COUNT functions numbered from FIRST (0), and prints each one that shows a fault. A function depends only on its
number. LIBRARY is the folder of `libsized_rules.rlib`; by default, that of this program, as `cargo build --workspace`
leaves it. With SHOW_INVALID set, it also prints the functions that are not valid Rust.";

/// How many functions share one run of the compiler.
const BATCH: usize = 100;
/// The words of the error for the one documented limit that a generated function can reach.
const PAST_THE_LIMIT: &str = "combine in too many ways";

fn main() -> ExitCode {
    let Some((numbers, library)) = arguments() else {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    };
    let scratch = env::temp_dir().join(format!("sized-rules-differential-{}", std::process::id()));
    let outcome = fs::create_dir(&scratch).map_err(Into::into).and_then(|()| {
        let outcome = run(&numbers, &Compiler { library, scratch: scratch.clone() });
        fs::remove_dir_all(&scratch)?;
        outcome
    });
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn arguments() -> Option<(Vec<u64>, PathBuf)> {
    let mut arguments = env::args().skip(1);
    let count: u64 = arguments.next()?.parse().ok()?;
    let first: u64 = arguments.next().map_or(Some(0), |first| first.parse().ok())?;
    let own_folder = || Some(env::current_exe().ok()?.parent()?.to_owned());
    Some(((first..first.checked_add(count)?).collect(), arguments.next().map(PathBuf::from).or_else(own_folder)?))
}

/// Prints the faults and the totals. True if there was no fault, and most functions were compared.
fn run(numbers: &[u64], compiler: &Compiler) -> batch::Result<bool> {
    let (mut invalid, mut too_large, mut faults, mut calls) = (0, 0, 0, BTreeMap::<String, u64>::new());
    for numbers in numbers.chunks(BATCH) {
        for (case, verdict) in compiler.judge(numbers.iter().copied().map(Case::new).collect())? {
            let fault = match verdict {
                Verdict::Invalid(message) => {
                    if env::var_os("SHOW_INVALID").is_some() {
                        println!("// invalid: {message}\n{}", case.items());
                    }
                    invalid += 1;
                    continue;
                }
                Verdict::Agrees(counts) => {
                    counts.into_iter().for_each(|(kind, count)| *calls.entry(kind).or_default() += count);
                    continue;
                }
                Verdict::Refused(message) if message.contains(PAST_THE_LIMIT) => {
                    too_large += 1;
                    continue;
                }
                Verdict::Refused(message) => format!("refused: {message}"),
                Verdict::Differs(details) => details,
            };
            println!("// fault in function {}: {fault}\n{}\n", case.number, case.items());
            faults += 1;
        }
    }
    let left_out = invalid + too_large;
    println!("{} functions compared, {faults} faults", numbers.len() - left_out);
    println!("{invalid} more were not valid Rust, and {too_large} were past the limit on alternatives");
    calls.iter().for_each(|(kind, count)| println!("{count:>9} calls: {kind}"));
    Ok(faults == 0 && left_out * 4 <= numbers.len())
}
