//! The names in terms and patterns.

use super::{Resolver, of_language, unbound};
use crate::syntax::{
    Annotation, Arm, Binder, Diagnostic, Form, Kind, Library, Name, Op, Owner, Package, Path, Pattern,
};
use crate::syntax::{PatternKind, Recursive, Result, Scope, Span, Tag, Term, deep};
use std::collections::BTreeSet;
use std::rc::Rc;

pub(super) fn resolve(resolver: Resolver, term: &Term) -> Result<Term> {
    Walk::new(resolver, if resolver.printed { usize::MAX } else { 0 }).term(term)
}

struct Walk<'a> {
    resolver: Resolver<'a>,
    bound: Scope<'a, ()>,
    /// How many cells may be named.
    cells: usize,
    /// The functions whose definitions, without `rec`, are around the term at hand.
    defining: Vec<&'a Binder>,
}

impl<'a> Walk<'a> {
    fn new(resolver: Resolver<'a>, cells: usize) -> Walk<'a> {
        Walk { resolver, bound: Scope::default(), cells, defining: Vec::new() }
    }

    fn definition(&mut self, binder: &'a Binder, bound: &'a Term) -> Result<Term> {
        let outer = self.defining.len();
        self.defining.extend(matches!(bound.kind(), Kind::Lambda { .. }).then_some(binder));
        self.term(bound).inspect(|_| self.defining.truncate(outer))
    }

    fn term(&mut self, term: &'a Term) -> Result<Term> {
        let span = term.span();
        let kind = deep(|| -> Result<Kind> {
            Ok(match term.kind() {
                Kind::Var(name) => self.variable(name, span)?,
                Kind::Const(_) => term.kind().clone(),
                Kind::Lambda { parameter, body } => {
                    Kind::Lambda { parameter: self.binder(parameter)?, body: self.under([parameter], body)? }
                }
                Kind::Let { binder, bound, body } => Kind::Let {
                    binder: self.binder(binder)?,
                    bound: self.definition(binder, bound)?,
                    body: self.under([binder], body)?,
                },
                Kind::LetRec { functions, body } => {
                    let binders = || functions.iter().map(|it| &it.binder);
                    let each = |Recursive { binder, function }: &'a Recursive| {
                        Ok(Recursive { binder: self.binder(binder)?, function: self.under(binders(), function)? })
                    };
                    let functions = functions.iter().map(each).collect::<Result<_>>()?;
                    Kind::LetRec { functions, body: self.under(binders(), body)? }
                }
                Kind::Mark { mark, body } => Kind::Mark { mark: mark.clone(), body: self.term(body)? },
                Kind::Form(form) => Kind::Form(match self.custom_form(term).or_else(|| self.sending(form, span)) {
                    Some(custom) => custom?,
                    None => self.form(form, span)?,
                }),
                Kind::Marshalled(package) => Kind::Marshalled(self.package(package)?),
            })
        })?;
        Ok(Term::new(kind, span.clone()))
    }

    fn under(&mut self, binders: impl IntoIterator<Item = &'a Rc<Binder>>, body: &'a Term) -> Result<Term> {
        let names: Vec<&Name> = binders.into_iter().map(|binder| &binder.name).collect();
        names.iter().for_each(|name| self.bound.push(name, ()));
        let body = self.term(body);
        names.iter().for_each(|name| self.bound.pop(name));
        body
    }

    fn binder(&self, binder: &Rc<Binder>) -> Result<Rc<Binder>> {
        let Some(Annotation { ty, written }) = &binder.annotation else { return Ok(binder.clone()) };
        let annotation = Some(Annotation { ty: self.resolver.ty(ty)?, written: *written });
        Ok(Rc::new(Binder { annotation, ..Binder::clone(binder) }))
    }

    fn variable(&self, name: &'a Name, span: &Span) -> Result<Kind> {
        let Resolver { declared, within, outer, .. } = self.resolver;
        let leaf = |op| Ok(Kind::Form(Form { op, operands: Vec::new(), arms: Vec::new() }));
        let ident = &name.ident;
        if ident.as_ref() == "_" {
            return Err(Diagnostic::syntax("`_` binds nothing, so it cannot be used as a value").at(span));
        }
        if self.bound.get(name).is_some() {
            return Ok(Kind::Var(name.clone()));
        }
        if let Some(linked) = outer.iter().rev().find(|linked| linked.ident == *ident && name.tag != Tag::Library) {
            return Ok(Kind::Var(linked.clone()));
        }
        let module = within.and_then(|id| declared.modules.get(id));
        if matches!(name.tag, Tag::Written(0) | Tag::Library) {
            if let Some(module) = module.filter(|module| module.field(ident).is_some()) {
                return leaf(Op::Member(module.id.path(ident)));
            } else if declared.channels.contains_key(ident) {
                return leaf(Op::Channel(ident.clone()));
            } else if let Some(function) = Library::named_in(declared.syntax, ident.as_ref()) {
                let constant = if let Library::Defined(defined) = function { defined.constant() } else { None };
                return Ok(constant.map_or(Kind::Var(function.name()), |constant| constant.kind().clone()));
            } else if let Some(signature) = declared.forms.get(ident) {
                return match signature.operands.len() {
                    0 => leaf(Op::Custom(ident.clone())),
                    count => {
                        Err(Diagnostic::syntax(format!("`{ident}` is a form: it needs all {count} of its operands"))
                            .at(span))
                    }
                };
            }
        }
        let known = (self.bound.names().chain(outer).map(Name::to_string))
            .chain(module.iter().flat_map(|module| &module.fields).map(|field| field.name.to_string()))
            .chain(declared.channels.keys().map(ToString::to_string));
        let defined = self.defining.iter().rfind(|binder| binder.name.ident == *ident);
        Err(unbound::name(name, span, declared.syntax, defined.copied(), known))
    }

    /// The paper's `c!m` is parsed as `c (!m)`, which means nothing else if `c` is a channel.
    fn sending(&mut self, form: &'a Form, span: &Span) -> Option<Result<Form>> {
        let (Op::Apply, [channel, message]) = (&form.op, form.operands.as_slice()) else { return None };
        let (Kind::Var(name), Some((Op::Read, [message]))) = (channel.kind(), message.as_form()) else { return None };
        let is_channel = self.resolver.declared.channels.contains_key(&name.ident)
            && matches!(self.variable(name, span), Ok(Kind::Form(Form { op: Op::Channel(_), .. })));
        is_channel.then(|| {
            Ok(Form { op: Op::Send, operands: vec![self.term(channel)?, self.term(message)?], arms: Vec::new() })
        })
    }

    /// An extension's form is parsed as a call of its word.
    fn custom_form(&mut self, term: &'a Term) -> Option<Result<Form>> {
        let forms = &self.resolver.declared.forms;
        let most = forms.values().map(|signature| signature.operands.len()).max()?;
        let (mut head, mut operands) = (term, Vec::new());
        while let (Some((Op::Apply, [function, argument])), true) = (head.as_form(), operands.len() < most) {
            operands.push(argument);
            head = function;
        }
        let Kind::Var(name) = head.kind() else { return None };
        (self.bound.get(name).is_none() && forms.get(&name.ident)?.operands.len() == operands.len()).then(|| {
            let operands = operands.into_iter().rev().map(|operand| self.term(operand)).collect::<Result<_>>()?;
            Ok(Form { op: Op::Custom(name.ident.clone()), operands, arms: Vec::new() })
        })
    }

    fn form(&mut self, form: &'a Form, span: &Span) -> Result<Form> {
        let op = match &form.op {
            Op::Construct(path, _) => self.constructor(path, form.operands.len(), span)?,
            Op::Member(path) => Op::Member(self.member(path, span)?),
            Op::Cell(cell) if cell.0 >= self.cells => {
                return Err(Diagnostic::syntax(format!("there is no cell `{cell}`"))
                    .at(span)
                    .help("`ref e` makes a cell"));
            }
            Op::Annotated(ty) => Op::Annotated(self.resolver.ty(ty)?),
            op => op.clone(),
        };
        let operands = form.operands.iter().map(|operand| self.term(operand)).collect::<Result<_>>()?;
        let arms = (form.arms.iter()).map(|arm| {
            Ok(Arm { pattern: self.pattern(&arm.pattern)?, body: self.under(arm.pattern.binders(), &arm.body)? })
        });
        Ok(Form { op, operands, arms: arms.collect::<Result<_>>()? })
    }

    fn member(&self, path: &Path, span: &Span) -> Result<Path> {
        let declared = self.resolver.declared;
        let Some(module) = self.resolver.module(&path.owner, span)?.and_then(|id| declared.modules.get(id)) else {
            return Ok(path.clone());
        };
        if module.field(&path.name).is_none() {
            let error = Diagnostic::syntax(format!("`{}` has no field `{}`", module.id, path.name)).at(span);
            return Err(error.suggest(path.name.as_ref(), module.fields.iter().map(|field| &field.name)));
        }
        let follows_updates = matches!(&path.owner, Owner::Newest(name) if *name == module.id.name);
        Ok(if follows_updates { path.clone() } else { module.id.path(&path.name) })
    }

    fn constructor(&self, path: &Path, arguments: usize, span: &Span) -> Result<Op> {
        let Resolver { declared, within, replaced, printed, .. } = self.resolver;
        let module = self.resolver.module(&path.owner, span)?.or(within);
        let own = module.and_then(|module| declared.constructors.get(&module.path(&path.name)));
        let built_in = || declared.constructors.get(&of_language(path)?);
        let Some(variant) = own.or_else(|| declared.constructors.get(path)).or_else(built_in) else {
            let error = Diagnostic::syntax(format!("there is no constructor `{path}`")).at(span);
            return Err(match declared.constructors.keys().find(|known| known.name == path.name) {
                Some(known) if declared.is_abstract(known) => {
                    error.note(format!("`{known}` is hidden, as its type is abstract"))
                }
                Some(known) => error.help(format!("did you mean `{known}`?")),
                None => {
                    unbound::constructor(error, path.name.as_ref(), declared.constructors.keys().map(|it| &it.name))
                }
            });
        };
        let found = &variant.constructor.path;
        let is_inside = matches!(&found.owner, Owner::Exactly(id) if within == Some(id) || replaced == Some(id));
        let fault = match (&variant.constructor.argument, arguments) {
            _ if declared.is_abstract(found) && !is_inside && !printed => {
                "is hidden outside its module, as its type is abstract".to_owned()
            }
            (Some(_), 0) if found.arguments() > 1 => format!("needs {} arguments", found.arguments()),
            (Some(ty), 0) => format!("needs an argument of type {}", ty.written_in(declared.syntax)),
            (None, 1..) => "takes no argument".to_owned(),
            _ => return Ok(Op::Construct(found.clone(), None)),
        };
        Err(Diagnostic::typing(format!("the constructor `{path}` {fault}")).at(span))
    }

    fn pattern(&self, pattern: &Pattern) -> Result<Pattern> {
        let PatternKind::Data(op, parts) = pattern.kind() else { return pattern.try_map(|part| self.pattern(part)) };
        let op = match op {
            Op::Annotated(ty) => Op::Annotated(self.resolver.ty(ty)?),
            Op::Construct(path, _) => self.constructor(path, parts.len(), pattern.span())?,
            op => op.clone(),
        };
        let parts = deep(|| parts.iter().map(|part| self.pattern(part)).collect::<Result<_>>())?;
        Ok(Pattern::new(PatternKind::Data(op, parts), pattern.span().clone()))
    }

    /// A package is closed, so a library name that it uses joins its Γ.
    fn package(&self, package: &'a Package) -> Result<Package> {
        let resolver = Resolver { outer: &[], ..self.resolver };
        let mut inside = Walk::new(resolver, package.cells.len());
        let mut value = |term: &'a Term| {
            let resolved = inside.under(&package.names, term)?;
            match resolved.is_value() {
                true => Ok(resolved),
                false => Err(Diagnostic::syntax("a package holds only values").at(term.span())),
            }
        };
        let cells: Vec<Term> = package.cells.iter().map(&mut value).collect::<Result<_>>()?;
        let body = value(&package.body)?;
        let free = cells.iter().chain([&body]).flat_map(Term::free_names);
        let used =
            free.filter_map(|name| Library::of(&name)).collect::<BTreeSet<_>>().into_iter().map(Binder::of_library);
        let names = used.map(Ok).chain(package.names.iter().map(|name| self.binder(name))).collect::<Result<_>>()?;
        Ok(Package { names, cells, body })
    }
}
