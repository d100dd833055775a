//! Calls: straight to the body of a known function that is given all its arguments, and otherwise through a closure.

use super::data::written_parts;
use super::function::Known;
use super::{Binding, Compiler, Place, Target};
use crate::machine::code::Rebuilding;
use crate::machine::instruction::{Instruction, Register};
use crate::syntax::{Kind, Library, Op, Term};

/// An argument, or a part of one, that fills `width` registers.
struct Piece<'a> {
    term: &'a Term,
    width: usize,
}

impl<'a> Compiler<'a> {
    pub(super) fn call(&mut self, call: &'a Term, target: Target) {
        let (mut head, mut arguments) = (call, Vec::new());
        while let Some((Op::Apply, [function, argument])) = head.as_form() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        let spare = self.draft.top;
        let target_after = |taken: usize| if taken == arguments.len() { target } else { Target::Into(spare) };

        // The head takes as many arguments as it can, and what it gives is applied to the rest.
        let (mut function, taken) = if let (Some(function), [argument, ..]) = (self.library_name(head), &*arguments) {
            let argument = self.operand(argument);
            // A library call is two steps.
            self.charge();
            self.charge();
            self.produce(target_after(1), spare, |to| Instruction::Library { to, function, argument });
            (spare, 1)
        } else if let Some(Binding { place, known: Some(known) }) = self.binding_of(head)
            && let (Some(given), true) = (arguments.get(..known.widths.len()), self.is_direct())
        {
            self.known_call(&known, place, given, target_after(given.len()));
            (spare, given.len())
        } else {
            (self.operand(head), 0)
        };
        for (index, argument) in arguments.iter().enumerate().skip(taken) {
            self.draft.top = spare.max(function.after(1));
            let argument = self.operand(argument);
            self.apply(function, argument, spare, target_after(index + 1));
            function = spare;
        }
    }

    fn library_name(&self, term: &'a Term) -> Option<Library> {
        match term.kind() {
            Kind::Var(name) => Library::of(name).filter(|function| !matches!(function, Library::Defined(_))),
            _ => None,
        }
    }

    pub(super) fn apply(&mut self, function: Register, argument: Register, frame: Register, target: Target) {
        self.charge();
        if target == Target::Tail {
            return self.emit(Instruction::TailApply { function, argument, link: self.draft.link });
        }
        self.emit(Instruction::Apply { frame, function, argument });
        self.deliver_top(frame, target);
    }

    fn known_call(&mut self, known: &Known, closure: Place, arguments: &[&'a Term], target: Target) {
        let mut pieces = Vec::new();
        for (argument, &width) in arguments.iter().zip(&known.widths) {
            let (written, rest) = written_parts(argument, width);
            pieces.extend(written.iter().map(|term| Piece { term, width: 1 }));
            pieces.push(Piece { term: rest, width: width - written.len() });
        }
        if target == Target::Tail {
            let arguments = self.tail_arguments(&pieces, known.captures.then_some(closure));
            return self.tail_call(known, arguments, closure);
        }
        let frame = self.draft.top;
        for Piece { term, width } in pieces {
            let mut last = self.push(term);
            for _ in 1..width {
                self.emit(Instruction::Split { to: last, pair: last });
                last = self.claim(1);
            }
        }
        let link = self.draft.top;
        if known.captures {
            self.fetch(closure, Target::Into(link.after(1)));
        }
        self.emit(Instruction::Call { frame, link, target: known.body });
        self.deliver_top(frame, target);
    }

    /// Evaluates the arguments of a tail call. The last one that needs computing goes straight to its own register,
    /// if nothing else is still to be read from there.
    fn tail_arguments(&mut self, pieces: &[Piece<'a>], closure: Option<Place>) -> Vec<Place> {
        let ready: Vec<Option<Place>> = (pieces.iter())
            .map(|piece| self.binding_of(piece.term).filter(|_| piece.width == 1).map(|binding| binding.place))
            .collect();
        let last_computed = ready.iter().rposition(Option::is_none);
        let mut places = Vec::new();
        for (index, (piece, place)) in pieces.iter().zip(&ready).enumerate() {
            let own = Register(0).after(places.len());
            let is_free = || {
                let mut others = places.iter().chain(ready[index..].iter().flatten()).chain(&closure);
                own < self.draft.link && others.all(|&other| self.source(other) != Some(own))
            };
            match place {
                Some(place) => places.push(*place),
                None if Some(index) == last_computed && piece.width == 1 && is_free() => {
                    self.term(piece.term, Target::Into(own));
                    places.push(Place::Register(own));
                }
                None => places.extend(self.spread(piece.term, piece.width).into_iter().map(Place::Register)),
            }
        }
        places
    }

    /// The register that fetching from a place reads.
    fn source(&self, place: Place) -> Option<Register> {
        match place {
            Place::Register(register) => Some(register),
            Place::Captured(_) | Place::Sibling(_) => Some(self.draft.link.after(1)),
            Place::Static(_) => None,
        }
    }

    /// Makes this frame the callee's: all its registers are filled as if at once, and then comes a jump.
    pub(super) fn tail_call(&mut self, known: &Known, mut frame: Vec<Place>, closure: Place) {
        frame.push(Place::Register(self.draft.link));
        frame.extend(known.captures.then_some(closure));
        let mut spare = self.draft.top.max(Register(0).after(frame.len()));
        let mut moves: Vec<(Register, Place)> = Register(0).row(frame.len()).zip(frame).collect();
        moves.retain(|&(to, from)| !matches!(from, Place::Register(from) if from == to));
        let mut progress = Rebuilding { written: Vec::new(), links: vec![self.draft.link] };
        let jump = loop {
            if let [(to, Place::Register(from))] = *moves {
                break Instruction::MoveAndJump { to, from, target: known.body };
            }
            let is_read = |index: usize, register| {
                moves
                    .iter()
                    .enumerate()
                    .any(|(other, &(_, from))| other != index && self.source(from) == Some(register))
            };
            let unread = (0..moves.len()).find(|&index| !is_read(index, moves[index].0));
            let blocking = || {
                let is_overwritten = |from| moves.iter().any(|&(to, _)| self.source(from) == Some(to));
                moves.iter().position(|&(_, from)| is_overwritten(from))
            };
            let (to, from) = match (unread, blocking()) {
                (Some(index), _) => moves.remove(index),
                // The moves left form cycles, so one value waits in a spare register.
                (None, Some(index)) => {
                    let waiting = spare;
                    spare = spare.after(1);
                    (waiting, std::mem::replace(&mut moves[index].1, Place::Register(waiting)))
                }
                (None, None) => break Instruction::Jump { target: known.body },
            };
            self.reach(spare);
            self.fetch(from, Target::Into(to));
            progress.written.push(to);
            progress.links.retain(|link| *link != to);
            if matches!(from, Place::Register(from) if progress.links.contains(&from)) {
                progress.links.push(to);
            }
            self.draft.rebuilding = Some(progress.clone().into());
        };
        self.emit(jump);
    }
}
