//! The sizes of a constructor's value from those of its fields, and back.
//!
//! ```text
//! enum Tree { Leaf, Node(Tree, Tree) }
//!
//! construct   Node(l, r) has the height max(l, r) + 1
//! expand      t matches Node(l, r) if t > 0, for a new l and r that are defined to agree with it:
//!             max(l, r) = t - 1, or else all three are 0
//! ```

use std::rc::Rc;

use super::{Derivation, Dimension, EnumSizes, Frame, Head, Sizes, Truth, Value, has_place, part_of};
use sized_rules_program::{CollectVec, ConstructorId, DataId, IntType, Literal, Program, Set, SizedType, Type};
use sized_rules_solver::{Formula, Linear};

/// The measures of a greater numeral are not worked out.
const LONGEST_MEASURED_NUMERAL: u64 = 256;

/// A constant of this magnitude leaves the solver no room to calculate, so it is only known to be large.
const HUGE: i128 = 1 << 120;

impl<'p> Derivation<'p> {
    /// (symb) and (app) for a constructor. Its type parameters need not be inhabited: `None` is an `Option` of anything.
    pub(super) fn construct(&mut self, id: ConstructorId, ty: &Type, fields: &[Value]) -> Value {
        self.term(Head::Construct(id), fields, ty, &mut |this| {
            let sizes = if id.data.is_builtin() {
                let part = |(index, ty)| if part_of(id) == Some(index) { fields[0].clone() } else { this.absent(ty) };
                Sizes::Parts(
                    Formula::Constant(id.index == 1),
                    ty.arguments().iter().enumerate().map(part).collect_vec(),
                )
            } else if this.program[id.data].is_product() {
                Sizes::Parts(Formula::TRUE, fields.to_vec())
            } else {
                let ((recursive, place), depths) =
                    (this.layouts.classes(id.data).of[id.index], this.depths(id, ty, fields));
                let (height, tag) =
                    (this.context.max(&depths).shifted(recursive.into()), Linear::constant(place as i128));
                let elements = (0..ty.arguments().len()).map(|param| {
                    let pairs = this.program[id].fields.iter().zip(fields);
                    let held = pairs.map(|(field, value)| this.held(param, &field.ty, value)).collect_vec();
                    this.union(held)
                });
                let (elements, dimensions) = (elements.collect_vec(), this.equations(id, ty, fields));
                let built = Some((id.index, fields.to_vec()));
                Sizes::Enum(Rc::new(EnumSizes { origin: this.id(), height, tag, dimensions, elements, built }))
            };
            this.value(ty, sizes)
        })
    }

    /// The heights of the recursive fields.
    fn depths(&mut self, id: ConstructorId, ty: &Type, fields: &[Value]) -> Vec<Linear> {
        let program = self.program;
        let pairs = program[id].fields.iter().zip(fields).filter(|(it, _)| program.mentions_family(&it.ty, id.data));
        pairs.map(|(field, value)| self.depth(value, &field.ty, id.data, ty.arguments())).collect_vec()
    }

    /// Each dimension of a constructor applied to `fields`.
    fn equations(&mut self, id: ConstructorId, ty: &Type, fields: &[Value]) -> Vec<Linear> {
        let dimensions = self.layouts.dimensions(ty);
        let equation = |(dimension, ..): &(Dimension, _, _)| match dimension {
            Dimension::Measure(measure) => self.equation(*measure, id.index, fields),
            Dimension::Tallest(held) => {
                let heights = fields.iter().map(|field| self.tallest(field, held)).collect_vec();
                self.context.max(&heights)
            }
        };
        dimensions.iter().map(equation).collect_vec()
    }

    /// Figure 3, rules (2) and (3): whether `value` is made by the constructor, and the fields that it has if so.
    pub(super) fn expand(&mut self, value: &Value, id: ConstructorId) -> (Truth, Vec<Value>) {
        let sizes = match &value.sizes {
            Sizes::Enum(sizes) => sizes,
            Sizes::Parts(second, parts) if id.data.is_builtin() => {
                let holds = if id.index == 1 { second.clone() } else { second.negated() };
                return (Truth::exact(holds), Vec::from_iter(part_of(id).map(|part| parts[part].clone())));
            }
            _ => return (Truth::exact(Formula::TRUE), self.parts(value, self.program[id].fields.len())),
        };
        if let Some((_, fields)) = sizes.built.as_ref().filter(|built| built.0 == id.index) {
            return (Truth::exact(Formula::TRUE), fields.clone());
        }
        if !self.expansions.contains_key(&(sizes.origin, id.index)) {
            let expansion = self.new_fields(&value.ty, value, sizes, id);
            self.expansions.insert((sizes.origin, id.index), expansion);
        }
        let (classes, (fields, evidence)) =
            (self.layouts.classes(id.data), &self.expansions[&(sizes.origin, id.index)]);
        let (recursive, place) = classes.of[id.index];
        let class = if recursive { sizes.height.at_least(1) } else { sizes.height.at_most(0) };
        let tag = has_place(&sizes.tag, place, classes.count[usize::from(recursive)]);
        let holds = Formula::and([Formula::Constant(sizes.built.is_none()), class, tag]);
        (Truth::with_evidence(holds, evidence.clone()), fields.clone())
    }

    /// Like [`Self::expand`], and a `false` reveals that one of the other constructors made the value: a list that is not
    /// a `Cons` has the measures of `Nil`.
    pub(super) fn expand_or_refute(&mut self, value: &Value, id: ConstructorId) -> (Truth, Vec<Value>) {
        let (test, fields) = self.expand(value, id);
        let is_open_enum = matches!(&value.sizes, Sizes::Enum(sizes) if sizes.built.is_none());
        if !is_open_enum || self.program.measures_of(&value.ty).next().is_none() {
            return (test, fields);
        }
        let others = self.program.constructors(id.data).filter(|other| *other != id);
        let when_false = Formula::or(others.map(|other| self.expand(value, other).0.when_true()));
        (Truth::revealing(test.holds.clone(), test.when_true(), when_false), fields)
    }

    /// Fields for a value, were it made by the constructor; and what it reveals if it is.
    fn new_fields(&mut self, ty: &Type, value: &Value, sizes: &EnumSizes, id: ConstructorId) -> (Vec<Value>, Formula) {
        let sets = (0..sizes.elements.len()).map(|index| self.elements(value, index)).collect_vec();
        let (frame, start) = (
            Frame { types: ty.arguments().to_vec(), sets, is_of_fields: true, ..Frame::default() },
            self.context.now(),
        );
        let described = self.program[id].fields.iter().map(|field| {
            let value = self.unknown(&frame.ty(&field.ty));
            self.describe(&value, &SizedType::Any, &field.ty, &frame)
        });
        let (fields, members): (Vec<_>, Vec<_>) = described.unzip();
        // The head of a `List<u32[< n]>` is below `n`. That can be so only if `n >= 1`, which a match therefore reveals.
        let members = Formula::and(members);
        let domain = self.assume_if_satisfiable(start, &members);
        let mut evidence = vec![if self.lemma(members.implies(domain.clone())) { domain } else { members }];

        // Whatever its height, a value can be given fields that agree with it, so that is a definition. If a field may
        // have to be absent, it is only evidence, like the equations of the other dimensions.
        let (depths, below) = (self.depths(id, ty, &fields), sizes.height.shifted(-1));
        if depths.iter().any(|depth| depth.as_constant().is_none()) {
            let bounded = depths.iter().filter(|_| depths.len() > 1).map(|depth| Formula::le(depth, &below));
            let reached = Formula::or(depths.iter().map(|depth| Formula::eq(depth, &below)));
            let grown = Formula::and([below.at_least(0)].into_iter().chain(bounded).chain([reached]));
            let flat = Formula::and(depths.iter().map(|depth| depth.equals(0)).chain([below.at_most(-1)]));
            if may_be_cut_off(self.program, id, &frame) {
                evidence.push(Formula::or([grown, flat]));
            } else {
                self.context.define(start..self.context.now(), Formula::or([grown, flat]));
            }
        }
        let equations = self.equations(id, ty, &fields);
        evidence.extend(sizes.dimensions.iter().zip(&equations).map(|(size, value)| Formula::eq(size, value)));
        (fields, Formula::and(evidence))
    }

    /// Sizes for a part that is absent, as in `None`: the least ones, which keep every upper bound true.
    fn absent(&mut self, ty: &Type) -> Value {
        let value = self.unknown(ty);
        self.lowered(&value)
    }

    fn lowered(&mut self, value: &Value) -> Value {
        let sizes = match &value.sizes {
            Sizes::Number(_) => Sizes::Number(Linear::ZERO),
            Sizes::Parts(second @ Formula::Constant(_), parts) => {
                Sizes::Parts(second.clone(), parts.iter().map(|part| self.lowered(part)).collect_vec())
            }
            Sizes::Enum(sizes) => {
                let dimensions =
                    self.layouts.dimensions(&value.ty).iter().map(|it| Linear::constant(it.1)).collect_vec();
                let elements = vec![Some(Rc::from([])); sizes.elements.len()];
                Sizes::Enum(Rc::new(EnumSizes { height: Linear::ZERO, dimensions, elements, ..(**sizes).clone() }))
            }
            _ => return value.clone(),
        };
        self.value(&value.ty, sizes)
    }

    /// A constant.
    pub(super) fn literal(&mut self, literal: &Literal, ty: &Type) -> Value {
        self.term(Head::Literal(literal.clone()), &[], ty, &mut |this| {
            let size = match (literal, ty) {
                (Literal::Bool(truth), _) => return this.value(ty, Sizes::from_bit(Linear::constant((*truth).into()))),
                (Literal::Numeral(number), Type::Data(id, _)) => return this.numeral(*number, *id, ty),
                (Literal::Numeral(_) | Literal::Float(_), _) => return this.unknown(ty),
                // The upper half of `u128` is stored as a negative number.
                (Literal::Int(..0), Type::Int(IntType { signed: false, .. })) | (Literal::Int(HUGE..), _) => {
                    this.context.within(1 << 100, None)
                }
                (Literal::Int(number), _) if *number <= -HUGE => this.context.within(1 << 100, None).times(-1),
                (Literal::Int(number), _) => Linear::constant(*number),
                (Literal::Char(letter), _) => Linear::constant(u32::from(*letter).into()),
                (Literal::Text(text), _) => {
                    let next = this.strings.len() as i128;
                    Linear::constant(*this.strings.entry(text.clone()).or_insert(next))
                }
            };
            this.value(ty, Sizes::Number(size))
        })
    }

    /// A constant of a nat-shaped type, such as `3` for `S(S(S(Z)))`.
    fn numeral(&mut self, number: u64, id: DataId, ty: &Type) -> Value {
        let unfolded = if self.layouts.dimensions(ty).is_empty() { 0 } else { LONGEST_MEASURED_NUMERAL };
        if let Some(chain) = self.program.nat_shape(id).filter(|_| number <= unfolded) {
            let zero = self.construct(chain.end, ty, &[]);
            return (0..number).fold(zero, |value, _| self.construct(chain.link, ty, &[value]));
        }
        let sizes = EnumSizes { height: Linear::constant(number.into()), ..self.fresh_enum(ty) };
        self.value(ty, Sizes::Enum(Rc::new(sizes)))
    }
}

/// Whether a recursive field lies beside a value of a sized type, which may have no member. In `Link(Option<(T,
/// Chain<T>)>)` at `T = u32[< 0]` the `Option` must be `None`, so no field can be as high as we like.
fn may_be_cut_off(program: &Program, id: ConstructorId, frame: &Frame) -> bool {
    let fields = program[id].fields.iter().map(|field| field.ty.clone());
    let (mut pending, mut seen) = (fields.filter(|ty| program.mentions_family(ty, id.data)).collect_vec(), Set::new());
    while let Some(ty) = pending.pop() {
        match &ty {
            _ if !frame.constrains(&ty) || !seen.insert(ty.clone()) || program.is_in_family(&ty, id.data) => {}
            Type::Param(_) => return true,
            _ => pending.extend(program.part_types(&ty)),
        }
    }
    false
}
