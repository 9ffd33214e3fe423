//! Size annotations as text, in the syntax that users write them in, so that what was inferred can be pasted into source.
//!
//! ```text
//! Scale(2, Add(Size(a), Constant(1)))     2 * (a + 1)
//! ```

use sized_rules_program::Precedence::{And, Compare, Or, Postfix, Product, Sum};
use sized_rules_program::{
    Arrow, CollectVec, Comparison, Constructor, Decreases, FieldStyle, Function, Generic, MeasureId, Order, Precedence,
    Program, SizeExpr, SizeFormula, SizeIndex, SizeVar, SizedType, Subject, Traits, Type, is_keyword, show_tuple,
};

/// Prints the annotations of one function.
pub struct SizeNotation<'a> {
    program: &'a Program,
    function: Option<&'a Function>,
    variables: &'a [String],
    /// The name of each [`Subject::Position`].
    positions: Vec<String>,
}

/// Puts parentheses round a text that binds more loosely than its place needs.
fn wrap((text, binding): (String, Precedence), needed: Precedence) -> String {
    if binding < needed { format!("({text})") } else { text }
}

/// A name as it must be written in the source of any edition.
fn escaped(name: &str) -> String {
    if is_keyword(name) || name == "gen" { format!("r#{name}") } else { name.to_owned() }
}

/// A constructor with a text for each field.
fn applied(constructor: &Constructor, parts: &[String]) -> String {
    let name = escaped(&constructor.name);
    let named = constructor.fields.iter().zip(parts).map(|(field, part)| format!("{}: {part}", escaped(&field.name)));
    match constructor.style {
        FieldStyle::Unit => name,
        FieldStyle::Positional => format!("{name}({})", parts.join(", ")),
        FieldStyle::Named => format!("{name} {{ {} }}", named.collect_vec().join(", ")),
    }
}

impl<'a> SizeNotation<'a> {
    /// The notation in which `function`'s variables and parameters have their names.
    pub fn new(program: &'a Program, function: &'a Function) -> Self {
        let variables = function.signature.as_ref().map_or(&[][..], |signature| &signature.variables);
        let positions = function.params().iter().map(|param| escaped(&param.name)).collect_vec();
        SizeNotation { program, function: Some(function), variables, positions }
    }

    /// The inside of the function's `#[sig(..)]`, if it has one.
    pub fn signature(&self) -> Option<String> {
        let function = self.function?;
        let params = function.params().iter().map(|param| param.ty.clone()).collect_vec();
        Some(self.arrow(&function.signature.as_ref()?.arrow, &params, &function.result))
    }

    /// The inside of a `#[decreases(..)]`.
    pub fn decreases(&self, decreases: &Decreases) -> String {
        let variables = if decreases.variables.is_empty() { self.variables } else { &decreases.variables };
        let components =
            SizeNotation { variables, positions: self.positions.clone(), ..*self }.list(&decreases.components);
        if decreases.order == Order::Multiset { format!("multiset({components})") } else { components }
    }

    /// A size expression.
    pub fn expr(&self, expr: &SizeExpr) -> String {
        self.term(expr).0
    }

    /// The definition of a measure, as a `#[measure]` function.
    pub fn measure(program: &Program, id: MeasureId) -> String {
        let measure = &program[id];
        let params = (0..256).filter(|&index| measure.ty.mentions_param(index)).collect_vec();
        let generic = |index: usize| Generic { name: format!("T{index}"), bounds: Traits::default() };
        let generics = (0..params.last().map_or(0, |last| last + 1)).map(generic).collect_vec();
        let names = params.iter().map(|&index| generics[index].name.as_str()).collect_vec();
        let header = if names.is_empty() { String::new() } else { format!("<{}>", names.join(", ")) };
        let ty = program.show_type(&measure.ty, &generics);
        let mut text = format!("#[measure]\nfn {}{header}(value: {ty}) -> u64 {{\n    match value {{\n", measure.name);
        for (index, equation) in measure.equations.iter().enumerate() {
            let data = if let Type::Data(id, _) = measure.ty { Some(&program[id]) } else { None };
            let variant = data.map(|data| (data, &data.constructors[index]));
            let count = variant.map_or(measure.ty.arguments().len(), |(_, constructor)| constructor.fields.len());
            let subjects = equation.subjects();
            let is_used = |index| subjects.iter().any(|(subject, _)| *subject == Subject::Position(index));
            let positions = (0..count).map(|at| if is_used(at) { format!("x{at}") } else { "_".into() }).collect_vec();
            let pattern = match variant {
                Some((data, constructor)) if data.is_struct => applied(constructor, &positions),
                Some((data, constructor)) => format!("{}::{}", escaped(&data.name), applied(constructor, &positions)),
                None => show_tuple(&positions),
            };
            let value = SizeNotation { program, function: None, variables: &[], positions }.expr(equation);
            text += &format!("        {pattern} => {value},\n");
        }
        text + "    }\n}"
    }

    fn arrow(&self, arrow: &Arrow, params: &[Type], result: &Type) -> String {
        let params = arrow.params.iter().zip(params).map(|(sized, ty)| self.sized(sized, ty)).collect_vec();
        let mut text = format!("fn({}) -> {}", params.join(", "), self.sized(&arrow.result, result));
        for (keyword, claim) in [("requires", &arrow.requires), ("ensures", &arrow.ensures)] {
            if let Some(claim) = claim {
                text += &format!(" {keyword} {}", self.formula(&claim.formula).0);
            }
        }
        text
    }

    fn sized(&self, sized: &SizedType, ty: &Type) -> String {
        let each = |parts: &[SizedType], types: &[Type]| -> Vec<String> {
            parts.iter().zip(types).map(|(part, ty)| self.sized(part, ty)).collect_vec()
        };
        match (sized, ty) {
            (SizedType::Indexed(inner, index, _), _) => format!("{}[{}]", self.sized(inner, ty), self.index(index)),
            (SizedType::Arrow(arrow), Type::Function(params, result)) => self.arrow(arrow, params, result),
            (SizedType::Arguments(parts), Type::Data(id, types)) => {
                format!("{}<{}>", self.program[*id].name, each(parts, types).join(", "))
            }
            (SizedType::Fields(parts), Type::Tuple(types)) => show_tuple(&each(parts, types)),
            (SizedType::Fields(parts), Type::Data(id, _)) => {
                applied(&self.program[id.constructor(0)], &each(parts, &self.program.part_types(ty)))
            }
            (_, Type::Data(id, _)) => self.program[*id].name.clone(),
            (_, Type::Bool | Type::Int(_)) => self.program.show_type(ty, &[]),
            _ => "_".to_owned(),
        }
    }

    fn index(&self, index: &SizeIndex) -> String {
        match index {
            SizeIndex::Binds(var) => self.subject(Subject::Variable(*var)),
            SizeIndex::Compares(Comparison::Eq, expr) => self.expr(expr),
            SizeIndex::Compares(comparison, expr) => format!("{} {}", comparison.symbol(), self.expr(expr)),
            SizeIndex::Truth(formula) => self.formula(formula).0,
        }
    }

    fn subject(&self, subject: Subject) -> String {
        match subject {
            Subject::Variable(var) => escaped(&self.variables[var.0]),
            Subject::Position(position) => self.positions[position].clone(),
        }
    }

    fn list(&self, exprs: &[SizeExpr]) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect_vec().join(", ")
    }

    fn term(&self, expr: &SizeExpr) -> (String, Precedence) {
        let at = |expr: &SizeExpr, needed: Precedence| wrap(self.term(expr), needed);
        match expr {
            SizeExpr::Constant(value) => (value.to_string(), Postfix),
            SizeExpr::Size(subject) => (self.subject(*subject), Postfix),
            SizeExpr::Measure(id, subject) => {
                (format!("{}({})", self.program[*id].name, self.subject(*subject)), Postfix)
            }
            SizeExpr::Add(left, right) => (format!("{} + {}", at(left, Sum), at(right, Product)), Sum),
            SizeExpr::Sub(left, right) => (format!("{} - {}", at(left, Sum), at(right, Product)), Sum),
            SizeExpr::Scale(-1, inner) => (format!("-{}", at(inner, Postfix)), Product),
            SizeExpr::Scale(factor, inner) => (format!("{factor} * {}", at(inner, Postfix)), Product),
            SizeExpr::Div(inner, divisor) => (format!("{} / {divisor}", at(inner, Postfix)), Product),
            SizeExpr::Rem(inner, divisor) => (format!("{} % {divisor}", at(inner, Postfix)), Product),
            SizeExpr::Max(exprs) => (format!("max({})", self.list(exprs)), Postfix),
            SizeExpr::Min(exprs) => (format!("min({})", self.list(exprs)), Postfix),
            SizeExpr::If(test, then, otherwise) => {
                let (test, then, otherwise) = (self.formula(test).0, self.expr(then), self.expr(otherwise));
                (format!("if {test} {{ {then} }} else {{ {otherwise} }}"), Sum)
            }
        }
    }

    fn formula(&self, formula: &SizeFormula) -> (String, Precedence) {
        let at = |formula: &SizeFormula, needed: Precedence| wrap(self.formula(formula), needed);
        // `&&` inside `||` needs no parentheses, but reads better with them.
        let join = |parts: &[SizeFormula], separator: &str, binding: Precedence| {
            let part = |part| match self.formula(part) {
                (text, inner) if inner == binding => text,
                other => wrap(other, Compare),
            };
            (parts.iter().map(part).collect_vec().join(separator), binding)
        };
        let quantified = |word: &str, vars: &[SizeVar], body: &SizeFormula| {
            let names = vars.iter().map(|var| self.subject(Subject::Variable(*var))).collect_vec();
            (format!("{word}(|{}| {})", names.join(", "), self.formula(body).0), Postfix)
        };
        match formula {
            SizeFormula::Constant(truth) => (truth.to_string(), Postfix),
            SizeFormula::Holds(subject) => (self.subject(*subject), Postfix),
            SizeFormula::Compare(left, comparison, right) => {
                (format!("{} {} {}", self.expr(left), comparison.symbol(), self.expr(right)), Compare)
            }
            SizeFormula::Not(inner) => (format!("!{}", at(inner, Postfix)), Postfix),
            SizeFormula::And(parts) => join(parts, " && ", And),
            SizeFormula::Or(parts) => join(parts, " || ", Or),
            SizeFormula::Iff(left, right) => (format!("{} == {}", at(left, Postfix), at(right, Postfix)), Compare),
            SizeFormula::Absent(var) => (format!("absent({})", self.subject(Subject::Variable(*var))), Postfix),
            SizeFormula::Exists(vars, body) => quantified("exists", vars, body),
            SizeFormula::Forall(vars, body) => quantified("forall", vars, body),
        }
    }
}
