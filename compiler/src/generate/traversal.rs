//! Walks over values, which the check of a precondition needs. They are generated on demand, and work at any depth.
//!
//! ```text
//! Tree[<= 3]        needs   fn __height_3(value: &Tree) -> u64
//! List<u64[< 10]>   needs   fn __all_2<T>(value: &List<T>, test: &dyn Fn(&T) -> bool) -> bool
//! ```
//!
//! The number in a name is that of the data type.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use sized_rules_program::{CollectVec, DataId, Set, Type};

use super::Generator;
use super::names::{Layout, angled, hidden};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Traversal {
    /// Takes a test for each type parameter, and says whether all values of those types inside pass.
    All,
    /// Gives the height of a value of a recursive type.
    Height,
}

type ByType<'a, T> = &'a dyn Fn(&Type) -> T;

impl Generator<'_> {
    /// The name of a traversal, which is so asked for.
    pub fn traversal(&self, traversal: Traversal, id: DataId) -> Ident {
        self.traversals.borrow_mut().insert((traversal, id));
        hidden(format_args!("{}_{}", if traversal == Traversal::All { "all" } else { "height" }, id.0))
    }

    /// The height of the value that `reference` refers to, as a `u64`.
    pub fn height(&self, id: DataId, reference: &TokenStream) -> TokenStream {
        if let Layout::Counter(_) = self.names.layout(id) {
            return quote!(#reference.raw);
        }
        let height = self.traversal(Traversal::Height, id);
        quote!(#height(#reference))
    }

    /// The definitions of those asked for, and of those that they need in turn.
    pub fn traversal_definitions(&self) -> TokenStream {
        let (mut done, mut items) = (Set::new(), TokenStream::new());
        while done.len() < self.traversals.borrow().len() {
            let asked = self.traversals.borrow().clone();
            for &(traversal, id) in asked.iter().filter(|&&wanted| done.insert(wanted)) {
                items.extend(self.definition(traversal, id));
            }
        }
        items
    }

    fn definition(&self, traversal: Traversal, id: DataId) -> TokenStream {
        let (names, data, generics) = (&self.names, &self.names.program[id], self.names.data_generics(id));
        // The parts of a value that the walk is after.
        let is_target = |ty: &Type| match traversal {
            Traversal::All => matches!(ty, Type::Param(_)),
            Traversal::Height => matches!(ty, Type::Data(other, _) if names.program[*other].family == data.family),
        };
        // The test for a target, as a `&dyn Fn(&_) -> bool`. For a height it always passes, and notes the greatest in
        // `__most`.
        let test = |ty: &Type| match ty {
            Type::Data(member, _) => {
                let height = self.height(*member, &quote!(__item));
                quote!((&|__item| { __most.set(__rt::Ord::max(__most.get(), #height)); true }))
            }
            Type::Param(index) => hidden(format_args!("test{index}")).into_token_stream(),
            _ => unreachable!("it is not a target"),
        };
        let arms = names.program.constructors(id).map(|constructor| {
            let (fields, bindings) = (&names.program[constructor].fields, names.field_variables(constructor));
            let inside = fields.iter().zip(&bindings).filter(|(field, _)| field.ty.mentions(&is_target));
            let tests = inside.map(|(field, name)| self.each(&field.ty, quote!(#name), &is_target, &test));
            let (pattern, tests) = (names.pattern(constructor, &bindings), tests.collect_vec());
            let step = u64::from(data.is_recursive() && !tests.is_empty());
            match traversal {
                Traversal::All => quote!(#pattern => true #(&& #tests)*,),
                Traversal::Height => quote!(#pattern => { #(let _ = #tests;)* __most.get() + #step }),
            }
        });
        let scrutinee = if names.layout(id) == Layout::Handle { quote!(__value.raw.peek()) } else { quote!(__value) };
        let body = quote!(__rt::deep(|| match #scrutinee { #(#arms)* _ => __rt::unreachable() }));
        let (name, declared, ty) = (self.traversal(traversal, id), angled(&generics), names.data_type(id));
        match traversal {
            Traversal::All => {
                let tests = (0..generics.len()).map(|index| test(&Type::Param(index)));
                quote!(fn #name #declared(__value: &#ty, #(#tests: &dyn __rt::Fn(&#generics) -> __rt::bool),*) -> __rt::bool { #body })
            }
            Traversal::Height => {
                quote!(fn #name #declared(__value: &#ty) -> __rt::u64 { let __most = __rt::Cell::new(0_u64); #body })
            }
        }
    }

    /// Whether the values of the target types inside a value all pass their test.
    fn each(&self, ty: &Type, value: TokenStream, is_target: ByType<bool>, test: ByType<TokenStream>) -> TokenStream {
        match ty {
            _ if is_target(ty) => {
                let test = test(ty);
                quote!(#test(#value))
            }
            Type::Tuple(parts) => {
                let parts = parts.iter().enumerate().map(|(index, part)| {
                    let index = Literal::usize_unsuffixed(index);
                    self.each(part, quote!((&#value.#index)), is_target, test)
                });
                quote!((true #(&& #parts)*))
            }
            Type::Data(id, arguments) if ty.mentions(is_target) => {
                // A test is handed down as it is: wrapping it at each level would take quadratic time.
                let tests = arguments.iter().map(|argument| {
                    let inner = self.each(argument, quote!(__item), is_target, test);
                    if is_target(argument) { test(argument) } else { quote!(&|__item| #inner) }
                });
                let all = self.traversal(Traversal::All, *id);
                quote!(#all(#value, #(#tests),*))
            }
            _ => quote!(true),
        }
    }
}
