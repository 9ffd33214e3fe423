//! The state of one conversion, which keeps sharing: a cell becomes one node of the term, and a node one cell.
//!
//! Only recursive enums have cells. Tuples, structs and other enums are copied, and share the cells inside them.
//!
//! ```text
//! let t = Node(s.clone(), s);      the cell of s is met twice, and both times gives the one term
//! ```

use super::Native;
use super::opaque::carried;
use crate::runtime::{Handle, Node, Peek, deep};
use crate::terms::Raw;
use sized_rules_program::Bounded;
use sized_rules_rewrite::{AddressMap, Fuel, Head};
use std::any::{Any, TypeId};

/// Converting a node counts as reading this many, since it allocates.
const NODE_COST: usize = 4;
/// Copying this many bytes of a string counts as reading one node.
const BYTES_PER_VISIT: usize = 16;
/// The fewest cells that [`Conversion::trim`] leaves alone.
const FEW_CELLS: usize = 1 << 16;

/// An address, and the type of the value. One term may be read at two types, as `Cons(None, Nil)` may.
type Key = (usize, TypeId);

/// Converts values to terms and back.
pub struct Conversion {
    /// The term for each cell. An address here stays in use, since `values` holds that cell or one around it.
    terms: AddressMap<Key, Raw>,
    /// The value for each term, which `terms` holds.
    values: AddressMap<Key, Box<dyn Any>>,
    /// More entries for `terms`. Most calls write no cell back, so they are hashed only when one is.
    unindexed: Vec<(Key, Raw)>,
    /// Whether what is converted may come back. Then every cell is entered, and not just those that are shared.
    is_round_trip: bool,
    /// Whether the term being read, or one between it and the enclosing cell, is shared. In `Node(p, p)` with
    /// `p = (t, 0)`, `t` is met twice though only `p` holds it. In a round trip, the outermost cells count as shared.
    is_shared: bool,
    /// What has been converted and not paid for, in visits, and the most that can be paid.
    debt: usize,
    credit: u64,
    /// The number of cells at which `trim` forgets them.
    capacity: Option<usize>,
}

impl Conversion {
    /// For one value, or for one term.
    pub(super) fn one_way() -> Self {
        Self { is_round_trip: false, is_shared: false, ..Self::round_trip(&Fuel::UNLIMITED) }
    }

    /// For values that come back: a cell that was read from a term is written as that very term, and the reverse.
    /// Reading fails once it has cost more than `fuel` can pay.
    pub(in crate::terms) fn round_trip(fuel: &Fuel) -> Self {
        Self {
            terms: AddressMap::default(),
            values: AddressMap::default(),
            unindexed: Vec::new(),
            is_round_trip: true,
            is_shared: true,
            debt: 0,
            credit: fuel.visits(),
            capacity: None,
        }
    }

    /// The term for `value`, at any depth.
    pub fn write<M, T: Native<M>>(&mut self, value: &T) -> Raw {
        let term = deep(|| value.write(self));
        self.charge(&term);
        term
    }

    /// As `write`, when nothing will be read afterwards.
    pub(in crate::terms) fn write_last<M, T: Native<M>>(&mut self, value: &T) -> Raw {
        self.is_round_trip = false;
        self.write(value)
    }

    /// The value that `term` is, at any depth.
    pub fn read<M, T: Native<M>>(&mut self, term: &Raw) -> Option<T> {
        self.charge(term);
        let outer = self.is_shared;
        self.is_shared |= term.is_shared();
        let value = if self.debt as u64 > self.credit { None } else { deep(|| T::read(term, self)) };
        self.is_shared = outer;
        if value.is_none() {
            // The cells that were read so far are dropped, and their addresses may be used again.
            self.unindexed.clear();
        }
        value
    }

    /// The term for a value of a recursive enum. `write` makes it, unless its cell has been met before.
    pub fn write_cell<T: Any + Clone, N: Node<SYNC>, const SYNC: bool>(
        &mut self,
        value: &T,
        handle: fn(&T) -> &Handle<N, SYNC>,
        write: impl FnOnce(&mut Self) -> Raw,
    ) -> Raw {
        let Some(cell) = address(handle(value)).filter(|_| self.is_round_trip || handle(value).is_shared()) else {
            return write(self);
        };
        self.terms.extend(self.unindexed.drain(..));
        if let Some(term) = self.terms.get(&(cell, TypeId::of::<T>())) {
            return term.clone();
        }
        let term = write(self);
        self.enter(cell, value, &term);
        term
    }

    /// The value of a recursive enum that `term` is. `read` makes it, unless the term has been met before.
    pub fn read_cell<T: Any + Clone, N: Node<SYNC>, const SYNC: bool>(
        &mut self,
        term: &Raw,
        handle: fn(&T) -> &Handle<N, SYNC>,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if !std::mem::take(&mut self.is_shared) {
            let value = read(self)?;
            let cell = address(handle(&value)).filter(|_| self.is_round_trip);
            self.unindexed.extend(cell.map(|cell| ((cell, TypeId::of::<T>()), term.clone())));
            return Some(value);
        }
        if let Some(value) = self.values.get(&(term.address(), TypeId::of::<T>())) {
            return value.downcast_ref().cloned();
        }
        let value = read(self)?;
        if let Some(cell) = address(handle(&value)) {
            self.enter(cell, &value, term);
        }
        Some(value)
    }

    fn enter<T: Any + Clone>(&mut self, cell: usize, value: &T, term: &Raw) {
        self.terms.insert((cell, TypeId::of::<T>()), term.clone());
        self.values.insert((term.address(), TypeId::of::<T>()), Box::new(value.clone()));
    }

    /// Forgets all cells once their number has more than doubled. A trusted function may call a closure
    /// very often, and must not keep all that it ever handed over.
    pub(in crate::terms) fn trim(&mut self) {
        let cells = self.terms.len() + self.unindexed.len();
        if cells > *self.capacity.get_or_insert(2 * cells + FEW_CELLS) {
            self.unindexed.clear();
            self.terms.clear();
            self.values.clear();
            self.capacity = None;
        }
    }

    fn charge(&mut self, term: &Raw) {
        let bytes = match term.head() {
            Head::Text(text) => text.len(),
            Head::Opaque(payload) => carried::<Vec<u8>>(&**payload).map_or(0, Vec::len),
            _ => 0,
        };
        self.debt = self.debt.saturating_add(NODE_COST + bytes / BYTES_PER_VISIT);
    }

    /// Pays for what has been converted since the last time.
    pub(in crate::terms) fn pay(&mut self, fuel: &mut Fuel) -> Bounded<()> {
        fuel.visit(self.debt)?;
        (self.debt, self.credit) = (0, fuel.visits());
        Ok(())
    }
}

/// Where the handle's cell is, unless it is a constructor without fields.
fn address<N: Node<SYNC>, const SYNC: bool>(handle: &Handle<N, SYNC>) -> Option<usize> {
    if let Peek::Cell(node) = handle.peek() { Some(std::ptr::from_ref(node).addr()) } else { None }
}
