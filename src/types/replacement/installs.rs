//! Checks each `install` at every instance of its type at which a value may exist.

use super::Replacement;
use crate::syntax::{Diagnostic, Field, Head, Kind, Op, Owner, Path, Result, Shape, Term, Type};
use crate::types::solution::Solution;
use crate::types::{Checker, Discipline};
use std::rc::Rc;

/// An `install` may build old values at new instances, at which it is then checked in turn, perhaps without end.
const MOST_NEW_INSTANCES: usize = 100;

impl Replacement {
    /// Makes the declarations that conversions run in: with both versions loaded, and `M.z` meaning the new one only
    /// in the new one's own code.
    pub(super) fn set_apart(&mut self) {
        let name = &self.new.id.name;
        let mut incoming = |term: &Term| match term.as_form()? {
            (Op::Member(path), _) if path.owner == Owner::Newest(name.clone()) => {
                let path = Path { owner: Owner::Incoming(name.clone()), ..path.clone() };
                Some(Term::form(Op::Member(path), Vec::new(), term.span().clone()))
            }
            _ => None,
        };
        let mut new = self.new.clone();
        for field in new.fields.iter_mut().chain(&mut new.installs) {
            field.value = field.value.rewrite(&mut incoming);
        }
        self.during.incoming = Some(new.id.clone());
        for field in &mut new.fields {
            // A field that only helps an `install` gets its type from it.
            let kept = self.required_fields().find(|old| old.name == field.name);
            field.inferred = kept.and_then(|old| Some(self.rename(old.inferred.as_ref()?)));
        }
        self.during.modules.insert(new.id.clone(), Rc::new(new.clone()));
        self.new = new;
    }

    /// Gives the type that the conversions need of each field that they reach.
    pub(super) fn check_installs(&mut self) -> Result<Vec<(Path, Type)>> {
        let mut instances = self.instances();
        let (most, mut next, mut merged) = (instances.len() + MOST_NEW_INSTANCES, 0, None::<Solution>);
        while let Some(old) = instances.get(next).cloned() {
            next += 1;
            let Shape::Apply(Head::Data(path), arguments) = old.shape() else { continue };
            let Some(install) = self.install_named(path) else { continue };
            let new = Type::apply(Head::Data(self.new.id.path(&path.name)), arguments.clone());
            let solution = self.check_install(install, &old, new)?;
            for ty in solution.built.iter().filter(|ty| self.is_old_instance(ty)) {
                if !self.covers(&instances, ty) {
                    instances.push(ty.clone());
                }
            }
            if instances.len() > most {
                let message = format!("`install {}` builds old values at ever larger types", install.name);
                return Err(Diagnostic::typing(message).at(&install.span));
            }
            match &mut merged {
                Some(merged) => self.has_open_types |= merged.merge(solution),
                None => merged = Some(solution),
            }
        }
        let Some(solution) = merged else { return Ok(Vec::new()) };
        self.during = solution.annotate_fields(&self.during);
        self.new.fields = self.during.modules.get(&self.new.id).map(|new| new.fields.clone()).unwrap_or_default();
        self.new.installs.iter_mut().for_each(|install| install.value = solution.annotate(&install.value));
        Ok(solution.fields.into_iter().collect())
    }

    fn check_install(&self, install: &Field, old: &Type, new: Type) -> Result<Solution> {
        let mut checker = Checker::new(&self.during, Discipline::Linking);
        checker.require_scheme(&install.value, &Type::function(old.clone(), new), None).map_err(|error| {
            let error = error.note(format!("`install {0}` must be a function from `Old.{0}` to `{0}`", install.name));
            if old.size() > 1 { error.note(format!("there may be values of type {old} to convert")) } else { error }
        })?;
        checker.finish()
    }

    /// Those that the old module writes out, such as `int t`, and those at which any code builds a value.
    fn instances(&self) -> Vec<Type> {
        let constructors = self.old.types.iter().flat_map(|ty| ty.constructors());
        let arguments = constructors.filter_map(|constructor| constructor.argument.as_ref());
        let written = self.old.fields.iter().filter_map(|field| field.inferred.as_ref()).chain(arguments);
        let mut instances: Vec<Type> = Vec::new();
        for ty in written.flat_map(Type::parts).filter(|ty| ty.is_ground()).chain(&self.during.built) {
            if self.is_old_instance(ty) && !self.covers(&instances, ty) {
                instances.retain(|known| !ty.is_at_least_as_general_as(known));
                instances.push(ty.clone());
            }
        }
        for unused in self.abstract_types() {
            if !instances.iter().any(|ty| super::is_instance(ty, &unused.path)) {
                instances.push(unused.applied());
            }
        }
        instances
    }

    /// Whether checking an `install` at these instances checks it at `ty`.
    fn covers(&self, instances: &[Type], ty: &Type) -> bool {
        instances.iter().any(|known| known == ty || (self.during.is_polymorphic && known.is_at_least_as_general_as(ty)))
    }

    /// The value restriction, for conversions. A value that is in use at several types is converted once, so a new cell
    /// in its result would be too. `used` has the fields that the conversions reach.
    pub(super) fn refuse_shared_cells(&self, used: &[(Path, Type)]) -> Result<()> {
        if !self.during.shares_abstract_values {
            return Ok(());
        }
        let fields = used.iter().filter_map(|(path, _)| Some(self.during.field(path)?.1));
        let mut ops = fields.chain(&self.new.installs).flat_map(|field| field.value.ops());
        let makes_cells = ops.any(|op| matches!(op, Op::Ref | Op::Unmarshal(_) | Op::Custom(_)));
        let holds = |ty: &Type, heads: &[Head]| self.during.heads_reached([ty]).iter().any(|head| heads.contains(head));
        for old in self.abstract_types().filter(|old| !old.parameters.is_empty()) {
            let (Some(install), old) = (self.install_named(&old.path), old.applied()) else { continue };
            if holds(&self.rename(&old), &[Head::Ref, Head::Function])
                && (makes_cells || holds(&old, &[Head::Function]))
            {
                let message =
                    format!("`install {}` could put a new cell in a value that is used at several types", install.name);
                let note =
                    "the program has a polymorphic value of an abstract type, and each value is converted only once";
                return Err(Diagnostic::typing(message).at(&install.span).note(note));
            }
        }
        Ok(())
    }

    pub(super) fn is_old_instance(&self, ty: &Type) -> bool {
        matches!(ty.shape(), Shape::Apply(Head::Data(path), _) if self.is_replaced(path))
    }

    /// The code that a conversion has left behind, or that was there before, as it is once the replacement is made.
    /// `None` if that is the same.
    pub fn rename_code(&self, term: &Term) -> Option<Term> {
        let has_data = |ty: &Type| ty.parts().any(|part| matches!(part.shape(), Shape::Apply(Head::Data(_), _)));
        // Even a data type that keeps its name may hold functions now, which the engine has to know.
        let is_affected = |term: &Term| match term.kind() {
            Kind::Form(form) if let Op::Member(path) = &form.op => matches!(path.owner, Owner::Incoming(_)),
            _ => term.children().iter().flat_map(|child| &child.binders).any(|binder| {
                binder.ty().or(binder.annotation.as_ref().map(|annotation| &annotation.ty)).is_some_and(has_data)
            }),
        };
        term.subterms().any(is_affected).then(|| {
            let renamed = term.map_binders(&|binder| self.rename_binder(binder).into());
            renamed.rewrite(&mut |term| match term.as_form()? {
                (Op::Member(path), _) => Some(Term::form(Op::Member(path.arrived()), Vec::new(), term.span().clone())),
                _ => None,
            })
        })
    }
}
