//! The checks that wait until all types are known: that none contains itself, and that each has the traits asked of it.

use super::{BOUNDS, Bound, Class, Kind, Projection, Shape, Ty, Types};
use crate::terms::error::{Outcome, Problem};
use sized_rules_program::IntType;

impl Types {
    /// Makes the checks that had to wait for all types to be known.
    pub fn finish(&mut self) -> Outcome {
        for ty in (0..self.nodes.len()).rev().map(Ty) {
            // In `1.abs_diff(2) + x`, the type of `x` is all that is known of the operands.
            if let Shape::Unknown(_, projections) = self.shape(ty)
                && let Some(&result) = projections.get(&Projection::Unsigned)
                && let Some(Kind::Int(int)) = self.kind(result)
            {
                let operand = self.plain(Kind::Int(IntType { signed: self.class(ty) == Class::SIGNED, ..int }));
                self.unify(operand, ty, self.nodes[ty.0].offset)?;
            }
        }
        self.singles = self.singles.iter().map(|&ty| self.root(ty)).collect();
        self.check_finite()?;
        BOUNDS.into_iter().try_for_each(|bound| self.check_bound(bound))
    }

    fn check_finite(&self) -> Outcome {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            New,
            Open,
            Done,
        }
        let mut marks = vec![Mark::New; self.nodes.len()];
        let mut pending: Vec<_> = (0..self.nodes.len()).rev().map(|index| (Ty(index), false)).collect();
        while let Some((ty, leaving)) = pending.pop() {
            let root = self.root(ty);
            match marks[root.0] {
                _ if leaving => marks[root.0] = Mark::Done,
                Mark::Done => {}
                Mark::Open => {
                    return Err(
                        Problem::Malformed("this needs a type that contains itself").at(self.nodes[ty.0].offset)
                    );
                }
                Mark::New => {
                    marks[root.0] = Mark::Open;
                    pending.push((root, true));
                    // A field may well have the type of a struct that holds it, so projections do not count.
                    if let Shape::Known(_, parts) = self.shape(root) {
                        pending.extend(parts.iter().map(|&part| (part, false)));
                    }
                }
            }
        }
        Ok(())
    }

    fn check_bound(&self, (name, has): Bound) -> Outcome {
        let mut seen = vec![false; self.nodes.len()];
        for &(ty, _, offset) in self.bounds.iter().filter(|(_, traits, _)| has(*traits)) {
            let mut pending = vec![ty];
            while let Some(ty) = pending.pop() {
                let Shape::Known(kind, parts) = self.shape(ty) else { continue };
                let implements = match *kind {
                    Kind::Data(id) => has(self.program[id].traits),
                    Kind::Opaque("f64") => name == "PartialOrd",
                    Kind::Opaque("char" | "String" | "Vec<u8>") | Kind::Bool | Kind::Int(_) | Kind::Tuple => true,
                    Kind::Opaque(name) => self.program.opaques.iter().any(|it| it.name == name && has(it.traits)),
                    Kind::Function => false,
                };
                if !implements {
                    return Err(Problem::MissingTrait { ty: self.show(ty), name }.at(offset));
                }
                if !std::mem::replace(&mut seen[self.root(ty).0], true) {
                    pending.extend(parts);
                }
            }
        }
        Ok(())
    }
}
