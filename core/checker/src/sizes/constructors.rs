//! The sizes of a constructor's value from those of its fields, and back.
//!
//! ```text
//! enum Tree { Leaf, Node(Tree, Tree) }
//!
//! construct   Node(l, r) has the height max(l, r) + 1
//! expand      t matches Node(l, r) if t > 0, for a new l and r that are defined to agree with it:
//!             max(l, r) = t - 1, or else all three are 0
//! ```

use std::cell::RefCell;
use std::rc::Rc;

use super::approximation::Fact;
use super::checker::{Checker, Head};
use super::context::has_place;
use super::layout::{Dimension, Layouts, is_in_family};
use super::measuring::{holds_part, part_of};
use super::truth::Truth;
use super::value::{Elements, EnumSizes, Frame, Instance, Sizes, Value};
use sized_rules_program::{
    CollectVec, ConstructorId, DataId, Field, IntType, Literal, Map, Program, Set, SizedType, Type,
};
use sized_rules_solver::{Formula, Linear};

/// The measures of a greater numeral are not worked out.
const LONGEST_MEASURED_NUMERAL: u64 = 256;

/// A constant of this magnitude leaves the solver no room to calculate, so it is only known to be large.
const HUGE: i128 = 1 << 120;

impl<'p> Checker<'p> {
    /// (↑symb) and (↑app) for a constructor. Its type parameters need not be inhabited: `None` is an `Option` of anything.
    pub fn construct(&mut self, id: ConstructorId, ty: &Type, fields: Vec<Value<'p>>) -> Value<'p> {
        self.shared(Head::Construct(id), &fields.clone(), ty, |this| {
            let sizes = if id.data.is_builtin() {
                let held = |(index, argument)| match part_of(id) {
                    Some(part) if part == index => fields[0].clone(),
                    _ => this.least(argument),
                };
                Sizes::Sum(Formula::Constant(id.index == 1), ty.arguments().iter().enumerate().map(held).collect_vec())
            } else if this.program[id.data].is_product() {
                Sizes::Product(fields)
            } else {
                Sizes::Enum(Rc::new(this.construct_enum(id, ty, fields)))
            };
            this.value(ty, sizes)
        })
    }

    fn construct_enum(&mut self, id: ConstructorId, ty: &Type, fields: Vec<Value<'p>>) -> EnumSizes<'p> {
        let (recursive, place) = self.layouts.classes(id.data).of[id.index];
        let depths = self.depths(id, ty, &fields);
        let height = self.context.max(&depths).shifted(i128::from(recursive));
        let dimensions = self.equations(id, ty, &fields);
        let elements = |param: usize| {
            let held = self.program[id].fields.iter().zip(&fields);
            let sets = held.map(|(field, value)| self.values_of_param(param, &field.ty, value)).collect_vec();
            Elements::union(sets)
        };
        let (tag, arguments) = (Linear::constant(place as i128), (0..ty.arguments().len()).map(elements).collect_vec());
        let expansions = RefCell::new(Map::from_iter([(id.index, (fields, Fact::NONE))]));
        EnumSizes { height, tag, dimensions, arguments, unlinked: false.into(), built: Some(id.index), expansions }
    }

    /// The heights of the recursive fields.
    fn depths(&mut self, id: ConstructorId, ty: &Type, fields: &[Value<'p>]) -> Vec<Linear> {
        let program = self.program;
        let recursive =
            program[id].fields.iter().zip(fields).filter(|(field, _)| program.mentions_family(&field.ty, id.data));
        recursive.map(|(field, value)| self.depth(value, &field.ty, id.data, ty.arguments())).collect_vec()
    }

    /// Each dimension of a constructor applied to `fields`.
    fn equations(&mut self, id: ConstructorId, ty: &Type, fields: &[Value<'p>]) -> Vec<Linear> {
        let dimensions = self.layouts.dimensions(ty);
        let equation = |dimension: &Dimension| match dimension {
            Dimension::Measure(measure) => self.equation(*measure, id.index, fields),
            Dimension::Tallest(held) => {
                let heights = fields.iter().map(|field| self.tallest(field, held)).collect_vec();
                self.context.max(&heights)
            }
        };
        dimensions.iter().map(equation).collect_vec()
    }

    /// Figure 3, rules (2) and (3): whether `value` is made by the constructor, and the fields that it has if so.
    pub fn expand(&mut self, value: &Value<'p>, id: ConstructorId) -> (Truth, Vec<Value<'p>>) {
        let sizes = match self.sizes_of(value) {
            Sizes::Enum(sizes) => sizes,
            Sizes::Sum(second, parts) => {
                let holds = if id.index == 1 { second.clone() } else { second.negated() };
                return (Truth::exact(holds), part_of(id).map(|part| parts[part].clone()).into_iter().collect_vec());
            }
            _ => return (Truth::exact(Formula::TRUE), self.parts(value).to_vec()),
        };
        let known = sizes.expansions.borrow().get(&id.index).cloned();
        let (fields, evidence) = known.unwrap_or_else(|| {
            let expansion = self.outside_existential(|this| this.new_fields(&value.ty, sizes, id));
            sizes.expansions.borrow_mut().insert(id.index, expansion.clone());
            expansion
        });
        (Truth::with_evidence(is_made_by(&mut self.layouts, sizes, id), evidence), fields)
    }

    /// Like [`Checker::expand`], and a `false` reveals that one of the other constructors made the value: a list that
    /// is not a `Cons` has the measures of `Nil`.
    pub fn expand_or_refute(&mut self, value: &Value<'p>, id: ConstructorId) -> (Truth, Vec<Value<'p>>) {
        let (test, fields) = self.expand(value, id);
        let is_measured = |dimension: &Dimension| matches!(dimension, Dimension::Measure(_));
        let is_open_enum = matches!(self.sizes_of(value), Sizes::Enum(sizes) if sizes.built.is_none());
        if !is_open_enum || !self.layouts.dimensions(&value.ty).iter().any(is_measured) {
            return (test, fields);
        }
        let others = self.program.constructors(id.data).filter(|other| *other != id);
        let when_false = Formula::or(others.map(|other| self.expand(value, other).0.when_true()).collect_vec());
        (Truth::revealing(test.holds.clone(), test.when_true(), when_false), fields)
    }

    /// Fields for a value, were it made by the constructor; and what it reveals if it is.
    fn new_fields(&mut self, ty: &Type, sizes: &EnumSizes<'p>, id: ConstructorId) -> (Vec<Value<'p>>, Fact) {
        let frame = Frame::new(Instance::new(ty.arguments().to_vec(), sizes.arguments.clone()));
        let first = self.context.variable_count();
        let mut conditions = Vec::new();
        let (fields, bound) = self.existentially(|this| {
            let declared = &this.program[id].fields;
            let fresh = |field: &Field| this.fresh_value(&SizedType::Any, &field.ty, &frame, &mut conditions, false);
            declared.iter().map(fresh).collect_vec()
        });
        // The head of a `List<u32[< n]>` is below `n`. That can be so only if `n >= 1`, which a match therefore reveals.
        let members = Fact::all(conditions);
        let inhabited = self.context.assume_if_satisfiable(&bound, &members).fact_or(members);
        let mut evidence = Vec::new();

        // Whatever its height, a value can be given fields that agree with it, so that is a definition. If a field may
        // have to be absent, it is only evidence, like the equations of the other dimensions.
        let depths = self.depths(id, ty, &fields);
        let below = sizes.height.shifted(-1);
        let mut grown = vec![below.at_least(0)];
        if depths.len() > 1 {
            grown.extend(depths.iter().map(|depth| Formula::le(depth, &below)));
        }
        grown.push(Formula::or(depths.iter().map(|depth| Formula::eq(depth, &below))));
        if depths.iter().any(|depth| depth.as_constant().is_none()) {
            let flat = depths.iter().map(|depth| depth.equals(0)).chain([below.at_most(-1)]);
            let agrees = Formula::or([Formula::and(grown), Formula::and(flat)]);
            if may_be_cut_off(self.program, id, &frame.instance) {
                evidence.push(agrees);
            } else {
                self.context.define(first.., agrees);
            }
        }

        let equations = self.equations(id, ty, &fields);
        let dimensions = self.dimensions(ty, sizes).iter().zip(&equations);
        evidence.extend(dimensions.map(|(size, value)| Formula::eq(size, value)));
        (fields, inhabited.and(Formula::and(evidence)))
    }

    /// The values of a type parameter that `value` holds, where `declared` is its type with the parameters left open.
    pub fn values_of_param(&mut self, param: usize, declared: &Type, value: &Value<'p>) -> Elements<'p> {
        if *declared == Type::Param(param) {
            return Elements::One(value.clone());
        }
        if !declared.mentions_param(param) {
            return Elements::union([]);
        }
        if !self.may_unfold() {
            return Elements::Any;
        }
        let types = self.program.part_types(declared);
        // A struct that holds itself through a container would be unfolded without end.
        let is_cyclic = matches!(declared, Type::Data(id, _) if self.program[*id].family.is_some());
        let sets: Vec<_> = match self.sizes_of(value) {
            Sizes::Product(_) if is_cyclic => return Elements::Any,
            Sizes::Product(parts) => {
                types.iter().zip(parts).map(|(ty, part)| self.values_of_param(param, ty, part)).collect_vec()
            }
            Sizes::Sum(second, parts) => {
                let held = |(index, part)| {
                    self.values_of_param(param, &types[index], part).when(&holds_part(second, parts.len(), index))
                };
                parts.iter().enumerate().map(held).collect_vec()
            }
            Sizes::Enum(sizes) => {
                let arguments = types.iter().zip(value.ty.arguments()).zip(&sizes.arguments);
                arguments.map(|((declared, ty), outer)| outer.clone().inside(param, declared, ty)).collect_vec()
            }
            _ => return Elements::Any,
        };
        Elements::union(sets)
    }

    /// Sizes for a part that is absent, as in `None`: the least ones, which keep every upper bound true.
    fn least(&mut self, ty: &Type) -> Value<'p> {
        let value = self.unknown(ty);
        let sizes = match self.sizes_of(&value) {
            _ if self.layouts.is_wide(ty) => return value,
            Sizes::Number(_) => Sizes::Number(Linear::ZERO),
            Sizes::Product(parts) => Sizes::Product(parts.iter().map(|part| self.least(&part.ty)).collect_vec()),
            Sizes::Enum(_) => {
                let fresh = self.layouts.fresh_enum(&mut self.context, ty);
                let dimensions =
                    self.layouts.ranges(ty).into_iter().map(|(low, _)| Linear::constant(low)).collect_vec();
                let arguments = vec![Elements::union([]); ty.arguments().len()];
                Sizes::Enum(Rc::new(EnumSizes { height: Linear::ZERO, dimensions, arguments, ..fresh }))
            }
            _ => return value,
        };
        self.value(ty, sizes)
    }

    /// A constant.
    pub fn literal(&mut self, literal: &Literal, ty: &Type) -> Value<'p> {
        self.shared(Head::Literal(literal.clone()), &[], ty, |this| {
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
            this.number(ty, size)
        })
    }

    /// A constant of a nat-shaped type, such as `3` for `S(S(S(Z)))`.
    fn numeral(&mut self, number: u64, id: DataId, ty: &Type) -> Value<'p> {
        let unfolded = if self.layouts.dimensions(ty).is_empty() { 0 } else { LONGEST_MEASURED_NUMERAL };
        if let Some(chain) = self.program.nat_shape(id).filter(|_| number <= unfolded) {
            let zero = self.construct(chain.end, ty, Vec::new());
            return (0..number).fold(zero, |value, _| self.construct(chain.link, ty, vec![value]));
        }
        let (height, arguments) = (Linear::constant(number.into()), vec![Elements::Any; ty.arguments().len()]);
        let sizes = EnumSizes { height, arguments, ..self.layouts.fresh_enum(&mut self.context, ty) };
        self.value(ty, Sizes::Enum(Rc::new(sizes)))
    }
}

/// That the height and the tag are those of the constructor.
fn is_made_by(layouts: &mut Layouts<'_>, sizes: &EnumSizes<'_>, id: ConstructorId) -> Formula {
    if let Some(built) = sizes.built {
        return Formula::Constant(built == id.index);
    }
    let classes = layouts.classes(id.data);
    let (recursive, place) = classes.of[id.index];
    let grown = sizes.height.at_least(1);
    let class = if recursive { grown } else { grown.negated() };
    Formula::and([class, has_place(&sizes.tag, place, classes.count[usize::from(recursive)])])
}

/// Whether a recursive field lies beside a value of a sized type, which may have no member. In `Link(Option<(T,
/// Chain<T>)>)` at `T = u32[< 0]` the `Option` must be `None`, so no field can be as high as we like.
fn may_be_cut_off(program: &Program, id: ConstructorId, instance: &Instance<'_>) -> bool {
    let is_recursive = |ty: &Type| program.mentions_family(ty, id.data);
    let mut pending = program[id].fields.iter().map(|field| field.ty.clone()).filter(is_recursive).collect_vec();
    let mut seen = Set::new();
    while let Some(ty) = pending.pop() {
        match &ty {
            _ if !instance.constrains(&ty) || !seen.insert(ty.clone()) => {}
            Type::Param(_) => return true,
            _ if is_in_family(program, &ty, id.data) => {}
            _ => pending.extend(program.part_types(&ty)),
        }
    }
    false
}

impl<'p> Elements<'p> {
    /// The values of a type parameter inside these, whose type is `declared` with the parameters left open.
    pub fn inside(self, param: usize, declared: &Type, ty: &Type) -> Elements<'p> {
        match self {
            _ if !declared.mentions_param(param) => Elements::union([]),
            _ if *declared == Type::Param(param) => self,
            Elements::Any => Elements::Any,
            outer => Elements::Inside { outer: Rc::new(outer), declared: declared.clone(), ty: ty.clone(), param },
        }
    }
}
