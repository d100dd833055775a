//! What the text of a body says about its control flow: its loops, its joins, and which variables are live.

use crate::graph::components;
use crate::simili::code::{Body, BodyId, Expression, Instruction, Operand, Pc, Place, Program, Role};
use crate::syntax::deep;
use smallvec::SmallVec;
use std::cell::OnceCell;

/// The [`Flow`] of each body, worked out when first needed.
pub(super) struct Flows<'p> {
    program: &'p Program,
    flows: Vec<OnceCell<Flow>>,
}

pub(super) struct Flow {
    /// Whether paths meet at an instruction.
    pub joins: Vec<bool>,
    /// The head of the innermost loop around an instruction.
    innermost: Vec<Option<Pc>>,
    /// For a loop's head, the head of the loop around that loop.
    outer: Vec<Option<Pc>>,
    /// An order in which a loop's body comes before its exits, and the arms of a test before their join.
    pub rank: Vec<u32>,
    pub live_before: Vec<Bits>,
    /// Live after an instruction, and not assigned by it.
    pub live_across: Vec<Bits>,
    /// All `return`s do the same, so this one stands for them.
    pub exit: Pc,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Bits(SmallVec<[u64; 1]>);

impl Bits {
    pub fn contains(&self, bit: usize) -> bool {
        self.0.get(bit / 64).is_some_and(|word| word >> (bit % 64) & 1 == 1)
    }

    fn set(&mut self, bit: usize, on: bool) {
        self.0[bit / 64] = self.0[bit / 64] & !(1 << (bit % 64)) | u64::from(on) << (bit % 64);
    }

    fn add(&mut self, other: &Bits) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }
}

impl<'p> Flows<'p> {
    pub fn new(program: &'p Program) -> Self {
        Flows { program, flows: program.bodies.iter().map(|_| OnceCell::new()).collect() }
    }

    #[inline]
    pub fn of(&self, body: BodyId) -> &Flow {
        self.flows[body.index()].get_or_init(|| Flow::new(self.program, &self.program[body]))
    }
}

impl Flow {
    /// The heads of the loops around `pc`, innermost first.
    pub fn loops(&self, pc: Pc) -> impl Iterator<Item = Pc> {
        std::iter::successors(self.innermost[pc.index()], |head| self.outer[head.index()])
    }

    fn new(program: &Program, body: &Body) -> Flow {
        let length = body.code.len();
        let nothing = Bits(SmallVec::from_elem(0, body.variables.len().div_ceil(64)));
        let is_return = |instruction: &Instruction| matches!(instruction, Instruction::Return);
        let mut flow = Flow {
            joins: Vec::new(),
            innermost: vec![None; length],
            outer: vec![None; length],
            rank: vec![0; length],
            live_before: vec![nothing.clone(); length],
            live_across: vec![nothing; length],
            exit: Pc::at(body.code.iter().rposition(is_return).unwrap_or_default()),
        };
        let mut order = Vec::new();
        flow.find_loops(body, Pc::at(0), None, &mut order);
        let mut arrivals = vec![0; length];
        arrivals[0] = 1;
        for (rank, &pc) in order.iter().enumerate() {
            flow.rank[pc.index()] = if is_return(&body.code[pc.index()]) { u32::MAX } else { rank as u32 };
            body.successors(pc).for_each(|next| arrivals[next.index()] += 1);
        }
        flow.rank[flow.exit.index()] = u32::MAX;
        flow.joins = arrivals.into_iter().map(|count| count > 1).collect();
        order.push(flow.exit);
        while order.iter().rev().fold(false, |changed, &pc| flow.update_liveness(program, body, pc) | changed) {}
        flow
    }

    /// Splits the loop with this head (or the whole body) into the loops that remain without the jumps to its head.
    fn find_loops(&mut self, body: &Body, start: Pc, head: Option<Pc>, order: &mut Vec<Pc>) {
        let inside = |pc: &Pc| self.innermost[pc.index()] == head && Some(*pc) != head;
        for component in components(start, |pc| body.successors(pc).filter(inside).collect()) {
            let first = component[0];
            if Some(first) == head || component.len() == 1 && body.successors(first).all(|next| next != first) {
                order.push(first);
                continue;
            }
            self.outer[first.index()] = head;
            component.iter().for_each(|pc| self.innermost[pc.index()] = Some(first));
            deep(|| self.find_loops(body, first, Some(first), order));
        }
    }

    fn update_liveness(&mut self, program: &Program, body: &Body, pc: Pc) -> bool {
        let mut live = self.live_across[pc.index()].clone();
        body.successors(pc).for_each(|next| live.add(&self.live_before[next.index()]));
        let instruction = &body.code[pc.index()];
        if let Instruction::Assign(Place::Variable(assigned), _) = instruction {
            live.set(assigned.index(), false);
        }
        self.live_across[pc.index()] = live.clone();
        reads(program, body, instruction).into_iter().for_each(|variable| live.set(variable, true));
        std::mem::replace(&mut self.live_before[pc.index()], live) != self.live_before[pc.index()]
    }
}

fn reads(program: &Program, body: &Body, instruction: &Instruction) -> Vec<usize> {
    let variable = |operand: &Operand| if let Operand::Variable(read) = operand { Some(read.index()) } else { None };
    match (instruction, body.role) {
        (Instruction::Assign(_, Expression::Create(made)) | Instruction::Branch(Expression::Create(made), ..), _) => {
            program[*made].captures.iter().map(|read| read.index()).collect()
        }
        (Instruction::Return, Role::Function { result } | Role::Top { result: Some(result) }) => vec![result.index()],
        (Instruction::Return, Role::Assembly(constructor)) => (0..program[constructor].fields.len()).collect(),
        _ => instruction.operands().into_iter().filter_map(variable).collect(),
    }
}
