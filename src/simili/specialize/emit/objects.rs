//! Writes constants, constructors and methods.

use super::body::{BodyWriter, Lines, indented, prefixed};
use super::layout::{Layout, initial, standard_stream};
use super::methods::Method;
use super::names::Names;
use crate::simili::code::Name;
use crate::simili::specialize::residual::{ClassId, UnitKind};

impl Layout<'_> {
    pub(super) fn program(&self, order: &[ClassId]) -> String {
        let mut declarations = Vec::new();
        for (stream, name) in &self.streams {
            declarations.extend(standard_stream(stream).map(|method| format!("const {name} == unix.{method}[]")));
        }
        for &class in order {
            let fields = self.held.get(&class).into_iter().flatten();
            let first = |&field| {
                Some(format!("{} <- {}", self.fields[&field], self.known(initial(self.residual, field)?, Some(class))))
            };
            let object = self.constructor(class, &[], fields.filter_map(first).collect());
            declarations.push(prefixed(&format!("const {} == ", self.globals[&class]), object).join("\n"));
        }
        for (constant, _, unit) in &self.residual.constants {
            let (main, method) = (&self.globals[&self.residual.main], &self.methods.primary[unit].selector.name);
            declarations.push(format!("const {} == {main}.{method}[]", self.computed[constant]));
        }
        declarations.join("\n\n") + "\n"
    }

    /// An `initially` has no local variables, so it may need `temporaries` among the fields.
    pub(super) fn constructor(&self, class: ClassId, temporaries: &[Name], initially: Lines) -> Lines {
        let name = &self.residual[class].name;
        let mut lines = vec![format!("object {name}")];
        let fields = self.held.get(&class).into_iter().flatten().map(|field| &self.fields[field]);
        lines.extend(fields.chain(temporaries).map(|field| format!("  var {field}")));
        let scope = self.scope_of(class);
        for method in self.methods.by_host.get(&class).into_iter().flatten() {
            lines.extend(indented(self.method(method, &scope)));
        }
        if !initially.is_empty() {
            lines.push("  initially".into());
            lines.extend(indented(indented(initially).collect()));
            lines.push("  end initially".into());
        }
        lines.push(format!("end {name}"));
        lines
    }

    /// The names that an object's methods see.
    fn scope_of(&self, class: ClassId) -> Names<'_> {
        let mut names = Names::within(&self.constants);
        self.held.get(&class).into_iter().flatten().for_each(|field| names.reserve(&self.fields[field]));
        names
    }

    fn method(&self, method: &Method, scope: &Names<'_>) -> Lines {
        let (unit, name) = (&self.residual[method.unit], &method.selector.name);
        let made = unit.class.filter(|_| unit.kind == UnitKind::Initially);
        let made_scope = made.map(|class| self.scope_of(class));
        let mut writer = BodyWriter::new(self, method, made_scope.as_ref().unwrap_or(scope));
        let primary = &self.methods.primary[&method.unit];
        let code = if primary == method { writer.body() } else { writer.forward(primary) };
        let body: Lines = match made {
            Some(class) => prefixed(&format!("{} <- ", writer.result), self.constructor(class, &writer.locals, code)),
            None => writer.locals.iter().map(|local| format!("var {local}")).chain(code).collect(),
        };
        let parameters = writer.parameters.join(", ");
        let header = match unit.kind {
            UnitKind::Procedure => format!("procedure {name}[{parameters}]"),
            _ => format!("function {name}[{parameters}] -> [{}]", writer.result),
        };
        [header].into_iter().chain(indented(body)).chain([format!("end {name}")]).collect()
    }
}
