//! Terms made ready to run: variables are numbered, and each form knows its plan.

use super::{Bind, Binding, Content, Forms, Plan, Position, Purpose, Strategy, Timestamp, Value, shortcut};
use crate::memory::Counted;
use crate::syntax::{
    self, Binder, Constant, Declared, Head, Kind, Library, Mark, Name, Op, Pattern, Scope, Span, Tag, Term, deep,
};
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) enum Code {
    /// With the number of bindings between it and its own.
    Var(u32, Rc<Occurrence>),
    Const(Constant),
    Lambda(Rc<Lambda>),
    Let(Rc<Let>),
    LetRec(Rc<LetRec>),
    Mark(Rc<Marked>),
    Form(Rc<Form>),
    /// A closed term, which [`Forms::load`] makes a value of.
    Object(Term),
}

pub(crate) struct Occurrence {
    pub site: Rc<Site>,
    pub span: Span,
}

/// A binder in code.
pub(crate) struct Site {
    /// With a tag that no other site has, so that quoting never captures.
    pub binder: Rc<Binder>,
    /// Its type rules out functions, whatever it is rebound to.
    pub first_order: bool,
    /// Not 0 if a value that names a channel or the library like it may be substituted under it. A fold could hide that.
    pub tag_when_folded: u32,
    /// It stands for its binder and for the code that binds it, too.
    _counted: Counted<(Binder, Lambda, Occurrence)>,
}

impl Site {
    pub(super) fn new(binder: Rc<Binder>, first_order: bool) -> Rc<Site> {
        Rc::new(Site { binder, first_order, tag_when_folded: 0, _counted: Counted::default() })
    }
}

pub(crate) struct Lambda {
    pub parameter: Rc<Site>,
    pub body: Code,
    pub span: Span,
    /// Its free variables, numbered from outside it.
    pub(super) free: OnceCell<Vec<u32>>,
}

pub(crate) struct Let {
    pub site: Rc<Site>,
    pub bound: Code,
    pub body: Code,
}

pub(crate) struct LetRec {
    /// There is at least one.
    pub functions: Box<[Recursive]>,
    pub body: Code,
}

pub(crate) struct Recursive {
    pub site: Rc<Site>,
    pub function: Rc<Lambda>,
}

pub(crate) struct Marked {
    pub mark: Mark,
    pub body: Code,
}

pub(crate) struct Form {
    pub op: Op,
    pub plan: Plan,
    /// A bit for each operand in which the strategy instantiates a variable.
    pub instantiated: u32,
    /// Set if a [shortcut] may evaluate it.
    pub(super) height: Option<u8>,
    pub operands: Vec<Code>,
    pub arms: Rc<[Arm]>,
    pub span: Span,
    _counted: Counted<Form>,
}

pub(crate) struct Arm {
    pub pattern: Pattern,
    /// Those of the pattern's variables, in order.
    pub sites: Vec<Rc<Site>>,
    pub body: Code,
    /// If it has a guard, [what is run](Compiler::guarded) once its pattern fits.
    pub(super) guarded: OnceCell<Code>,
}

/// What a free variable of a term stands for.
pub(crate) struct Link {
    pub name: Name,
    pub target: Binding,
}

impl Link {
    /// Lets `name` stand for a value, as if that had been substituted for it.
    pub fn substituting(name: Name, value: Value) -> Link {
        let root = Binding::root();
        let site = root.site().clone();
        Link { name, target: root.extend(site, Content::Substituted(value)) }
    }
}

impl Code {
    pub fn span(&self) -> Option<&Span> {
        match self {
            Code::Var(_, occurrence) => Some(&occurrence.span),
            Code::Lambda(code) => Some(&code.span),
            Code::Form(form) => Some(&form.span),
            _ => None,
        }
    }
}

impl Form {
    /// A constructor, for data that a step makes.
    pub fn constructor(op: Op, parts: usize) -> Rc<Form> {
        let plan = Plan::new(Purpose::Construct, parts, 0);
        Rc::new(Form {
            op,
            plan,
            instantiated: 0,
            height: None,
            operands: Vec::new(),
            arms: Rc::new([]),
            span: Span::default(),
            _counted: Counted::default(),
        })
    }
}

pub(crate) struct Compiler<'a> {
    forms: &'a dyn Forms,
    strategy: &'a dyn Strategy,
    declared: &'a Declared,
    scope: Scope<'a, (u32, Rc<Site>)>,
    depth: u32,
    whole: Option<&'a Term>,
    /// One that no binder of the whole term was written with.
    unused_tag: OnceCell<u32>,
}

impl<'a> Compiler<'a> {
    pub fn new(forms: &'a dyn Forms, strategy: &'a dyn Strategy, declared: &'a Declared) -> Compiler<'a> {
        Compiler {
            forms,
            strategy,
            declared,
            scope: Scope::default(),
            depth: 0,
            whole: None,
            unused_tag: OnceCell::new(),
        }
    }

    /// For another term.
    pub(super) fn fresh(&self) -> Compiler<'_> {
        Compiler::new(self.forms, self.strategy, self.declared)
    }

    /// The code of a term whose free variables are the library's or are linked, and the bindings to run it in.
    pub fn link(mut self, term: &'a Term, links: impl IntoIterator<Item = &'a Link>) -> (Code, Binding) {
        let mut env = Binding::root();
        let mut link = |compiler: &mut Self, name: &'a Name, target: &Binding| {
            compiler.scope.push(name, (compiler.depth, target.site().clone()));
            compiler.depth += 1;
            env = env.clone().extend(target.site().clone(), Content::Alias(target.clone()));
        };
        for part in term.subterms() {
            if let Kind::Var(name @ Name { tag: Tag::Library, .. }) = part.kind()
                && self.scope.get(name).is_none()
                && let Some(function) = Library::of(name)
            {
                link(&mut self, name, &Binding::of_library(function));
            }
        }
        links.into_iter().for_each(|Link { name, target }| link(&mut self, name, target));
        self.whole = Some(term);
        (self.code(term), env)
    }

    /// The code of a term whose free variables are in these slots of its environment, counted from the outermost.
    pub(super) fn open(mut self, term: &'a Term, variables: &[(&'a Name, u32)]) -> Code {
        for &(name, slot) in variables {
            self.scope.push(name, (slot, Binding::root().site().clone()));
            self.depth = self.depth.max(slot + 1);
        }
        self.code(term)
    }

    pub fn site(&self, binder: &Binder) -> Rc<Site> {
        /// A larger type is not worth the look.
        const SMALL: u64 = 64;
        let is_data = |head: &&Head| !matches!(head, Head::Function | Head::Exn);
        let first_order = binder.ty().is_some_and(|ty| {
            ty.size() <= SMALL && ty.is_ground() && self.declared.heads_reached([ty]).iter().all(is_data)
        });
        let name = Name { ident: binder.name.ident.clone(), tag: Tag::Running(Timestamp::next().0) };
        let (binder, tag_when_folded) = (Rc::new(Binder { name, ..binder.clone() }), self.tag_when_folded(binder));
        Rc::new(Site { binder, first_order, tag_when_folded, _counted: Counted::default() })
    }

    fn tag_when_folded(&self, Binder { name, written_tag, .. }: &Binder) -> u32 {
        let is_global = || {
            Library::named_in(self.declared.syntax, name.identifier()).is_some()
                || self.declared.channels.contains_key(&name.ident)
                || self.declared.free_variable(&name.ident).is_some()
        };
        if *written_tag > 0 || self.strategy.bind() != Bind::Substitute || !is_global() {
            return 0;
        }
        *self.unused_tag.get_or_init(|| {
            let children = self.whole.into_iter().flat_map(Term::subterms).flat_map(Term::children);
            let written = children.flat_map(|child| child.binders).map(|binder| binder.written_tag);
            written.max().unwrap_or(0).saturating_add(1)
        })
    }

    fn enter(&mut self, binder: &'a Binder) -> Rc<Site> {
        let site = self.site(binder);
        self.scope.push(&binder.name, (self.depth, site.clone()));
        self.depth += 1;
        site
    }

    fn leave(&mut self, binder: &'a Binder) {
        self.scope.pop(&binder.name);
        self.depth -= 1;
    }

    fn code(&mut self, term: &'a Term) -> Code {
        deep(|| match term.kind() {
            Kind::Var(name) => match self.scope.get(name) {
                Some((level, site)) => Code::Var(
                    self.depth - 1 - level,
                    Rc::new(Occurrence { site: site.clone(), span: term.span().clone() }),
                ),
                // The root binding is opaque, so whatever needs this variable's value is stuck.
                None => Code::Var(
                    self.depth,
                    Rc::new(Occurrence { site: Binding::root().site().clone(), span: term.span().clone() }),
                ),
            },
            Kind::Const(constant) => Code::Const(constant.clone()),
            Kind::Lambda { parameter, body } => {
                let (site, body) = (self.enter(parameter), self.code(body));
                self.leave(parameter);
                Code::Lambda(Rc::new(Lambda {
                    parameter: site,
                    body,
                    span: term.span().clone(),
                    free: OnceCell::new(),
                }))
            }
            Kind::Let { binder, bound, body } => {
                let code = Let { bound: self.code(bound), site: self.enter(binder), body: self.code(body) };
                self.leave(binder);
                Code::Let(Rc::new(code))
            }
            Kind::LetRec { functions, body } => {
                let sites: Vec<Rc<Site>> = functions.iter().map(|it| self.enter(&it.binder)).collect();
                let each = |(it, site): (&'a syntax::Recursive, _)| match self.code(&it.function) {
                    Code::Lambda(function) => Some(Recursive { site, function }),
                    _ => None,
                };
                let code =
                    LetRec { functions: functions.iter().zip(sites).filter_map(each).collect(), body: self.code(body) };
                functions.iter().for_each(|it| self.leave(&it.binder));
                Code::LetRec(Rc::new(code))
            }
            Kind::Mark { mark, body } => Code::Mark(Rc::new(Marked { mark: mark.clone(), body: self.code(body) })),
            Kind::Form(form) => Code::Form(Rc::new(self.form(form, term.span()))),
            Kind::Marshalled(_) => Code::Object(term.clone()),
        })
    }

    fn form(&mut self, form: &'a syntax::Form, span: &Span) -> Form {
        let operands = form.operands.iter().map(|operand| self.code(operand)).collect();
        let arms = form.arms.iter().map(|arm| {
            let sites: Vec<Rc<Site>> = arm.pattern.binders().map(|binder| self.enter(binder)).collect();
            let body = self.code(&arm.body);
            arm.pattern.binders().for_each(|binder| self.leave(binder));
            let mut renamed = sites.iter();
            let pattern =
                arm.pattern.map_binders(&mut |binder| renamed.next().map_or(binder, |site| &site.binder).clone());
            Arm { pattern, sites, body, guarded: OnceCell::new() }
        });
        let arms = arms.collect();
        self.assemble(form.op.clone(), operands, arms, span)
    }

    pub fn assemble(&self, op: Op, operands: Vec<Code>, arms: Rc<[Arm]>, span: &Span) -> Form {
        let plan = self.forms.plan(&op, operands.len());
        let asked = if plan.purpose == Purpose::Construct { 0 } else { plan.evaluated.min(u32::BITS as usize) };
        let position =
            |operand: usize| Position { form: op.name(), operand, destructed: plan.destructed >> operand & 1 == 1 };
        let instantiated = (0..asked)
            .filter(|&operand| self.strategy.instantiates(position(operand)))
            .map(|operand| 1 << operand)
            .sum();
        let (span, _counted) = (span.clone(), Counted::default());
        let mut form = Form { op, plan, instantiated, height: None, operands, arms, span, _counted };
        form.height = shortcut::height(&form);
        form
    }
}

fn discard(code: &mut Code) {
    deep(|| *code = Code::Const(Constant::Unit));
}

macro_rules! drop_deeply {
    ($($node:ident: $($part:ident),*;)*) => {$(
        impl Drop for $node {
            fn drop(&mut self) {
                $(discard(&mut self.$part);)*
            }
        }
    )*};
}

drop_deeply! { Lambda: body; Let: bound, body; LetRec: body; Marked: body; Arm: body; }

impl Drop for Form {
    fn drop(&mut self) {
        self.operands.iter_mut().for_each(discard);
    }
}
