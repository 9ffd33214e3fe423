//! Random functions, shaped so that a fair share of them terminate: a case split or a test, with recursive calls on
//! arguments near to the parameters in some branches.

use super::expand::{Context, Expander, Ty, Variable};
use super::tables::GRAMMAR;

#[derive(Clone)]
pub struct Header {
    name: &'static str,
    params: Vec<Ty>,
    pub result: Ty,
}

/// One branch of a case split.
struct Branch {
    pattern: String,
    guard: String,
    body: String,
}

impl Expander<'_> {
    /// A function `f`, and sometimes a `g` that it is mutually recursive with.
    pub fn functions(&mut self) -> String {
        // The types are not open to mutation: a module with others would be no near miss.
        let params: Vec<_> = (0..[1, 1, 2, 2, 2, 3][self.choices.below(6)]).map(|_| self.production("Type")).collect();
        let params: Vec<_> = params.iter().map(|&ty| if self.choices.percent(35) { params[0] } else { ty }).collect();
        let result = if self.choices.percent(60) { params[0] } else { self.production("Type") };
        let names = if self.choices.percent(20) { &["f", "g"][..] } else { &["f"] };
        let recursive = self.choices.percent(70);
        self.choices.made.clear();

        let group: Vec<_> = names.iter().map(|name| Header { name, params: params.clone(), result }).collect();
        let callees = if recursive { &group[..] } else { &[] };
        group.iter().map(|header| self.subtree("function", |this| this.function(header, callees))).collect()
    }

    fn function(&mut self, header: &Header, callees: &[Header]) -> String {
        let annotations = self.subtree("annotations", |this| this.annotations(header, !callees.is_empty()));
        let names: Vec<_> = header.params.iter().map(|ty| self.bind(ty)).collect();
        let params: Vec<_> = names.iter().zip(&header.params).map(|(name, ty)| format!("{name}: {ty}")).collect();
        let visibility = if header.name == "g" && self.choices.percent(60) { "" } else { "pub " };
        let head = format!("{visibility}fn {}({}) -> {}", header.name, params.join(", "), header.result);
        let (style, partial) = (self.choices.below(10), self.choices.percent(10));
        let (subject, ty) = (&names[0], header.params[0]);
        let definition = self.scoped(|this| match style {
            _ if callees.is_empty() && style < 7 => format!(" {{ {} }}", this.expression(header.result, 1 + style / 3)),
            0..5 if GRAMMAR.contains_key(&*format!("Test.{ty}")) => {
                let test = this.symbol(&format!("Test.{ty}"), Context { subject, ..Context::at(0) });
                let (step, base) = (this.step(header.result, callees), this.expression(header.result, 1));
                match style {
                    0 => format!(" {{ if !({test}) {{ return {base}; }} {step} }}"),
                    1 => format!(" {{ {step} }}"),
                    _ => format!(" {{ if {test} {{ {step} }} else {{ {base} }} }}"),
                }
            }
            _ => {
                let mut branches =
                    this.branches(ty, Context { ty: header.result, ..Context::at(1) }, callees, style % 2 == 0);
                branches.drain(..usize::from(partial));
                if style % 2 == 0 {
                    rules(header.name, &names, &branches)
                } else {
                    format!(" {{ {} }}", arms(subject, &branches))
                }
            }
        });
        format!("{}{annotations}{head}{definition}\n", if partial { "#[partial]\n" } else { "" })
    }

    fn annotations(&mut self, header: &Header, recursive: bool) -> String {
        let sizes = Context::at(2);
        let (claims, requires) = (self.choices.percent(if recursive { 30 } else { 95 }), self.choices.percent(10));
        let decreases = recursive && self.choices.percent(55);
        let mut params = Vec::new();
        for ty in &header.params {
            // A bound on one parameter may use the sizes of those before it.
            let outer = std::mem::replace(&mut self.scope, self.pending.clone());
            params.push(self.symbol(&format!("Param.{ty}"), Context::at(1)));
            self.scope = outer;
        }
        // The first parameter is the one that is split, so its size should be the likeliest.
        self.pending.reverse();
        self.scoped(|this| {
            let (result, claim) =
                (this.symbol(&format!("Result.{}", header.result), sizes), this.symbol("Claim", Context::at(1)));
            this.pending.clear();
            let result = if claims { &result } else { "_" };
            let (result, ensures) = result.split_at(result.find(" ensures").unwrap_or(result.len()));
            let precondition = if requires { format!(" requires {claim}") } else { String::new() };
            let signature = format!("#[sig(fn({}) -> {result}{precondition}{ensures})]\n", params.join(", "));
            match (decreases, claims || requires) {
                (true, _) => format!("{signature}#[decreases({})]\n", this.symbol("Decreases", sizes)),
                (false, true) => signature,
                (false, false) => String::new(),
            }
        })
    }

    pub fn match_expression(&mut self, context: Context) -> String {
        let scrutinee = self.expression(context.other, context.depth);
        format!("({})", arms(&scrutinee, &self.branches(context.other, context, &[], false)))
    }

    /// Branches that cover a type. With `exclusive`, no two of them overlap.
    fn branches(&mut self, ty: Ty, context: Context, callees: &[Header], exclusive: bool) -> Vec<Branch> {
        let mut branches = Vec::new();
        for case in self.production(&format!("Cases.{ty}")).split(" ; ") {
            self.choices.enter("case");
            let pattern = self.fill(case.trim_start_matches('⟳'), Context::at(0));
            let recurs = case.starts_with('⟳') != (self.choices.at_first_zero(2) == 1) && !callees.is_empty();
            self.scoped(|this| {
                let body =
                    if recurs { this.step(context.ty, callees) } else { this.expression(context.ty, context.depth) };
                let mut guard = String::new();
                if this.choices.percent(20) {
                    this.callable = if recurs { callees.to_vec() } else { Vec::new() };
                    let test = this.expression("bool", 1);
                    let body = this.expression(context.ty, context.depth);
                    this.callable.clear();
                    guard = if exclusive { format!(" if !{test}") } else { guard };
                    branches.push(Branch { pattern: pattern.clone(), guard: format!(" if {test}"), body });
                }
                branches.push(Branch { pattern, guard, body });
            });
            self.choices.leave();
        }
        branches
    }

    /// An expression that holds a recursive call, if there is a function to call.
    fn step(&mut self, ty: Ty, callees: &[Header]) -> String {
        self.subtree("step", |this| {
            if callees.is_empty() {
                return this.expression(ty, 2);
            }
            let callee = &callees[this.choices.below(callees.len())];
            let shape = this.choices.below(10);
            if shape < 4 {
                return this.call(callee);
            }
            // Under any production at all, wherever it puts an expression of this type.
            let outer = std::mem::replace(&mut this.callable, vec![callee.clone()]);
            let context = Context { ty, other: this.likely_type(), subject: "", depth: 1 };
            let production = this.production(if shape < 6 { ty } else { "Any" });
            let text = this.fill(production, context);
            this.callable = outer;
            text
        })
    }

    pub fn call(&mut self, callee: &Header) -> String {
        let arguments = callee.params.iter().map(|&ty| {
            self.subtree("argument", |this| {
                let (kind, near) = (this.choices.below(10), format!("Near.{ty}"));
                let recent = this.scope.iter().rev().find(|variable| variable.ty == ty).cloned();
                let is_integer = ty.starts_with(['u', 'i']);
                match (this.variable(ty), recent) {
                    (_, Some(Variable { text, .. })) if kind < 3 && !is_integer => text,
                    (Some(variable), _) if kind < 6 && GRAMMAR.contains_key(&*near) => {
                        this.symbol(&near, Context { subject: &variable, ..Context::at(0) })
                    }
                    (Some(variable), _) if kind < 8 => variable,
                    // A call among the arguments needs a depth of its own to end at.
                    _ => {
                        let outer = std::mem::take(&mut this.callable);
                        let text = if kind == 9 && ty == callee.result && this.choices.percent(30) {
                            this.call(callee)
                        } else {
                            this.expression(ty, 1 + kind % 2)
                        };
                        this.callable = outer;
                        text
                    }
                }
            })
        });
        format!("{}({})", callee.name, arguments.collect::<Vec<_>>().join(", "))
    }
}

fn arms(scrutinee: &str, branches: &[Branch]) -> String {
    let arms: String =
        branches.iter().map(|Branch { pattern, guard, body }| format!("\n    {pattern}{guard} => {body},")).collect();
    format!("match {scrutinee} {{{arms}\n}}")
}

/// The end of a declaration, and rules that split its first parameter.
fn rules(function: &str, params: &[String], branches: &[Branch]) -> String {
    let others: String = params[1..].iter().map(|name| format!(", {name}")).collect();
    let rule = |Branch { pattern, guard, body }: &Branch| {
        format!("    {function}({} @ ({pattern}){others}){guard} => {body};\n", params[0])
    };
    format!(";\nrules! {{\n{}}}", branches.iter().map(rule).collect::<String>())
}
