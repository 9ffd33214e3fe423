//! The passes of the core, on source text. `SIZED_RULES_FUZZ` sets the number of random modules.

mod confluence;
mod coverage;
mod export;
mod giving_up;
mod inference;
mod kernel;
mod loops;
mod manual;
mod random;
mod signatures;
mod soundness;

use sized_rules_cases::Oracle;
use sized_rules_compiler::front;
use sized_rules_program::{Diagnostic, Expr, FunctionId, Pattern, Program};
use sized_rules_search::prove;

const PRELUDE: &str = "
    #[derive(PartialOrd)] pub enum Nat { Z, S(Nat) }
    pub enum List<T> { Nil, Cons(T, List<T>) }
    pub enum Color { Red, Green, Blue }
    pub enum Void {}";

/// The first function of a module.
const FIRST: FunctionId = FunctionId(0);

/// Runs a test on the program of a module that holds the prelude and these items, with the stack that the macro has.
fn with_program<T>(items: &str, test: impl FnOnce(&Program) -> T) -> T {
    stacker::grow(front::STACK_BYTES, || {
        let source = format!("mod m {{ {PRELUDE} {items} }}").parse().unwrap();
        let (module, errors) = front::lower(Default::default(), source);
        assert!(errors.is_empty(), "{items:.2000}\n{:#?}", errors.iter().map(ToString::to_string).collect::<Vec<_>>());
        test(&module.unwrap().program)
    })
}

/// Why a module is refused, if it is.
fn errors(items: &str) -> Vec<Diagnostic> {
    with_program(items, |program| prove(program).err().unwrap_or_default())
}

/// The name of each function of a module that must be proved, with what was proved of it.
#[track_caller]
fn summaries(items: &str) -> Vec<(String, String)> {
    match with_program(items, prove) {
        Ok(proved) => {
            let program = proved.program();
            program.function_ids().map(|id| (program[id].name.clone(), proved.summaries[id.0].clone())).collect()
        }
        Err(errors) => panic!("{items}\n{}", errors.iter().map(text).collect::<Vec<_>>().join("\n")),
    }
}

#[track_caller]
fn assert_proved(items: &str) {
    summaries(items);
}

#[track_caller]
fn assert_refused(items: &str, headline: &str) {
    let errors = errors(items);
    assert!(errors.iter().any(|error| error.message.contains(headline)), "{items}\n{errors:#?}");
}

/// A headline with its notes.
fn text(diagnostic: &Diagnostic) -> String {
    [std::slice::from_ref(&diagnostic.message), &diagnostic.notes].concat().join("\n")
}

/// Gives one answer to every question, and keeps the cases that it was asked to cover.
#[derive(Default)]
struct Constant {
    answer: bool,
    cases: Vec<Vec<Pattern>>,
    pairs: usize,
}

impl Oracle for Constant {
    fn exclusive(&mut self, _: FunctionId, _: usize, _: usize) -> bool {
        self.pairs += 1;
        self.answer
    }

    fn rules_cover(&mut self, _: FunctionId, case: &[Pattern], _: &[usize]) -> bool {
        self.cases.push(case.to_vec());
        self.answer
    }

    fn arms_cover(&mut self, _: FunctionId, _: &Expr, case: &Pattern) -> bool {
        self.cases.push(vec![case.clone()]);
        self.answer
    }

    fn never_fires(&mut self, _: FunctionId, _: usize) -> bool {
        self.answer
    }
}
