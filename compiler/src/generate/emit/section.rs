//! The Rust for the sections that [`flatten`](crate::generate::code::flatten) makes, which has an example.
//!
//! A section is a labelled block that hands over the variables bound inside it: `let (x,) = 's0: { .. break 's0 (x,) .. };`.
//! A block that is set apart becomes a function `__part0`, whose parameters are the values that it reads.

use std::mem;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use sized_rules_program::{CollectVec, Set, Type};
use syn::Lifetime;

use super::ownership::Holdings;
use super::{Emitter, Exit, memo};
use crate::generate::code::liveness::{Live, Need};
use crate::generate::code::{Block, Kind, Label};
use crate::generate::function::signature;
use crate::generate::names::{Class, hidden};

/// A section that is being written.
pub struct Section {
    label: Label,
    /// What was needed and held at its start.
    start: (Live, Holdings),
    /// The variables that it hands over, and what is held then. They are known once it has been left.
    end: Option<(Vec<Ident>, Holdings)>,
}

fn lifetime(label: Label) -> Lifetime {
    Lifetime::new(&format!("'s{}", label.0), Span::call_site())
}

impl Emitter<'_> {
    pub fn section(&mut self, label: Label, body: &Block) {
        self.sections.push(Section { label, start: (body.entry.clone(), self.held.clone()), end: None });
        let block = self.nested(|this| {
            // To reach the end of a section is to fall out of the enclosing case.
            if this.block(body) {
                let (label, mut kept) = this.fall.take().unwrap_or_else(|| (this.label(), this.held.clone()));
                kept.meet(&this.held);
                this.write(quote!(break #label;));
                this.fall = Some((label, kept));
            }
        });
        let (variables, held) = self.sections.pop().and_then(|section| section.end).expect("a section is left");
        self.held = held;
        let label = lifetime(label);
        self.write(quote!(let (#(#variables,)*) = #label: { #block };));
    }

    pub fn leave(&mut self, label: Label, after: &Live) {
        let index = self.sections.iter().rposition(|section| section.label == label).expect("it is inside its section");
        let (needed, held) = self.sections[index].start.clone();
        let copied = after.values().filter(|&value| self.code[value].class == Class::Copy && !needed.has(value));
        let mut variables = copied.map(|value| self.name(value)).collect_vec();
        variables.extend(self.hand_over(&held, after));
        let label = lifetime(label);
        self.write(quote!(break #label (#(#variables,)*);));
        self.sections[index].end = Some((variables, self.held.clone()));
    }

    /// Defines a function that gives what `body` yields, and returns the call of it.
    pub fn apart(&mut self, body: &Block, result: &Type, after: &Live) -> TokenStream {
        let (mut values, mut calls) = (Set::new(), Set::new());
        body.walk(&mut |kind| {
            values.extend(self.code.reads(kind).into_iter().filter(|&value| body.entry.has(value)));
            if let Kind::Compute(compute) = kind {
                calls.extend(body.entry.needs(Need::Memo(compute.value)).then_some(compute.value));
            }
        });

        let (arguments, lent) = self.move_or_lend(&values, after);

        let outer = (mem::take(&mut self.held), mem::replace(&mut self.exit, Exit::Return));
        values.iter().zip(&lent).for_each(|(&value, &lent)| self.hold(value, lent));
        let block = self.nested(|this| _ = this.block(body));
        (self.held, self.exit) = outer;

        let (name, memos) = (hidden(format_args!("part{}", self.parts.len())), calls.iter().copied().map(memo));
        let param_type = |(&value, lent)| self.generator.param_type(self.id, &self.code[value].ty, lent);
        let results = calls.iter().map(|&call| self.type_of(call)).map(|ty| quote!(&mut __rt::Option<#ty>));
        let params = self.variables_of(&values).into_iter().chain(memos.clone());
        let types = values.iter().zip(lent).map(param_type).chain(results);
        let signature = signature(self.names, self.id, &name, quote!(#(#params: #types),*), result);
        self.parts.push(quote!(#signature { #block }));
        let turbofish = self.generator.own_turbofish(self.id);
        quote!(#name #turbofish(#(#arguments,)* #(#memos),*))
    }
}
