//! The parts of a context that marshal and update. They go by the names and marks that the terms use.

use super::super::expression::Expr;
use super::super::hole::HOLE;
use super::choices::{LIKELY, UNLIKELY};
use super::writer::Writer;
use crate::check::equiv::hole::at_int;
use crate::syntax::{Head, Shape, Type};

impl Writer<'_> {
    /// The hole, perhaps under binders and marks, or sent to where a library name means something else.
    pub(super) fn placed_hole(&mut self) -> String {
        let vocabulary = self.vocabulary;
        for _ in 0..4 {
            let may_enclose = vocabulary.rebinding && vocabulary.marshals;
            match self.choices.pick(None, &[(Some(true), LIKELY, may_enclose), (Some(false), LIKELY, may_enclose)]) {
                Some(true) => self.mark(),
                Some(false) => self.shadow(),
                None => break,
            }
        }
        let travels = self.choices.opt(LIKELY, vocabulary.rebinding && !vocabulary.library.is_empty());
        let Some(function) = travels.then(|| self.choices.any(&vocabulary.library)).flatten() else {
            return HOLE.to_owned();
        };
        let (name, other) = (function.word(), self.closed(&function.ty(), 0));
        format!(
            "(let _sent = (mark Here in marshal Here (fun () -> {HOLE})) in \
             let {name} = {other} in mark There in unmarshal There _sent ())"
        )
    }

    pub(super) fn mark(&mut self) {
        if let Some(mark) = self.choices.any(&self.vocabulary.marks) {
            self.block += &format!("mark {mark} in ");
        }
    }

    fn shadow(&mut self) {
        if let Some((name, ty)) = self.choices.any(&self.vocabulary.names) {
            let value = self.closed(ty, 0);
            self.block += &format!("let {name} = {value} in ");
        }
    }

    /// The contents of a package, unmarshalled where the names that it may have recorded are bound.
    pub(super) fn opened(&mut self, package: &str) -> String {
        let mut binders = String::new();
        for (name, ty) in &self.vocabulary.names {
            if !self.choices.opt(LIKELY, true) {
                let value = self.closed(ty, 0);
                if !value.contains(self.vocabulary.declared.bottom())
                    || matches!(ty.shape(), Shape::Apply(Head::Function, _))
                {
                    binders += &format!("let {name} = {value} in ");
                }
            }
        }
        format!("({binders}mark There in unmarshal There {package})")
    }

    /// A package that needs no name; or one that holds a name of the terms, or is cut at one of their marks.
    pub(super) fn package(&mut self, carried: &Type, depth: usize) -> String {
        let vocabulary = self.vocabulary;
        let names: Vec<_> = vocabulary.names.iter().filter(|(_, ty)| ty == carried).collect();
        if self.choices.opt(LIKELY, vocabulary.rebinding && !names.is_empty())
            && let Some((name, ty)) = self.choices.any(&names)
        {
            return format!("(let {name} = {} in mark Here in marshal Here {name})", self.closed(ty, 0));
        }
        if self.choices.opt(LIKELY, vocabulary.rebinding && self.nesting > 0)
            && let Some(mark) = self.choices.any(&vocabulary.marks)
        {
            return format!("(marshal {mark} {})", self.argument(carried, depth));
        }
        // It is made before the hole, where there are no binders to record.
        let package = format!("(mark Here in marshal Here {})", self.closed(carried, depth));
        if self.prelude.is_some() && self.nesting > 0 { self.global("package", &package) } else { package }
    }

    /// Reads a binder of whoever called this callback, by unmarshalling its name.
    pub(super) fn read_callers_binder(&mut self) {
        let Some((name, ty)) = self.choices.any(&self.vocabulary.names) else { return };
        let package = format!("(let {name} = {} in mark Here in marshal Here {name})", self.closed(ty, 0));
        let package = self.global("package", &package);
        let read = self.bind(Expr { text: format!("(mark There in unmarshal There {package})"), ty: ty.clone() });
        self.show(&read);
    }

    pub(super) fn update(&mut self) {
        self.block += "update; ";
        self.queue_update();
    }

    pub(super) fn queue_updates_for_the_terms(&mut self) {
        while self.updates.len() < 4 && self.choices.opt(LIKELY, self.vocabulary.rebinding && self.vocabulary.updates) {
            self.queue_update();
        }
    }

    /// A new value for a binder, or a new version of a module with one field changed; perhaps not at once.
    fn queue_update(&mut self) {
        let vocabulary = self.vocabulary;
        let skips = self.choices.pick(0, &[(1, LIKELY, true), (2, UNLIKELY, true)]);
        self.updates.extend(std::iter::repeat_n("skip".to_owned(), skips));
        let modules = vocabulary.declared.modules.values();
        let fields = modules.flat_map(|module| module.fields.iter().map(move |field| Err((module, field))));
        let names = vocabulary.names.iter().filter(|_| self.nesting > 0 || vocabulary.updates);
        match self.choices.any(&fields.chain(names.map(Ok)).collect::<Vec<_>>()) {
            Some(Ok((name, ty))) => {
                let value = self.closed(ty, 0);
                self.updates.push(format!("{name} <= {}", vocabulary.plain(&value)));
            }
            Some(Err((module, changed))) => {
                let value = changed.inferred.as_ref().map_or(self.vocabulary.declared.bottom().to_owned(), |ty| {
                    vocabulary.plain(&self.closed(&at_int(ty), 0))
                });
                let fields = module.fields.iter().map(|field| match field.name == changed.name {
                    true => format!("{} = {value}", field.name),
                    false => format!("{} = {}", field.name, field.value),
                });
                let version = u64::from(module.id.version.0) + 1 + self.updates.len() as u64;
                let fields = fields.collect::<Vec<_>>().join(", ");
                self.updates.push(format!("module {}^{version} = {{ {fields} }}", module.id.name));
            }
            None => {}
        }
    }
}
