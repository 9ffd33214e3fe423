//! Builds the term that was checked, once all its types are known.
//!
//! ```text
//! (2, x)      the 2 is an integer or S(S(Z)), as its type says
//! (a, ..)     (a, _, _), if its type has three parts
//! ```

use super::alternatives::Writer;
use super::{CheckedNode, Elaborator, Label};
use crate::terms::Raw;
use crate::terms::error::{Outcome, Problem};
use crate::terms::types::{Kind, Types};
use sized_rules_program::{Exact, Primitive};
use sized_rules_rewrite::Head;

impl CheckedNode {
    /// Its head, with what depends on its type filled in.
    fn head(&self, types: &Types) -> Result<Head, Problem> {
        let (ty, count) = (self.ty, self.children.len());
        let float = |double: f64, single: f32| match if types.is_f32(ty) { single.into() } else { double } {
            value if value.is_infinite() && double.is_finite() => {
                Err(Problem::OutOfRange { number: format!("{double:?}"), ty: "`f32`".into() })
            }
            value => Ok(Head::Float(value.to_bits())),
        };
        match (&self.label, types.kind(ty)) {
            (&Label::Head(Head::Int(None, number)), kind) => {
                let exact = Exact::from(number);
                let head = match kind {
                    Some(Kind::Data(id)) => exact.to_u64().map(|number| Head::Numeral(id, number)),
                    Some(Kind::Int(int)) => exact.fit(Some(int)).map(|bits| Head::Int(Some(int), bits)),
                    _ => Some(Head::Int(None, number)),
                };
                head.ok_or_else(|| Problem::OutOfRange { number: number.to_string(), ty: types.show(ty) })
            }
            (&Label::Head(Head::Float(bits)), _) => float(f64::from_bits(bits), f64::from_bits(bits) as f32),
            (Label::Float(literal), _) => float(literal.double, literal.single),
            // A call that a rule made is marked as having its precondition proved, which holds only where it stood.
            (Label::Head(Head::Call(function, _)), _) => Ok(Head::call(*function)),
            (Label::Head(head), _) => Ok(head.clone()),
            (Label::Match(_), _) => Ok(Head::Match),
            (Label::Cast(_), Some(Kind::Int(int))) => Ok(Head::Primitive(Primitive::Cast(int))),
            (Label::Cast(_), _) => Err(Problem::Malformed("nothing fixes the type that this is cast to: write it out")),
            (Label::OpenTuple(_), Some(Kind::Tuple)) if types.arguments(ty).len() >= count => Ok(Head::Tuple),
            (Label::OpenTuple(_), Some(_)) => {
                Err(Problem::Mismatch { expected: types.show(ty), found: format!("a tuple of at least {count} parts") })
            }
            (Label::OpenTuple(_), None) => {
                Err(Problem::Malformed("nothing fixes the length of this tuple: write out each part"))
            }
        }
    }
}

impl Elaborator {
    /// The term that was pushed.
    pub fn finish(mut self) -> Outcome<Raw> {
        self.end_body()?;
        self.types.finish()?;
        let heads = self.nodes.iter().map(|node| node.head(&self.types).map_err(|problem| problem.at(node.offset)));
        let mut writer = Writer::new(&self);
        for (node, head) in self.nodes.iter().zip(heads.collect::<Outcome<Vec<_>>>()?) {
            let mut children: Vec<_> = node.children.iter().map(|&child| writer.terms[child].clone()).collect();
            if let Label::OpenTuple(before) = node.label {
                fill_gap(&mut children, before, self.types.arguments(node.ty).len(), &|| Raw::leaf(Head::Wildcard));
            } else if let Label::Match(choice) = node.label {
                let arms = writer.write_out(children.split_off(1), node, choice)?;
                children.extend(arms);
            }
            let term = Raw::new(head, children);
            writer.terms.push(if let Some(id) = node.tag { Raw::new(Head::Construct(id), vec![term]) } else { term });
        }
        Ok(writer.terms.swap_remove(self.top().node))
    }
}

/// Brings `parts` up to `length` with wildcards after the first `before`, as `(x, .., y)` becomes `(x, _, _, y)`.
pub(in crate::terms) fn fill_gap<T>(parts: &mut Vec<T>, before: usize, length: usize, wildcard: &dyn Fn() -> T) {
    let (missing, mut after) = (length.saturating_sub(parts.len()), parts.split_off(before));
    parts.resize_with(before + missing, wildcard);
    parts.append(&mut after);
}
