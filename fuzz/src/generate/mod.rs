//! Generates well-typed rule modules as source text: one or two random functions, and the library items that they use.

mod choices;
mod expand;
mod functions;
mod tables;

pub use choices::Genome;

use choices::Choices;
use expand::Expander;
use tables::LIBRARY;

/// A generated module.
pub struct Generated {
    /// The items between its braces.
    pub source: String,
    /// The choices that a mutation may change.
    pub choices: Vec<u64>,
}

pub fn generate(genome: &Genome) -> Generated {
    let mut expander = Expander::new(Choices::new(genome));
    let mut source = expander.functions();
    let mut choices = expander.choices;
    let mut unused: Vec<_> = LIBRARY.iter().collect();
    while let Some(index) = unused.iter().position(|item| item.is_named_in(&source)) {
        // An item's variant depends on its name alone, and so outlives changes to the rest of the module.
        let item = unused.remove(index);
        choices.restart(item.names[0]);
        source += &variant(item.text, &mut choices);
    }
    Generated { source, choices: choices.made }
}

/// The text with one alternative in place of each `«a¦b¦c»`.
fn variant(text: &str, choices: &mut Choices) -> String {
    let pieces = text.split(['«', '»']).enumerate().map(|(index, piece)| {
        let alternatives: Vec<_> = piece.split('¦').collect();
        if index % 2 == 0 { piece } else { alternatives[choices.at_first_zero(alternatives.len())] }
    });
    pieces.chain(["\n"]).collect()
}
