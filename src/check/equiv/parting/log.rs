//! A run, written down cheaply enough to go through a million steps: who got a value when, and what was rebound.

use crate::engine::{Bind, Binding, Code, Focus, Form, Frame, Leaf, Redex, Rule, Site, Thread, Value};
use crate::extension::{Configuration, End, Notes, World, describe_target};
use crate::syntax::{Binder, Change, Ident, Kind, Op, Tag, Term, ThreadName};
use rustc_hash::{FxHashMap, FxHasher};
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// Only this many updates and unmarshallings are looked into.
const MOST_REBINDINGS: usize = 2_000;

/// A binder of the program, or a field such as `M.z`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct NameId {
    pub name: Ident,
    start: usize,
}

/// A name got its value.
pub(super) struct Instance {
    pub step: u64,
    pub rule: Rule,
    pub value: Option<Value>,
}

/// A step that every strategy takes, for as long as they agree.
pub(super) struct SharedStep {
    pub step: u64,
    /// Of its place and of the values that it takes apart.
    pub digest: u64,
}

/// An `update` or an `unmarshal`.
pub(super) struct Rebinding {
    pub thread: ThreadName,
    /// Among the shared steps of its thread.
    pub index: usize,
    pub step: u64,
    pub form: Rc<Form>,
    /// Why it failed or was rejected.
    pub refusal: Option<String>,
    /// The name for which an `unmarshal` found no binder.
    pub unbound: Option<Ident>,
    pub targets: Vec<Target>,
}

pub(super) struct Target {
    pub place: NameId,
    /// How often a package mentions it.
    pub uses: usize,
    /// What it is rebound to, for a message, and the value alone.
    pub new: String,
    pub new_value: Option<String>,
}

#[derive(Default)]
pub(super) struct Log {
    pub shared: BTreeMap<ThreadName, Vec<SharedStep>>,
    pub instances: FxHashMap<NameId, Vec<Instance>>,
    pub rebindings: Vec<Rebinding>,
}

impl NameId {
    fn of(binder: &Binder) -> NameId {
        NameId { name: binder.name.ident.clone(), start: binder.span.range().start }
    }

    fn field(path: &impl std::fmt::Display) -> NameId {
        NameId { name: path.to_string().as_str().into(), start: 0 }
    }
}

impl Log {
    /// Of a run that is known to take `steps` steps. One more may fail.
    pub fn of(mut run: Configuration, steps: u64) -> Log {
        let mut log = Log::default();
        for step in 1..=steps + 1 {
            let Ok((chosen, _)) = run.next_move() else { break };
            let Some(named) = chosen.threads().next() else { break };
            let Configuration { threads, world, updates, .. } = &mut run;
            let (name, thread) = (threads[named].name.clone(), &mut threads[named].thread);
            let Some(redex) = thread.refocus(world) else { break };
            let (given, mut digest) = (given(thread, &redex, world), FxHasher::default());
            let form = match (thread.focus(), &redex) {
                (Focus::Form(ready), Redex::Form) => Some(ready.form.clone()),
                _ => None,
            };
            inspected(thread, world).iter().for_each(|value| hash_outside(value, &mut digest));
            let targets =
                form.as_ref().filter(|_| log.rebindings.len() < MOST_REBINDINGS).and_then(|form| match form.op {
                    Op::Update => Some(updated(thread, &updates.front()?.change)),
                    Op::Unmarshal(_) => Some(recorded(thread)),
                    _ => None,
                });
            world.notes = Notes { wanted: targets.is_some(), ..Notes::default() };
            let taken = run.take(&chosen);
            run.world.events.clear();
            if let (Ok(&rule), Some((place, value))) = (taken.as_ref(), given) {
                log.instances.entry(place).or_default().push(Instance { step, rule, value });
            }
            if let Some(form) = form.filter(|_| step <= steps || taken.is_err()) {
                // However an `update` ends, it is the same step.
                let rule = taken.as_ref().ok().map(|&rule| if form.op == Op::Update { Rule::UPDATE } else { rule });
                (form.span.range(), rule).hash(&mut digest);
                let shared = log.shared.entry(name.clone()).or_default();
                if let Some(mut targets) = targets {
                    let Notes { lines, rebound, .. } = std::mem::take(&mut run.world.notes);
                    targets.iter_mut().for_each(|target| target.learn(rebound.iter().flatten().flatten()));
                    let refusal = match &taken {
                        Err(End::Failed(_, failure)) => Some(failure.diagnostic().message().to_owned()),
                        Ok(rule) if [Rule::UPDATE_REJECTED, Rule::CATCH].contains(rule) => lines.last().cloned(),
                        _ => None,
                    };
                    let (index, unbound) = (shared.len(), rebound.and_then(Result::err));
                    log.rebindings.push(Rebinding { thread: name, index, step, form, refusal, unbound, targets });
                }
                shared.push(SharedStep { step, digest: digest.finish() });
            }
            if taken.is_err() {
                break;
            }
        }
        log
    }

    /// The times that a name got its value before a step, and after it.
    pub fn around(&self, place: &NameId, step: u64) -> (&[Instance], &[Instance]) {
        let all = self.instances.get(place).map_or(&[][..], Vec::as_slice);
        all.split_at(all.partition_point(|instance| instance.step < step))
    }
}

impl Target {
    fn learn<'a>(&mut self, mut rebound: impl Iterator<Item = &'a Binding>) {
        if let Some(binding) = rebound.find(|binding| binding.site().binder.name.ident == self.place.name) {
            (self.new, self.new_value) = (describe_target(binding), binding.held().map(|value| value.brief()));
        }
    }
}

/// The name that the step substitutes or instantiates, and its value.
fn given(thread: &Thread, redex: &Redex, world: &mut World) -> Option<(NameId, Option<Value>)> {
    let site = |site: &Site, value: Option<&Value>| Some((NameId::of(&site.binder), value.cloned()));
    match (thread.name_at(redex), redex, thread.focus(), thread.frames().last()) {
        (Some(Value::Name(binding)), ..) => site(binding.site(), binding.held().as_ref()),
        (Some(name), ..) => match &name.as_data()?.form.op {
            Op::Member(path) => Some((NameId::field(path), Some(world.see_through(&name)))),
            _ => None,
        },
        (_, Redex::Let, Focus::Value(value), Some(Frame::Let(code, _))) => site(&code.site, Some(value)),
        (_, Redex::LetRec, Focus::Code(Code::LetRec(code), _), _) => site(&code.functions[0].site, None),
        (_, _, Focus::Form(ready), _) => match (&ready.form.op, thread.operands(ready)) {
            (Op::Member(path), _) => {
                Some((NameId::field(path), world.value_of(&world.declared.field(path)?.1.value, &[])))
            }
            (Op::Apply, [function, argument]) if world.policy.bind == Bind::Substitute => match function.bare() {
                Value::Function(code, _) => site(&code.parameter, Some(argument)),
                _ => None,
            },
            _ => None,
        },
        _ => None,
    }
}

/// The operands that the form in focus looks at, seen through their names.
pub(super) fn inspected(thread: &Thread, world: &mut World) -> Vec<Value> {
    let Focus::Form(ready) = thread.focus() else { return Vec::new() };
    let operands = thread.operands(ready);
    let count = match (&ready.form.op, operands.first().map(Value::bare)) {
        (Op::Prim(_), _) | (Op::Apply, Some(Value::Name(_))) => 2,
        (Op::Apply | Op::If | Op::Match | Op::Raise | Op::Read | Op::Write | Op::Send | Op::Receive, _) => 1,
        _ => 0,
    };
    operands.iter().take(count).map(|operand| world.see_through(operand)).collect()
}

/// A function is known by where its parameter was written.
fn hash_outside(value: &Value, digest: &mut FxHasher) {
    match value {
        Value::Const(constant) => constant.hash(digest),
        Value::Function(code, _) => NameId::of(&code.parameter.binder).hash(digest),
        Value::Unrolled(binding) => {
            if let Some(member) = binding.member() {
                NameId::of(&member.function().parameter.binder).hash(digest);
            }
        }
        Value::Name(binding) => binding.name().ident.hash(digest),
        Value::Data(data) => match &data.form.op {
            Op::Construct(path, _) => path.hash(digest),
            op => op.word().hash(digest),
        },
        Value::Framed(_) | Value::Object(_) => {}
    }
}

/// What an update is about to change.
fn updated(thread: &Thread, change: &Change) -> Vec<Target> {
    let target =
        |place, new: &Term| Target { place, uses: 0, new: format!("`{}`", new.brief()), new_value: Some(new.brief()) };
    if let Change::Rebind { target: name, replacement } = change {
        let binding = thread.leaves().filter_map(Leaf::binding).find(|binding| binding.name().ident == *name);
        return binding.map(|binding| target(NameId::of(&binding.site().binder), replacement)).into_iter().collect();
    }
    let fields =
        change.modules().iter().flat_map(|module| module.fields.iter().map(move |field| (&module.id.name, field)));
    fields.map(|(module, field)| target(NameId::field(&format!("{module}.{}", field.name)), &field.value)).collect()
}

/// The names of the package that is about to be unmarshalled.
fn recorded(thread: &Thread) -> Vec<Target> {
    let Focus::Form(ready) = thread.focus() else { return Vec::new() };
    let term = thread.operands(ready).first().and_then(|operand| operand.bare().term().ok());
    let Some(Kind::Marshalled(package)) = term.as_ref().map(|term| term.kind()) else { return Vec::new() };
    let mut uses: FxHashMap<_, usize> = FxHashMap::default();
    for part in package.body.subterms() {
        if let Kind::Var(name) = part.kind() {
            *uses.entry(name).or_default() += 1;
        }
    }
    let target = |binder: &Rc<Binder>| Target {
        place: NameId::of(binder),
        uses: uses.get(&binder.name).map_or(0, |n| *n),
        new: String::new(),
        new_value: None,
    };
    // No strategy ever instantiates a library name.
    package.names.iter().filter(|binder| binder.name.tag != Tag::Library).map(target).collect()
}
