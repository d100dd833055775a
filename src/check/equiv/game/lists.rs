//! Up to the contents of a list that both sides keep in a cell, so that a stack or a log has finitely many shapes.

use super::position::Position;
use super::shape::Reader;
use super::symbol::{Sort, Symbol};
use super::{Game, Gap, Side};
use crate::check::solver::Polynomial;
use crate::syntax::{Cell, Head, Op, Type};

/// A shorter list is kept, as a program may rely on its having a head.
const SHORTEST: usize = 2;

/// A list of integers, characters or strings.
#[derive(PartialEq)]
struct List {
    element: Type,
    elements: Vec<Polynomial>,
    unknown_rest: Option<Polynomial>,
}

impl Game {
    /// Puts one unknown list in the place of equal ones.
    pub(super) fn forget_lists(&mut self, position: &mut Position) -> Result<(), Gap> {
        let cells = Reader::new(self, position, &Side::BOTH).whole()?.cells;
        let mut lists: Vec<(Side, Cell, List)> = Vec::new();
        for side in Side::BOTH {
            for &cell in cells[side].iter().filter(|&&cell| position.object_with(side, cell).is_none()) {
                lists.extend(self.list_in(position, side, cell).map(|list| (side, cell, list)));
            }
        }
        while let Some((side, cell, list)) = lists.pop() {
            let equal: Vec<_> =
                lists.extract_if(.., |(.., other)| *other == list).map(|(it, cell, _)| (it, cell)).collect();
            if equal.iter().any(|(other, _)| *other != side) {
                let unknown =
                    position.knowledge.fresh(&mut self.symbols, &Type::apply(Head::List, vec![list.element]))?;
                for (side, cell) in equal.into_iter().chain([(side, cell)]) {
                    position.runtimes[side].store.set(cell, &unknown);
                }
            }
        }
        Ok(())
    }

    fn list_in(&mut self, position: &Position, side: Side, cell: Cell) -> Option<List> {
        let runtime = &position.runtimes[side];
        let seen =
            |game: &Game, value| position.knowledge.refined(&game.symbols, side, runtime.see_through(&value)).ok();
        let (mut rest, mut elements) = (seen(self, runtime.store.get(cell)?.clone())?, Vec::new());
        while let Some((Op::Cons, [head, tail])) = rest.as_data().map(|data| (&data.form.op, data.parts.as_slice())) {
            let (head, tail) = (seen(self, head.clone())?, seen(self, tail.clone())?);
            elements.push(self.symbols.symbol_of(&head).filter(|head| head.sort() != Sort::Data)?);
            rest = tail;
        }
        let element = elements.get(SHORTEST - 1)?.ty.clone();
        elements.iter().all(|it| it.ty == element && it.sort().is_scalar()).then(|| List {
            element,
            elements: elements.into_iter().map(|it| it.number).collect(),
            unknown_rest: rest.as_object::<Symbol>().map(|it| it.number.clone()),
        })
    }
}
