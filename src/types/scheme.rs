//! Types a running program piece by piece, so that what the run shares is typed once.
//!
//! The rules copy a value wherever it is used, and inference may give each copy another type. The run shares it, so
//! here it gets a *type scheme*, of which each use takes an instance; that accepts just what typing the copies would.
//! Binding frames, cells and fields are not copied by their uses, and have one type each, which in a polymorphic
//! program may be generalised for a frame or a field.
//!
//! First each piece gets its scheme from those of its parts, with [`Schemes::apply`]. After [`Schemes::settle`], the
//! ground type of each use is passed back down, with [`Schemes::instance`]. Equal schemes are one [`Scheme`], so a
//! list of a million integers takes two inferences. What a frame quantifies goes down as [`Head::Quantified`], which
//! makes the binders of its code open.

use super::Demands;
use super::checker::Checker;
use super::record::Access;
use super::solution::Solution;
use super::unify::{Level, Range, Renaming, Ty, View};
use crate::memory::{Charge, Table};
use crate::syntax::{Constant, Head, Name, Result, Span, Term, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::mem::Discriminant;
use std::rc::Rc;
use typed_arena::Arena;

/// A term with a free variable for each of its parts.
pub(crate) struct OpenTerm {
    pub term: Term,
    pub parts: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Scheme(u32);

/// A type without variables. Equal types are one `Ground`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Ground(Ty);

/// An open term at one type.
pub(crate) struct Instance {
    /// With the type of each binder filled in.
    pub term: Term,
    pub parts: Vec<Ground>,
}

/// The level of the variables that a scheme may generalise.
const LOCAL: Level = Level(Level::TOP.0 + 1);

/// A type, and the uses of fields that wait for one of its generic variables to be a record.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Qualified {
    ty: Ty,
    accesses: Vec<Access>,
}

pub(crate) type Parts = SmallVec<[Scheme; 4]>;

pub(crate) struct Schemes<'a> {
    checker: Checker<'a>,
    /// A checker borrows the terms that it is given, and these are found only as the run is walked.
    terms: &'a Arena<Rc<OpenTerm>>,
    schemes: Vec<Qualified>,
    numbers: Table<Qualified, Scheme>,
    constants: FxHashMap<Discriminant<Constant>, Scheme>,
    /// For each open term, the scheme of the function from its parts to it.
    signatures: Table<*const OpenTerm, Scheme>,
    applications: Table<(Scheme, Parts), Scheme>,
    /// In a polymorphic program, where a `let` in a term may generalise its parts, so that no signature describes it.
    inferred: Table<(*const OpenTerm, Parts), Scheme>,
    settled: Table<Scheme, Scheme>,
    grounds: Table<Scheme, Ground>,
    held: Charge,
}

impl<'a> Schemes<'a> {
    pub fn new(mut checker: Checker<'a>, terms: &'a Arena<Rc<OpenTerm>>) -> Schemes<'a> {
        checker.level = LOCAL;
        let (schemes, numbers, constants, signatures, applications, inferred, settled, grounds, held) =
            Default::default();
        Schemes {
            checker,
            terms,
            schemes,
            numbers,
            constants,
            signatures,
            applications,
            inferred,
            settled,
            grounds,
            held,
        }
    }

    pub fn of_constant(&mut self, constant: &Constant) -> Scheme {
        let kind = std::mem::discriminant(constant);
        self.constants.get(&kind).copied().unwrap_or_else(|| {
            let ty = self.checker.constant(constant);
            let scheme = self.fixed(ty);
            *self.constants.entry(kind).or_insert(scheme)
        })
    }

    /// The recorded type, or else one that is still to be found.
    pub fn of_type(&mut self, ty: Option<&Type>) -> Scheme {
        let ty = self.checker.apart(|checker| match ty {
            Some(ty) => checker.scheme_of(ty),
            None => checker.fresh(),
        });
        self.fixed(ty)
    }

    /// `argument ref` or `Marsh argument`.
    pub fn wrapped(&mut self, head: Head, argument: Scheme) -> Result<Scheme> {
        let (waiting, argument) = (self.checker.accesses.len(), self.instantiate(argument));
        let ty = self.checker.graph.apply(head, [argument]);
        self.generalise(ty, waiting)
    }

    /// The argument of such a type.
    pub fn unwrapped(&mut self, Ground(ty): Ground) -> Ground {
        match self.checker.graph.view(ty) {
            View::Apply(_, arguments) if !arguments.is_empty() => self.ground_of(arguments[0]),
            _ => Ground(ty),
        }
    }

    /// One instance of the scheme, for all uses to share.
    pub fn monomorphic(&mut self, scheme: Scheme) -> Scheme {
        if self.checker.graph.level(self.schemes[scheme.0 as usize].ty) <= Level::TOP {
            return scheme;
        }
        self.checker.level = Level::TOP;
        let ty = self.instantiate(scheme);
        self.checker.level = LOCAL;
        self.fixed(ty)
    }

    /// The scheme of a frame that holds a value of this scheme: generic only where a `let` would generalise it.
    pub fn let_bound(&mut self, scheme: Scheme) -> Scheme {
        let waiting = self.checker.accesses.len();
        let ty = self.instantiate(scheme);
        let Checker { graph, accesses, .. } = &mut self.checker;
        accesses[waiting..]
            .iter()
            .flat_map(|access| [access.record, access.field])
            .for_each(|ty| graph.lower(ty, Level::TOP));
        graph.generalise(ty, Level::TOP);
        self.fixed(ty)
    }

    /// The schemes of the functions of a `letrec`, from that of the frame, which holds them as nested pairs.
    pub fn members(&mut self, frame: Scheme, count: usize) -> Vec<Scheme> {
        let (mut rest, mut members) = (self.schemes[frame.0 as usize].ty, Vec::new());
        while members.len() + 1 < count
            && let View::Apply(Head::Pair, halves) = self.checker.graph.view(rest)
        {
            members.push(self.fixed(halves[0]));
            rest = halves[1];
        }
        members.push(self.fixed(rest));
        members
    }

    /// `expected` is monomorphic.
    pub fn require(&mut self, found: Scheme, expected: Scheme, at: &Span) -> Result<()> {
        let [found, expected] = [self.monomorphic(found), expected].map(|scheme| self.instantiate(scheme));
        self.checker.agree(found, expected, at, None)
    }

    /// The scheme of the term whose parts have these schemes.
    pub fn apply(&mut self, open: &Rc<OpenTerm>, parts: Parts) -> Result<Scheme> {
        if self.checker.generalises {
            return self.apply_by_inference(open, parts);
        }
        let key = (self.signature(open)?, parts);
        if let Some(&known) = self.applications.get(&key) {
            return Ok(known);
        }
        self.checker.within_budget(open.term.span())?;
        let waiting = self.checker.accesses.len();
        let mut ty = self.instantiate(key.0);
        for &part in &key.1 {
            let (View::Apply(_, sides), part) = (self.checker.graph.view(ty), self.instantiate(part)) else { break };
            if let Err(error) = self.checker.agree(part, sides[0], open.term.span(), None) {
                // Inferring the term with its parts known finds the very use that is wrong.
                let parts: Vec<Ty> = key.1.iter().map(|&part| self.instantiate(part)).collect();
                return Err(self.infer(open, &parts).err().unwrap_or(error));
            }
            ty = sides[1];
        }
        let scheme = self.generalise(ty, waiting)?;
        self.applications.insert(key, scheme);
        Ok(scheme)
    }

    fn apply_by_inference(&mut self, open: &Rc<OpenTerm>, parts: Parts) -> Result<Scheme> {
        let key = (Rc::as_ptr(open), parts);
        if let Some(&known) = self.inferred.get(&key) {
            return Ok(known);
        }
        let scheme = self.scheme_of(open, |schemes| {
            let parts = schemes.part_types(&key.1);
            let ty = schemes.infer(open, &parts)?;
            schemes.checker.note_shared_values(0, Level::TOP);
            Ok(ty)
        })?;
        self.inferred.insert(key, scheme);
        Ok(scheme)
    }

    fn signature(&mut self, open: &Rc<OpenTerm>) -> Result<Scheme> {
        if let Some(&known) = self.signatures.get(&Rc::as_ptr(open)) {
            return Ok(known);
        }
        let signature = self.scheme_of(open, |schemes| {
            let parts: Vec<Ty> = open.parts.iter().map(|_| schemes.checker.fresh()).collect();
            let result = schemes.infer(open, &parts)?;
            let graph = &mut schemes.checker.graph;
            Ok(parts.iter().rev().fold(result, |result, &part| graph.apply(Head::Function, [part, result])))
        })?;
        self.signatures.insert(Rc::as_ptr(open), signature);
        Ok(signature)
    }

    /// Generalises what `infer` finds for the term. Its binders get their types later, in an instance.
    fn scheme_of(&mut self, open: &OpenTerm, infer: impl FnOnce(&mut Self) -> Result<Ty>) -> Result<Scheme> {
        // The fields come first, since what is found about them is kept.
        open.term.members().try_for_each(|(path, at)| self.checker.field(path, at).map(drop))?;
        let (found, waiting) = (self.checker.found(), self.checker.accesses.len());
        let ty = infer(self)?;
        self.checker.prefer_old_types(found);
        self.checker.forget_binders(found);
        self.checker.built.truncate(found.built);
        self.generalise(ty, waiting)
    }

    /// An instance of each. A part occurs once, so any `let` around it may generalise its variables, unless accesses
    /// wait for them.
    fn part_types(&mut self, parts: &[Scheme]) -> Vec<Ty> {
        let instance = |&part: &Scheme| {
            let is_free = self.checker.generalises && self.schemes[part.0 as usize].accesses.is_empty();
            self.checker.level = if is_free { Level::INNERMOST } else { LOCAL };
            self.instantiate(part)
        };
        let types = parts.iter().map(instance).collect();
        self.checker.level = LOCAL;
        types
    }

    fn infer(&mut self, open: &Rc<OpenTerm>, parts: &[Ty]) -> Result<Ty> {
        let open: &'a OpenTerm = self.terms.alloc(open.clone());
        self.checker.scope = Default::default();
        self.checker.evaluated.clear();
        open.parts.iter().zip(parts).for_each(|(name, &ty)| self.checker.scope.push(name, ty));
        self.checker.infer(&open.term)
    }

    /// What the pieces so far ask of the fields.
    pub fn demands(&mut self) -> Result<Demands> {
        self.checker.demands()
    }

    /// Decides every monomorphic type. Only then can there be instances.
    pub fn settle(&mut self) -> Result<()> {
        self.checker.retry_accesses(0)?;
        self.checker.graph.outermost_variables().into_iter().for_each(|ty| self.checker.graph.follow_hints(ty));
        self.checker.settle(Default::default())?;
        self.checker.graph.outermost_variables().into_iter().for_each(|ty| self.checker.graph.close(ty));
        Ok(())
    }

    /// The type that a frame or a cell of this scheme has been given.
    pub fn ground(&mut self, scheme: Scheme) -> Ground {
        let ty = self.schemes[scheme.0 as usize].ty;
        if !self.checker.graph.is_generic(ty) {
            return self.ground_of(ty);
        }
        self.grounds.get(&scheme).copied().unwrap_or_else(|| {
            let copy = self.checker.graph.instantiate(ty, Level::GENERIC, &mut FxHashMap::default());
            let ground = self.ground_of(copy);
            self.grounds.insert(scheme, ground);
            ground
        })
    }

    /// The scheme as it is now that its monomorphic parts are decided. Many that differed are then the same.
    pub fn settled(&mut self, scheme: Scheme) -> Result<Scheme> {
        if let Some(&known) = self.settled.get(&scheme) {
            return Ok(known);
        }
        let (waiting, ty) = (self.checker.accesses.len(), self.instantiate(scheme));
        let settled = self.generalise(ty, waiting)?;
        self.settled.insert(scheme, settled);
        Ok(settled)
    }

    /// The term at an instance of its scheme. What that leaves open keeps its old type.
    pub fn instance(&mut self, open: &Rc<OpenTerm>, parts: &[Scheme], Ground(wanted): Ground) -> Result<Instance> {
        let found = self.checker.found();
        let parts = self.part_types(parts);
        let ty = self.infer(open, &parts)?;
        self.checker.agree(ty, wanted, open.term.span(), None)?;
        self.checker.retry_accesses(0)?;
        parts.iter().for_each(|&part| self.checker.graph.follow_hints(part));
        self.checker.settle(found)?;
        let term = self.checker.take_binders(found)?.annotate(&open.term);
        Ok(Instance { term, parts: parts.into_iter().map(|part| self.ground_of(part)).collect() })
    }

    /// The types of the fields that were reached.
    pub fn finish(self) -> Result<Solution> {
        self.checker.finish()
    }

    fn ground_of(&mut self, ty: Ty) -> Ground {
        self.checker.graph.close(ty);
        Ground(self.checker.graph.canonical(ty, &mut Renaming::default()))
    }

    fn instantiate(&mut self, scheme: Scheme) -> Ty {
        let (Qualified { ty, accesses }, checker) = (&self.schemes[scheme.0 as usize], &mut self.checker);
        let mut copies = FxHashMap::default();
        let mut copy = |ty| checker.graph.instantiate(ty, checker.level, &mut copies);
        checker.accesses.extend(accesses.iter().map(|access| access.with_types(&mut copy)));
        copy(*ty)
    }

    /// The scheme of a type that has no local variable.
    fn fixed(&mut self, ty: Ty) -> Scheme {
        let ty = self.checker.graph.canonical(ty, &mut Renaming::default());
        self.number(Qualified { ty, accesses: Vec::new() })
    }

    /// Makes the local variables generic, in the type and in the accesses from `waiting` on.
    fn generalise(&mut self, ty: Ty, mut waiting: usize) -> Result<Scheme> {
        loop {
            self.checker.merge_accesses(waiting)?;
            let (graph, mut local) = (&mut self.checker.graph, self.checker.accesses.split_off(waiting));
            while let Some(index) = local.iter().position(|access| graph.level(access.record) <= Level::TOP) {
                graph.lower(local[index].field, Level::TOP);
                self.checker.accesses.push(local.remove(index));
                waiting += 1;
            }
            let mut renaming = Renaming::default();
            let (generic, mut kept) = (graph.canonical(ty, &mut renaming), Vec::new());
            while let Some(index) = local.iter().position(|access| renaming.has(graph.find(access.record))) {
                graph.canonical(local[index].field, &mut renaming);
                kept.push(local.remove(index));
            }
            // No use can tell what the other records are, so they are what they were.
            local.iter().for_each(|access| graph.follow_hints(access.record));
            if local.iter().all(|access| matches!(graph.view(access.record), View::Open(Range::Any))) {
                let mut canonical = |ty| graph.canonical(ty, &mut renaming);
                let accesses = kept.iter().map(|access| access.with_types(&mut canonical)).collect();
                return Ok(self.number(Qualified { ty: generic, accesses }));
            }
            self.checker.accesses.extend(local.into_iter().chain(kept));
        }
    }

    fn number(&mut self, scheme: Qualified) -> Scheme {
        self.numbers.get(&scheme).copied().unwrap_or_else(|| {
            let number = Scheme(self.schemes.len() as u32);
            self.held.grow_by_item::<Qualified>();
            self.schemes.push(scheme.clone());
            self.numbers.insert(scheme, number);
            number
        })
    }
}
