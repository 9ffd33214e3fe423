//! Builds the term that was checked, once all its types are known.
//!
//! ```text
//! Number(2)   Node(x, 0)   Node(Tuple, 2)      (2, x), where the 2 is an integer or S(S(Z)) as its type says
//! ```

use super::alternatives::Writer;
use super::{Choice, Elaborator, reorder};
use crate::terms::Raw;
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::{Kind, Ty, Types};
use sized_rules_program::{Exact, Primitive};
use sized_rules_rewrite::Head;
use std::ops::Range;

/// How to build the term, on a stack. A last `usize` is an offset in the text.
pub(super) enum Instruction {
    /// A node over this many terms.
    Node(Head, usize, usize),
    /// A numeral, until its type makes it a `Literal`.
    Number(Exact, Ty, usize),
    /// A float at both widths, until its type makes it a `Literal`.
    Float(f64, f32, Ty, usize),
    /// A number that has its type.
    Literal(Head, usize),
    /// `as`, until its type makes it a `Node`.
    Cast(Ty, usize),
    /// A tuple pattern over `count` patterns, with wildcards at the positions in `gap`. Its type tells where that ends.
    OpenTuple { gap: Range<usize>, count: usize, ty: Ty, offset: usize },
    /// A `match` whose alternatives are yet to be written out, with the position of the root of each arm's pattern.
    Match(Vec<usize>, Choice, usize),
    /// Permute the last terms, as for `P { y: 1, x: 2 }`.
    Reorder(Vec<usize>),
    /// Drop the last term, which is dead code.
    Discard,
    /// Keep the last term for `Again`.
    Keep,
    /// The term of a `Keep`, counting those from 0.
    Again(usize),
}

impl Instruction {
    /// Fills in what depends on a type.
    fn resolve(&mut self, types: &Types) -> Outcome {
        let unknown = |sentence, offset| Err(Problem::Malformed(sentence).at(offset));
        match *self {
            Self::Number(number, ty, offset) => {
                let head = match types.kind(ty) {
                    Some(Kind::Data(id)) => number.to_u64().map(|number| Head::Numeral(id, number)),
                    Some(Kind::Int(int)) => number.fit(Some(int)).map(|bits| Head::Int(Some(int), bits)),
                    _ => number.fit(None).map(|bits| Head::Int(None, bits)),
                };
                let out_of_range = || Problem::OutOfRange { number: number.to_string(), ty: types.show(ty) };
                *self = Self::Literal(head.ok_or_else(|| out_of_range().at(offset))?, offset);
            }
            Self::Float(double, single, ty, offset) => {
                let value = if types.is_f32(ty) { single.into() } else { double };
                if value.is_infinite() && double.is_finite() {
                    return Err(Problem::OutOfRange { number: format!("{double:?}"), ty: "`f32`".into() }.at(offset));
                }
                *self = Self::Literal(Head::Float(value.to_bits()), offset);
            }
            Self::Cast(ty, offset) => {
                let Some(Kind::Int(int)) = types.kind(ty) else {
                    return unknown("nothing fixes the type that this is cast to: write it out", offset);
                };
                *self = Self::Node(Head::Primitive(Primitive::Cast(int)), 1, offset);
            }
            Self::OpenTuple { ref mut gap, count, ty, offset } => match types.arguments(ty).len().checked_sub(count) {
                Some(missing) if types.kind(ty) == Some(Kind::Tuple) => gap.end += missing,
                _ if types.kind(ty).is_none() => {
                    return unknown("nothing fixes the length of this tuple: write out each part", offset);
                }
                _ => {
                    let found = format!("a tuple of at least {count} parts");
                    return Err(Problem::Mismatch { expected: types.show(ty), found }.at(offset));
                }
            },
            _ => {}
        }
        Ok(())
    }
}

impl Elaborator {
    /// The term that was pushed.
    pub fn finish(mut self) -> Outcome<Raw> {
        self.end_body()?;
        self.types.finish()?;
        for instruction in &mut self.code {
            instruction.resolve(&self.types)?;
        }
        let mut writer = Writer::new(self.program, &self.code, &self.half_open);
        let (mut terms, mut kept) = (Vec::<Raw>::new(), Vec::new());
        for (position, instruction) in self.code.iter().enumerate() {
            let length = terms.len();
            let term = match *instruction {
                Instruction::Node(ref head, count, _) => Raw::from_stack(head.clone(), &mut terms, count),
                Instruction::Literal(ref head, _) => Raw::leaf(head.clone()),
                Instruction::OpenTuple { ref gap, count, .. } => {
                    let parts = terms.split_off(length - count);
                    Raw::new(Head::Tuple, fill_gap(parts, gap.clone(), Raw::leaf(Head::Wildcard)))
                }
                Instruction::Match(ref patterns, choice, offset) => {
                    let mut arms =
                        writer.write_out(terms.split_off(length - patterns.len()), patterns, choice, offset)?;
                    arms.insert(0, terms.pop().expect("the scrutinee was pushed"));
                    Raw::new(Head::Match, arms)
                }
                Instruction::Again(index) => Raw::clone(&kept[index]),
                Instruction::Reorder(ref order) => {
                    reorder(&mut terms, order);
                    continue;
                }
                Instruction::Discard => {
                    terms.pop();
                    continue;
                }
                Instruction::Keep => {
                    kept.push(terms[length - 1].clone());
                    continue;
                }
                Instruction::Number(..) | Instruction::Float(..) | Instruction::Cast(..) => {
                    unreachable!("it is resolved")
                }
            };
            terms.push(match self.tags.get(position) {
                Some(&Some(tag)) => Raw::new(Head::Construct(tag), vec![term]),
                _ => term,
            });
        }
        Ok(terms.pop().expect("one term was pushed"))
    }
}

/// `parts` with `filler` at the positions in `gap`, as `(x, .., y)` becomes `(x, _, _, y)`.
pub(in crate::terms) fn fill_gap<T: Clone>(mut parts: Vec<T>, gap: Range<usize>, filler: T) -> Vec<T> {
    let mut after = parts.split_off(gap.start);
    parts.resize(gap.end, filler);
    parts.append(&mut after);
    parts
}
