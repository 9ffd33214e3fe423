//! How data types hold each other. Those that all mention each other are a family, and a cycle must be one that native
//! code can lay out:
//!
//! ```text
//! enum Expr { Unit, Call(Call) }  struct Call(Expr);       one family; `Expr` is a handle, which ends the cycle
//! struct P(Option<P>);                                     infinite: no handle is on the cycle
//! enum N<T> { A(T), B(N<(T, T)>) }                         irregular: it holds ever larger types
//! ```

use super::Declarations;
use crate::front::error::{Error, Errors};
use crate::front::limits::MAX_PARTS;
use crate::front::syntax::place;
use sized_rules_program::{CollectVec, ConstructorId, Data, DataId, Program, Set, Type, graph};

/// A field, and its type as written.
pub struct FieldSite<'a> {
    pub constructor: ConstructorId,
    pub index: usize,
    pub source: &'a syn::Type,
}

impl FieldSite<'_> {
    pub fn ty<'p>(&self, program: &'p Program) -> &'p Type {
        &program[self.constructor].fields[self.index].ty
    }

    /// Reports the field, and cuts it off so that later passes meet only well-formed types.
    fn refuse(&self, error: Error, declared: &mut Declarations, errors: &mut Errors) {
        errors.report(error);
        let ConstructorId { data, index } = self.constructor;
        declared.program.data[data.0].constructors[index].fields[self.index].ty = declared.unknown_type();
    }
}

/// Finds the families, and refuses the fields that would make a type endless. It says whether all were well formed.
pub fn check(declared: &mut Declarations, sites: &[FieldSite], errors: &mut Errors) -> bool {
    let before = errors.failures();
    find_families(&mut declared.program);
    refuse_irregular(declared, sites, errors);
    refuse_infinite(declared, sites, errors);
    refuse_explosive(declared, sites, errors);
    if errors.failures() != before {
        find_families(&mut declared.program);
    }
    errors.failures() == before
}

/// A type and those inside it, parents first. It enters a type argument only where `enters` allows.
fn reach<'t>(ty: &'t Type, enters: &dyn Fn(DataId, usize) -> bool) -> Vec<&'t Type> {
    let mut found = vec![ty];
    for (index, part) in ty.parts().enumerate() {
        if !matches!(ty, Type::Data(id, _) if !enters(*id, index)) {
            found.append(&mut reach(part, enters));
        }
    }
    found
}

/// The data types that `reach` meets in a type.
fn reached_data(ty: &Type, enters: &dyn Fn(DataId, usize) -> bool) -> Vec<usize> {
    reach(ty, enters).iter().filter_map(|ty| if let Type::Data(id, _) = ty { Some(id.0) } else { None }).collect_vec()
}

/// For each data type, which of its parameters end up in a field, going only through the types that `opens` allows.
/// In `enum N<T> { A, B(N<T>) }` the `T` is passed round and round, and ends up in none.
pub fn reached_params(program: &Program, opens: &dyn Fn(&Data) -> bool) -> Vec<Vec<bool>> {
    let mut reached: Vec<Vec<bool>> = program.data.iter().map(|data| vec![false; data.generics.len()]).collect_vec();
    loop {
        let mut changed = false;
        for (id, data) in program.data.iter().enumerate().filter(|(_, data)| !data.generics.is_empty() && opens(data)) {
            let mut found = reached[id].clone();
            for ty in data.field_types().flat_map(|ty| reach(ty, &|id, index| reached[id.0][index])) {
                if let Type::Param(index) = ty {
                    found[*index] = true;
                }
            }
            changed |= found != reached[id];
            reached[id] = found;
        }
        if !changed {
            return reached;
        }
    }
}

fn find_families(program: &mut Program) {
    let mentions = |data: &Data| data.field_types().flat_map(|ty| reached_data(ty, &|_, _| true)).collect_vec();
    let families = cycles(&program.data.iter().map(mentions).collect_vec());
    for (data, family) in program.data.iter_mut().zip(families) {
        data.family = family.map(DataId);
    }
}

/// Inside a family, every type must pass its own parameters on unchanged. Otherwise it unfolds without end.
fn refuse_irregular(declared: &mut Declarations, sites: &[FieldSite], errors: &mut Errors) {
    for site in sites {
        let owner = &declared.program[site.constructor.data];
        let own = (0..owner.generics.len()).map(Type::Param).collect_vec();
        let is_kin = |id: DataId| owner.family.is_some() && declared.program[id].family == owner.family;
        let is_irregular = |ty: &&Type| matches!(ty, Type::Data(id, arguments) if is_kin(*id) && *arguments != own);
        let parts = reach(site.ty(&declared.program), &|_, _| true);
        let Some(irregular) = parts.into_iter().find(is_irregular) else { continue };
        let error = if declared.mentions_unknown(irregular) {
            Error::FollowOn
        } else {
            let show = |ty: &Type| declared.program.show_type(ty, &owner.generics);
            let (whole, part) = (show(&Type::Data(site.constructor.data, own)), show(irregular));
            Error::new(place::of(site.source), format!("irregular data type: `{whole}` recurses through `{part}`"))
                .help("types that contain each other must have the same type parameters, and pass them on unchanged")
        };
        site.refuse(error, declared, errors);
    }
}

/// Only a recursive enum is a handle, that is, a pointer to its contents. A cycle that passes through none has no
/// finite layout.
fn refuse_infinite(declared: &mut Declarations, sites: &[FieldSite], errors: &mut Errors) {
    let inline = reached_params(&declared.program, &|data| !data.is_recursive());
    let held = |ty: &Type| reached_data(ty, &|id, index| inline[id.0][index]);
    let edges =
        |data: &Data| if data.is_recursive() { Vec::new() } else { data.field_types().flat_map(held).collect_vec() };
    let cycles = cycles(&declared.program.data.iter().map(edges).collect_vec());
    let mut reported = Set::new();
    for site in sites {
        let owner = site.constructor.data;
        let Some(cycle) = cycles[owner.0] else { continue };
        if held(site.ty(&declared.program)).into_iter().any(|id| cycles[id] == Some(cycle)) {
            let name = &declared.program[owner].name;
            let message = format!("`{name}` contains itself with no recursive enum in between");
            let error = Error::new(place::of(site.source), message)
                .help(format!("make `{name}` an enum: every cycle must pass through a recursive enum of the module"));
            site.refuse(if reported.insert(cycle) { error } else { Error::FollowOn }, declared, errors);
        }
    }
}

/// Without any cycle, types can double at each step: `struct S2<T>(S1<(T, T)>); struct S1<T>(S0<(T, T)>);`.
fn refuse_explosive(declared: &mut Declarations, sites: &[FieldSite], errors: &mut Errors) {
    let mut harmless = Set::new();
    for site in sites {
        let (mut pending, mut seen, mut parts) = (vec![site.ty(&declared.program).clone()], Set::new(), 0);
        while let Some(ty) = pending.pop().filter(|_| parts <= MAX_PARTS) {
            if let Type::Data(id, arguments) = &ty {
                if arguments.is_empty() || harmless.contains(&ty) || !seen.insert(ty.clone()) {
                    continue;
                }
                parts += reach(&ty, &|_, _| true).len();
                pending.extend(declared.program[*id].field_types().map(|field| field.instantiate(arguments)));
            }
            pending.extend_from_slice(ty.arguments());
        }
        if parts <= MAX_PARTS {
            harmless.extend(seen);
        } else {
            let message = format!("the generic types in this field unfold to more than {MAX_PARTS} parts");
            let error = Error::new(place::of(site.source), message).help("give a type argument a name, as a struct");
            site.refuse(error, declared, errors);
        }
    }
}

/// For each node that lies on a cycle, the least node of its strongly connected component.
fn cycles(edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut leaders = vec![None; edges.len()];
    for members in graph::components(edges) {
        let leader = members.iter().copied().min().filter(|node| members.len() > 1 || edges[*node].contains(node));
        members.into_iter().for_each(|member| leaders[member] = leader);
    }
    leaders
}
