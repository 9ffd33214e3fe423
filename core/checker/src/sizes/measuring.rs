//! The sizes of a value: its height, its truth, its measures and its parts.
//!
//! ```text
//! enum Tree { Node(List<Tree>) }      f = Cons(s, Cons(t, Nil))
//!
//! size(f)             2, the height of the list
//! tallest(f, Tree)    max(s, t), by the heights of the trees
//! depth(f)            the same: what f adds to the height of Node(f), which is max(s, t) + 1
//! ```

use super::approximation::Fact;
use super::checker::Checker;
use super::layout::{Dimension, is_in_family};
use super::truth::Truth;
use super::value::{Callable, EnumSizes, Frame, ScopeId, Sizes, Value};
use sized_rules_program::{CollectVec, ConstructorId, DataId, MeasureId, SizedType, Type};
use sized_rules_solver::{Formula, Linear};

/// Which part of an `Option` or a `Result` a constructor holds.
pub fn part_of(constructor: ConstructorId) -> Option<usize> {
    if constructor.data == DataId::OPTION { constructor.index.checked_sub(1) } else { Some(constructor.index) }
}

/// When an `Option` or a `Result` with this many parts holds the part at `index`.
pub fn holds_part(second: &Formula, parts: usize, index: usize) -> Formula {
    if index + 1 == parts { second.clone() } else { second.negated() }
}

impl<'p> Checker<'p> {
    /// The sizes of a value, which get their variables now if they had none.
    pub fn sizes_of<'v>(&mut self, value: &'v Value<'p>) -> &'v Sizes<'p> {
        if let Some(sizes) = value.sizes.get() {
            return sizes;
        }
        if let Type::Function(..) = value.ty {
            return value.sizes.get_or_init(|| Sizes::Function(Callable::Unknown));
        }
        let sizes = self.outside_existential(|this| {
            this.fresh_sizes(&SizedType::Any, &value.ty, &Frame::default(), &mut Vec::new(), false)
        });
        value.sizes.get_or_init(|| sizes)
    }

    /// The size that a bracket speaks of.
    pub fn size(&mut self, value: &Value<'p>) -> Linear {
        match self.sizes_of(value) {
            Sizes::Number(size) => size.clone(),
            Sizes::Enum(sizes) => sizes.height.clone(),
            Sizes::Bool(test, bit) => {
                bit.get_or_init(|| self.context.conditional(&test.holds, Linear::constant(1), Linear::ZERO)).clone()
            }
            Sizes::Opaque | Sizes::Product(_) | Sizes::Sum(..) | Sizes::Function(_) => Linear::ZERO,
        }
    }

    /// The truth of a `bool`.
    pub fn truth(&mut self, value: &Value<'p>) -> Truth {
        match self.sizes_of(value) {
            Sizes::Bool(test, _) => test.clone(),
            _ => Truth::exact(self.context.flag()),
        }
    }

    /// The parts of a product, an `Option` or a `Result`.
    pub fn parts<'v>(&mut self, value: &'v Value<'p>) -> &'v [Value<'p>] {
        match self.sizes_of(value) {
            Sizes::Product(parts) | Sizes::Sum(_, parts) => parts,
            _ => &[],
        }
    }

    /// A measure of a value.
    pub fn measure(&mut self, value: &Value<'p>, measure: MeasureId) -> Linear {
        match (self.sizes_of(value), &value.ty) {
            (Sizes::Product(fields), _) => self.equation(measure, 0, fields),
            (Sizes::Sum(second, parts), Type::Data(id, _)) => {
                let [first, other] = [0, 1].map(|index| {
                    let fields = part_of(id.constructor(index)).map_or(&[][..], |part| &parts[part..=part]);
                    self.equation(measure, index, fields)
                });
                self.context.conditional(second, other, first)
            }
            _ => self.dimension(value, &Dimension::Measure(measure)),
        }
    }

    /// A measure of a constructor applied to `fields`.
    pub fn equation(&mut self, measure: MeasureId, constructor: usize, fields: &[Value<'p>]) -> Linear {
        let scope = self.inner_scope(ScopeId::default());
        self.scopes[scope.0].positions = fields.to_vec();
        self.size_expr(&self.program[measure].equations[constructor], scope)
    }

    /// One dimension of an enum's value. Only that it is a natural number is known, if the type has no such dimension.
    fn dimension(&mut self, value: &Value<'p>, dimension: &Dimension) -> Linear {
        let position = self.layouts.dimensions(&value.ty).iter().position(|other| other == dimension);
        match (self.sizes_of(value), position) {
            (Sizes::Enum(sizes), Some(position)) => self.dimensions(&value.ty, sizes)[position].clone(),
            _ => self.outside_existential(|this| this.context.within(0, None)),
        }
    }

    /// All dimensions of an enum's value.
    pub fn dimensions<'v>(&mut self, ty: &Type, sizes: &'v EnumSizes<'p>) -> &'v [Linear] {
        if sizes.unlinked.replace(false) {
            for (dimension, size) in self.layouts.dimensions(ty).iter().zip(&sizes.dimensions) {
                if let Dimension::Tallest(held) = dimension
                    && self.layouts.holds_only_in_arguments(ty, held)
                {
                    self.outside_existential(|this| this.link(ty, sizes, held, size));
                }
            }
        }
        &sizes.dimensions
    }

    /// States that the greatest height that a container holds is 0, or that of one of its elements.
    fn link(&mut self, ty: &Type, container: &EnumSizes<'p>, held: &Type, tallest: &Linear) {
        let mut cases = vec![Fact::from(tallest.equals(0))];
        for (argument, elements) in ty.arguments().iter().zip(&container.arguments) {
            let (element, member) = self.open(elements, argument);
            let height = self.tallest(&element, held);
            cases.push(member.and(Formula::eq(tallest, &height)));
        }
        if let [(var, 1)] = tallest.terms() {
            self.context.assume(&[*var], Fact::any(cases));
        }
    }

    /// The greatest height among the values of type `held` in `value`, or 0.
    pub fn tallest(&mut self, value: &Value<'p>, held: &Type) -> Linear {
        if value.ty == *held {
            return self.size(value);
        }
        if !self.program.held_types(&value.ty).contains(held) {
            return Linear::ZERO;
        }
        match self.sizes_of(value) {
            Sizes::Enum(_) => self.dimension(value, &Dimension::Tallest(held.clone())),
            _ if !self.may_unfold() => self.context.within(0, None),
            _ => self.over_parts(value, |this, _, part| Some(this.tallest(part, held))),
        }
    }

    /// What a field of type `declared` adds to the height of a member of `family`, whose type arguments are given.
    pub fn depth(&mut self, field: &Value<'p>, declared: &Type, family: DataId, arguments: &[Type]) -> Linear {
        let program = self.program;
        let is_member = |ty: &Type| is_in_family(program, ty, family);
        if is_member(declared) {
            return self.size(field);
        }
        if !self.may_unfold() {
            return self.context.within(0, None);
        }
        if let Sizes::Enum(_) = self.sizes_of(field) {
            let members = program.held_types(declared).into_iter().filter(is_member);
            let heights = members.map(|member| self.tallest(field, &member.instantiate(arguments))).collect_vec();
            return self.context.max(&heights);
        }
        let types = program.part_types(declared);
        self.over_parts(field, |this, index, part| {
            program.mentions_family(&types[index], family).then(|| this.depth(part, &types[index], family, arguments))
        })
    }

    /// The greatest of `height` over the parts that `value` holds.
    fn over_parts(
        &mut self,
        value: &Value<'p>,
        mut height: impl FnMut(&mut Self, usize, &Value<'p>) -> Option<Linear>,
    ) -> Linear {
        let parts = self.parts(value);
        let mut heights = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let Some(found) = height(self, index, part) else { continue };
            heights.push(match self.sizes_of(value) {
                Sizes::Sum(second, _) => {
                    self.context.conditional(&holds_part(second, parts.len(), index), found, Linear::ZERO)
                }
                _ => found,
            });
        }
        self.context.max(&heights)
    }
}
