//! Checks a function's precondition on closed values. A part that they share is looked at once.
//!
//! ```text
//! fn(Nat[i], List[n]) -> T requires i < n        nth(1, Cons(7, Cons(8, Nil)))    i = 1 and n = 2, so it may fire
//!                                                nth(2, Cons(7, Cons(8, Nil)))    is stuck
//! ```

use crate::Fuel;
use crate::sizes::{Lookup, size_of_constant, truth, value};
use crate::term::{Head, Term};
use sized_rules_program::{
    Bounded, DataId, Exact, Function, MeasureId, Program, Signature, SizeIndex, SizedType, Subject, Type,
};
use std::collections::{HashMap, HashSet};

/// Whether closed values meet a function's precondition.
pub fn meets_precondition(
    program: &Program,
    function: &Function,
    arguments: &[Term],
    fuel: &mut Fuel,
) -> Bounded<bool> {
    let Some(signature) = function.precondition() else { return Ok(true) };
    let bound = vec![None; signature.variables.len()];
    let mut measurer = Measurer { program, fuel, bound, heights: HashMap::new(), measured: HashMap::new() };
    let meets = measurer.check(function, signature, arguments) == Some(true);
    // Fuel that ran out during the check is still out.
    fuel.work(1).and(fuel.visit(1)).map(|()| meets)
}

struct Measurer<'a> {
    program: &'a Program,
    fuel: &'a mut Fuel,
    /// The value that each variable of the signature names, and its size.
    bound: Vec<Option<(Term, Exact)>>,
    /// By the type whose height is asked for, and by the address and type of a part of an argument.
    heights: HashMap<(DataId, usize, Type), i128>,
    /// By the address of a term, which the entry keeps alive.
    measured: HashMap<(MeasureId, usize), (Term, Option<Exact>)>,
}

impl Measurer<'_> {
    /// Finds the size at each bracket, and then evaluates the brackets and the `requires`. `None` counts as no.
    fn check(&mut self, function: &Function, signature: &Signature, arguments: &[Term]) -> Option<bool> {
        let params = signature.arrow.params.iter().zip(function.params()).zip(arguments);
        let mut pending: Vec<_> = params.map(|((sized, param), term)| (sized, param.ty.clone(), term)).collect();
        let (mut constraints, mut searched) = (Vec::new(), HashSet::new());
        while let Some((sized, ty, term)) = pending.pop() {
            self.fuel.visit(1).ok()?;
            match (sized, &ty) {
                (SizedType::Indexed(inner, index, _), _) => {
                    let size = self.size(term, &ty)?;
                    if let SizeIndex::Binds(variable) = index {
                        self.bound[variable.0].get_or_insert_with(|| (term.clone(), size));
                    }
                    constraints.push((index, size));
                    pending.push((inner, ty, term));
                }
                (SizedType::Fields(parts), _) => {
                    let fields = parts.iter().zip(self.fields(term, &ty));
                    pending.extend(fields.map(|(part, (field, ty))| (part, ty, field)));
                }
                (SizedType::Arguments(parts), Type::Data(id, types)) => {
                    // With its own parameters for arguments, the type shows which parts are elements.
                    let mut inside = vec![(term, Type::Data(*id, (0..types.len()).map(Type::Param).collect()))];
                    while let Some((term, ty)) = inside.pop() {
                        self.fuel.visit(1).ok()?;
                        match ty {
                            _ if term.is_shared() && !searched.insert((parts.as_ptr(), term.address(), ty.clone())) => {
                            }
                            Type::Param(index) => pending.push((&parts[index], types[index].clone(), term)),
                            _ => inside.extend(self.fields(term, &ty)),
                        }
                    }
                }
                _ => {}
            }
        }
        let lookup: &mut Lookup = &mut |measure, subject| {
            let Subject::Variable(variable) = subject else { return None };
            let (term, size) = self.bound[variable.0].clone()?;
            measure.map_or(Some(size), |measure| self.measure(measure, &term))
        };
        let meets = |(index, size): (&SizeIndex, Exact)| match index {
            SizeIndex::Binds(variable) => Some(lookup(None, Subject::Variable(*variable))? == size),
            SizeIndex::Compares(comparison, bound) => Some(comparison.holds(size.cmp(&value(bound, lookup)?))),
            SizeIndex::Truth(formula) => Some(truth(formula, lookup)? == (size != 0.into())),
        };
        let all_met = constraints.into_iter().map(meets).all(|met| met == Some(true));
        Some(all_met && signature.arrow.requires.as_ref().map_or(Some(true), |claim| truth(&claim.formula, lookup))?)
    }

    /// The parts of a value, with their types.
    fn fields<'t>(&self, term: &'t Term, ty: &Type) -> impl Iterator<Item = (&'t Term, Type)> + use<'t> {
        term.children().iter().zip(match (term.head(), ty) {
            (Head::Construct(id), Type::Data(_, arguments)) => self.program.field_types(*id, arguments),
            (_, Type::Tuple(parts)) => parts.clone(),
            _ => Vec::new(),
        })
    }

    /// A number's value, or the height of a data value. `None` if the fuel runs out.
    fn size(&mut self, term: &Term, ty: &Type) -> Option<Exact> {
        let (None, &Type::Data(id, ref arguments)) = (size_of_constant(term), ty) else {
            // A constant has more than one node only as a tower of successors.
            self.fuel.visit(if let Head::Successor(_) = term.head() { term.size() } else { 1 }).ok()?;
            return Some(size_of_constant(term).unwrap_or(0.into()));
        };
        let program = self.program;
        if !program[id].is_recursive() {
            return Some(0.into());
        }
        let is_kin = |other: DataId| program[other].is_recursive() && program[other].family == program[id].family;
        // With its own parameters for arguments, the lists inside a `List<List<T>>` do not count toward its height.
        let generic = Type::Data(id, (0..arguments.len()).map(Type::Param).collect());
        // Each part comes twice: before its fields, and then with the place where their heights start.
        let (mut pending, mut heights) = (vec![(term, generic, None)], Vec::new());
        while let Some((term, ty, start)) = pending.pop() {
            self.fuel.visit(1).ok()?;
            let key = term.is_shared().then(|| (id, term.address(), ty.clone()));
            if let Some(start) = start {
                let counts = matches!(ty, Type::Data(other, _) if is_kin(other));
                let height = heights.drain(start..).max().map_or(0, |tallest| tallest + i128::from(counts));
                self.heights.extend(key.map(|key| (key, height)));
                heights.push(height);
            } else if let Some(&height) = key.and_then(|key| self.heights.get(&key)) {
                heights.push(height);
            } else {
                let recursive = self.fields(term, &ty).filter(|(_, ty)| program.mentions_family(ty, id));
                pending.push((term, ty, Some(heights.len())));
                pending.extend(recursive.map(|(field, ty)| (field, ty, None)));
            }
        }
        heights.pop().map(Exact::from)
    }

    /// Evaluates a measure's equation. Where that needs a measure of a field, it computes that first and tries again.
    fn measure(&mut self, measure: MeasureId, term: &Term) -> Option<Exact> {
        let program = self.program;
        let open = |term: &Term| match term.head() {
            Head::Tuple => Some((0, term.children().to_vec())),
            _ => term.as_constructor(program).map(|(id, fields)| (id.index, fields)),
        };
        let mut pending = vec![(measure, term.clone(), open(term)?)];
        while let Some((measure, term, (constructor, fields))) = pending.last() {
            self.fuel.work(1).ok()?;
            let mut missing = None;
            let result = value(&self.program[*measure].equations[*constructor], &mut |inner, subject| {
                let Subject::Position(index) = subject else { return None };
                let Some(inner) = inner else { return size_of_constant(&fields[index]) };
                let known = self.measured.get(&(inner, fields[index].address()));
                if known.is_none() {
                    missing = Some((inner, fields[index].clone()));
                }
                known?.1
            });
            if let Some((inner, field)) = missing {
                let parts = open(&field)?;
                pending.push((inner, field, parts));
            } else {
                self.measured.insert((*measure, term.address()), (term.clone(), result));
                pending.pop();
            }
        }
        self.measured[&(measure, term.address())].1
    }
}
