//! A rule module as the run time holds it: decoded once for the process, with one rewriter for each thread.

use super::System;
use super::trusted::Hook;
use super::types::Ground;
use crate::runtime::reserve;
use sized_rules_program::{ConstructorId, DataId, FunctionId};
use sized_rules_rewrite::Rewriter;
use sized_rules_rewrite::image::Image;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::OnceLock;

/// The stack for decoding, which recurses on expressions as the macro did.
const DECODING_STACK: usize = 64 << 20;
/// The stack for rewriting, which recurses on patterns alone.
const REWRITING_STACK: usize = 256 << 10;

/// The `static` of a rule module. It is empty until `system()` is called, so that it keeps nothing in the binary.
#[derive(Default)]
pub struct Embedded(OnceLock<Box<Module>>);

impl Embedded {
    /// One that is not decoded yet.
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    /// The system of the module at `path`. `opaques` tells what each of its opaque types really is.
    pub fn system(
        &'static self,
        path: &'static str,
        image: &[u8],
        opaques: &[fn() -> Option<Ground>],
        hook: Hook,
    ) -> System {
        System(self.0.get_or_init(|| {
            let image = reserve(DECODING_STACK, || Image::decode(image));
            let opaques = opaques.iter().map(|ground| ground()).collect();
            Box::new(Module { path, opaques, names: names(&image), image, hook })
        }))
    }
}

pub(super) struct Module {
    pub path: &'static str,
    pub image: Image,
    pub names: HashMap<String, Meanings>,
    /// What each opaque type really is. After `type Id = u64;` outside the module, a term takes an `Id` for a `u64`.
    pub opaques: Vec<Option<Ground>>,
    pub hook: Hook,
}

/// The items that have one name.
#[derive(Default)]
pub(super) struct Meanings {
    pub function: Option<FunctionId>,
    /// A position among the image's constants.
    pub constant: Option<usize>,
    pub constructors: Vec<ConstructorId>,
}

fn names(Image { program, abbreviations, .. }: &Image) -> HashMap<String, Meanings> {
    let mut names = HashMap::<_, Meanings>::new();
    for id in program.function_ids() {
        names.entry(program[id].name.clone()).or_default().function = Some(id);
    }
    for (index, constant) in abbreviations.constants.iter().enumerate() {
        names.entry(constant.name.clone()).or_default().constant = Some(index);
    }
    for data in 0..program.data.len() {
        for id in program.constructors(DataId(data)) {
            let namesakes = &mut names.entry(program[id].name.clone()).or_default().constructors;
            // The module's own hide `Some`, `None`, `Ok` and `Err`, which come first.
            namesakes.pop_if(|other| other.data.is_builtin());
            namesakes.push(id);
        }
    }
    names
}

impl Module {
    /// Runs `job` with this thread's rewriter.
    pub fn rewrite<R>(&'static self, job: impl FnOnce(&Rewriter<'static>) -> R) -> R {
        thread_local! {
            static REWRITERS: RefCell<HashMap<*const Module, Rc<Rewriter<'static>>>> = RefCell::default();
        }
        let new = || Rc::new(Rewriter::hosted(&self.image.program, &self.image.closed_forms, self));
        // The table is gone if this is called while the thread ends.
        let rewriter = REWRITERS.try_with(|table| table.borrow_mut().entry(self).or_insert_with(new).clone());
        reserve(REWRITING_STACK, || job(&rewriter.unwrap_or_else(|_| new())))
    }
}
