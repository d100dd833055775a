//! The choice of a rule for a redex, and the rules of the core calculus and of modules.

use super::context::{Context, Site, Timing};
use super::{NoStep, Reference, Stepped, stuck};
use crate::syntax::{Binder, Builtin, Constant, Form, Kind, Op, Owner, Prim, Primitive, Tag, Term};
use std::rc::Rc;

/// Whether it is a variable or a field, which a destructor must have instantiated.
pub(super) fn is_name(term: &Term) -> bool {
    match term.kind() {
        Kind::Var(name) => name.tag != Tag::Library,
        _ => matches!(term.as_form(), Some((Op::Member(_), _))),
    }
}

/// The operands that `R` can have its hole at, in order.
fn destructed(op: &Op) -> &'static [usize] {
    match op {
        Op::Prim(_) | Op::Send | Op::Receive => &[0, 1],
        Op::Primitive(function) => &[0, 1, 2][..function.operands()],
        Op::Apply | Op::First | Op::Second | Op::If | Op::Unmarshal(_) => &[0],
        Op::Field(_) | Op::Raise | Op::Read | Op::Write => &[0],
        _ => &[],
    }
}

impl Reference {
    pub(super) fn contract(&mut self, site: &Site) -> Stepped {
        match site.redex.kind() {
            name if is_name(&site.redex) => self.instantiate(site, &Context::default(), &name.clone().into()),
            Kind::Let { binder, bound, body } => site.becomes("let", &self.bind(binder, bound, body)),
            Kind::LetRec { functions, body } => site.becomes("letrec", &self.renamer.unroll(functions, body)),
            Kind::Form(form) => {
                for &operand in destructed(&form.op) {
                    let (frames, bare) = Context::peel(&form.operands[operand]);
                    if is_name(&bare) {
                        let way = Context::default().entering(&site.redex, operand).then(&frames);
                        return self.instantiate(site, &way, &bare);
                    }
                }
                self.contract_form(site, form)
            }
            _ => Err(NoStep::Decompositions(0)),
        }
    }

    /// Replaces the name at the end of `way`, which leads to it from the redex.
    pub(super) fn instantiate(&self, site: &Site, way: &Context, name: &Term) -> Stepped {
        let whole = site.context.then(way);
        let Some(value) = self.meaning(&whole, name) else { return stuck("member-err") };
        let rule = match (name.kind(), name.as_form()) {
            (Kind::Var(name), _) => {
                let recursive = whole.binding_of(name).is_some_and(|frame| frame.is_recursive());
                let [plain, rec] = match way.binding_of(name) {
                    _ if self.timing != Timing::Destruct => ["inst", "instrec"],
                    None => ["inst-1", "instrec-1"],
                    Some(_) => ["inst-2", "instrec-2"],
                };
                if recursive { rec } else { plain }
            }
            (_, Some((Op::Member(path), _))) if matches!(path.owner, Owner::Exactly(_)) => "ver",
            _ => "unver",
        };
        Ok((rule, whole.plug(&self.renamer.copy(&value))))
    }

    pub(super) fn bind(&self, binder: &Rc<Binder>, value: &Term, body: &Term) -> Term {
        match self.timing {
            Timing::Construct => self.renamer.substitute(value, &binder.name, body),
            _ => Kind::Let { binder: binder.clone(), bound: value.clone(), body: body.clone() }.into(),
        }
    }

    fn contract_form(&mut self, site: &Site, form: &Form) -> Stepped {
        let operands = form.operands.as_slice();
        let (frames, first) = Context::peel(operands.first().unwrap_or(&site.redex));
        match (&form.op, first.kind(), first.as_form()) {
            (Op::First, _, Some((Op::Pair, [part, _]))) | (Op::Second, _, Some((Op::Pair, [_, part]))) => {
                site.becomes("proj", &frames.plug(part))
            }
            (Op::First | Op::Second, ..) => stuck("proj-err"),
            (Op::Apply, Kind::Lambda { parameter, body }, _) => {
                site.becomes("app", &frames.plug(&self.bind(parameter, &operands[1], body)))
            }
            (Op::Apply, Kind::Var(function), _) => self.call_library(site, &frames, function, &operands[1]),
            (Op::Apply, ..) => stuck("app-err"),
            (Op::Prim(prim), left, _) => match (left, Context::peel(&operands[1]).1.kind()) {
                (Kind::Const(left), Kind::Const(right)) if !prim.compares() => self.operate(site, *prim, left, right),
                _ if prim.compares() => self.compare(site, form),
                _ => stuck("prim-err"),
            },
            (Op::Primitive(Primitive::Compare | Primitive::Same), ..) => self.compare(site, form),
            (Op::Primitive(function), ..) => {
                let constant =
                    |it| if let Kind::Const(it) = Context::peel(it).1.kind() { Some(it.clone()) } else { None };
                let constants: Vec<Constant> = operands.iter().filter_map(constant).collect();
                let Ok(result) = crate::extension::primitive::apply(*function, &constants) else {
                    return stuck("prim-err");
                };
                site.becomes("prim", &Kind::Const(result).into())
            }
            (Op::If, Kind::Const(Constant::Bool(test)), _) => site.becomes("if", &operands[if *test { 1 } else { 2 }]),
            (Op::If, ..) => stuck("if-err"),
            (Op::Sequence, ..) => site.becomes("seq", &operands[1]),
            (Op::Marshal(mark), ..) => self.marshal(site, mark, &operands[0]),
            (Op::Unmarshal(mark), Kind::Marshalled(package), _) => self.unmarshal(site, mark, package),
            (Op::Unmarshal(_), ..) => stuck("ungrab-err1"),
            (Op::Send | Op::Receive, _, Some((Op::Channel(_), _))) => Err(NoStep::Waits),
            (Op::Send | Op::Receive, ..) => stuck("comm-err"),
            (Op::Ret(Some(call)), ..) => self.answer(site, call),
            (Op::Field(label), _, Some((Op::Record(labels), parts))) => {
                match labels.iter().position(|it| it == label) {
                    Some(index) => site.becomes("field", &frames.plug(&parts[index])),
                    None => stuck("field-err"),
                }
            }
            (Op::Field(_), ..) => stuck("field-err"),
            (Op::Match, ..) => self.choose_arm(site, form),
            (Op::Try, ..) => site.becomes("try", &operands[0]),
            (Op::Raise, _, Some((Op::Construct(path, _), _))) => self.raise(site, &operands[0], path.name.as_ref()),
            (Op::Raise, ..) => stuck("raise-err"),
            (Op::Ref, ..) => self.allocate(site, &operands[0]),
            (Op::Read, _, Some((Op::Cell(cell), _))) => self.read(site, *cell),
            (Op::Write, _, Some((Op::Cell(cell), _))) => self.write(site, *cell, &operands[1]),
            (Op::Read | Op::Write, ..) => stuck("ref-err"),
            (op, ..) => stuck(&format!("{}-err", op.name())),
        }
    }

    fn operate(&self, site: &Site, prim: Prim, left: &Constant, right: &Constant) -> Stepped {
        let numbers = left.to_big().zip(right.to_big());
        let texts = if let (Constant::Text(a), Constant::Text(b)) = (left, right) { Some((a, b)) } else { None };
        let result = match (prim, numbers, texts) {
            (Prim::Divide | Prim::Remainder, Some(_), ..) if *right == Constant::Int(0) => {
                let exception = Builtin::of_division(self.declared.syntax);
                return self.fail(site, exception, exception.path().name.as_ref());
            }
            (Prim::Add, Some((a, b)), ..) => Constant::integer(a + b),
            (Prim::Subtract, Some((a, b)), ..) => Constant::integer(a - b),
            (Prim::Multiply, Some((a, b)), ..) => Constant::integer(a * b),
            (Prim::Divide, Some((a, b)), ..) => Constant::integer(a / b),
            (Prim::Remainder, Some((a, b)), ..) => Constant::integer(a % b),
            (Prim::Join, _, Some((a, b))) => Constant::text([&a[..], &b[..]].concat()),
            _ => return stuck("prim-err"),
        };
        site.becomes("prim", &Kind::Const(result).into())
    }
}
