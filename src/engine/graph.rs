//! A run as the graph of its shared objects, for work that must see all of it without writing out its term.
//!
//! A closure, a piece of data, a binding frame and a frame of the context are each a [`Node`]: a [`Fragment`] of code,
//! and the values that stand in it. The frame of a binding goes by its name, [`Value::Name`].

use super::code::{Lambda, Let, LetRec};
use super::template::Template;
use super::{Binding, Code, Content, Focus, Form, Frame, Frames, Member, Ready, Site, Thread, Value};
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// Code, with `_` for each operand that is given.
#[derive(Clone)]
pub(super) enum Fragment {
    Function(Rc<Lambda>),
    /// `λx. letrec z = λx.e in e`, for the function at this index.
    Unrolled(Rc<LetRec>, usize),
    /// `letrec z = λx.e in e`, once that function has been called.
    Unrolling(Rc<LetRec>, usize),
    /// `let z = _ in z`
    Frame(Rc<Site>),
    /// `letrec z = λx.e in z`; or with several functions, their tuple. The frames of them all are one node.
    RecursiveFrame(Rc<LetRec>),
    /// `op(_, ..., e, ...)`, with this many operands given.
    Form(Rc<Form>, usize),
    /// `let z = _ in e`
    Let(Rc<Let>),
    Code(Code),
}

pub(crate) struct Node<'a> {
    pub(super) fragment: Fragment,
    pub(super) operands: &'a [Value],
    /// In a frame of the context, the operand after those: all that is inside the frame.
    pub hole: Option<Hole>,
    pub(super) env: Option<&'a Binding>,
}

/// Tells apart the frames of threads that are not moving.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Hole(*const Frame);

pub(crate) enum Part<'a> {
    Value(Cow<'a, Value>),
    Hole(Hole),
}

impl<'a> Node<'a> {
    /// One for each of the template's variables.
    pub fn parts<'t>(&self, template: &'t Template) -> impl Iterator<Item = Part<'a>> + use<'a, 't> {
        let env = self.env;
        let captured = template.captured.iter().filter_map(move |&index| Some(env?.get(index).occurrence()));
        let operands = self.operands.iter().map(|operand| Part::Value(Cow::Borrowed(operand)));
        operands.chain(self.hole.map(Part::Hole)).chain(captured.map(|value| Part::Value(Cow::Owned(value))))
    }

    /// The parts, but for the hole.
    pub fn values<'t>(&self, template: &'t Template) -> impl Iterator<Item = Cow<'a, Value>> + use<'a, 't> {
        self.parts(template).filter_map(|part| if let Part::Value(value) = part { Some(value) } else { None })
    }

    fn closure(fragment: Fragment, env: Option<&'a Binding>) -> Node<'a> {
        Node { fragment, operands: &[], hole: None, env }
    }
}

impl Value {
    /// `None` for constants, opaque names and objects, which have no parts, and for `E2.w`.
    pub fn node(&self) -> Option<Node<'_>> {
        let given = |fragment, operands| Node { fragment, operands, hole: None, env: None };
        Some(match self {
            Value::Function(code, env) => Node::closure(Fragment::Function(code.clone()), Some(env)),
            Value::Data(data) => given(Fragment::Form(data.form.clone(), data.parts.len()), &data.parts),
            Value::Name(binding) | Value::Unrolled(binding) => match binding.content() {
                Content::Value(value) => given(Fragment::Frame(binding.site().clone()), std::slice::from_ref(value)),
                Content::Recursive(it) => {
                    Node::closure(Fragment::RecursiveFrame(it.code.clone()), binding.outside_group())
                }
                Content::Unrolled(it) => {
                    Node::closure(Fragment::Unrolled(it.code.clone(), it.index()), binding.outside_group())
                }
                _ => return None,
            },
            Value::Const(_) | Value::Framed(_) | Value::Object(_) => return None,
        })
    }

    /// Whether more than one object may refer to it. If not, a traversal meets it once and need not remember it.
    pub(super) fn may_be_shared(&self) -> bool {
        match self {
            Value::Const(_) => false,
            Value::Data(data) => Rc::strong_count(data) > 1,
            Value::Framed(framed) => Rc::strong_count(framed) > 1,
            _ => true,
        }
    }

    fn address(&self) -> [*const (); 2] {
        let none = std::ptr::null();
        match self {
            Value::Const(_) => [none, none],
            Value::Name(binding) | Value::Unrolled(binding) => [binding.address(), none],
            Value::Function(code, env) => [env.address(), Rc::as_ptr(code).cast()],
            Value::Data(data) => [Rc::as_ptr(data).cast(), none],
            Value::Framed(framed) => [Rc::as_ptr(framed).cast(), none],
            Value::Object(object) => [Rc::as_ptr(object).cast(), none],
        }
    }

    /// Whether the two are one object, or equal constants.
    pub fn is(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Const(a), Value::Const(b)) => a == b,
            _ => self.address() == other.address(),
        }
    }
}

/// A value as a key, compared by [`Value::is`]. It keeps the value alive, so that no other can get its address.
#[derive(Clone)]
pub(crate) struct ByAddress(pub Value);

impl PartialEq for ByAddress {
    fn eq(&self, other: &ByAddress) -> bool {
        self.0.is(&other.0)
    }
}

impl Eq for ByAddress {}

impl Hash for ByAddress {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.address().hash(state);
    }
}

/// A frame of a thread's context, or its focus.
pub(crate) enum Layer<'a> {
    Frames(&'a Frames),
    Node(Node<'a>),
    /// `let z = _ in rest`. What the binding of `z` holds is no part of the term: the hole will give it a new value.
    Resume {
        node: Node<'a>,
        binding: &'a Binding,
        rest: &'a Thread,
    },
    Value(&'a Value),
}

impl Thread {
    /// Outermost first, and the focus last.
    pub fn layers(&self) -> Vec<Layer<'_>> {
        let mut values = self.values.as_slice();
        let mut form = |ready: &'_ Ready, hole: Option<Hole>| {
            let fragment = Fragment::Form(ready.form.clone(), ready.done + usize::from(hole.is_some()));
            Node { fragment, operands: values.split_off(..ready.done).unwrap_or_default(), hole, env: None }
        };
        let mut layers = Vec::with_capacity(self.frames.len() + 1);
        for frame in self.frames.iter() {
            let hole = Some(Hole(frame));
            layers.push(match frame {
                Frame::Form(ready) => Layer::Node(Node { env: Some(&ready.env), ..form(ready, hole) }),
                Frame::Let(code, env) => {
                    Layer::Node(Node { hole, ..Node::closure(Fragment::Let(code.clone()), Some(env)) })
                }
                Frame::Bound(frames) => Layer::Frames(frames),
                Frame::Resume(resume) => {
                    let node = Node { hole, ..Node::closure(Fragment::Frame(resume.binding.site().clone()), None) };
                    Layer::Resume { node, binding: &resume.binding, rest: &resume.rest }
                }
            });
        }
        layers.extend(match &self.focus {
            Focus::Code(code, env) => Some(Layer::Node(Node::closure(Fragment::Code(code.clone()), Some(env)))),
            Focus::Value(value) => Some(Layer::Value(value)),
            Focus::Form(ready) => Some(Layer::Node(Node { env: Some(&ready.env), ..form(ready, None) })),
            Focus::Unroll(parameter) => match parameter.parent().map(Binding::content) {
                Some(Content::Unrolled(Member { code, .. })) => Some(Layer::Node(Node::closure(
                    Fragment::Unrolling(code.clone(), code.called(parameter)),
                    Some(parameter),
                ))),
                _ => None,
            },
        });
        layers
    }
}
