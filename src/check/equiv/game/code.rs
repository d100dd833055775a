//! Code up to the names of its variables, and which of them it captures.
//!
//! `fun x -> x + y` and `fun a -> a + b` get one number, whichever term they are in.

use crate::engine::{Binding, Code, Content, Form, Lambda, Let, LetRec, Value};
use crate::syntax::{Constant, Op, Pattern, PatternKind, deep};
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::rc::Rc;

/// What a closure or a frame still has to run.
#[derive(Clone)]
pub(super) enum Source {
    Function(Rc<Lambda>),
    /// The functions of a `letrec`.
    Group(Rc<LetRec>),
    /// With this many operands evaluated, and the next under way.
    Form(Rc<Form>, usize),
    /// The body.
    Let(Rc<Let>),
}

/// Two are equal if they are the same code.
pub(super) struct Fragment {
    pub number: usize,
    pub source: Source,
    /// Its free variables, in the order in which they first occur.
    captured: Vec<u32>,
    pub uses: Uses,
}

/// The forms in some code by which it may rebind.
#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    pub marshalling: bool,
    pub update: bool,
    pub modules: bool,
}

impl Uses {
    pub fn of(op: &Op) -> Uses {
        Uses { marshalling: op.is_marshalling(), update: *op == Op::Update, modules: matches!(op, Op::Member(_)) }
    }

    pub fn and(self, other: Uses) -> Uses {
        Uses {
            marshalling: self.marshalling || other.marshalling,
            update: self.update || other.update,
            modules: self.modules || other.modules,
        }
    }
}

impl PartialEq for Fragment {
    fn eq(&self, other: &Fragment) -> bool {
        self.number == other.number
    }
}

impl Eq for Fragment {}

impl Hash for Fragment {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

impl Fragment {
    pub fn count_captured(&self) -> usize {
        self.captured.len()
    }

    pub fn captures<'a>(&'a self, env: &'a Binding) -> impl Iterator<Item = Value> + 'a {
        self.captured.iter().map(|&index| env.get(index).occurrence())
    }

    /// How long an environment for it is.
    pub fn depth(&self) -> u32 {
        self.captured.iter().max().map_or(0, |farthest| farthest + 1)
    }

    /// An environment that has nothing but what the code captures.
    pub fn environment(&self, captures: Vec<Value>) -> Binding {
        let mut values: FxHashMap<u32, Value> = self.captured.iter().copied().zip(captures).collect();
        (0..self.depth()).rev().fold(Binding::root(), |env, index| {
            let site = env.site().clone();
            env.extend(site, Content::Substituted(values.remove(&index).unwrap_or(Value::UNIT)))
        })
    }
}

#[derive(Default)]
pub(super) struct Fragments {
    /// A fragment keeps its code alive, so no other gets the address.
    by_address: FxHashMap<(*const (), usize), Rc<Fragment>>,
    numbers: FxHashMap<Vec<Word>, usize>,
}

impl Fragments {
    pub fn of(&mut self, source: Source) -> Rc<Fragment> {
        let address = match &source {
            Source::Function(code) => (Rc::as_ptr(code).cast(), 0),
            Source::Group(code) => (Rc::as_ptr(code).cast(), 0),
            Source::Form(code, done) => (Rc::as_ptr(code).cast(), *done),
            Source::Let(code) => (Rc::as_ptr(code).cast(), 0),
        };
        let fragment = self.by_address.entry(address).or_insert_with(|| {
            let mut spelling = Spelling::default();
            spelling.source(&source);
            let next = self.numbers.len();
            let number = *self.numbers.entry(spelling.words).or_insert(next);
            Rc::new(Fragment { number, source, captured: spelling.captured, uses: spelling.uses })
        });
        fragment.clone()
    }
}

/// Code is a series of these, outermost first.
#[derive(PartialEq, Eq, Hash)]
enum Word {
    Bound(u32),
    Captured(usize),
    Const(Constant),
    Lambda,
    Let,
    LetRec(usize),
    Form {
        op: Op,
        operands: usize,
        arms: usize,
    },
    /// An operand that has been evaluated, or is being.
    Done,
    Hole,
    /// A package, by its address.
    Object(*const Code),
    Any,
    /// With the place of its variable among those of the arm.
    Bind(Option<usize>),
    As(Option<usize>),
    Or,
    Range(RangeInclusive<u8>),
    Data(Op, usize),
}

#[derive(Default)]
struct Spelling {
    words: Vec<Word>,
    captured: Vec<u32>,
    places: FxHashMap<u32, usize>,
    uses: Uses,
}

impl Spelling {
    fn source(&mut self, source: &Source) {
        match source {
            Source::Function(code) => self.code(&Code::Lambda(code.clone()), 0),
            Source::Group(code) => self.functions(code, 0),
            Source::Form(form, done) => self.form(form, Some(*done), 0),
            Source::Let(code) => {
                self.words.extend([Word::Let, Word::Hole]);
                self.code(&code.body, 1);
            }
        }
    }

    /// `depth` binders stand between this and the captured variables.
    fn code(&mut self, code: &Code, depth: u32) {
        deep(|| match code {
            Code::Var(index, _) if *index < depth => self.words.push(Word::Bound(*index)),
            Code::Var(index, _) => {
                let place = *self.places.entry(index - depth).or_insert(self.captured.len());
                self.captured.extend((place == self.captured.len()).then_some(index - depth));
                self.words.push(Word::Captured(place));
            }
            Code::Const(constant) => self.words.push(Word::Const(constant.clone())),
            Code::Lambda(code) => {
                self.words.push(Word::Lambda);
                self.code(&code.body, depth + 1);
            }
            Code::Let(code) => {
                self.words.push(Word::Let);
                self.code(&code.bound, depth);
                self.code(&code.body, depth + 1);
            }
            Code::LetRec(code) => {
                self.functions(code, depth);
                self.code(&code.body, depth + code.binders());
            }
            // Only marshalling can see a mark, and no proof gets past that.
            Code::Mark(code) => self.code(&code.body, depth),
            Code::Form(form) => self.form(form, None, depth),
            Code::Object(_) => self.words.push(Word::Object(code)),
        })
    }

    fn functions(&mut self, code: &LetRec, depth: u32) {
        self.words.push(Word::LetRec(code.functions.len()));
        code.functions.iter().for_each(|it| self.code(&it.function.body, depth + code.binders() + 1));
    }

    fn form(&mut self, form: &Form, hole: Option<usize>, depth: u32) {
        self.uses = self.uses.and(Uses::of(&form.op));
        self.words.push(Word::Form { op: form.op.clone(), operands: form.operands.len(), arms: form.arms.len() });
        for (index, operand) in form.operands.iter().enumerate() {
            match hole {
                Some(hole) if index < hole => self.words.push(Word::Done),
                Some(hole) if index == hole => self.words.push(Word::Hole),
                _ => self.code(operand, depth),
            }
        }
        for arm in form.arms.iter() {
            self.pattern(&arm.pattern);
            self.code(&arm.body, depth + arm.sites.len() as u32);
        }
    }

    fn pattern(&mut self, whole: &Pattern) {
        let places: FxHashMap<_, _> = whole.binders().map(|binder| &binder.name).zip(0..).collect();
        self.words.extend(whole.parts().map(|part| match part.kind() {
            PatternKind::Any => Word::Any,
            PatternKind::Bind(binder) => Word::Bind(places.get(&binder.name).copied()),
            PatternKind::As(_, binder) => Word::As(places.get(&binder.name).copied()),
            PatternKind::Or(_) => Word::Or,
            PatternKind::Const(constant) => Word::Const(constant.clone()),
            PatternKind::Range(range) => Word::Range(range.clone()),
            PatternKind::Data(op, parts) => Word::Data(op.clone(), parts.len()),
        }));
    }
}
