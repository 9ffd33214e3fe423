//! Rewrites a term by a random strategy, which must end where every other does.

use sized_rules_program::{Bounded, GaveUp, Program};
use sized_rules_rewrite::{Fuel, Rewriter, Term};

use super::NothingTrusted;
use crate::random::Random;

/// A random strategy copies unevaluated arguments, and so may take exponentially many steps. It is cut short after these.
pub const MAX_STEPS: usize = 300;
const MAX_SIZE: usize = 1000;

/// Checks that a random strategy, plain steps and the machine reach one normal form, and that a value is the `expected` one.
/// False if that cannot be told.
///
/// The monitor and the rewriter are stuck on slightly different terms, so `certain` says that neither had cause to be.
pub fn agree(
    program: &Program,
    rewriter: &Rewriter,
    term: &Term,
    expected: Option<&Term>,
    certain: bool,
    random: &mut Random,
) -> Result<bool, String> {
    // The check of confluence has no closed forms, so the machine whose steps are counted has none. It runs first, since
    // a run marks the stuck parts of `term`, and a later one skips them.
    let mut fuel = Fuel::new(20_000);
    let is_counted = Rewriter::hosted(program, &[], &NothingTrusted).normalize(term, &mut fuel).is_ok();
    let normal = rewriter.normalize(term, &mut Fuel::new(20_000));
    let (true, Ok(normal), Ok(reached)) = (is_counted, normal, wander(rewriter, term, random)) else {
        return Ok(false);
    };
    let differ = |who: &str, other: &Term| {
        let [term, normal, other] = [term, &normal, other].map(|term| term.display(program));
        Err(format!("{term} normalizes to {normal}, but {who} gives {other}"))
    };
    let mut plain_fuel = Fuel::new(20_000);
    let plain = rewriter.normalize_by_steps(term, &[], &mut plain_fuel).ok();
    // A critical pair that the machine could join within its fuel must join by plain steps too.
    let Some(plain) = plain.filter(|_| plain_fuel.steps() >= fuel.steps()) else {
        return Err(format!("{} takes more plain steps than the machine does", term.display(program)));
    };
    match expected {
        _ if plain != normal => differ("normalizing by plain steps", &plain),
        _ if reached != normal => differ("a random strategy", &reached),
        Some(expected) if *expected != normal && (certain || normal.is_value()) => differ("the monitor", expected),
        _ => Ok(expected.is_some() == normal.is_value()),
    }
}

fn wander(rewriter: &Rewriter, term: &Term, random: &mut Random) -> Bounded<Term> {
    let (mut term, mut fuel) = (term.clone(), Fuel::new(20_000));
    for _ in 0..MAX_STEPS {
        let steps = rewriter.redexes(&term, &mut fuel)?;
        if steps.is_empty() {
            return Ok(term);
        }
        term = random.pick(&steps).apply(&term);
        if term.size() > MAX_SIZE {
            break;
        }
    }
    Err(GaveUp)
}
