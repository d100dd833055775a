//! The compiler: one pass from a checked term to instructions, with registers used as a stack.
//!
//! ```text
//! let rec go (i, acc) =        go:  jump 4 unless r0 is 0
//!   if i = 0 then acc               return r1
//!   else go (i - 1, acc + i)     4: r3 = r0 - 1
//!                                   r1 = r1 + r0
//!                                   r0 = r3; jump go
//! ```
//!
//! Every register below `top` holds a value, and none above it does. So the collector needs no map of a frame.

mod call;
mod condition;
mod data;
mod emit;
mod expression;
mod function;
mod pattern;
mod uses;

use super::code::{Code, Meaning, Member, Mode};
use super::instruction::{Address, Instruction, Register};
use super::value::{Tag, Value};
use crate::syntax::{Builtin, Declared, Ident, Kind, Library, Module, ModuleId, Name, Owner, Path, Scope, Term};
use emit::Draft;
use function::Known;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;
use uses::Uses;

/// Where a term's value is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    /// In this register, which is written last of all.
    Into(Register),
    /// Nowhere.
    Effect,
    /// With the caller.
    Tail,
}

/// What a variable stands for.
#[derive(Clone)]
struct Binding {
    place: Place,
    /// The function that it must be.
    known: Option<Rc<Known>>,
}

#[derive(Clone, Copy)]
enum Place {
    Register(Register),
    /// A field of the running function's closure.
    Captured(u32),
    /// Another function of the running one's `letrec`.
    Sibling(Tag),
    /// A constant, or a function that captures nothing.
    Static(Value),
}

struct Compiler<'a> {
    code: &'a mut Code,
    declared: &'a Declared,
    uses: Uses<'a>,
    scope: Scope<'a, Binding>,
    /// The routine being written.
    draft: Draft,
    module: Option<&'a ModuleId>,
    /// The address of each label, once its routine is finished.
    labels: Vec<Address>,
    /// The fields that are called directly.
    fields: FxHashMap<Path, Binding>,
    library: FxHashMap<Library, Binding>,
    /// How many instructions and layouts had been linked before.
    linked: (usize, usize),
}

/// Compiles a checked program that `support` has passed.
pub(super) fn program(declared: &Declared, term: &Term, mode: Mode) -> Code {
    let (mut code, definitions) = (Code::new(mode), definitions_used(term));
    let mut compiler = Compiler::new(&mut code, declared);
    // The emulator raises these itself.
    Builtin::all_in(declared.syntax).iter().for_each(|exception| _ = compiler.constructor(&exception.path()));
    let members = compiler.modules(declared.modules.values().map(Rc::as_ref).collect());
    compiler.library_definitions(&definitions);
    compiler.uses.survey(term);
    let main = compiler.label();
    compiler.routine("main".into(), main, 0, term.span(), |compiler| compiler.term(term, Target::Tail));
    let labels = compiler.link(members);
    code.main = labels[main.index()];
    code
}

/// The functions of the library that are written in the language, and that the term leads to.
fn definitions_used(term: &Term) -> Vec<(Library, Term)> {
    let (mut definitions, mut pending) = (BTreeMap::new(), vec![term.clone()]);
    while let Some(term) = pending.pop() {
        for part in term.subterms() {
            if let Kind::Var(name) = part.kind()
                && let Some(function @ Library::Defined(defined)) = Library::of(name)
            {
                definitions.entry(function).or_insert_with(|| pending.push_mut(defined.term()).clone());
            }
        }
    }
    definitions.into_iter().collect()
}

/// Adds a replacement to a running program. Gives the entry of each `install`, a routine of one argument.
pub(super) fn replacement(code: &mut Code, declared: &Declared, module: &Module) -> Vec<(Ident, Address)> {
    let mut compiler = Compiler::new(code, declared);
    let members = compiler.modules(vec![module]);
    compiler.module = Some(&module.id);
    let mut installs = Vec::new();
    for install in &module.installs {
        let entry = compiler.label();
        compiler.uses.survey(&install.value);
        compiler.routine(format!("{}.install {}", module.id, install.name), entry, 1, &install.span, |compiler| {
            let function = compiler.operand(&install.value);
            compiler.apply(function, Register(0), Register(2), Target::Tail);
        });
        installs.push((install.name.clone(), entry));
    }
    let labels = compiler.link(members);
    installs.into_iter().map(|(name, entry)| (name, labels[entry.index()])).collect()
}

impl<'a> Compiler<'a> {
    fn new(code: &'a mut Code, declared: &'a Declared) -> Compiler<'a> {
        Compiler {
            linked: (code.instructions.len(), code.layouts.len()),
            code,
            declared,
            uses: Uses::default(),
            scope: Scope::default(),
            draft: Draft::default(),
            module: None,
            labels: Vec::new(),
            fields: FxHashMap::default(),
            library: FxHashMap::default(),
        }
    }

    fn is_direct(&self) -> bool {
        self.code.mode == Mode::Direct
    }

    fn library_definitions(&mut self, definitions: &'a [(Library, Term)]) {
        for (function, term) in definitions {
            self.uses.survey(term);
            let binding = self.declare(term, 0).binding(None);
            self.library.insert(*function, binding);
        }
        for (function, term) in definitions {
            if let Some(Binding { known: Some(known), .. }) = self.library.get(function).cloned() {
                self.define(&known, &function.word(), term, &[], &[]);
            }
        }
    }

    /// Compiles modules that may call each other. Gives the fields that are looked up while running.
    fn modules(&mut self, modules: Vec<&'a Module>) -> Vec<Member> {
        let fields = || modules.iter().flat_map(|&module| module.fields.iter().map(move |field| (module, field)));
        for (module, field) in fields() {
            self.uses.survey(&field.value);
            let binding = match field.value.kind() {
                Kind::Lambda { .. } if self.is_direct() => self.declare(&field.value, 0).binding(None),
                Kind::Const(constant) if self.is_direct() => Place::Static(self.code.constant(constant)).into(),
                _ => continue,
            };
            self.fields.insert(module.id.path(&field.name), binding);
        }
        let mut members = Vec::new();
        for (module, field) in fields() {
            self.module = Some(&module.id);
            let path = module.id.path(&field.name);
            match self.fields.get(&path).cloned() {
                Some(Binding { known: Some(known), .. }) => self.define(&known, &path, &field.value, &[], &[]),
                Some(_) => {}
                None => {
                    let (entry, id) = (self.label(), self.code.member(&path));
                    self.routine(format!("build {path}"), entry, 0, &field.span, |compiler| {
                        let from = compiler.push_named(&field.value, &path);
                        compiler.emit(Instruction::Keep { field: id, from });
                        compiler.deliver(from, Target::Tail);
                    });
                    // Versions come oldest first, so the newest has the last word.
                    let owner = if self.declared.incoming.is_some() { Owner::Incoming } else { Owner::Newest };
                    let newest = Path { owner: owner(module.id.name.clone()), ..path.clone() };
                    members.extend([newest, path].map(|path| Member { path, field: id, entry }));
                }
            }
        }
        self.module = None;
        members
    }

    /// Turns labels into addresses, and gives the address of each.
    fn link(self, members: Vec<Member>) -> Vec<Address> {
        let Compiler { code, labels, linked: (instructions, layouts), .. } = self;
        let targets = code.instructions[instructions..].iter_mut().filter_map(|instruction| instruction.target_mut());
        let closures = code.layouts[layouts..].iter_mut().filter(|layout| matches!(layout.meaning, Meaning::Closure));
        for label in targets.chain(closures.map(|layout| &mut layout.entry)) {
            *label = labels[label.index()];
        }
        for member in members {
            let id = code.member(&member.path);
            code.symbols.members[id.0 as usize] = Member { entry: labels[member.entry.index()], ..member };
        }
        labels
    }

    /// Compiles something with a name in scope.
    fn with<T>(&mut self, name: &'a Name, binding: Binding, compile: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.push(name, binding);
        let compiled = compile(self);
        self.scope.pop(name);
        compiled
    }
}

impl From<Place> for Binding {
    fn from(place: Place) -> Binding {
        Binding { place, known: None }
    }
}
