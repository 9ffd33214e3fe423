//! Moves, clones and borrows, with the reuse of cells from Perceus (Reinking, Xie, de Moura and Leijen, 2021).
//!
//! Matching only borrows. When a part is then needed by value and the whole is not needed again, the whole is
//! *opened*: its fields are moved out if it was the only reference, and cloned if not. The emptied cell is kept as a
//! *slot* (Perceus's reuse token) for the next constructor.
//!
//! ```text
//! swap(Fork(l, r)) => Fork(r, l);   =>   match t.raw.peek() {
//!                                            Cell(Fork(l, r)) => {                  `l` and `r` are references
//!                                                let (slot, l, r) = t.__open1_0_1();    and here they are owned
//!                                                return Tree { raw: Handle::reuse(slot, Fork(r, l)) };
//!                                            }
//! ```
//!
//! A value is *pinned* while it must not be opened or moved, because code further on still borrows a part of it.

use std::mem;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use sized_rules_program::{CollectVec, DataId, Map};

use super::{Emitter, Opener};
use crate::generate::code::liveness::{Live, Need};
use crate::generate::code::{ValueId, ValueShape};
use crate::generate::names::{Class, hidden};

/// Once a function has opened this many values, a part that lies deep inside its owner is cloned. If each of 500 nested
/// arms opened all that is around it, that would be 125,000 statements.
const MANY_OPENINGS: usize = 2000;

/// What the Rust variables in scope hold. `Copy` values are not tracked.
#[derive(Clone, Default)]
pub struct Holdings {
    /// How each value is held. A field that is needed but missing here is found by matching its parent again.
    places: Map<ValueId, Place>,
    /// The shapes that matching has found.
    shapes: Map<ValueId, ValueShape>,
    /// The slots, each named after the value that was opened.
    slots: Vec<(ValueId, DataId)>,
    /// Values that must stay as they are until the enclosing choice has yielded, since parts of them are needed then.
    pinned_until_yield: Vec<ValueId>,
    /// The same, until control has fallen out of the enclosing cases.
    pinned_until_fall: Vec<ValueId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Owned,
    Reference,
}

impl Holdings {
    /// Keeps only what another path to the same point has kept too.
    pub fn meet(&mut self, other: &Holdings) {
        let places = mem::take(&mut self.places).into_iter();
        self.places = places.filter(|(value, place)| other.places.get(value) == Some(place)).collect();
        self.slots.retain(|slot| other.slots.contains(slot));
    }
}

fn slot(opened: ValueId) -> Ident {
    hidden(format_args!("s{}", opened.0))
}

impl Emitter<'_> {
    /// Notes that a value has just been bound.
    pub fn hold(&mut self, value: ValueId, by_reference: bool) {
        if self.code[value].class != Class::Copy {
            self.held.places.insert(value, if by_reference { Place::Reference } else { Place::Owned });
            self.held.shapes.remove(&value);
        }
    }

    fn owns(&self, value: ValueId) -> bool {
        self.held.places.get(&value) == Some(&Place::Owned)
    }

    /// The value itself if it is owned, or else the owned value that it is a part of, if any.
    fn owner(&self, mut value: ValueId) -> Option<ValueId> {
        while !self.owns(value) {
            value = self.code.parent(value)?.0;
        }
        Some(value)
    }

    /// The field of `owner` that holds `value`, or is it.
    fn field_towards(&self, owner: ValueId, mut value: ValueId) -> Option<ValueId> {
        while !self.owns(value) {
            let (parent, _) = self.code.parent(value)?;
            if parent == owner {
                return Some(value);
            }
            value = parent;
        }
        None
    }

    fn is_pinned(&self, value: ValueId) -> bool {
        self.held.pinned_until_yield.contains(&value) || self.held.pinned_until_fall.contains(&value)
    }

    /// Whether an owned value can be given up, as neither it nor a part of it is needed.
    fn is_spare(&self, value: ValueId, live: &Live) -> bool {
        self.owns(value) && !self.is_pinned(value) && live.values().all(|needed| self.owner(needed) != Some(value))
    }

    /// Whether an owned value can be taken apart, as it is not needed whole and no closure borrows from it.
    fn can_open(&self, value: ValueId, live: &Live) -> bool {
        let mut borrowed = live.values().flat_map(|closure| self.code.borrowed_by(closure));
        self.owns(value)
            && !self.is_pinned(value)
            && !live.has(value)
            && borrowed.all(|&part| self.owner(part) != Some(value))
    }

    /// The owned values that have a needed value inside them.
    fn lenders(&self, live: &Live) -> Vec<ValueId> {
        live.values().filter_map(|value| self.owner(value).filter(|&owner| owner != value)).collect_vec()
    }

    pub fn pin_until_yield(&mut self, after: &Live) {
        let mut pinned = self.lenders(after);
        pinned.append(&mut self.held.pinned_until_fall);
        self.held.pinned_until_yield.extend(pinned);
    }

    pub fn enter_case(&mut self, falls: bool, after: &Live) {
        if falls {
            self.held.pinned_until_fall.extend(self.lenders(after));
        } else {
            self.held.pinned_until_fall.clear();
        }
    }

    /// Takes an owned value apart, keeping the fields that are needed.
    fn open(&mut self, value: ValueId, shape: ValueShape, live: &Live) {
        self.openings += 1;
        let needed = live.values().filter_map(|part| self.field_towards(value, part)).collect_vec();
        let lent = self.held.places.keys().copied().filter(|&part| self.owner(part) == Some(value)).collect_vec();
        lent.iter().for_each(|part| _ = self.held.places.remove(part));

        let (name, fields) = (self.name(value), self.code.fields(value, shape));
        // In `Node(k, l, r) => Node(k, f(l), r)` the `k` is read again, although it was copied out. The optimiser then
        // sees that it is written back unchanged.
        let updates = live.needs(Need::Update(value));
        let is_kept =
            |field| needed.contains(&field) || updates && live.has(field) && self.code[field].class == Class::Copy;
        let kept = (0..fields.len()).filter(|&index| is_kept(fields[index])).collect_vec();
        if let (ValueShape::Constructor(id), Some(data)) = (shape, self.names.handle(&self.code[value].ty)) {
            let bindings = kept.iter().map(|&index| self.name(fields[index])).collect_vec();
            let opener = Opener { id, kept, updates };
            let (slot, method) = (slot(value), opener.name());
            self.openers.insert(opener);
            self.write(quote!(let (#slot, #(#bindings),*) = #name.#method();));
            self.held.slots.push((value, data));
        } else {
            // The block drops the other fields now.
            self.destructure(quote!(({ #name })), shape, &self.bindings(fields, &|field| needed.contains(&field)));
        }
        self.held.places.extend(needed.into_iter().map(|field| (field, Place::Owned)));
    }

    /// Binds the fields of a value that is known to have this shape.
    fn destructure(&mut self, scrutinee: TokenStream, shape: ValueShape, bindings: &[TokenStream]) {
        let pattern = self.pattern(shape, bindings);
        let otherwise = (shape != ValueShape::Tuple).then(|| quote!(else { __rt::unreachable() }));
        self.write(quote!(let #pattern = #scrutinee #otherwise;));
    }

    fn bindings(&self, fields: &[ValueId], wanted: &dyn Fn(ValueId) -> bool) -> Vec<TokenStream> {
        let name = |field| self.name(field).into_token_stream();
        fields.iter().map(|&field| if wanted(field) { name(field) } else { quote!(_) }).collect_vec()
    }

    /// Tries to own `value`, by opening the values around it as far as they are not needed whole.
    fn own(&mut self, value: ValueId, live: &Live) {
        if self.openings > MANY_OPENINGS && self.code.parent(value).is_none_or(|(parent, _)| !self.owns(parent)) {
            return;
        }
        while let Some(owner) = self.owner(value)
            && let Some((_, shape)) = self.field_towards(owner, value).and_then(|field| self.code.parent(field))
            && self.can_open(owner, live)
        {
            self.open(owner, shape, live);
        }
    }

    /// Opens what it can, before a stretch of code in which the parts will be pinned.
    pub fn own_all(&mut self, live: &Live) {
        live.values().for_each(|value| self.own(value, live));
    }

    /// A value that is `Copy`, or a constant.
    pub fn copy(&self, value: ValueId) -> TokenStream {
        if self.code.is_constant(value) { self.constant(value) } else { self.name(value).into_token_stream() }
    }

    /// Makes sure that a variable holds the value or a reference to it, and says whether it is a reference.
    fn locate(&mut self, value: ValueId) -> bool {
        if self.code[value].class == Class::Copy || self.code.is_constant(value) {
            return false;
        }
        if !self.held.places.contains_key(&value) {
            let (parent, shape) =
                self.code.parent(value).expect("a value that is needed is held, or inside one that is");
            let (scrutinee, fields) = (self.inspect(parent), self.code.fields(parent, shape));
            self.destructure(scrutinee, shape, &self.bindings(fields, &|field| field == value));
            self.held.places.insert(value, Place::Reference);
        }
        !self.owns(value)
    }

    pub fn reference(&mut self, value: ValueId) -> TokenStream {
        let (is_reference, place) = (self.locate(value), self.copy(value));
        if is_reference { place } else { quote!(&#place) }
    }

    /// What to match on, to get references to the fields.
    fn inspect(&mut self, value: ValueId) -> TokenStream {
        let (reference, name) = (self.reference(value), self.name(value));
        if self.names.handle(&self.code[value].ty).is_some() { quote!(#name.raw.peek()) } else { reference }
    }

    /// What to match on, and whether that gives the fields by value. `live` is what the cases need.
    pub fn scrutinize(&mut self, value: ValueId, live: &Live) -> (TokenStream, bool) {
        if self.code[value].class == Class::Copy {
            return (self.copy(value), true);
        }
        let mut shapes = self.code.fields.iter_from(&(value, ValueShape::Tuple)).take_while(|(key, _)| key.0 == value);
        let has_fields = shapes.any(|(_, fields)| !fields.is_empty());
        if has_fields && self.names.handle(&self.code[value].ty).is_none() && self.can_open(value, live) {
            self.held.places.remove(&value);
            return (self.copy(value), true);
        }
        (self.inspect(value), false)
    }

    /// The patterns for the fields of a matched value, and the statement that copies the cheap ones out.
    pub fn bind_fields(
        &mut self,
        value: ValueId,
        shape: ValueShape,
        by_value: bool,
        live: &Live,
    ) -> (Vec<TokenStream>, TokenStream) {
        let (fields, mut copied, mut copies) = (self.code.fields(value, shape), Vec::new(), Vec::new());
        if !by_value {
            self.held.shapes.insert(value, shape);
        }
        for &field in fields.iter().filter(|&&field| live.has(field)) {
            let (name, class) = (self.name(field), self.code[field].class);
            self.hold(field, !by_value && class == Class::Resource);
            copies.push(match class {
                Class::Copy if !by_value => quote!(*#name),
                Class::Plain if !by_value => quote!(__rt::Clone::clone(#name)),
                _ => continue,
            });
            copied.push(name);
        }
        let copies = if copied.is_empty() { quote!() } else { quote!(let (#(#copied),*) = (#(#copies),*);) };
        (self.bindings(fields, &|field| live.has(field)), copies)
    }

    /// What is needed while a statement reads its operands.
    fn during(&self, operands: &[ValueId], after: &Live) -> Live {
        let mut live = after.clone();
        live.read(self.code, operands);
        live
    }

    /// The expressions for some operands, each by reference if it is `lent`, and otherwise by value.
    pub fn pass(&mut self, operands: &[ValueId], lent: &[bool], after: &Live) -> Vec<TokenStream> {
        if operands.iter().zip(lent).all(|(&operand, &lent)| !lent && self.code[operand].class == Class::Copy) {
            return operands.iter().map(|&operand| self.copy(operand)).collect_vec();
        }
        self.prepare(operands, lent, after);
        operands.iter().for_each(|&operand| _ = self.locate(operand));
        let mut moved = Vec::new();
        let mut pass = |(index, &operand): (usize, &ValueId)| {
            if lent[index] {
                return self.reference(operand);
            }
            if self.code[operand].class == Class::Copy || self.code.is_constant(operand) {
                return self.copy(operand);
            }
            // The earlier operands have been evaluated, and borrow nothing unless they were lent or are closures.
            let pending = (0..operands.len())
                .filter(|&other| other > index || lent[other] || !self.code.borrowed_by(operands[other]).is_empty());
            if self.is_spare(operand, &self.during(&pending.map(|other| operands[other]).collect_vec(), after)) {
                moved.push(operand);
                return self.copy(operand);
            }
            let reference = self.reference(operand);
            quote!(__rt::Clone::clone(#reference))
        };
        let arguments = operands.iter().enumerate().map(&mut pass).collect_vec();
        moved.iter().for_each(|operand| _ = self.held.places.remove(operand));
        arguments
    }

    /// Opens what stands in the way of moving the operands that are not lent, and that this is the last use of.
    pub fn prepare(&mut self, operands: &[ValueId], lent: &[bool], after: &Live) {
        let live = self.during(operands, after);
        for (&operand, _) in operands.iter().zip(lent).filter(|&(&operand, &lent)| !lent && !after.has(operand)) {
            self.own(operand, &live);
        }
    }

    /// The expressions for what a closure captures. It borrows them, so the values around them are opened now or never.
    pub fn capture(&mut self, captured: &[ValueId], lent: &[bool], after: &Live) -> Vec<TokenStream> {
        let mut live = Live::default();
        let others = after.values().filter(|&value| self.code.borrowed_by(value) != captured);
        live.read(self.code, &others.collect_vec());
        captured.iter().for_each(|&value| self.own(value, &live));
        self.pass(captured, lent, after)
    }

    /// The expressions for values that go to a function of our own making, and which of them are lent. None is cloned.
    pub fn move_or_lend(&mut self, values: &[ValueId], after: &Live) -> (Vec<TokenStream>, Vec<bool>) {
        let live = self.during(values, after);
        self.own_all(&live);
        let mut kept = self.lenders(&live);
        kept.extend(live.values().flat_map(|closure| self.code.borrowed_by(closure)));
        let is_lent = |&value: &ValueId| {
            self.code[value].class != Class::Copy
                && (!self.owns(value) || self.is_pinned(value) || after.has(value) || kept.contains(&value))
        };
        let lent = values.iter().map(is_lent).collect_vec();
        let pass = |(&value, &lent): (&ValueId, &bool)| {
            if lent {
                return self.reference(value);
            }
            self.held.places.remove(&value);
            self.copy(value)
        };
        (values.iter().zip(&lent).map(pass).collect_vec(), lent)
    }

    /// The variables that a section must hand over, apart from those that are `Copy`. It started with `before`.
    pub fn hand_over(&mut self, before: &Holdings, live: &Live) -> Vec<Ident> {
        let is_new = |value: ValueId| before.places.get(&value) != self.held.places.get(&value);
        // A reference does not survive the move of its owner. It is found again when it is needed.
        let is_lost = |&value: &ValueId| {
            !self.owns(value) && is_new(value) && !live.has(value)
                || self.owner(value).is_some_and(|owner| owner != value && is_new(owner))
        };
        let (lost, kept): (Vec<_>, Vec<_>) = self.held.places.keys().copied().partition(is_lost);
        let slots = self.held.slots.iter().filter(|slot| !before.slots.contains(slot)).map(|&(opened, _)| slot(opened));
        let values = kept.into_iter().filter(|&value| is_new(value)).map(|value| self.name(value));
        let variables = values.chain(slots).collect_vec();
        lost.iter().for_each(|value| _ = self.held.places.remove(value));
        variables
    }

    /// Drops what is no longer needed. Before a call, that lets the callee find its cells unshared.
    pub fn release(&mut self, operands: &[ValueId], after: &Live) {
        if self.held.places.is_empty() && self.held.slots.is_empty() {
            return;
        }
        let live = self.during(operands, after);
        let spare = self.held.places.keys().copied().filter(|&value| self.is_spare(value, &live)).collect_vec();
        for value in spare {
            if let Some((_, shape)) = self.cell_of(value).filter(|&(data, _)| live.needs(Need::Cell(data))) {
                self.open(value, shape, &live);
            } else {
                self.held.places.remove(&value);
                let name = self.name(value);
                self.out.extend((self.code[value].class == Class::Resource).then(|| quote!(__rt::drop(#name);)));
            }
        }
        let (kept, unused): (Vec<_>, _) = self.held.slots.iter().partition(|slot| live.needs(Need::Cell(slot.1)));
        let unused = unused.into_iter().map(|(opened, _)| slot(opened));
        self.held.slots = kept;
        self.write(quote!(#(__rt::drop(#unused);)*));
    }

    /// The type and shape of a value that is known to be a cell.
    fn cell_of(&self, value: ValueId) -> Option<(DataId, ValueShape)> {
        let (data, &shape) = (self.names.handle(&self.code[value].ty)?, self.held.shapes.get(&value)?);
        (!self.code.fields(value, shape).is_empty()).then_some((data, shape))
    }

    /// A slot for a new cell that will hold `operands`, if there is one or a cell can be opened for it.
    pub fn take_slot(&mut self, new: ValueId, operands: &[ValueId], after: &Live) -> Option<Ident> {
        let data = self.code.reuses(self.names, new)?;
        let after = &mut after.clone();
        after.build(self.names, self.code, new);
        self.prepare(operands, &vec![false; operands.len()], after);
        if self.held.slots.iter().all(|slot| slot.1 != data) {
            let live = self.during(operands, after);
            let cells = self.held.places.keys().filter_map(|&value| Some((value, self.cell_of(value)?)));
            let (value, (_, shape)) = { cells }.find(|&(value, cell)| cell.0 == data && self.can_open(value, &live))?;
            self.open(value, shape, &live);
        }
        // The cell that held most of the operands is the one whose neighbours in memory will stay its neighbours.
        let shared = |opened| operands.iter().filter(|&&operand| self.code.whole(operand) == Some(opened)).count();
        let slots = self.held.slots.iter().enumerate().filter(|(_, slot)| slot.1 == data);
        let (index, _) = slots.max_by_key(|(_, slot)| shared(slot.0))?;
        Some(slot(self.held.slots.remove(index).0))
    }
}
