//! What in a program can observe its binders, or its modules.

use super::typing::has_head;
use crate::engine::{Bind, Strategy};
use crate::extension::Rebind;
use crate::program::Program;
use crate::syntax::{Declared, Head, Kind, Op, Span, Term, Type};

#[derive(Clone)]
pub(super) struct Observers {
    /// An `update` may be reached.
    pub updates: bool,
    /// Code may be marshalled. An update may bring in code that does so.
    pub marshals: bool,
    /// A module update type-checks all that is still to run, and is refused if old code is live.
    pub reloads: bool,
    /// Bindings stay in the term as frames, and something can observe them.
    pub sees_binders: bool,
    pub rebind: Rebind,
    /// The first `update`, `marshal` or `unmarshal` in the program.
    pub first: Option<(&'static str, Span)>,
    pub restrictions: Restrictions,
}

/// What the code around a part of the program allows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Restrictions {
    /// If not, any operation may get stuck.
    pub typed: bool,
    /// Binders can be observed, so the part may not observe, call an unknown function, or let a closure escape.
    pub is_observed: bool,
    /// It can be observed whether a result is a variable, or that variable's value.
    pub names_matter: bool,
    /// The library's names may have been rebound.
    pub distrusts_library: bool,
    /// An exception could carry a function, and so binders, out of the part.
    pub forbids_raise: bool,
    /// The constructors of abstract types cannot be written in the residual.
    pub hides_abstract: bool,
}

impl Observers {
    /// `parameters` are the types of the unknown arguments, if the program is typed.
    pub fn of(program: &Program, parameters: Option<&[Type]>, strategy: &dyn Strategy, rebind: Rebind) -> Observers {
        let (declared, terms) = (&program.declared, program.terms());
        let all = || terms.iter().flat_map(Term::subterms);
        let forms = || all().filter_map(|term| Some((term.as_form()?.0, term.span())));
        let first = forms().find(|(op, _)| is_observer(op)).map(|(op, span)| (op.word(), span.clone()));

        // Code that arrives from outside may do what the program is evidently written for.
        let is_code = |head: &Head| matches!(head, Head::Function | Head::Marsh);
        let takes_code = parameters.is_none_or(|types| types.iter().any(|ty| has_head(declared, ty, is_code)));
        let gets_code = takes_code || forms().any(|(op, _)| matches!(op, Op::Unmarshal(_)));
        let has_marks = all().any(|term| matches!(term.kind(), Kind::Mark { .. }));
        let updates = forms().any(|(op, _)| *op == Op::Update) || (gets_code && !program.updates.is_empty());
        let marshals = updates || first.is_some() || (takes_code && has_marks);

        let reloads = updates && !declared.modules.is_empty();
        let sees_binders = marshals && strategy.bind() == Bind::Frame;
        let is_observed = sees_binders || reloads;
        let typed = parameters.is_some();
        let mut carried = declared.exceptions().filter_map(|exception| exception.argument.as_ref());
        let is_inert = |ty| typed && !has_head(declared, ty, |head| is_observable(declared, head, reloads));
        let restrictions = Restrictions {
            typed,
            is_observed,
            names_matter: sees_binders && strategy.variables_are_values(),
            distrusts_library: false,
            forbids_raise: is_observed && !carried.all(is_inert),
            hides_abstract: updates,
        };
        Observers { updates, marshals, reloads, sees_binders, rebind, first, restrictions }
    }

    /// Whether nothing can tell how a value of this type was computed.
    pub fn is_first_order(&self, declared: &Declared, ty: &Type) -> bool {
        let is_hidden = |head: &Head| {
            is_observable(declared, head, self.reloads) || (*head == Head::Exn && self.restrictions.forbids_raise)
        };
        ty.is_ground() && !has_head(declared, ty, is_hidden)
    }
}

pub(super) fn is_observer(op: &Op) -> bool {
    matches!(op, Op::Update | Op::Marshal(_) | Op::Unmarshal(_))
}

/// The frames around a function enter the context when it is called, and an abstract value has an identity.
fn is_observable(declared: &Declared, head: &Head, reloads: bool) -> bool {
    *head == Head::Function || (reloads && declared.is_abstract_type(head))
}
