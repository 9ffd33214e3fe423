//! The sizes of a value: its height, its truth, its measures and its parts.
//!
//! ```text
//! enum Tree { Node(List<Tree>) }      f = Cons(s, Cons(t, Nil))
//!
//! size(f)             2, the height of the list
//! tallest(f, Tree)    max(s, t), by the heights of the trees
//! depth(f)            the same: what f adds to the height of Node(f), which is max(s, t) + 1
//! ```

use super::{Derivation, Dimension, Head, Scope, Sizes, Truth, Value};
use crate::Detail;
use sized_rules_program::{CollectVec, ConstructorId, DataId, MeasureId, Type};
use sized_rules_solver::{Formula, Linear};

/// Which part of an `Option` or a `Result` a constructor holds.
pub fn part_of(constructor: ConstructorId) -> Option<usize> {
    if constructor.data == DataId::OPTION { constructor.index.checked_sub(1) } else { Some(constructor.index) }
}

/// When a value holds its part at `index`. A product always does.
pub fn is_present(value: &Value, index: usize) -> Formula {
    match (&value.sizes, &value.ty) {
        (Sizes::Parts(second, _), Type::Data(DataId::RESULT, _)) if index == 0 => second.negated(),
        (Sizes::Parts(second, _), _) => second.clone(),
        _ => Formula::TRUE,
    }
}

/// The height of the part at an index, if it counts.
type Height<'a, 'p> = &'a mut dyn FnMut(&mut Derivation<'p>, usize, &Value) -> Option<Linear>;

impl<'p> Derivation<'p> {
    /// The size that a bracket speaks of.
    pub fn size(&mut self, value: &Value) -> Linear {
        match &value.sizes {
            Sizes::Number(size) | Sizes::Bool(_, Some(size)) => size.clone(),
            Sizes::Bool(test, None) => self.context.conditional(&test.holds, Linear::constant(1), Linear::ZERO),
            Sizes::Enum(sizes) => sizes.height.clone(),
            Sizes::None | Sizes::Parts(..) | Sizes::Function(_) => Linear::ZERO,
        }
    }

    pub(super) fn truth(&self, value: &Value) -> Truth {
        if let Sizes::Bool(test, _) = &value.sizes { test.clone() } else { unreachable!("not a `bool`") }
    }

    /// (fst) and (snd). A part that was not kept is a term like any other.
    pub(super) fn part(&mut self, whole: &Value, index: usize) -> Value {
        if let Sizes::Parts(_, parts) = &whole.sizes {
            return parts[index].clone();
        }
        let ty = self.program.part_types(&whole.ty).swap_remove(index);
        self.term(Head::Field(index), std::slice::from_ref(whole), &ty, &mut |this| this.unknown(&ty))
    }

    pub(super) fn parts(&mut self, whole: &Value, count: usize) -> Vec<Value> {
        (0..count).map(|index| self.part(whole, index)).collect_vec()
    }

    /// A measure of a value.
    pub fn measure(&mut self, value: &Value, measure: MeasureId) -> Linear {
        match (&value.sizes, &value.ty) {
            (Sizes::Enum(_), _) => self.stored(value, &Dimension::Measure(measure)).expect("a measure of its type"),
            (Sizes::Parts(second, parts), Type::Data(id, _)) if id.is_builtin() => {
                let [first, other] = [0, 1].map(|index| {
                    let fields = part_of(id.constructor(index)).map_or(&[][..], |part| &parts[part..=part]);
                    self.equation(measure, index, fields)
                });
                self.context.conditional(second, other, first)
            }
            _ => {
                let fields = self.parts(value, self.program.part_types(&value.ty).len());
                self.equation(measure, 0, &fields)
            }
        }
    }

    /// A measure of a constructor applied to `fields`.
    pub(super) fn equation(&mut self, measure: MeasureId, constructor: usize, fields: &[Value]) -> Linear {
        let scope = Scope { positions: fields.to_vec(), ..Scope::default() };
        self.size_expr(&self.program[measure].equations[constructor], &scope)
    }

    /// A dimension that is stored with an enum's value.
    fn stored(&mut self, value: &Value, dimension: &Dimension) -> Option<Linear> {
        let Sizes::Enum(sizes) = &value.sizes else { return None };
        Some(sizes.dimensions[self.layouts.dimensions(&value.ty).iter().position(|it| it.0 == *dimension)?].clone())
    }

    pub(super) fn dimension(&mut self, value: &Value, dimension: &Dimension) -> Linear {
        match dimension {
            Dimension::Measure(measure) => self.measure(value, *measure),
            Dimension::Tallest(held) => self.tallest(value, held),
        }
    }

    /// The greatest height among the values of type `held` in `value`, or 0.
    pub(super) fn tallest(&mut self, value: &Value, held: &Type) -> Linear {
        match self.stored(value, &Dimension::Tallest(held.clone())) {
            Some(size) => size,
            None if value.ty == *held => self.size(value),
            None if !self.program.held_types(&value.ty).contains(held) => Linear::ZERO,
            None => self.over_parts(value, &mut |this, _, part| Some(this.tallest(part, held))),
        }
    }

    /// What a field of type `declared` adds to the height of a member of `family`, whose type arguments are given.
    pub(super) fn depth(&mut self, field: &Value, declared: &Type, family: DataId, arguments: &[Type]) -> Linear {
        let program = self.program;
        if program.is_in_family(declared, family) {
            return self.size(field);
        } else if let Sizes::Enum(_) = field.sizes {
            let members = program.held_types(declared).into_iter().filter(|ty| program.is_in_family(ty, family));
            let heights = members.map(|member| self.tallest(field, &member.instantiate(arguments))).collect_vec();
            return self.context.max(&heights);
        }
        let types = program.part_types(declared);
        self.over_parts(field, &mut |this, index, part| {
            program.mentions_family(&types[index], family).then(|| this.depth(part, &types[index], family, arguments))
        })
    }

    /// The greatest `height` among the parts that `value` holds. Without its parts, that is any natural number.
    fn over_parts(&mut self, value: &Value, height: Height<'_, 'p>) -> Linear {
        let parts = match &value.sizes {
            Sizes::Parts(_, parts) if self.keeps(Detail::Parts(&value.ty)) => parts,
            _ => return self.context.within(0, None),
        };
        let heights = parts.iter().enumerate().filter_map(|(index, part)| {
            let found = height(self, index, part)?;
            Some(self.context.conditional(&is_present(value, index), found, Linear::ZERO))
        });
        let heights = heights.collect_vec();
        self.context.max(&heights)
    }
}
