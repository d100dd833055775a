//! Every form but variables, functions and binders. Each extension declares which operands of its forms are evaluated
//! and which are destructed, and gives their contractions; none knows which strategy is in use.
//!
//! To add a form from outside the crate, implement [`Extension`].

pub(crate) mod compare;
mod configuration;
mod core;
mod custom;
pub(crate) mod data;
pub(crate) mod exceptions;
mod free;
pub(crate) mod io;
mod literal;
mod marsh;
mod modules;
mod moves;
pub(crate) mod patterns;
pub(crate) mod prim;
pub(crate) mod primitive;
mod references;
mod refusal;
pub(crate) mod replace;
mod result;
pub(crate) mod store;
mod stuck;
mod threads;
pub(crate) mod update;
mod world;

pub use custom::{Contraction, Extension, Form, Redex, Value};
pub use world::Rebind;

pub(crate) use configuration::{Configuration, End};
pub(crate) use custom::Extensions;
pub(crate) use literal::Literal;
pub(crate) use marsh::{Package, describe_target};
pub(crate) use modules::demands;
pub(crate) use refusal::Refusal;
pub(crate) use store::Store;
pub(crate) use stuck::kind_of;
pub(crate) use threads::{Move, NamedThread};
pub(crate) use world::{Event, Loaded, Notes, World};

use crate::engine::{self, Forms, Halt, Plan, Purpose, Ready, Rule, Thread};
use crate::syntax::{Constant, Op, Term};

/// Which operands a form takes apart, as in [`Plan::destructed`].
const NEITHER: u32 = 0b00;
const FIRST: u32 = 0b01;
const BOTH: u32 = 0b11;

/// The one place where forms are registered.
impl Forms for World {
    fn plan(&self, op: &Op, operands: usize) -> Plan {
        match op {
            Op::Apply | Op::Write => Plan::new(Purpose::Contract, 2, FIRST),
            Op::First | Op::Second | Op::If | Op::Unmarshal(_) | Op::Field(_) | Op::Raise | Op::Read => {
                Plan::new(Purpose::Contract, 1, FIRST)
            }
            Op::Sequence | Op::Marshal(_) | Op::Try | Op::Ref => Plan::new(Purpose::Contract, 1, NEITHER),
            Op::Prim(_) => Plan { computes: self.extensions.is_empty(), ..Plan::new(Purpose::Contract, 2, BOTH) },
            Op::Primitive(_) => Plan::new(Purpose::Contract, operands, (1 << operands) - 1),
            Op::Send | Op::Receive => Plan { early: true, ..Plan::new(Purpose::Contract, 2, BOTH) },
            Op::Ret(_) | Op::Update | Op::Mark(_) | Op::Guard | Op::Annotated(_) | Op::Fold(_) | Op::Hole => {
                Plan::new(Purpose::Contract, 0, NEITHER)
            }
            Op::Match => Plan::new(Purpose::Inspect, 1, NEITHER),
            // `M.z` is a name like a variable, and so a value at destruct time. `M^n.z` is always a redex.
            Op::Member(path) if path.owner.is_unversioned() => Plan::new(Purpose::Name, 0, NEITHER),
            Op::Member(_) => Plan::new(Purpose::Contract, 0, NEITHER),
            Op::Custom(word) => self.extensions.plan(word, operands),
            Op::Pair | Op::Channel(_) | Op::Construct(..) | Op::Nil | Op::Cons | Op::Record(_) | Op::Cell(_) => {
                Plan::new(Purpose::Construct, operands, NEITHER)
            }
        }
    }

    #[inline]
    fn accepts(&self, op: &Op, first: &engine::Value) -> bool {
        match op {
            Op::Prim(prim) => first.as_constant().is_some() || prim::takes_data(*prim, self.declared.syntax),
            Op::Send | Op::Receive => io::channel(first).is_some(),
            _ => true,
        }
    }

    fn demand(&self, form: &engine::Form, operand: &engine::Value) -> Option<Vec<usize>> {
        patterns::demand(form, operand, &self.store)
    }

    #[inline(always)]
    fn compute(&self, op: &Op, left: i64, right: i64) -> Option<Constant> {
        if let Op::Prim(operator) = op { prim::on_small(*operator, left, right) } else { None }
    }

    #[inline(always)]
    fn take_pause(&mut self) -> bool {
        self.is_paused && std::mem::take(&mut self.is_paused)
    }

    fn look_up(&mut self, form: &engine::Form) -> Result<(Rule, engine::Value), Halt> {
        modules::look_up(self, form)
    }

    fn load(&self, term: &Term) -> engine::Value {
        marsh::load(self, term)
    }

    #[inline(always)]
    fn contract(&mut self, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
        self.contractions += 1;
        if self.extensions.is_empty() {
            self.contract_built_in(thread, redex)
        } else {
            custom::contract::contract(self, thread, redex)
        }
    }
}

impl World {
    #[inline]
    fn contract_built_in(&mut self, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
        match &redex.form.op {
            Op::Apply if thread.call(redex) => Ok(core::APP),
            Op::Apply => io::library::call(self, thread, redex),
            Op::First => core::project(thread, redex, 0),
            Op::Second => core::project(thread, redex, 1),
            Op::If => core::choose(thread, redex),
            Op::Sequence => core::sequence(thread, redex),
            Op::Prim(operator) => prim::contract(self, thread, redex, *operator),
            Op::Primitive(function) => prim::call(self, thread, redex, *function),
            Op::Marshal(mark) => marsh::marshal(self, thread, redex, mark, 0),
            Op::Unmarshal(mark) => marsh::unmarshal(self, thread, redex, mark, 0),
            Op::Send | Op::Receive => Err(io::wait(thread, redex)),
            Op::Ret(call) => io::library::answer(self, thread, redex, call.as_ref()),
            Op::Update => Err(Halt::Wait),
            Op::Member(_) => modules::contract(self, thread, redex),
            Op::Field(label) => data::select(thread, redex, label),
            Op::Match => data::choose_arm(self, thread, redex),
            Op::Raise => exceptions::raise(self, thread, redex),
            Op::Try => exceptions::leave(thread, redex),
            Op::Ref => references::allocate(self, thread, redex),
            Op::Read => references::read(self, thread, redex),
            Op::Write => references::write(self, thread, redex),
            op => Err(stuck::because(format!("{}-err", op.name()), redex, "no rule applies to it".to_owned())),
        }
    }
}
