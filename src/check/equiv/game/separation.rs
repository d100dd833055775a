//! Making a position smaller: up to repeated functions, up to parts that share no state, and up to identity.
//!
//! Parts that reach no private cell in common can affect each other only through the context, which may do anything
//! anyway. So each can be played by itself. A shared cell joins nothing, since the context may overwrite it.

use super::code::Uses;
use super::lattice::Lattice;
use super::position::{Family, Function, Position};
use super::shape::{Reader, Reading, Shape, Token};
use super::{Game, Gap, Side};
use crate::check::solver::Polynomial;
use crate::engine::{Form, Value};
use crate::extension::store::{self, cell_named_by};
use crate::syntax::{Cell, Op, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// So many functions that are alike but for their slots become a family. Two may be all that there ever are.
const LEAST_IN_FAMILY: usize = 3;

pub(super) struct Parts {
    /// With the pending calls, and the functions that share a cell with those or with the pinned cells.
    pub anchored: Position,
    pub separate: Vec<Position>,
}

/// The functions that have one type and one shape, around the same cells.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Kind {
    ty: Type,
    shape: Shape,
    cells: [Vec<Cell>; 2],
}

struct Member {
    function: Function,
    slots: Vec<Polynomial>,
}

type PrivateCells = FxHashSet<(Side, Cell)>;

fn private_cells(position: &Position, reading: &Reading) -> PrivateCells {
    let all = Side::BOTH.into_iter().flat_map(|side| reading.cells[side].iter().map(move |&cell| (side, cell)));
    all.filter(|&(side, cell)| position.object_with(side, cell).is_none()).collect()
}

fn cells_of_family(function: &Function) -> [Vec<Cell>; 2] {
    let cells = |all: &Value| all.as_data().iter().flat_map(|it| &it.parts).filter_map(cell_named_by).collect();
    function.values.each_ref().map(cells)
}

impl Game {
    /// With `generalises`, it may give the context more functions than it has.
    pub(super) fn separate(
        &mut self,
        mut position: Position,
        pinned: &[Vec<Cell>; 2],
        generalises: bool,
    ) -> Result<Parts, Gap> {
        let mut apart = self.distinct_functions(&position, generalises)?;
        position.functions.clear();
        let mut reader = Reader::new(self, &position, &Side::BOTH);
        reader.pin(pinned);
        let anchor = private_cells(&position, &reader.whole()?);

        #[cfg(test)]
        if super::tests::is_planted(super::tests::Fault::FunctionsShareNothing) {
            apart.iter_mut().for_each(|(_, cells)| cells.clear());
        }
        let mut take_joined = |mut cells: PrivateCells, mut is_first_taken: bool| {
            let mut joined = vec![false; apart.len()];
            while let Some(next) = (0..apart.len())
                .find(|&at| !joined[at] && (std::mem::take(&mut is_first_taken) || !apart[at].1.is_disjoint(&cells)))
            {
                joined[next] = true;
                cells.extend(&apart[next].1);
            }
            let mut joined = joined.into_iter();
            apart.extract_if(.., |_| joined.next() == Some(true)).map(|(function, _)| function).collect::<Vec<_>>()
        };
        let anchored = take_joined(anchor, false);
        let groups =
            std::iter::from_fn(|| Some(take_joined(PrivateCells::default(), true)).filter(|it| !it.is_empty()));
        let separate =
            groups.map(|functions| Position { functions, pending: Vec::new(), ..position.clone() }).collect();
        Ok(Parts { separate, anchored: Position { functions: anchored, ..position } })
    }

    /// In an order that does not depend on when the context got them, each with the private cells that it reaches.
    fn distinct_functions(
        &mut self,
        position: &Position,
        generalises: bool,
    ) -> Result<Vec<(Function, PrivateCells)>, Gap> {
        let (mut places, mut kinds) = (FxHashMap::default(), Vec::<(Kind, Vec<Member>)>::new());
        self.work += (position.functions.len() as u64).pow(2);
        for function in &position.functions {
            let (kind, slots) = self.kind_of(position, function)?;
            let place = *places.entry(kind.clone()).or_insert(kinds.len());
            kinds.extend((place == kinds.len()).then(|| (kind, Vec::new())));
            let members = &mut kinds[place].1;
            if function.family.is_some() || members.iter().all(|it| it.function.family.is_some() || it.slots != slots) {
                members.push(Member { function: function.clone(), slots });
            }
        }
        let code = |token: &Token| if let Token::Closure(code, at) = token { Some((code.number, *at)) } else { None };
        kinds.sort_by_cached_key(|(kind, _)| kind.shape.0.iter().filter_map(code).collect::<Vec<_>>());

        let mut distinct = Vec::new();
        for (kind, members) in kinds {
            let has_family = members.iter().any(|member| member.function.family.is_some());
            let mut reached = Vec::new();
            for Member { function, .. } in &members {
                let mut reader = Reader::new(self, position, &Side::BOTH);
                reader.function(function)?;
                reached.push(private_cells(position, &reader.finish()?));
            }
            let is_many = generalises && members.len() >= LEAST_IN_FAMILY && reached.iter().any(|it| !it.is_empty());
            if has_family || is_many {
                distinct.push((family(kind, &members).ok_or(Gap::Failure)?, reached.into_iter().flatten().collect()));
            } else {
                distinct.extend(members.into_iter().map(|member| member.function).zip(reached));
            }
        }
        Ok(distinct)
    }

    fn kind_of(&mut self, position: &Position, function: &Function) -> Result<(Kind, Vec<Polynomial>), Gap> {
        let ty = function.ty.clone();
        if let Some(family) = &function.family {
            return Ok((Kind { ty, shape: family.shape.clone(), cells: cells_of_family(function) }, Vec::new()));
        }
        let mut reader = Reader::new(self, position, &Side::BOTH);
        Side::BOTH.into_iter().try_for_each(|side| reader.root(side, &function.values[side]))?;
        let Reading { shape, slots, cells, .. } = reader.reading;
        Ok((Kind { ty, shape, cells }, slots.into_iter().map(|slot| slot.number).collect()))
    }

    /// The function itself, or any member of a family.
    pub(super) fn member(&mut self, position: &Position, function: &Function) -> Result<[Value; 2], Gap> {
        let Some(family) = &function.family else { return Ok(function.values.clone()) };
        let slots = family.lattice.any_point(&mut self.symbols)?;
        let roots = self.build(&mut position.clone(), &family.shape, &slots, cells_of_family(function))?;
        roots.try_into().map_err(|_| Gap::Failure)
    }

    /// Whether the two sides are the same code in the same state, and none of it can rebind.
    pub(super) fn is_identical(&mut self, position: &Position) -> Result<bool, Gap> {
        if !self.interface.is_all_alike
            || self.context_updates
            || position.functions.iter().any(|it| it.family.is_some())
        {
            return Ok(false);
        }
        let left = Reader::new(self, position, &[Side::Left]).whole()?;
        let right = Reader::new(self, position, &[Side::Right]).whole()?;
        let uses = left.uses.and(if left.uses.modules { position.uses_of_modules() } else { Uses::default() });
        let is_same_token = |pair: (&Token, &Token)| match pair {
            (Token::Content(_, a), Token::Content(_, b)) => a == b,
            (a, b) => a == b,
        };
        Ok(!(uses.marshalling || (uses.update && position.has_waiting_update()))
            && (!uses.modules || position.has_the_same_modules())
            && left.shape.0.len() == right.shape.0.len()
            && left.shape.0.iter().zip(&right.shape.0).all(is_same_token)
            && left.slots.iter().map(|slot| &slot.number).eq(right.slots.iter().map(|slot| &slot.number))
            && left.objects.iter().map(Rc::as_ptr).eq(right.objects.iter().map(Rc::as_ptr)))
    }
}

fn family(Kind { ty, shape, cells }: Kind, members: &[Member]) -> Option<Function> {
    let lattices = members.iter().map(|member| match &member.function.family {
        Some(family) => family.lattice.clone(),
        None => Lattice::of(&member.slots),
    });
    let lattice = lattices.reduce(|mut all, other| {
        all.include(&other);
        all
    })?;
    let values = cells.map(|cells| {
        Value::data(Form::constructor(Op::Pair, cells.len()), cells.into_iter().map(store::reference).collect())
    });
    Some(Function {
        handle: members.first()?.function.handle,
        ty,
        values,
        family: Some(Rc::new(Family { shape, lattice })),
    })
}
