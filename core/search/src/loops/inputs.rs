//! Closed values of a type, smallest first: the inputs that runs are tried on.
//!
//! ```text
//! size   i8                                          List<bool>
//! 0      0                                           Nil
//! 1      1, -1                                       Cons(false, Nil), Cons(true, Nil)
//! 3      3, 69, 70, 71, -3   if the source has 70    lists of three
//! 4      4, -4, 127, -128                            lists of four
//! ```

use super::machine::{Heap, Object, ValueId, Values};
use sized_rules_program::{
    CollectVec, ExprKind, Function, FunctionId, IntType, Literal, Map, Pattern, PatternKind, Program, Scalar, Set, Type,
};
use std::mem::discriminant;
use std::rc::Rc;

/// The greatest size of an input.
pub const LARGEST: usize = 12;

/// How many values of one type and size are kept, for each constructor.
const WIDTH: usize = 120;

/// How many of the constants in the source are tried.
const CONSTANTS: usize = 8;

/// The size at which those constants come in, after the numbers next to zero.
const CONSTANT_SIZE: usize = 3;

/// What a type parameter stands for: it has every trait that a bound can name.
const ELEMENT: Type = Type::Int(IntType { signed: true, bits: Some(32) });

/// The types of a function's parameters, with [`ELEMENT`] for each type parameter.
pub fn parameter_types(function: &Function) -> Vec<Type> {
    let arguments = vec![ELEMENT; function.generics.len()];
    function.params().iter().map(|param| param.ty.instantiate(&arguments)).collect_vec()
}

/// The constants written in some functions, where their behaviour is likely to change.
#[derive(Default)]
pub struct Constants(Set<Literal>);

impl Constants {
    pub fn of(program: &Program, functions: &[FunctionId]) -> Self {
        let (mut found, mut patterns) = (Set::new(), Vec::new());
        for function in functions.iter().map(|&id| &program[id]) {
            patterns.extend(function.rules().iter().flat_map(|rule| &rule.patterns));
            function.exprs().into_iter().for_each(|expr| match &expr.kind {
                ExprKind::Literal(literal) => _ = found.insert(literal.clone()),
                ExprKind::Match(_, arms) => patterns.extend(arms.iter().map(|arm| &arm.pattern)),
                _ => {}
            });
        }
        for pattern in patterns.into_iter().flat_map(Pattern::subpatterns) {
            match &pattern.kind {
                PatternKind::Literal(literal) => _ = found.insert(literal.clone()),
                PatternKind::Range(low, high) => found.extend(low.iter().chain(high).cloned()),
                _ => {}
            }
        }
        Self(found)
    }

    /// A few numbers in the source that are not next to zero, each with its neighbours.
    pub fn numbers(&self) -> Set<i128> {
        let numbers = self.0.iter().filter_map(|literal| match literal {
            Literal::Int(value) => Some(*value),
            Literal::Numeral(value) => Some(i128::from(*value)),
            _ => None,
        });
        let far = numbers.filter(|number| !(-2..=2).contains(number)).take(CONSTANTS);
        far.flat_map(|number| [number.saturating_sub(1), number, number.saturating_add(1)]).collect()
    }

    /// The constants of one size, for a type whose values are written as literals.
    pub fn literals(&self, heap: &Heap, ty: &Type, size: usize) -> Vec<Literal> {
        let small = size as i128;
        let mut numbers = vec![small];
        if size == CONSTANT_SIZE {
            numbers.extend(self.numbers().into_iter().filter(|number| number.unsigned_abs() > CONSTANT_SIZE as u128));
        }
        match ty {
            Type::Bool if size == 0 => vec![Literal::Bool(false), Literal::Bool(true)],
            Type::Int(int) => {
                // Only the constants in the source make a `usize` large, and they must fit the target anyway.
                let bits = int.bits.unwrap_or(64);
                let greatest = i128::MAX >> (127 - (bits - u32::from(int.signed)).min(127));
                let least = if int.signed { -greatest - 1 } else { 0 };
                numbers.extend((size > 0).then_some(-small));
                if size == CONSTANT_SIZE + 1 && int.bits.is_some() {
                    numbers.extend([greatest].into_iter().chain(int.signed.then_some(least)));
                }
                numbers.into_iter().filter(|number| (least..=greatest).contains(number)).map(Literal::Int).collect_vec()
            }
            Type::Data(..) => {
                numbers.into_iter().filter_map(|n| u64::try_from(n).ok()).map(Literal::Numeral).collect_vec()
            }
            Type::Opaque(id) => {
                let plain = match heap.program[*id].presumed {
                    Some(Scalar::Char) => Literal::Char('a'),
                    Some(Scalar::F32 | Scalar::F64) => Literal::Float(0),
                    Some(Scalar::Str | Scalar::String) => Literal::Text(String::new()),
                    None => return Vec::new(),
                };
                let is_other = |it: &&Literal| discriminant(*it) == discriminant(&plain) && **it != plain;
                match size {
                    0 => vec![plain],
                    1 => self.0.iter().filter(is_other).take(CONSTANTS).cloned().collect_vec(),
                    2 if plain == Literal::Float(0) => vec![Literal::Float(f64::NAN.to_bits())],
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }
}

/// Lists of arguments, or of fields.
type Lists = Rc<[Vec<ValueId>]>;

/// Enumerates values. A constructor with fields has size 1 more than they have together, and a number its distance
/// from zero.
pub struct Inputs {
    pub constants: Constants,
    values: Map<(Type, usize), Values>,
    lists: Map<(Vec<Type>, usize), Lists>,
    /// How many more values may be made, beyond one of each type and size.
    allowance: usize,
}

impl Inputs {
    pub fn new(constants: Constants) -> Self {
        Self { constants, values: Map::new(), lists: Map::new(), allowance: 30_000 }
    }

    /// Lists with one value of each type, whose sizes add up to `size`.
    pub fn lists(&mut self, heap: &mut Heap, types: &[Type], size: usize) -> Lists {
        let Some((first, others)) = types.split_first() else { return vec![Vec::new(); usize::from(size == 0)].into() };
        let key = (types.to_vec(), size);
        if let Some(known) = self.lists.get(&key) {
            return known.clone();
        }
        let mut lists = Vec::new();
        for share in 0..=size {
            let tails = self.lists(heap, others, size - share);
            if !tails.is_empty() {
                let heads = self.values(heap, first, share);
                let most = (WIDTH / (size + 1)).min(self.allowance).max(1);
                for index in 0..most.min(heads.len() * tails.len()) {
                    lists.push([&[heads[index % heads.len()]], &tails[index / heads.len()][..]].concat());
                }
            }
        }
        self.allowance = self.allowance.saturating_sub(lists.len());
        self.lists.entry(key).or_insert(lists.into()).clone()
    }

    fn values(&mut self, heap: &mut Heap, ty: &Type, size: usize) -> Values {
        let key = (ty.clone(), size);
        if let Some(known) = self.values.get(&key) {
            return known.clone();
        }
        let program = heap.program;
        let mut values = Vec::new();
        match ty {
            Type::Tuple(parts) => {
                let lists = self.lists(heap, parts, size);
                values.extend(lists.iter().map(|parts| heap.add(Object::Tuple(parts[..].into()))));
            }
            Type::Data(data, arguments) if heap.nat(ty).is_none() => {
                for id in program.constructors(*data) {
                    let types = program.field_types(id, arguments);
                    let own = usize::from(!types.is_empty() && program[*data].is_recursive());
                    let Some(rest) = size.checked_sub(own) else { continue };
                    let lists = self.lists(heap, &types, rest);
                    values.extend(lists.iter().filter_map(|fields| heap.construct(id, fields.clone())));
                }
            }
            Type::Function(params, result) => {
                let projections = (0..params.len()).filter(|index| size == 0 && params[*index] == **result);
                values.extend(projections.map(|index| heap.add(Object::Projection(params.len(), index))));
                let results = self.values(heap, result, size);
                values.extend(results.iter().map(|result| heap.add(Object::Constant(params.len(), *result))));
            }
            Type::Opaque(id) if size == 0 && program[*id].presumed.is_none() => {
                values.push(heap.add(Object::Rigid("_")))
            }
            _ => {
                let literals = self.constants.literals(heap, ty, size);
                values.extend(literals.into_iter().map(|literal| heap.literal(literal, ty)));
            }
        }
        self.values.entry(key).or_insert(values.into()).clone()
    }

    /// A smallest value, if the type has a small one.
    pub fn smallest(&mut self, heap: &mut Heap, ty: &Type) -> Option<ValueId> {
        (0..=LARGEST).find_map(|size| self.values(heap, ty, size).first().copied())
    }
}
