//! The machine that Simili's rules run on when specialising. Each value comes with the residual operand for it.

use super::heap::{CONSTANTS, PathId};
use super::nodes::{Nodes, PathEnd};
use super::state::{Context, Frame, State};
use super::summary::{Exit, Usage};
use super::symbolic::{Atom, Extent, Object, Slot, Symbolic, absorb};
use super::unit_builder::{Term, UnitBuilder};
use super::{Abort, Driver};
use crate::simili::basic::{Basic, Kind};
use crate::simili::builtin::StreamMethod;
use crate::simili::code::{BodyId, ConstantId, ConstructorId, Field, Pc, Place, Role, Variable};
use crate::simili::rules::{Evaluated, Machine, Outcome, Request, Values, View};
use crate::simili::specialize::residual::{Access, Action, Jump, Operand};
use crate::specialize::driver::{Origin, RoutineId};
use rustc_hash::FxHashMap;

/// Building this many characters of a string counts as a step.
const CHARACTERS_PER_STEP: usize = 32;

pub(super) struct Walker<'s, 'p> {
    pub driver: &'s mut Driver<'p>,
    pub routine: RoutineId,
    pub builder: UnitBuilder,
    pub nodes: Nodes,
    /// The objects that came in, which the callers may still hold.
    pub passed_in: Vec<Object>,
    pub exit: Option<Exit>,

    // The rest belongs to the path being followed.
    pub state: State,
    pub path_id: PathId,
    pub tentative: Option<TentativeCall>,
    pub steps: u64,
    /// The invocations left to the residual.
    pub operations: usize,
    /// How often each place has made an object or called a routine.
    visits: FxHashMap<(Context, Pc), u32>,
}

/// A call that is being unfolded in the hope that all its tests are decided, with what it takes to undo that.
pub(super) struct TentativeCall {
    pub state: State,
    pub statements: usize,
    pub body: BodyId,
    pub own: Option<Term>,
    pub first: Values<Option<Term>>,
}

impl<'s, 'p> Walker<'s, 'p> {
    pub fn new(driver: &'s mut Driver<'p>, routine: RoutineId, builder: UnitBuilder, entry: &State) -> Self {
        let passed = entry.heap.iter().map(|(object, _)| object).filter(|object| object.extent != Extent::Global);
        Walker {
            driver,
            routine,
            builder,
            nodes: Nodes::default(),
            passed_in: passed.flat_map(|object| [object, Object::older(object.class)]).collect(),
            exit: None,
            state: State::default(),
            path_id: PathId::default(),
            tentative: None,
            steps: 0,
            operations: 0,
            visits: FxHashMap::default(),
        }
    }

    pub fn start_path(&mut self, state: State, path_id: PathId) {
        (self.state, self.path_id, self.tentative, self.steps, self.operations) = (state, path_id, None, 0, 0);
        self.state.frames.iter_mut().for_each(|frame| frame.entered = 0);
        self.builder.statements.clear();
        self.visits.clear();
    }

    pub fn usage(&mut self) -> &mut Usage {
        &mut self.driver.attempt.record_mut(self.routine).usage
    }

    pub fn place(&self) -> (Context, Pc) {
        self.state.frames.last().map(|frame| (frame.context, frame.pc)).unwrap_or_default()
    }

    /// A name for this visit to the current instruction.
    pub fn visit(&mut self) -> PathId {
        let place = self.place();
        let visits = self.visits.entry(place).or_default();
        *visits += 1;
        self.path_id.then((place, *visits))
    }

    /// Forgets dead variables and unreachable objects. `held` are values in no variable.
    pub fn tidy_state(&mut self, started: bool, held: &[Option<Term>]) -> Result<(), Abort> {
        self.state.forget_dead(self.driver.flows, started);
        let held = held.iter().flatten().flat_map(|term| term.value.objects());
        let work =
            self.state.heap.collect(State::roots(&self.state.frames).chain(held).chain(self.passed_in.iter().copied()));
        self.driver.budget.spend(8 + work + self.state.frames.len() as u64)
    }

    /// Reports that the current instruction is undecided because of `value`. Says whether to start again.
    pub fn needs_restart(&mut self, value: &Symbolic) -> bool {
        let Some((body, pc)) = self.position() else { return false };
        let span = &self.driver.program[body].spans[pc.index()];
        self.driver.learnt.keep_cause(value.origin, span, &self.driver.classes)
    }

    /// The register for a variable of the innermost frame, or for its `self`.
    fn register(&mut self, variable: Option<Variable>) -> Operand {
        let (context, body) = self.state.frames.last().map(|frame| (frame.context, frame.body)).unwrap_or_default();
        Operand::Register(self.builder.register(context, variable, &self.driver.program[body].variables))
    }

    /// A tentative call has no joins, so there a known value is never needed in a register.
    fn bind(&mut self, variable: Option<Variable>, operand: Operand) {
        let known = matches!(operand, Operand::Basic(_) | Operand::Global(_));
        if !(known && self.tentative.is_some())
            && let Operand::Register(register) = self.register(variable)
        {
            self.builder.copy(register, operand);
        }
    }

    fn access(own: &Symbolic, field: Field) -> Option<Access> {
        Some(Access { class: own.objects().next()?.class, field, exact: own.known().is_some() })
    }

    fn store(&mut self, field: Field, term: Term) -> Option<()> {
        let own = self.own()?;
        let access = Self::access(&own.value, field)?;
        for object in own.value.objects() {
            self.usage().note_write(object, field);
            self.state.heap.update(object, field, &self.driver.classes, |value| match access.exact {
                true => *value = Some(term.value.clone()),
                false => _ = absorb(value, Some(&term.value), || Origin::Input),
            });
        }
        self.builder.perform(Action::Store(access), [own.operand, term.operand]);
        Some(())
    }
}

impl Machine for Walker<'_, '_> {
    type Value = Term;
    type Unknown = ();
    type Abort = PathEnd;

    #[inline]
    fn view<'a>(&self, term: &'a Term) -> View<'a, ()> {
        match term.value.known() {
            Some(Atom::Basic(basic)) => View::Basic(basic),
            Some(Atom::Object(object)) => View::Object(self.driver.classes[object.class].constructor),
            _ => View::Unknown(()),
        }
    }

    #[inline]
    fn basic(&self, basic: Basic) -> Term {
        Term { value: Atom::Basic(basic.clone()).into(), operand: Operand::Basic(basic) }
    }

    fn identical(&mut self, a: Term, b: Term) -> Term {
        match a.value.identical(&b.value).or((a.operand == b.operand).then_some(true)) {
            Some(truth) => self.basic(Basic::Boolean(truth)),
            None => Term {
                value: Symbolic::of(vec![Atom::Any(Kind::Boolean)], unknown_from([&a, &b])),
                operand: self.builder.compute(Action::Identical, [a.operand, b.operand]),
            },
        }
    }

    #[inline]
    fn position(&self) -> Option<(BodyId, Pc)> {
        self.state.frames.last().map(|frame| (frame.body, frame.pc))
    }

    #[inline]
    fn go_to(&mut self, pc: Pc) {
        if let Some(frame) = self.state.frames.last_mut() {
            frame.pc = pc;
        }
    }

    #[inline]
    fn variable(&mut self, variable: Variable) -> Option<Term> {
        let value = self.state.frames.last()?.variables[variable.index()].clone()?;
        Some(Term::new(value, || self.register(Some(variable))))
    }

    fn field(&mut self, field: Field) -> Option<Term> {
        let own = self.own()?;
        let mut value = None;
        for object in own.value.objects() {
            self.usage().read.insert((object, field));
            absorb(&mut value, self.state.heap.field(object, field, &self.driver.classes), || Origin::Input);
        }
        let access = Self::access(&own.value, field)?;
        Some(Term::new(value?, || self.builder.compute(Action::Load(access), [own.operand])))
    }

    fn constant(&mut self, constant: ConstantId) -> Option<Term> {
        let field = Field::at(constant.index());
        self.usage().read.insert((CONSTANTS, field));
        let value = self.state.heap.field(CONSTANTS, field, &self.driver.classes)?.clone();
        Some(Term::new(value, || Operand::Constant(constant)))
    }

    fn own(&mut self) -> Option<Term> {
        let value = self.state.frames.last()?.own.clone()?;
        Some(Term::new(value, || self.register(None)))
    }

    fn assign(&mut self, place: Place, term: Term) {
        if let Operand::Basic(Basic::String(text)) = &term.operand {
            self.steps += (text.len() / CHARACTERS_PER_STEP) as u64;
        }
        match place {
            Place::Field(field) => _ = self.store(field, term),
            Place::Variable(variable) => {
                self.bind(Some(variable), term.operand);
                if let Some(frame) = self.state.frames.last_mut() {
                    frame.variables[variable.index()] = Some(term.value);
                }
            }
        }
    }

    fn enter(&mut self, body: BodyId, own: Option<Term>, first: Values<Option<Term>>) -> Evaluated<Self> {
        let code = &self.driver.program[body];
        if matches!(code.role, Role::Assembly(_)) {
            self.builder.ensure_assigned(&first);
        }
        if self.driver.learnt.long_bodies.contains(&body) {
            return self.call(body, own, first);
        }
        let context = self.driver.context(Some(self.place()), body);
        if self.tentative.is_none() && !self.nodes.committed.contains(&context) {
            let (state, statements) = (self.state.clone(), self.builder.statements.len());
            self.tentative = Some(TentativeCall { state, statements, body, own: own.clone(), first: first.clone() });
        }
        let (own, own_operand) = own.map(|own| (own.value, own.operand)).unzip();
        let variables = vec![None; code.variables.len()];
        self.state.frames.push(Frame { body, pc: Pc::at(0), context, own, variables, entered: self.steps });
        own_operand.into_iter().for_each(|operand| self.bind(None, operand));
        for (index, term) in first.into_iter().enumerate() {
            term.into_iter().for_each(|term| self.assign(Place::Variable(Variable::at(index)), term));
        }
        Ok(Outcome::Entered)
    }

    fn leave(&mut self) {
        let Some(frame) = self.state.frames.pop() else { return };
        if let Some(tentative) = &self.tentative {
            self.driver.attempt.events.unfolded.insert(frame.body);
            if tentative.state.frames.len() == self.state.frames.len() {
                self.tentative = None;
            }
        }
    }

    fn finish(&mut self, result: Option<Term>) -> Result<(), PathEnd> {
        self.tidy_state(false, std::slice::from_ref(&result))?;
        let (result, operand) = result.map(|term| (term.value, term.operand)).unzip();
        let exit = Exit { result, heap: std::mem::take(&mut self.state.heap) };
        self.driver.add_exit(self.routine, &mut self.exit, exit);
        Err(PathEnd::Jump(Jump::Return(operand)))
    }

    fn allocate(&mut self, constructor: ConstructorId, fields: Vec<Option<Term>>) -> Term {
        self.create(constructor, fields)
    }

    fn initialise(&mut self, constructor: ConstructorId, body: BodyId, first: Values<Option<Term>>) -> Evaluated<Self> {
        self.create_and_initialise(constructor, body, first)
    }

    fn stream(&mut self, _: StreamMethod, call: Request<'_, Term>) -> Evaluated<Self> {
        self.dispatch(call)
    }

    fn undecided_invocation(&mut self, (): (), call: Request<'_, Term>) -> Evaluated<Self> {
        self.dispatch(call)
    }

    fn undecided_test(&mut self, (): (), test: Term, yes: Pc, no: Pc) -> Result<(), PathEnd> {
        Err(self.split(test, yes, no))
    }
}

/// The origin of a value that the residual computes from these.
pub(super) fn unknown_from<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Origin<Slot> {
    match terms.into_iter().fold(Origin::Known, |origin, term| origin.and(term.value.origin)) {
        Origin::Known => Origin::Input,
        origin => origin,
    }
}
