//! Rebuilds a run with revised code and some of its values replaced, as a change of modules requires.
//!
//! Sharing is kept, and so is every object that does not change. A binding keeps its age and its name. Revised code
//! gets a flat environment of just the variables that it mentions.

use super::graph::{ByAddress, Layer, Node, Part};
use super::runner::Limit;
use super::template::{Template, Templates};
use super::thread::Resume;
use super::value::Parts;
use super::{Binding, Code, Compiler, Content, Fidelity, Focus, Frame, Frames, Leaf, Member, Ready, Thread, Value};
use crate::memory::{self, Table, deep};
use crate::syntax::Term;
use std::hash::Hash;
use std::rc::Rc;

/// What becomes of one piece of code.
pub(crate) struct Revision<Key> {
    code: Code,
    /// The key of each of the template's parts.
    keys: Vec<Key>,
    /// For each variable of the new environment, outermost first, the part that it is.
    environment: Vec<usize>,
    is_unchanged: bool,
}

impl<Key: Copy + Eq + Hash> Revision<Key> {
    /// `term` takes the place of the template's own, if it is given.
    pub fn new(template: &Template, term: Option<&Term>, keys: Vec<Key>, compiler: Compiler) -> Revision<Key> {
        let first = template.open.parts.len() - template.captured.len();
        let (mut environment, mut slots) = (Vec::new(), rustc_hash::FxHashMap::default());
        let variables: Vec<_> = (template.captured.iter().zip(first..))
            .map(|(&index, part)| {
                let slot = *slots.entry((index, keys[part])).or_insert_with(|| {
                    environment.push(part);
                    environment.len() as u32 - 1
                });
                (&template.open.parts[part], slot)
            })
            .collect();
        let code = compiler.open(term.unwrap_or(&template.open.term), &variables);
        Revision { code, keys, environment, is_unchanged: term.is_none() }
    }

    /// The environment of the revised code, from the new values of its parts.
    fn environment(&self, parts: &[Value]) -> Binding {
        self.environment.iter().fold(Binding::root(), |env, &part| {
            let content = match &parts[part] {
                Value::Name(binding) => Content::Alias(binding.clone()),
                value => Content::Substituted(value.clone()),
            };
            env.extend(Binding::root().site().clone(), content)
        })
    }
}

impl Revision<()> {
    pub fn unkeyed(template: &Template, term: Option<&Term>, compiler: Compiler) -> Revision<()> {
        Revision::new(template, term, vec![(); template.open.parts.len()], compiler)
    }
}

/// What has been rebuilt so far.
pub(crate) struct Rebuilt<Key> {
    pub templates: Templates,
    fidelity: Fidelity,
    values: Table<(ByAddress, Key), Value>,
    /// By address. The run that is rebuilt outlives this.
    ropes: Table<*const (), Option<Frames>>,
}

impl<Key: Copy + Eq + Hash> Rebuilt<Key> {
    pub fn new(templates: Templates, fidelity: Fidelity) -> Rebuilt<Key> {
        Rebuilt { templates, fidelity, values: Table::default(), ropes: Table::default() }
    }

    fn insert(&mut self, old: &Value, key: Key, new: Value) {
        self.values.insert((ByAddress(old.clone()), key), new);
    }
}

/// A node's revision, and the new values of its parts, with `()` for a hole.
struct Revised<Key> {
    revision: Rc<Revision<Key>>,
    parts: Parts,
    has_same_parts: bool,
}

pub(crate) trait Rebuild: Sized {
    /// Uses of one value that have different keys are rebuilt apart.
    type Key: Copy + Eq + Hash;
    type Error: From<Limit>;

    /// What has been rebuilt may be met again, and then stays as it is.
    const IS_IDEMPOTENT: bool = false;

    fn rebuilt(&mut self) -> &mut Rebuilt<Self::Key>;

    /// What takes the place of a value, if it is not to be rebuilt from its parts.
    fn substitute(&mut self, old: &Value, key: Self::Key) -> Result<Option<Value>, Self::Error>;

    fn revision(
        &mut self,
        node: &Node,
        template: &Rc<Template>,
        key: Self::Key,
    ) -> Result<Rc<Revision<Self::Key>>, Self::Error>;

    /// The key of every use of a binding frame; `None` drops the frame.
    fn frame_key(&mut self, frame: &Binding) -> Option<Self::Key>;

    fn value(&mut self, old: &Value, key: Self::Key) -> Result<Value, Self::Error> {
        let is_shared = Self::IS_IDEMPOTENT || old.may_be_shared();
        if let Value::Const(_) = old {
            return Ok(old.clone());
        } else if is_shared && let Some(new) = self.rebuilt().values.get(&(ByAddress(old.clone()), key)) {
            return Ok(new.clone());
        }
        let new = deep(|| new_value(self, old, key))?;
        if is_shared {
            self.rebuilt().insert(old, key, new.clone());
        }
        if Self::IS_IDEMPOTENT {
            self.rebuilt().insert(&new, key, new.clone());
        }
        Ok(new)
    }

    fn thread(&mut self, old: &Thread, mut key: Self::Key) -> Result<Thread, Self::Error> {
        let mut new =
            Thread { frames: Default::default(), values: Vec::new(), focus: Focus::Value(Value::UNIT), ..*old };
        for (depth, layer) in old.layers().into_iter().enumerate() {
            if depth == old.floor {
                new.floor = new.frames.len();
            }
            match layer {
                Layer::Frames(frames) => new.frames.extend(new_frames(self, frames)?.map(Frame::Bound)),
                Layer::Value(value) => new.focus = Focus::Value(self.value(value, key)?),
                Layer::Node(node) => {
                    let Revised { revision, parts, .. } = revised(self, &node, key)?;
                    let (done, env) = (node.operands.len(), revision.environment(&parts));
                    new.values.extend(parts.into_iter().take(done));
                    match (&revision.code, node.hole) {
                        (Code::Form(form), Some(_)) => {
                            new.frames.push(Frame::Form(Ready { form: form.clone(), env, done }))
                        }
                        (Code::Let(code), Some(_)) => new.frames.push(Frame::Let(code.clone(), env)),
                        (Code::Form(form), None) => new.focus = Focus::Form(Ready { form: form.clone(), env, done }),
                        (code, _) => new.focus = Focus::Code(code.clone(), env),
                    }
                    key = node.hole.map_or(key, |_| revision.keys[done]);
                }
                Layer::Resume { node, binding: old, rest } => {
                    let own_key = self.frame_key(old).unwrap_or(key);
                    let Revised { revision, .. } = revised(self, &node, own_key)?;
                    let binding = new_frame(old, &revision, &[Value::UNIT]);
                    self.rebuilt().insert(&Value::Name(old.clone()), own_key, Value::Name(binding.clone()));
                    let rest = deep(|| self.thread(rest, key))?;
                    new.frames.push(Frame::Resume(Rc::new(Resume { binding, rest })));
                    key = revision.keys[0];
                }
            }
        }
        Ok(new)
    }
}

fn new_value<R: Rebuild>(rebuild: &mut R, old: &Value, key: R::Key) -> Result<Value, R::Error> {
    if let Some(new) = rebuild.substitute(old, key)? {
        return Ok(new);
    }
    if let Value::Framed(framed) = old {
        let (frames, inner) = (new_frames(rebuild, &framed.frames)?, rebuild.value(&framed.inner, key)?);
        return Ok(match frames {
            Some(frames) if frames.is(&framed.frames) && inner.is(&framed.inner) => old.clone(),
            Some(frames) => inner.framed(frames, rebuild.rebuilt().fidelity),
            None => inner,
        });
    }
    let Some(node) = old.node() else { return Ok(old.clone()) };
    let Revised { revision, parts, has_same_parts } = revised(rebuild, &node, key)?;
    Ok(match (old, &revision.code) {
        _ if has_same_parts && revision.is_unchanged => old.clone(),
        (Value::Data(data), Code::Form(form)) => {
            let form = if revision.is_unchanged { &data.form } else { form };
            Value::data_with(form.clone(), parts, data.identity)
        }
        (Value::Name(frame), Code::LetRec(code)) => {
            let (mut env, mut own) = (revision.environment(&parts), old.clone());
            for (index, (member, it)) in frame.group().into_iter().zip(&code.functions).enumerate() {
                env = member.revised(env, it.site.clone(), Content::Recursive(Member::new(code, index)));
                if member.stamp() == frame.stamp() {
                    own = Value::Name(env.clone());
                }
                rebuild.rebuilt().insert(&Value::Name(member), key, Value::Name(env.clone()));
                if R::IS_IDEMPOTENT {
                    rebuild.rebuilt().insert(&Value::Name(env.clone()), key, Value::Name(env.clone()));
                }
            }
            own
        }
        (Value::Name(frame), _) => Value::Name(new_frame(frame, &revision, &parts)),
        (_, Code::Lambda(code)) => Value::Function(code.clone(), revision.environment(&parts)),
        _ => old.clone(),
    })
}

fn revised<R: Rebuild>(rebuild: &mut R, node: &Node, key: R::Key) -> Result<Revised<R::Key>, R::Error> {
    memory::check().map_err(Limit::from)?;
    let template = rebuild.rebuilt().templates.of(node)?;
    let revision = rebuild.revision(node, &template, key)?;
    let (mut parts, mut has_same_parts) = (Parts::new(), true);
    for (part, &key) in node.parts(&template).zip(&revision.keys) {
        parts.push(match part {
            Part::Value(old) => rebuild.value(&old, key).inspect(|new| has_same_parts &= new.is(&old))?,
            Part::Hole(_) => Value::UNIT,
        });
    }
    Ok(Revised { revision, parts, has_same_parts })
}

fn new_frame<Key: Copy + Eq + Hash>(old: &Binding, revision: &Revision<Key>, parts: &[Value]) -> Binding {
    match &revision.code {
        Code::Let(code) => old.revised(Binding::root(), code.site.clone(), Content::Value(parts[0].clone())),
        _ => old.clone(),
    }
}

/// Outermost first, so that what a frame mentions is done by the time it is reached.
fn new_frames<R: Rebuild>(rebuild: &mut R, old: &Frames) -> Result<Option<Frames>, R::Error> {
    let join = match old {
        Frames::One(Leaf::Mark(_)) => return Ok(Some(old.clone())),
        Frames::One(Leaf::Binding(frame)) => {
            let Some(key) = rebuild.frame_key(frame) else { return Ok(None) };
            let new = rebuild.value(&Value::Name(frame.clone()), key)?;
            return Ok(if let Value::Name(new) = new { Some(new.into()) } else { None });
        }
        Frames::Join(join) => join,
    };
    let address = (Rc::strong_count(join) > 1).then(|| Rc::as_ptr(join).cast());
    if let Some(new) = address.and_then(|address| rebuild.rebuilt().ropes.get(&address).cloned()) {
        return Ok(new);
    }
    let outer = deep(|| new_frames(rebuild, &join.outer))?;
    let new = match (outer, deep(|| new_frames(rebuild, &join.inner))?) {
        (Some(outer), Some(inner)) if outer.is(&join.outer) && inner.is(&join.inner) => Some(old.clone()),
        (outer, inner) => Frames::nest(outer.into_iter().chain(inner)),
    };
    address.map(|address| rebuild.rebuilt().ropes.insert(address, new.clone()));
    Ok(new)
}
