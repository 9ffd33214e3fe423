//! Thread-locals that are destroyed on demand, in a given order, by either of the standard library's two schemes.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem::needs_drop;
use std::rc::Rc;

/// Stands in for the standard macro.
macro_rules! mock_thread_local {
    ($($(#[$attribute:meta])* static $name:ident: $ty:ty = $value:expr;)*) => {
        $($(#[$attribute])* static $name: $crate::thread_exit::mock::Key<$ty> =
            $crate::thread_exit::mock::Key { name: stringify!($name), new: || $value };)*
    };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    /// A local without a destructor stays to the end. One with a destructor is destroyed once, and cannot be used then.
    Native,
    /// Every local is a box under a key of the operating system. It is freed, and made afresh if it is used again.
    Keys,
}

enum State {
    Alive { value: Rc<dyn Any>, needs_drop: bool },
    Destroyed,
}

std::thread_local! {
    /// The locals that have been used, oldest first.
    static LOCALS: RefCell<Vec<(&'static str, State)>> = const { RefCell::new(Vec::new()) };
}

pub struct Key<T> {
    pub name: &'static str,
    pub new: fn() -> T,
}

#[derive(Debug)]
pub struct AccessError;

impl<T: 'static> Key<T> {
    pub fn try_with<R>(&self, job: impl FnOnce(&T) -> R) -> Result<R, AccessError> {
        // The run time's own unit tests leave their locals to the real end of the thread.
        LOCALS.try_with(|_| ()).map_err(|_| AccessError)?;
        let found = LOCALS.with_borrow(|locals| {
            locals.iter().find(|local| local.0 == self.name).map(|local| match &local.1 {
                State::Alive { value, .. } => Ok(value.clone()),
                State::Destroyed => Err(AccessError),
            })
        });
        let value = found.unwrap_or_else(|| {
            let value: Rc<dyn Any> = Rc::new((self.new)());
            let state = State::Alive { value: value.clone(), needs_drop: needs_drop::<T>() };
            LOCALS.with_borrow_mut(|locals| locals.push((self.name, state)));
            Ok(value)
        })?;
        Ok(job(value.downcast_ref().expect("each local has a name of its own")))
    }

    pub fn with<R>(&self, job: impl FnOnce(&T) -> R) -> R {
        self.try_with(job).unwrap()
    }
}

impl<T: Copy + 'static> Key<Cell<T>> {
    pub fn get(&self) -> T {
        self.with(Cell::get)
    }

    pub fn set(&self, value: T) {
        self.replace(value);
    }

    pub fn replace(&self, value: T) -> T {
        self.with(|cell| cell.replace(value))
    }
}

/// The locals that are still to be destroyed, oldest first.
pub fn pending(scheme: Scheme) -> Vec<&'static str> {
    let is_pending =
        |state: &State| matches!(*state, State::Alive { needs_drop, .. } if needs_drop || scheme == Scheme::Keys);
    LOCALS.with_borrow(|locals| locals.iter().filter(|local| is_pending(&local.1)).map(|local| local.0).collect())
}

/// Does what the end of a thread does, and leaves this one as if it were new. Each round goes through `order`, and then
/// through the locals that are not in it. POSIX promises four rounds, and Windows has five.
pub fn end_thread(scheme: Scheme, order: &[&'static str]) {
    for _ in 0..4 {
        let others: Vec<_> = pending(scheme).into_iter().filter(|name| !order.contains(name)).collect();
        order.iter().chain(&others).for_each(|name| destroy(scheme, name));
    }
    assert_eq!(pending(scheme), [""; 0], "these outlive the last round of {order:?}");
    LOCALS.take();
}

fn destroy(scheme: Scheme, name: &str) {
    if !pending(scheme).contains(&name) {
        return;
    }
    let state = LOCALS.with_borrow_mut(|locals| {
        locals.iter_mut().find(|local| local.0 == name).map(|local| std::mem::replace(&mut local.1, State::Destroyed))
    });
    drop(state);
    if scheme == Scheme::Keys {
        LOCALS.with_borrow_mut(|locals| locals.retain(|local| local.0 != name));
    }
}
