//! Names for sizes. Inference first names every size that it might use, and at the end drops the names that it did not.
//!
//! ```text
//! fn f(l: List, pair: (u8, bool))
//!
//! named     fn(List[l], (u8[pair_0], bool[pair_1]))
//! tidied    fn(List, (u8[pair_0], bool))               with #[decreases(l, pair_0)]
//! ```

use super::space::{self, Dimension};
use super::syntax;
use sized_rules_program::{
    Function, FunctionId, Program, Signature, SizeExpr, SizeFormula, SizeIndex, SizeTerm, SizeVar, SizedType, Subject,
    Type,
};

/// No more parts of one function's parameters than this get a name.
const MOST_PARTS: usize = 16;

/// Gives a function a signature if it has none, and a variable to each size of its parameters that has none.
pub fn name_params(program: &mut Program, id: FunctionId) -> &mut Signature {
    let function = &program[id];
    let mut signature = function.signature.clone().unwrap_or_else(|| Signature {
        variables: Vec::new(),
        arrow: syntax::arrow(vec![SizedType::Any; function.arity], SizedType::Any),
        span: function.span,
    });
    let mut namer = Namer { program, function, variables: &mut signature.variables, left: MOST_PARTS, visits: 0 };
    for (sized, param) in signature.arrow.params.iter_mut().zip(function.params()) {
        namer.name(sized, &param.ty, &param.name, true);
    }
    program.functions[id.0].signature.insert(signature)
}

/// New variables for the parameters of a function-typed parameter, and the dimensions that they name.
pub fn name_closure_params(
    program: &Program,
    function: &Function,
    variables: &mut Vec<String>,
    types: &[Type],
) -> (Vec<SizedType>, Vec<Dimension>) {
    let mut namer = Namer { program, function, variables, left: MOST_PARTS / 4, visits: 0 };
    let (mut params, mut space) = (vec![SizedType::Any; types.len()], Vec::new());
    for (sized, ty) in params.iter_mut().zip(types) {
        namer.name(sized, ty, "given", false);
        space::collect(program, sized, ty, None, false, &mut space);
    }
    (params, space)
}

/// Gives a variable to each size of the result, but not to those under `Some`, `Ok` or `Err`.
pub fn name_result(program: &Program, function: &Function, signature: &mut Signature) {
    let mut namer = Namer { program, function, variables: &mut signature.variables, left: MOST_PARTS / 4, visits: 0 };
    namer.name(&mut signature.arrow.result, &function.result, "out", false);
}

struct Namer<'a> {
    program: &'a Program,
    function: &'a Function,
    variables: &'a mut Vec<String>,
    /// How many more sizes may get a name.
    left: usize,
    /// How many parts have been looked at. Nested structs may have very many without a size.
    visits: usize,
}

impl Namer<'_> {
    fn name(&mut self, sized: &mut SizedType, ty: &Type, name: &str, is_param: bool) {
        self.visits += 1;
        if self.left == 0 || self.visits > 64 * MOST_PARTS {
            return;
        }
        let is_product = self.program.product_fields(ty).is_some();
        let types = space::parts(self.program, ty, is_param);
        let inner = if let SizedType::Indexed(inner, ..) = sized { &mut **inner } else { &mut *sized };
        if *inner == SizedType::Any && !types.is_empty() {
            let blank = vec![SizedType::Any; types.len()];
            *inner = if is_product { SizedType::Fields(blank) } else { SizedType::Arguments(blank) };
        }
        if let SizedType::Fields(parts) | SizedType::Arguments(parts) = inner {
            for (index, (part, part_type)) in parts.iter_mut().zip(&types).enumerate() {
                let field = match ty {
                    Type::Data(id, _) if is_product => self.program[id.constructor(0)].fields[index].name.clone(),
                    _ => index.to_string(),
                };
                self.name(part, part_type, &format!("{name}_{field}"), is_param);
            }
        }
        let is_measured = !is_product && self.program.measures_of(ty).next().is_some();
        let is_named = matches!(sized, SizedType::Indexed(..));
        if (space::has_size(self.program, ty) || is_measured) && !is_named && self.left > 0 {
            self.left -= 1;
            let var = self.variable(name, is_param);
            syntax::add_bracket(sized, SizeIndex::Binds(var), self.function.span);
        }
    }

    fn variable(&mut self, wanted: &str, is_param: bool) -> SizeVar {
        let is_reserved = ["", "max", "min", "exists", "forall", "multiset"].contains(&wanted);
        let base = if is_reserved || wanted.starts_with('_') { "size" } else { wanted };
        let is_own = |name: &str| is_param && name == wanted;
        let is_other = |name: &str| !is_own(name) && self.function.params().iter().any(|param| param.name == name);
        self.variables.push(fresh(base, &|name| self.variables.contains(name) || is_other(name)));
        SizeVar(self.variables.len() - 1)
    }
}

/// The first of `base`, `base2`, `base3`.. that is not taken.
pub fn fresh(base: &str, is_taken: &dyn Fn(&String) -> bool) -> String {
    let (mut name, mut number) = (base.to_owned(), 1);
    while is_taken(&name) {
        number += 1;
        name = format!("{base}{number}");
    }
    name
}

/// Removes the variables that inference has added to `original`, and that nothing uses.
pub fn tidy(function: &mut Function, original: &Function) {
    let written = original.signature.as_ref().map(|signature| signature.variables.len());
    let Some(signature) = &mut function.signature else { return };
    let mut used = signature.arrow.subjects();
    // `#[decreases(n)]` can mean the parameter `n` itself, and then needs no `Nat[n]` in a signature.
    let position = |var: SizeVar| {
        let position = signature.arrow.params.iter().position(|sized| sized.variable() == Some(var));
        position.filter(|&position| function.locals[position].name == signature.variables[var.0])
    };
    let inferred = function.decreases.as_mut().filter(|_| original.decreases.is_none());
    for component in inferred.map_or(&mut [][..], |decreases| &mut decreases.components) {
        SizeTerm::Expr(component).visit(&mut |term| {
            if let SizeTerm::Expr(SizeExpr::Size(subject) | SizeExpr::Measure(_, subject))
            | SizeTerm::Formula(SizeFormula::Holds(subject)) = term
                && let Subject::Variable(var) = *subject
            {
                *subject = position(var).map_or(*subject, Subject::Position);
            }
        });
        used.append(&mut component.subjects());
    }
    let is_needed = |var: SizeVar| var.0 < written.unwrap_or(0) || used.iter().any(|it| it.0 == Subject::Variable(var));
    let is_used = |index: &SizeIndex| !matches!(index, SizeIndex::Binds(var) if !is_needed(*var));
    for sized in signature.arrow.params.iter_mut().chain([&mut signature.arrow.result]) {
        syntax::rewrite_brackets(sized, &mut |index, span| is_used(index).then_some(span));
    }
    if written.is_none() && signature.arrow == syntax::arrow(vec![SizedType::Any; function.arity], SizedType::Any) {
        function.signature = None;
    }
}
