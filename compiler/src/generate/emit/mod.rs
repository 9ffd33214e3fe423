//! From a function's [code](super::code) to its Rust body, statement by statement.
//!
//! ```text
//! fn gcd(x: u64, y: u64) -> u64 {   =>   let (mut p0, mut p1) = (x, y);
//!     if y == 0 { x }                    'turn: loop {
//!     else { gcd(y, x % y) }                 let (x, y) = (p0, p1);
//! }                                          let v3 = y == 0;
//!                                            match v3 {
//!                                                false => { let v5 = ..; p0 = y; p1 = v5; continue 'turn; }
//!                                                _ => { return x; }
//!                                            }
//!                                        }
//! ```
//!
//! [`ownership`] decides for each use of a value whether it is moved, cloned or borrowed. It only has to be fast, not
//! trusted: the body is safe Rust, so the borrow checker confirms its decisions, and unwinding needs no help.

mod closure;
mod opener;
mod operation;
mod ownership;
mod section;

use std::mem;

use proc_macro2::{Ident, Literal as Token, Span, TokenStream};
use quote::{ToTokens, quote};
use sized_rules_program::interval::Interval;
use sized_rules_program::{CollectVec, FunctionId, Literal, Map, Set, Type};

use super::Generator;
use super::code::liveness::Live;
use super::code::{Block, Code, Kind, Statement, Switch, Test, ValueId, ValueShape};
use super::names::{Layout, Names, hidden, integer, tuple};
pub use opener::Opener;
use ownership::Holdings;
use section::Section;

/// The body of a function. The methods by which it takes cells apart are added to `openers`.
pub fn body(generator: &Generator, id: FunctionId, code: &Code, openers: &mut Set<Opener>) -> TokenStream {
    let mut emitter = Emitter {
        generator,
        names: &generator.names,
        id,
        code,
        generics: &generator.names.item(id).generics,
        params: generator.names.params(id),
        openers,
        out: TokenStream::new(),
        held: Holdings::default(),
        exit: Exit::Return,
        labels: 0,
        openings: 0,
        sections: Vec::new(),
        fall: None,
        parts: Vec::new(),
        type_depths: Map::new(),
    };
    emitter.function();
    emitter.parts.into_iter().chain([emitter.out]).collect()
}

struct Emitter<'a> {
    generator: &'a Generator<'a>,
    names: &'a Names<'a>,
    id: FunctionId,
    code: &'a Code,
    generics: &'a [Ident],
    params: Vec<Ident>,
    openers: &'a mut Set<Opener>,
    /// The block so far.
    out: TokenStream,
    held: Holdings,
    exit: Exit,
    labels: usize,
    /// How many values have been taken apart.
    openings: usize,
    /// The sections around this point, innermost last.
    sections: Vec<Section>,
    /// Set once a section has reached its end, and so must leave the innermost case of a switch: the label to break to,
    /// and what every such section still holds.
    fall: Option<(syn::Lifetime, Holdings)>,
    /// The functions for the blocks that are set apart.
    parts: Vec<TokenStream>,
    /// For each closure, how many closures' types lie inside each other in its own.
    type_depths: Map<ValueId, usize>,
}

/// Where a yielded value goes.
enum Exit {
    Return,
    /// Into `__hole`, the last field of what the loop has built in `__result`, as for `Cons(x + 1, bump(rest))`.
    Fill,
    /// It is added to `__sum`, as for `1 + len(rest)`.
    Add,
    /// Out of a labelled block.
    Break {
        label: syn::Lifetime,
        /// The holdings that every path so far has kept.
        kept: Box<Holdings>,
        is_taken: bool,
    },
}

impl Emitter<'_> {
    fn name(&self, value: ValueId) -> Ident {
        self.params.get(value.0).cloned().unwrap_or_else(|| hidden(format_args!("v{}", value.0)))
    }

    fn variables_of(&self, values: &[ValueId]) -> Vec<Ident> {
        values.iter().map(|&value| self.name(value)).collect_vec()
    }

    fn type_of(&self, value: ValueId) -> TokenStream {
        self.names.ty(&self.code[value].ty, self.generics)
    }

    fn write(&mut self, tokens: TokenStream) {
        self.out.extend(tokens);
    }

    fn label(&mut self) -> syn::Lifetime {
        self.labels += 1;
        syn::Lifetime::new(&format!("'b{}", self.labels), Span::call_site())
    }

    /// What `emit` writes, apart from the block so far.
    fn nested(&mut self, emit: impl FnOnce(&mut Self)) -> TokenStream {
        let outer = mem::take(&mut self.out);
        emit(self);
        mem::replace(&mut self.out, outer)
    }

    /// The parameters that a turn of the loop may change.
    fn changing(&self) -> Vec<ValueId> {
        (0..self.params.len()).map(ValueId).filter(|&param| !self.code[param].ty.is_function()).collect_vec()
    }

    fn function(&mut self) {
        let (mut repeats, mut defers) = (false, false);
        self.code.body.walk(&mut |kind| {
            repeats |= matches!(kind, Kind::Repeat(_));
            defers |= matches!(kind, Kind::Defer(..));
        });
        for (index, &borrowed) in self.generator.borrowing.of(self.id).iter().enumerate() {
            self.hold(ValueId(index), borrowed);
        }
        let result = &self.names.program[self.id].result;
        if defers && self.names.handle(result).is_some() {
            let placeholder = self.placeholder(result);
            self.write(quote!(let mut __result = #placeholder; let mut __hole = &mut __result;));
            self.exit = Exit::Fill;
        } else if defers {
            let ty = if self.names.is_counter(result) { quote!(__rt::u64) } else { self.names.ty(result, &[]) };
            self.write(quote!(let mut __sum: #ty = 0;));
            self.exit = Exit::Add;
        }
        let body = self.nested(|this| this.whole(&this.code.body, result));
        if !repeats {
            return self.write(body);
        }
        let params = self.changing();
        let (names, next) = (self.variables_of(&params), params.into_iter().map(next_turn).collect_vec());
        let turn = quote!('turn: loop { let (#(#names,)*) = (#(#next,)*); #body });
        self.write(quote!(let (#(mut #next,)*) = (#(#names,)*); #turn));
    }

    /// The body of a function or closure.
    fn whole(&mut self, body: &Block, result: &Type) {
        let memos = body.entry.memos().map(memo).collect_vec();
        if !memos.is_empty() {
            let empty = memos.iter().map(|_| quote!(&mut __rt::None));
            self.write(quote!(let (#(#memos,)*) = (#(#empty,)*);));
        }
        if body.apart {
            let call = self.apart(body, result, &Live::default());
            self.write(call);
        } else {
            self.block(body);
        }
    }

    /// Writes a block, and says whether control can reach its end.
    fn block(&mut self, block: &Block) -> bool {
        let mut continues = true;
        for Statement { kind, after } in &block.statements {
            continues = kind.continues();
            match kind {
                Kind::Compute(compute) => self.compute(compute, after),
                Kind::Defer(compute, hole) => self.defer(compute, *hole, after),
                Kind::Choose(value, body) => self.choose(*value, body, after),
                Kind::Closure(closure) => self.closure(closure, after),
                Kind::Unpack(value, shape) => self.unpack(*value, *shape, after),
                Kind::Switch(switch) => continues = self.switch(switch, after),
                Kind::Section(label, body) => self.section(*label, body),
                Kind::Leave(label) => self.leave(*label, after),
                Kind::Yield(value) => self.give(*value, after),
                Kind::Repeat(arguments) => self.repeat(arguments, after),
                Kind::Panic(function, message) => {
                    let callee = if message.is_some() { "fail" } else { "no_rule" };
                    let panic = self.names.fallible(*function, callee, quote!(#message));
                    self.write(quote!(#panic;));
                }
            }
        }
        continues
    }

    fn give(&mut self, value: ValueId, after: &Live) {
        if matches!(self.exit, Exit::Break { .. }) {
            self.release(&[value], after);
        }
        let result = self.pass(&[value], &[false], after).remove(0);
        let exit = match &mut self.exit {
            Exit::Return => quote!(return #result;),
            Exit::Fill => quote!(__rt::fill(__hole, #result); return __result;),
            Exit::Add => {
                let ty = &self.code[value].ty;
                let raw = self.names.is_counter(ty).then(|| quote!(.raw));
                let sum = self.names.fallible(self.id, "fit", quote!(__sum.checked_add(#result #raw)));
                let sum = if raw.is_some() { self.names.wrap(ty, self.generics, sum) } else { sum };
                quote!(return #sum;)
            }
            Exit::Break { label, kept, is_taken } => {
                *is_taken = true;
                kept.meet(&self.held);
                quote!(break #label #result;)
            }
        };
        self.write(exit);
    }

    fn repeat(&mut self, arguments: &[ValueId], after: &Live) {
        let (variables, borrowed) = (self.changing(), self.generator.borrowing.of(self.id));
        let (arguments, borrowed): (Vec<_>, Vec<_>) =
            variables.iter().map(|param| (arguments[param.0], borrowed[param.0])).unzip();
        let (arguments, next) = (self.pass(&arguments, &borrowed, after), variables.into_iter().map(next_turn));
        self.write(quote!(#(#next = #arguments;)* continue 'turn;));
    }

    fn choose(&mut self, value: ValueId, body: &Block, after: &Live) {
        self.own_all(&body.entry);
        let choice = if body.apart { self.apart(body, &self.code[value].ty, after) } else { self.choice(body, after) };
        let (name, ty) = (self.name(value), self.type_of(value));
        self.write(quote!(let #name: #ty = #choice;));
        self.hold(value, false);
    }

    /// The expression for what a block yields.
    fn choice(&mut self, body: &Block, after: &Live) -> TokenStream {
        let exit = Exit::Break { label: self.label(), kept: Box::new(self.held.clone()), is_taken: false };
        let outer = mem::replace(&mut self.exit, exit);
        self.pin_until_yield(after);
        let block = self.nested(|this| _ = this.block(body));
        let Exit::Break { label, kept, is_taken } = mem::replace(&mut self.exit, outer) else {
            unreachable!("each block puts its exit back")
        };
        self.held = *kept;
        // If it can only panic, `rustc` must not see that, or it would warn of the code that follows.
        if is_taken { quote!(#label: { #block }) } else { quote!(if true { #block } else { __rt::never() }) }
    }

    /// The pattern for a shape.
    fn pattern(&self, shape: ValueShape, fields: &[TokenStream]) -> TokenStream {
        match shape {
            ValueShape::Tuple => tuple(fields),
            ValueShape::Constructor(id) => self.names.pattern(id, fields),
        }
    }

    fn unpack(&mut self, value: ValueId, shape: ValueShape, after: &Live) {
        let (scrutinee, by_value) = self.scrutinize(value, after);
        let (fields, copies) = self.bind_fields(value, shape, by_value, after);
        let pattern = self.pattern(shape, &fields);
        let otherwise = self.names.handle(&self.code[value].ty).map(|_| quote!(else { __rt::unreachable() }));
        self.write(quote!(let #pattern = #scrutinee #otherwise; #copies));
    }

    /// Writes a switch, and says whether control can go on after it.
    fn switch(&mut self, switch: &Switch, after: &Live) -> bool {
        let Switch { subject, cases, exhaustive } = switch;
        let mut needs = after.clone();
        cases.iter().for_each(|case| needs.merge(&case.body.entry));
        let (scrutinee, by_value) = match cases[0].test {
            Test::Constructor(_) => self.scrutinize(*subject, &needs),
            Test::Within(_) => {
                let (subject, is_counter) = (self.copy(*subject), self.names.is_counter(&self.code[*subject].ty));
                (if is_counter { quote!(#subject.raw) } else { subject }, true)
            }
        };
        // The last case of an exhaustive switch needs no test, unless it binds fields.
        let binds = |test| matches!(test, Test::Constructor(id) if !self.names.program[id].fields.is_empty());
        let untested = cases.iter().rposition(|case| *exhaustive && !binds(case.test));
        let (before, mut kept) = (self.held.clone(), self.held.clone());
        let mut last = match cases[0].test {
            _ if !exhaustive => quote!(_ => {}),
            Test::Constructor(id) if self.names.layout(id.data) == Layout::Inline => quote!(),
            _ => quote!(_ => __rt::unreachable(),),
        };
        let (mut arms, mut continues) = (TokenStream::new(), !exhaustive);
        for (index, case) in cases.iter().enumerate() {
            self.held.clone_from(&before);
            self.enter_case(case.body.falls, after);
            let (pattern, copies) = match case.test {
                Test::Constructor(id) => {
                    let (fields, copies) =
                        self.bind_fields(*subject, ValueShape::Constructor(id), by_value, &case.body.entry);
                    (self.names.pattern(id, &fields), copies)
                }
                Test::Within(ranks) => (self.range(&self.code[*subject].ty, ranks), TokenStream::new()),
            };
            let outer = self.fall.take();
            let mut body = self.nested(|this| {
                if this.block(&case.body) {
                    kept.meet(&this.held);
                    continues = true;
                }
            });
            if let Some((label, held)) = mem::replace(&mut self.fall, outer) {
                kept.meet(&held);
                (body, continues) = (quote!(#label: { #body }), true);
            }
            if untested == Some(index) {
                last = quote!(_ => { #body });
            } else {
                arms.extend(quote!(#pattern => { #copies #body }));
            }
        }
        self.held = kept;
        self.write(quote!(match #scrutinee { #arms #last }));
        continues
    }

    /// The pattern for the values that have these ranks.
    fn range(&self, ty: &Type, Interval { low, high }: Interval) -> TokenStream {
        let end = |rank| match (Literal::of_rank(rank, ty), ty) {
            (Some(Literal::Bool(value)), _) => quote!(#value),
            (Some(Literal::Char(value)), _) => quote!(#value),
            (Some(Literal::Int(value)), Type::Int(int)) => integer(value, *int),
            _ => Token::u128_unsuffixed(rank).into_token_stream(),
        };
        match ((low > 0).then(|| end(low)), (high < u128::MAX).then(|| end(high))) {
            _ if low == high => end(low),
            (None, None) => quote!(_),
            (low, None) => quote!(#low..),
            (low, high) => quote!(#low..=#high),
        }
    }
}

/// The variable that carries a parameter to the next turn of the loop.
fn next_turn(param: ValueId) -> Ident {
    hidden(format_args!("p{}", param.0))
}

/// The `&mut Option` that holds the result of a call if it has been made, so that a later rule need not repeat a
/// guard's call.
fn memo(call: ValueId) -> Ident {
    hidden(format_args!("m{}", call.0))
}
