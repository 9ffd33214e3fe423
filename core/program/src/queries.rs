//! Questions about how a program's types hold each other, and how its functions call each other.

use crate::{
    CollectVec, DataId, Expr, Function, FunctionId, MeasureId, Program, Set, SizeIndex, SizedType, Type, sort,
};

impl Program {
    /// The types of the parts, if `ty` is a tuple or a [product](super::Data::is_product).
    pub fn product_fields(&self, ty: &Type) -> Option<Vec<Type>> {
        match ty {
            Type::Tuple(parts) => Some(parts.clone()),
            Type::Data(id, arguments) if self[*id].is_product() => Some(self.field_types(id.constructor(0), arguments)),
            _ => None,
        }
    }

    /// The types of the parts of a tuple or a product, and the type arguments of anything else.
    pub fn part_types(&self, ty: &Type) -> Vec<Type> {
        self.product_fields(ty).unwrap_or_else(|| ty.arguments().to_vec())
    }

    /// Whether `ty` names a type of the recursive family of `id`.
    pub fn mentions_family(&self, ty: &Type, id: DataId) -> bool {
        let family = self[id].family;
        family.is_some() && ty.mentions(&|inner| matches!(inner, Type::Data(other, _) if self[*other].family == family))
    }

    /// Whether `ty` is a recursive enum that is `id`, or is mutually recursive with it.
    pub fn is_in_family(&self, ty: &Type, id: DataId) -> bool {
        matches!(ty, Type::Data(own, _) if self[*own].is_recursive() && self[*own].family == self[id].family)
    }

    /// Whether a value of this type *is* its size: a `bool`, an integer or a nat-shaped type.
    pub fn is_number(&self, ty: &Type) -> bool {
        matches!(ty, Type::Bool | Type::Int(_)) || matches!(ty, Type::Data(id, _) if self.nat_shape(*id).is_some())
    }

    /// Whether following [`Self::held_types`] goes round in a circle, as in `struct Dir { kids: List<Dir> }`.
    pub fn holds_a_cycle(&self, ty: &Type) -> bool {
        let holds_itself = |ty: &Type| self.part_types(ty).iter().any(|part| self.held_types(part).contains(ty));
        self.held_types(ty).iter().any(holds_itself)
    }

    /// `ty`, and the types that it reaches through type arguments and the parts of products. For `(List<Nat>, u8)`
    /// those are `List<Nat>`, `u8` and `Nat`. The fields of an enum's variants are not followed.
    pub fn held_types(&self, ty: &Type) -> Vec<Type> {
        let mut found = vec![ty.clone()];
        let mut next = 0;
        while let Some(outer) = found.get(next) {
            for inner in self.part_types(outer) {
                if !found.contains(&inner) {
                    found.push(inner);
                }
            }
            next += 1;
        }
        found
    }

    /// The types that may occur in a value of `ty`, at any depth. Fields have their types as declared, but the parameters
    /// of a declaration are left out, since their arguments are listed where they are given.
    pub fn stored_types<'a>(&'a self, ty: &'a Type) -> Vec<&'a Type> {
        let (mut found, mut seen, mut pending) = (Vec::new(), Set::new(), vec![(ty, false)]);
        while let Some((ty, in_declaration)) = pending.pop() {
            match ty {
                Type::Param(_) if in_declaration => continue,
                Type::Data(id, _) if seen.insert(id.0) => pending.extend(self[*id].field_types().map(|it| (it, true))),
                _ => {}
            }
            found.push(ty);
            pending.extend(ty.arguments().iter().map(|inner| (inner, in_declaration)));
        }
        found
    }

    /// The measures that apply to `ty`.
    pub fn measures_of(&self, ty: &Type) -> impl Iterator<Item = MeasureId> {
        (0..self.measures.len()).map(MeasureId).filter(move |&id| self[id].ty.generalizes(ty))
    }

    /// The measure that a function computes, if it is a `#[measure]`.
    pub fn measure_computed_by(&self, function: FunctionId) -> Option<MeasureId> {
        self.measures.iter().position(|measure| measure.function == Some(function)).map(MeasureId)
    }

    /// Whether the function's signature rules out some arguments.
    ///
    /// `Nat[a]` and `Option<Nat[a]>` only give a size a name, and rule out nothing. `Nat[> 0]` rules out zero, and
    /// `List<Nat[a]>` rules out each list whose elements differ in size.
    pub fn has_precondition(&self, function: &Function) -> bool {
        let Some(signature) = &function.signature else { return false };
        let mut params = signature.arrow.params.iter().zip(function.params());
        signature.arrow.requires.is_some() || params.any(|(sized, param)| self.rules_out_values(sized, &param.ty))
    }

    fn rules_out_values(&self, sized: &SizedType, ty: &Type) -> bool {
        let any = |parts: &[SizedType], types: &[Type]| {
            parts.iter().zip(types).any(|(part, ty)| self.rules_out_values(part, ty))
        };
        match (sized, ty) {
            (SizedType::Any | SizedType::Arrow(_), _) => false,
            (SizedType::Indexed(inner, SizeIndex::Binds(_), _), _) => self.rules_out_values(inner, ty),
            (SizedType::Indexed(..), _) => true,
            (SizedType::Arguments(parts), Type::Data(id, types)) if id.is_builtin() => any(parts, types),
            (SizedType::Arguments(_), _) => sized.constrains(),
            (SizedType::Fields(parts), _) => self.product_fields(ty).is_none_or(|types| any(parts, &types)),
        }
    }

    /// Whether a call from outside the module has a precondition to meet, which is then checked at run time.
    pub fn checks_precondition(&self, function: &Function) -> bool {
        function.public && self.has_precondition(function)
    }

    /// The functions that `caller` calls or passes on, sorted.
    pub fn callees(&self, caller: FunctionId) -> Vec<FunctionId> {
        let mut found = self[caller].exprs().into_iter().filter_map(Expr::callee).collect_vec();
        sort(&mut found);
        found.dedup();
        found
    }
}
