//! Traversals that need not know each kind of term.

use super::{
    Arm, Binder, Constant, Form, Kind, Name, Op, Package, Path, PatternKind, Recursive, Span, Tag, Term, deep,
};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeSet;
use std::rc::Rc;

/// An immediate subterm, and the binders that its parent puts around it.
pub(crate) struct Child<'a> {
    pub binders: SmallVec<[&'a Rc<Binder>; 1]>,
    pub term: &'a Term,
}

impl Term {
    /// Left to right.
    pub(crate) fn children(&self) -> SmallVec<[Child<'_>; 3]> {
        let plain = |term| Child { binders: SmallVec::new(), term };
        let under = |binder, term| Child { binders: smallvec![binder], term };
        match self.kind() {
            Kind::Var(_) | Kind::Const(_) => SmallVec::new(),
            Kind::Lambda { parameter, body } => smallvec![under(parameter, body)],
            Kind::Let { binder, bound, body } => smallvec![plain(bound), under(binder, body)],
            Kind::LetRec { functions, body } => (functions.iter().map(|it| &it.function).chain([body]))
                .map(|term| Child { binders: functions.iter().map(|it| &it.binder).collect(), term })
                .collect(),
            Kind::Mark { body, .. } => smallvec![plain(body)],
            Kind::Form(form) => {
                let arms =
                    form.arms.iter().map(|arm| Child { binders: arm.pattern.binders().collect(), term: &arm.body });
                form.operands.iter().map(plain).chain(arms).collect()
            }
            Kind::Marshalled(package) => {
                let inside = package.cells.iter().chain([&package.body]);
                inside.map(|term| Child { binders: package.names.iter().collect(), term }).collect()
            }
        }
    }

    /// This term and all inside it, in the order in which they are written.
    pub(crate) fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.children().iter().rev().map(|child| child.term));
            Some(term)
        })
    }

    /// The operator of every form inside.
    pub(crate) fn ops(&self) -> impl Iterator<Item = &Op> {
        self.subterms().filter_map(|term| Some(term.as_form()?.0))
    }

    /// The constant that it is, or those in the patterns of its own arms.
    pub(crate) fn constants(&self) -> Vec<Constant> {
        match self.kind() {
            Kind::Const(constant) => vec![constant.clone()],
            Kind::Form(form) => (form.arms.iter().flat_map(|arm| arm.pattern.parts()))
                .flat_map(|part| match part.kind() {
                    PatternKind::Const(constant) => vec![constant.clone()],
                    PatternKind::Range(range) => vec![Constant::Char(*range.start()), Constant::Char(*range.end())],
                    _ => Vec::new(),
                })
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Each use of a module's field inside, with its place.
    pub(crate) fn members(&self) -> impl Iterator<Item = (&Path, &Span)> {
        self.subterms().filter_map(|term| match term.as_form()? {
            (Op::Member(path), _) => Some((path, term.span())),
            _ => None,
        })
    }

    /// Each constructor that is built or matched inside, with its place.
    pub(crate) fn constructors(&self) -> impl Iterator<Item = (&Path, &Span)> {
        let forms = self.subterms().filter_map(|term| match term.kind() {
            Kind::Form(form) => Some((form, term.span())),
            _ => None,
        });
        let ops = forms.flat_map(|(form, span)| {
            let patterns = form.arms.iter().flat_map(|arm| arm.pattern.parts());
            let matched = patterns.filter_map(|pattern| match pattern.kind() {
                PatternKind::Data(op, _) => Some((op, pattern.span())),
                _ => None,
            });
            std::iter::once((&form.op, span)).chain(matched)
        });
        ops.filter_map(|(op, span)| if let Op::Construct(path, _) = op { Some((path, span)) } else { None })
    }

    /// The same term, with what `replace` gives in place of each outermost part for which it has an answer.
    pub(crate) fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        replace(self).unwrap_or_else(|| self.map(Rc::clone, |child| child.rewrite(replace)))
    }

    /// The same node with its own binders, and its children (taken left to right), changed.
    pub(crate) fn map(
        &self,
        mut rebind: impl FnMut(&Rc<Binder>) -> Rc<Binder>,
        mut change: impl FnMut(&Term) -> Term,
    ) -> Term {
        let kind = deep(|| match self.kind() {
            leaf @ (Kind::Var(_) | Kind::Const(_)) => leaf.clone(),
            Kind::Lambda { parameter, body } => Kind::Lambda { parameter: rebind(parameter), body: change(body) },
            Kind::Let { binder, bound, body } => {
                Kind::Let { binder: rebind(binder), bound: change(bound), body: change(body) }
            }
            Kind::LetRec { functions, body } => {
                let each = |it: &Recursive| Recursive { binder: rebind(&it.binder), function: change(&it.function) };
                Kind::LetRec { functions: functions.iter().map(each).collect(), body: change(body) }
            }
            Kind::Mark { mark, body } => Kind::Mark { mark: mark.clone(), body: change(body) },
            Kind::Form(form) => Kind::Form(Form {
                op: form.op.clone(),
                operands: form.operands.iter().map(&mut change).collect(),
                arms: (form.arms.iter())
                    .map(|arm| Arm { pattern: arm.pattern.map_binders(&mut rebind), body: change(&arm.body) })
                    .collect(),
            }),
            Kind::Marshalled(package) => Kind::Marshalled(Package {
                names: package.names.iter().map(&mut rebind).collect(),
                cells: package.cells.iter().map(&mut change).collect(),
                body: change(&package.body),
            }),
        });
        Term::new(kind, self.span().clone())
    }

    /// The same term with every binder in it changed.
    pub(crate) fn map_binders(&self, rebind: &impl Fn(&Rc<Binder>) -> Rc<Binder>) -> Term {
        self.map(rebind, |child| child.map_binders(rebind))
    }

    /// The same term without the annotations on its expressions and patterns. Those on binders stay.
    pub(crate) fn without_annotations(&self) -> Term {
        if let Some((Op::Annotated(_), [inner])) = self.as_form() {
            return deep(|| inner.without_annotations());
        }
        let term = self.map(Rc::clone, Term::without_annotations);
        match term.kind() {
            Kind::Form(form) if !form.arms.is_empty() => {
                let plain = |arm: &Arm| Arm { pattern: arm.pattern.without_annotations(), body: arm.body.clone() };
                let arms = form.arms.iter().map(plain).collect();
                Term::new(Kind::Form(Form { arms, ..form.clone() }), term.span().clone())
            }
            _ => term,
        }
    }

    /// Library names included.
    pub(crate) fn free_names(&self) -> BTreeSet<Name> {
        fn visit<'a>(term: &'a Term, bound: &mut Scope<'a, ()>, free: &mut BTreeSet<Name>) {
            match term.kind() {
                Kind::Var(name) if bound.get(name).is_none() => drop(free.insert(name.clone())),
                _ => term.children().iter().for_each(|child| {
                    child.binders.iter().for_each(|binder| bound.push(&binder.name, ()));
                    deep(|| visit(child.term, bound, free));
                    child.binders.iter().for_each(|binder| bound.pop(&binder.name));
                }),
            }
        }
        let mut free = BTreeSet::new();
        visit(self, &mut Scope::default(), &mut free);
        free
    }

    /// Whether it is a value at destruct time, which has the most.
    pub(crate) fn is_value(&self) -> bool {
        deep(|| match self.kind() {
            Kind::Var(_) | Kind::Const(_) | Kind::Lambda { .. } | Kind::Marshalled(_) => true,
            Kind::Let { bound, body, .. } => bound.is_value() && body.is_value(),
            Kind::LetRec { body, .. } | Kind::Mark { body, .. } => body.is_value(),
            Kind::Form(Form { op: Op::Member(path), .. }) => path.owner.is_unversioned(),
            Kind::Form(form) => {
                (form.op.constructs() || matches!(form.op, Op::Annotated(_)))
                    && form.operands.iter().all(Term::is_value)
            }
        })
    }

    /// A constant, a function, or data made of such: a value under every strategy.
    pub(crate) fn is_plain_value(&self) -> bool {
        match self.kind() {
            Kind::Const(_) | Kind::Lambda { .. } | Kind::Marshalled(_) => true,
            Kind::Var(name) => name.tag == Tag::Library,
            Kind::Form(form) => form.op.constructs() && deep(|| form.operands.iter().all(Term::is_plain_value)),
            _ => false,
        }
    }
}

/// What the names in scope stand for, during a traversal.
pub(crate) struct Scope<'a, T>(FxHashMap<&'a Name, Vec<T>>);

impl<'a, T> Scope<'a, T> {
    pub fn push(&mut self, name: &'a Name, meaning: T) {
        self.0.entry(name).or_default().push(meaning);
    }

    pub fn pop(&mut self, name: &'a Name) {
        self.0.get_mut(name).and_then(Vec::pop);
    }

    pub fn get(&self, name: &'a Name) -> Option<&T> {
        self.0.get(name)?.last()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a Name> {
        self.0.iter().filter(|(_, meanings)| !meanings.is_empty()).map(|(name, _)| *name)
    }
}

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Scope(FxHashMap::default())
    }
}
