//! Makes a function of the unknown arguments alone.
//!
//! The arguments are moved in to the program's own parameters, which is what the **app** rule would do, so no binder is
//! added: `let r = 2 in fun n x -> e` for `3` and `?` becomes `let r = 2 in let n = 3 in fun x -> e`.

use super::build;
use crate::syntax::{Constant, Kind, Name, Op, Term, deep};

#[derive(Clone)]
pub(super) enum Argument {
    Known(Term),
    Unknown(Name),
}

/// The program applied to all its arguments, with the unknown ones free.
pub(super) fn applied(program: &Term, arguments: &[Argument]) -> Term {
    arguments.iter().fold(program.clone(), |function, argument| {
        let argument = match argument {
            Argument::Known(term) => term.clone(),
            Argument::Unknown(name) => build::variable(name),
        };
        Term::form(Op::Apply, vec![function, argument], program.span().clone())
    })
}

/// How the arguments are to be supplied.
#[derive(Clone, Copy)]
pub(super) struct Supplying {
    /// The arguments may be moved in under the program's binders.
    pub moves: bool,
    /// If a program ends in the name of a function, a copy of that function may take the arguments.
    pub copies: bool,
    /// A parameter that is bound to an added variable could be told from one that is bound to its value.
    pub hides_names: bool,
    /// It could be told if an added `let` generalised the program.
    pub keeps_schemes: bool,
}

impl Supplying {
    /// Each binder of the program must have a name of its own.
    pub fn supply(self, program: &Term, arguments: &[Argument]) -> Term {
        self.inside(program, arguments, &mut Vec::new())
    }

    /// `functions` are those in scope that nothing can have updated yet.
    fn inside<'a>(self, term: &'a Term, arguments: &[Argument], functions: &mut Vec<(&'a Name, &'a Term)>) -> Term {
        let Some((first, rest)) = arguments.split_first() else { return term.clone() };
        let kind = deep(|| match (term.kind(), first) {
            _ if !self.moves => None,
            (Kind::Lambda { parameter, body }, Argument::Known(known)) => {
                if !known.is_value() {
                    functions.clear();
                }
                Some(Kind::Let {
                    binder: parameter.clone(),
                    bound: self.ungeneralised(known.clone()),
                    body: self.inside(body, rest, functions),
                })
            }
            (Kind::Lambda { parameter, body }, Argument::Unknown(_)) => {
                Some(Kind::Lambda { parameter: parameter.clone(), body: self.inside(body, rest, functions) })
            }
            (Kind::Let { binder, bound, body }, _) => {
                match bound.kind() {
                    Kind::Lambda { .. } => functions.push((&binder.name, bound)),
                    _ if bound.is_value() => {}
                    _ => functions.clear(),
                }
                Some(Kind::Let {
                    binder: binder.clone(),
                    bound: bound.clone(),
                    body: self.inside(body, arguments, functions),
                })
            }
            (Kind::LetRec { functions: own, body }, _) => {
                functions.extend(own.iter().map(|it| (&it.binder.name, &it.function)));
                let body = self.inside(body, arguments, functions);
                Some(Kind::LetRec { functions: own.clone(), body })
            }
            (Kind::Mark { mark, body }, _) => {
                Some(Kind::Mark { mark: mark.clone(), body: self.inside(body, arguments, functions) })
            }
            (Kind::Form(form), _) if form.op == Op::Sequence => {
                functions.clear();
                let mut form = form.clone();
                form.operands[1] = self.inside(term.children()[1].term, arguments, functions);
                Some(Kind::Form(form))
            }
            (Kind::Var(name), _) if self.copies && arguments.iter().any(|each| matches!(each, Argument::Known(_))) => {
                let (_, function) = functions.iter().find(|(own, _)| *own == name)?;
                Some(self.inside(function, arguments, &mut Vec::new()).kind().clone())
            }
            _ => None,
        });
        kind.map_or_else(|| self.around(term.clone(), arguments), |kind| Term::new(kind, term.span().clone()))
    }

    /// What an added `let` binds. `(); e` counts as a computation, so the `let` is as monomorphic as a parameter.
    fn ungeneralised(self, bound: Term) -> Term {
        match self.keeps_schemes && !matches!(bound.kind(), Kind::Const(_)) {
            true => build::form(Op::Sequence, [build::constant(Constant::Unit), bound]),
            false => bound,
        }
    }

    /// `let _f = e in fun _x -> _f _x 3`
    fn around(self, function: Term, arguments: &[Argument]) -> Term {
        match arguments {
            _ if arguments.iter().all(|argument| matches!(argument, Argument::Unknown(_))) => function,
            [Argument::Known(known), rest @ ..] => {
                deep(|| self.around(build::form(Op::Apply, [function, known.clone()]), rest))
            }
            [] | [Argument::Unknown(_), ..] => {
                let (own, parameter) = (build::fresh_name("_f".into()), build::fresh_name("_x".into()));
                let mut argument = build::variable(&parameter);
                if self.hides_names {
                    // A cell holds values and no names.
                    argument = build::form(Op::Read, [build::form(Op::Ref, [argument])]);
                }
                let body = deep(|| self.around(build::call(&own, vec![argument]), &arguments[1..]));
                build::let_in(
                    build::binder(own),
                    self.ungeneralised(function),
                    build::lambda(build::binder(parameter), body),
                )
            }
        }
    }
}
