//! A list that is extended without being changed, as the variables in scope are in a branch.

use std::rc::Rc;

/// A stack whose clones share their items.
pub struct Stack<T>(Option<Rc<(T, Stack<T>)>>);

impl<T> Stack<T> {
    /// This stack with one more item on top.
    pub fn with(&self, item: T) -> Self {
        Stack(Some(Rc::new((item, self.clone()))))
    }

    /// The items, from the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref()).map(|link| &link.0)
    }
}

impl<T> Clone for Stack<T> {
    fn clone(&self) -> Self {
        Stack(self.0.clone())
    }
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack(None)
    }
}
