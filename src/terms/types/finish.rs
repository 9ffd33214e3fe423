//! The checks that wait until all types are known: that none contains itself, and that each has the traits asked of it.
//! `f(f)` is refused here, since the type of `f` would contain itself; so is `a < b` on a type without `PartialOrd`.

use super::{BYTES, Class, Kind, Projection, Ty, Types};
use crate::terms::error::{Outcome, Problem};
use sized_rules_program::{IntType, Traits};

/// A trait that a type may lack, and how to find it among [`Traits`].
type Bound = (&'static str, fn(Traits) -> bool);
const BOUNDS: [Bound; 3] = [("Eq", |it| it.eq), ("PartialOrd", |it| it.partial_ord), ("Ord", |it| it.ord)];

impl Types {
    /// Has `finish` check that `ty` has these traits.
    pub fn require(&mut self, ty: Ty, traits: Traits) {
        if BOUNDS.iter().any(|(_, has)| has(traits)) {
            self.bounds.push((ty, traits, self.offset));
        }
    }

    /// Makes the checks that had to wait for all types to be known.
    pub fn finish(&mut self) -> Outcome {
        for index in (0..self.notes.len()).rev() {
            let (ty, root) = (Ty(index), self.unifier.root(Ty(index)));
            // In `1.abs_diff(2) + x`, the type of `x` is all that is known of the operands.
            if let Some(&result) = self.notes[root.0].projections.get(&Projection::Unsigned)
                && let Some(Kind::Int(int)) = self.kind(result)
            {
                let operand = self.plain(Kind::Int(IntType { signed: self.unifier.class(ty) == Class::SIGNED, ..int }));
                self.unify(operand, ty, self.notes[index].offset)?;
            }
        }
        for index in 0..self.notes.len() {
            let root = self.unifier.root(Ty(index));
            self.notes[root.0].is_f32 |= self.notes[index].is_f32;
        }
        // A field may well have the type of a struct that holds it, so projections do not count.
        if let Some(ty) = self.unifier.find_cycle() {
            return Err(Problem::Malformed("this needs a type that contains itself").at(self.notes[ty.0].offset));
        }
        BOUNDS.iter().try_for_each(|&bound| self.check_bound(bound))
    }

    fn check_bound(&self, (name, has): Bound) -> Outcome {
        let mut seen = vec![false; self.notes.len()];
        for &(ty, traits, offset) in &self.bounds {
            let mut pending = if has(traits) { vec![ty] } else { continue };
            while let Some(ty) = pending.pop() {
                let Some((kind, parts)) = self.unifier.known(ty) else { continue };
                let implements = match kind {
                    Kind::Data(id) => has(self.program[id].traits),
                    Kind::Scalar(scalar) => has(scalar.traits()),
                    Kind::Opaque(BYTES) | Kind::Bool | Kind::Int(_) | Kind::Tuple => true,
                    Kind::Opaque(name) => self.program.opaques.iter().any(|it| it.name == name && has(it.traits)),
                    Kind::Function => false,
                };
                if !implements {
                    return Err(Problem::MissingTrait { ty: self.show(ty), name }.at(offset));
                }
                if !std::mem::replace(&mut seen[self.unifier.root(ty).0], true) {
                    pending.extend_from_slice(parts);
                }
            }
        }
        Ok(())
    }
}
