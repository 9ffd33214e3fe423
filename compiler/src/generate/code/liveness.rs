//! What is still needed after each statement, found backwards from the end. The emitter moves a value at its last use,
//! and keeps the cell of a dead one if a new one will be built. Operations that nothing needs are removed, unless they
//! can panic: a proof may rest on that panic.
//!
//! ```text
//!                         needed afterwards
//! v3 = (v1, v2)           (removed)
//! v4 = v1 + 1             v2, v4, and a cell of List
//! v5 = Cons(v4, v2)       v5
//! yield v5
//! ```

use sized_rules_program::{DataId, Primitive, Set};

use super::{Block, Code, Kind, Operator, ValueId};
use crate::generate::names::Names;

/// Something that later code has a use for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Value(ValueId),
    /// The memo of a call, for a later [recall](super::Compute::recall).
    Memo(ValueId),
    /// A cell for a new value of this type.
    Cell(DataId),
    /// The cell of this value, to change in place: `Node(l, k, r)` becomes `Node(new, k, r)` by one write.
    Update(ValueId),
}

/// A set of needs. It is small, and often copied.
#[derive(Clone, Default)]
pub struct Live(Set<Need>);

impl Live {
    pub fn needs(&self, need: Need) -> bool {
        self.0.contains(&need)
    }

    pub fn has(&self, value: ValueId) -> bool {
        self.needs(Need::Value(value))
    }

    pub fn values(&self) -> impl Iterator<Item = ValueId> {
        self.0.iter().map_while(|need| if let Need::Value(value) = *need { Some(value) } else { None })
    }

    pub fn memos(&self) -> impl Iterator<Item = ValueId> {
        self.0.iter().filter_map(|need| if let Need::Memo(value) = *need { Some(value) } else { None })
    }

    /// Adds values that are read. To read a closure is to read what it has captured.
    pub fn read(&mut self, code: &Code, values: &[ValueId]) {
        for &value in values {
            if !code.is_constant(value) && self.0.insert(Need::Value(value)) {
                self.read(code, code.borrowed_by(value));
            }
        }
    }

    /// Adds what it takes to build a value.
    pub fn build(&mut self, names: &Names, code: &Code, value: ValueId) {
        let Some((Operator::Build(shape), operands)) = code.operation(value) else { return };
        let Some(data) = code.reuses(names, value) else { return };
        self.0.insert(Need::Cell(data));
        for (index, &operand) in operands.iter().enumerate() {
            if let Some(whole) = code.whole(operand)
                && code.fields(whole, *shape).get(index) == Some(&operand)
                && code[whole].ty == code[value].ty
            {
                self.0.insert(Need::Update(whole));
            }
        }
    }

    /// Removes a value where it is bound, and says whether it was needed.
    fn bind(&mut self, value: ValueId) -> bool {
        self.0.remove(&Need::Update(value));
        self.0.remove(&Need::Value(value))
    }

    pub fn merge(&mut self, other: &Live) {
        self.0.extend(other.0.iter().copied());
    }
}

/// Fills in [`Statement::after`](super::Statement::after) and [`Block::entry`].
/// `next` is what is needed if the block falls through, and `exit` what is needed once it has yielded.
pub fn annotate(names: &Names, code: &Code, this: &mut Block, next: &Live, exit: &Live) {
    let nothing = Live::default();
    let mut live = if this.falls { next.clone() } else { Live::default() };
    this.statements.reverse();
    this.statements.retain_mut(|statement| {
        statement.after = live.clone();
        match &mut statement.kind {
            Kind::Compute(compute) if !live.bind(compute.value) && is_total(code.computes(compute).0) => return false,
            Kind::Compute(compute) | Kind::Defer(compute, _) => {
                if compute.recall {
                    live.0.insert(Need::Memo(compute.value));
                }
                live.build(names, code, compute.value);
            }
            Kind::Choose(value, body) => {
                live.bind(*value);
                annotate(names, code, body, &nothing, &live);
                live.merge(&body.entry);
            }
            Kind::Closure(closure) if !live.bind(closure.value) => return false,
            Kind::Closure(closure) => annotate(names, code, &mut closure.body, &nothing, &nothing),
            Kind::Unpack(value, shape) => {
                if code.fields(*value, *shape).iter().filter(|&&field| live.bind(field)).count() == 0 {
                    return false;
                }
            }
            Kind::Switch(switch) => {
                for case in &mut switch.cases {
                    annotate(names, code, &mut case.body, &statement.after, exit);
                    let mut entry = case.body.entry.clone();
                    code.bound_by(switch.subject, case).iter().for_each(|&field| _ = entry.bind(field));
                    live.merge(&entry);
                }
            }
            Kind::Yield(_) => (statement.after, live) = (exit.clone(), exit.clone()),
            Kind::Repeat(_) | Kind::Panic(..) => {}
            Kind::Section(..) | Kind::Leave(_) => unreachable!("code is flattened after this pass"),
        }
        live.read(code, &code.reads(&statement.kind));
        true
    });
    this.statements.reverse();
    this.entry = live;
}

/// Whether the operation cannot panic, and so may be left out.
fn is_total(operator: &Operator) -> bool {
    matches!(
        operator,
        Operator::Build(_) | Operator::Predecessor(_) | Operator::Primitive(Primitive::Not | Primitive::Compare(_))
    )
}
