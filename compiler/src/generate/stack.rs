//! Where the stack is checked, and for how much, so that recursion works at any depth.
//!
//! ```text
//! fn mirror(t: Tree) -> Tree { .. }   =>   fn mirror(t: Tree) -> Tree {
//!                                              if stack_is_low::<()>() { return grow::<(), _>(move || mirror(t)); }
//!                                              ..
//!                                          }
//! ```
//!
//! A check leaves room for outside code, and 128 KiB more for our own frames up to the next check. So there is a check
//!
//! - in each function that can still recurse, and in enough others to keep the frames between two checks small;
//! - in each closure that can call a closure, since those can wrap each other to any depth;
//! - where outside code calls in, if the call can lead to outside code again.
//!
//! A frame is made before the first statement of its function runs. So it is the check before that must allow for it, and
//! a large body gets a function of its own behind a check. A check asks for more with a type, `stack_is_low::<[T; 2]>()`,
//! since only `rustc` may know how large the values are. If they are small, that costs nothing.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use sized_rules_program::{CollectVec, Definition, Function, FunctionId, Type};

use super::Generator;
use super::calls::{Calls, callees};
use super::code::{Block, Closure, Code, Kind, Operator, ValueId};
use super::footprint::Footprint;
use super::names::{Names, hidden, mention};

/// How many copies of a value an unoptimised frame may hold, each time that the code binds or passes it.
const COPIES: usize = 4;
/// The bytes that any value counts for at least, with the temporaries that compute it.
const SMALL_VALUE: usize = 32;
/// What each operand adds.
const OPERAND: usize = 4;
/// What the temporaries of an allocation add, which is always inlined.
const NEW_CELL: usize = 96;
/// The most that the functions between two checks may take, unless the first check asks for more.
const FUNCTION_BYTES: usize = 48 << 10;
/// The same for a closure without a check, which comes on top of the functions that call it.
const CLOSURE_BYTES: usize = 8 << 10;
/// The run-time support leaves this many times the size of the type that a check asks with.
const MARGIN: usize = 64;
/// The longest array that a check asks with. A longer one might be too large a type for the target.
const MAX_LENGTH: usize = 1 << 24;

/// The stack that some code uses before it comes to a check.
#[derive(Default, PartialEq)]
struct Usage {
    room: Footprint,
    /// Whether it can call a closure on the way, and so use any amount more.
    applies: bool,
}

impl Usage {
    fn cover(&mut self, other: &Self) {
        self.room.cover(&other.room);
        self.applies |= other.applies;
    }
}

/// The body of a function or closure, without the closures inside it.
#[derive(Default)]
struct Frame<'a> {
    own: Usage,
    calls: Vec<(FunctionId, &'a [Type])>,
}

/// How a function starts.
enum Check {
    Never,
    /// It checks for this much room.
    Before(Footprint),
    /// It does that, and then calls its body, whose frame is too large to be made before the check.
    Apart(Footprint),
}

/// For each function, what the check before a call of it must allow for, and its own check.
pub struct Checks(Vec<(Usage, Check)>);

impl Checks {
    pub fn new(names: &Names) -> Self {
        let start = |function: &Function| {
            let applies = matches!(function.definition, Definition::Trusted) && function.takes_closure();
            (Usage { room: Footprint::default(), applies }, Check::Never)
        };
        Self(names.program.functions.iter().map(start).collect_vec())
    }

    /// Decides for functions that call each other, after their other callees.
    pub fn place(&mut self, names: &Names, calls: &Calls, group: &[(FunctionId, Code)]) {
        let group_of = |id: FunctionId| calls.functions[id.0].group;
        let recurses = |id, code| callees(code).iter().any(|&callee| group_of(callee) == group_of(id));
        let params = |id: FunctionId| (0..names.program[id].arity).map(ValueId).collect_vec();
        let frames = group.iter().map(|(id, code)| Frame::of(names, code, &params(*id), &code.body));
        let frames = group.iter().zip(frames).map(|((id, code), frame)| (id, recurses(*id, code), frame)).collect_vec();
        // A usage only grows, and no further than the frames of the group and of its callees.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, recurses, frame) in &frames {
                let (mut usage, check) = self.decide(names, frame, *recurses);
                usage.cover(&self.0[id.0].0);
                changed |= usage != self.0[id.0].0;
                self.0[id.0] = (usage, check);
            }
        }
    }

    /// The check for a function, and the usage that it leaves to the check before.
    fn decide(&self, names: &Names, frame: &Frame, recurses: bool) -> (Usage, Check) {
        let (below, whole) = self.usages(names, frame);
        if !recurses && whole.room.bytes <= FUNCTION_BYTES / COPIES {
            return (whole, Check::Never);
        }
        if frame.own.room.bytes > FUNCTION_BYTES / COPIES {
            return (Usage::default(), Check::Apart(whole.room));
        }
        // A callee with large values may be inlined, and its frame is then made before this check.
        let mut room = frame.own.room.clone();
        room.cover(&Footprint { bytes: 0, ..below.room.clone() });
        (Usage { room, applies: false }, Check::Before(below.room))
    }

    /// The usage of a frame's callees, and that with the frame itself.
    fn usages(&self, names: &Names, frame: &Frame) -> (Usage, Usage) {
        let mut below = Usage::default();
        for &(callee, types) in &frame.calls {
            let Usage { room, applies } = &self.0[callee.0].0;
            below.cover(&Usage { room: names.instance_footprint(room, types), applies: *applies });
        }
        let mut whole = Usage { room: below.room.clone(), applies: below.applies || frame.own.applies };
        whole.room.add(1, &frame.own.room);
        (below, whole)
    }
}

impl<'a> Frame<'a> {
    /// Estimates a frame from the values that `body` binds, those that it passes, and the cells that it builds or opens.
    fn of(names: &Names, code: &'a Code, params: &[ValueId], body: &'a Block) -> Self {
        let (mut frame, mut blocks, mut built) = (Frame::default(), vec![body], Vec::new());
        let (mut bound, mut passed, mut opened) = (params.to_vec(), Vec::new(), Vec::new());
        while let Some(block) = blocks.pop() {
            for kind in block.statements.iter().map(|statement| &statement.kind) {
                passed.extend(code.reads(kind));
                match kind {
                    Kind::Compute(compute) | Kind::Defer(compute, _) => {
                        bound.push(compute.value);
                        match code.computes(compute).0 {
                            Operator::Call(callee, types) => frame.calls.push((*callee, types)),
                            Operator::Apply => frame.own.applies = true,
                            Operator::Build(_) => built.push(compute.value),
                            _ => {}
                        }
                    }
                    Kind::Choose(value, _) | Kind::Closure(Closure { value, .. }) => bound.push(*value),
                    Kind::Unpack(value, shape) => {
                        bound.extend(code.fields(*value, *shape));
                        opened.push(*value);
                    }
                    Kind::Switch(switch) => {
                        for case in &switch.cases {
                            let fields = code.bound_by(switch.subject, case);
                            bound.extend(fields.iter().filter(|&&field| case.body.entry.has(field)));
                            opened.extend((!fields.is_empty()).then_some(switch.subject));
                        }
                    }
                    _ => {}
                }
                if !matches!(kind, Kind::Closure(_)) {
                    blocks.extend(kind.blocks());
                }
            }
        }
        let of_value = |value: &ValueId| names.footprint(&code[*value].ty);
        built.retain(|&value| names.handle(&code[value].ty).is_some());
        let types = built.iter().chain(&opened).map(|&value| &code[value].ty);
        let cells = types.filter_map(|ty| Some(names.node_footprint(names.handle(ty)?, ty.arguments())));
        frame.own.room.bytes = bound.len() * SMALL_VALUE + passed.len() * OPERAND + built.len() * NEW_CELL;
        for footprint in bound.iter().chain(&passed).map(of_value).chain(cells) {
            frame.own.room.add(1, &Footprint { bytes: footprint.bytes.saturating_sub(SMALL_VALUE), ..footprint });
        }
        frame
    }
}

impl Generator<'_> {
    /// The body of a function, with the check that it needs.
    pub fn checked_body(&self, id: FunctionId, body: TokenStream) -> TokenStream {
        let params = self.names.params(id);
        let check = |room| self.check(id, &self.inner_name(id), room);
        match &self.checks.0[id.0].1 {
            Check::Never => body,
            Check::Before(room) => [check(room), body].into_iter().collect(),
            Check::Apart(room) => {
                let (check, name, turbofish) = (check(room), hidden("body"), self.own_turbofish(id));
                let signature = self.inner_signature(id, &name);
                quote!(#[inline(never)] #signature { #body } #check #name #turbofish(#(#params),*))
            }
        }
    }

    /// The check at the start of the function that outside code calls, unless the inner one starts with a check.
    pub fn entry_check(&self, id: FunctionId) -> Option<TokenStream> {
        let ((usage, check), item) = (&self.checks.0[id.0], self.names.item(id));
        (self.runs_outside_code(id) && matches!(check, Check::Never))
            .then(|| self.check(id, &mention(&item.header.ident), &usage.room))
    }

    /// The body of a closure in the function `id`, with the check that it needs.
    pub fn checked_closure(&self, id: FunctionId, code: &Code, closure: &Closure, body: TokenStream) -> TokenStream {
        let frame = Frame::of(&self.names, code, &closure.params, &closure.body);
        let (_, Usage { room, applies }) = self.checks.usages(&self.names, &frame);
        let always = applies || room.bytes > CLOSURE_BYTES / COPIES;
        if !always && room.unknown.is_empty() {
            return body;
        }
        let (held, has_room) = (self.held(id, &room), always.then(|| quote!(&&!__rt::stack_is_low::<()>())));
        quote! {
            let __job = || { #body };
            if const { __rt::margin::<#held>() == 0 } #has_room { return __job(); }
            __rt::reserve(__rt::margin::<#held>(), #[inline(never)] || __job())
        }
    }

    /// A statement that, if there is not enough room, calls the function `name` again where there is.
    fn check(&self, id: FunctionId, name: &Ident, room: &Footprint) -> TokenStream {
        let (held, turbofish, params) = (self.held(id, room), self.own_turbofish(id), self.names.params(id));
        quote!(if __rt::stack_is_low::<#held>() { return __rt::grow::<#held, _>(move || self::#name #turbofish(#(#params),*)); })
    }

    /// The type with which a check asks for room: a tuple with an array for each type of unknown size, and one of bytes.
    fn held(&self, id: FunctionId, room: &Footprint) -> TokenStream {
        let generics = &self.names.item(id).generics;
        let unknown = room.unknown.iter().map(|(ty, &count)| (self.names.ty(ty, generics), count));
        let known = (room.bytes > FUNCTION_BYTES / COPIES).then(|| (quote!(__rt::u8), room.bytes));
        let arrays = unknown.chain(known).map(|(ty, count)| {
            let length = Literal::usize_unsuffixed(count.div_ceil(MARGIN / COPIES).min(MAX_LENGTH));
            quote!([#ty; #length])
        });
        quote!((#(#arrays,)*))
    }
}
