//! The type checks that the waiting modules may make of the threads.
//!
//! Most updates keep the type of every field. The typing that the run has then still holds, so the update is accepted
//! and no binder changes, whatever the threads are doing. Such an update has no prospect.

use super::survey::Survey;
use crate::engine::Thread;
use crate::extension::{Refusal, World, demands};
use crate::syntax::{Change, Declared, Field, Module, Owner, Path, Result, Type};
use crate::types::{Checker, Demands, Discipline, monomorphic_if_possible};
use std::rc::Rc;

/// Each load that may be rejected doubles the declarations that later ones may meet. Past this many, none is followed.
const MOST_HISTORIES: usize = 16;

pub(super) enum Prospect {
    Check {
        /// The declarations under which the threads are checked: first as the run is, and then polymorphically.
        attempts: Vec<Declared>,
        /// The binders may get other types, which something may then compare.
        may_retype: bool,
    },
    /// The declarations at the time of the load are not known.
    Unknown,
}

/// The declarations after some of the waiting updates have been accepted.
struct History {
    declared: Declared,
    /// Each of them kept the types of the fields, so the recorded types are those of the run.
    keeps_types: bool,
}

pub(super) fn all(declared: &Declared, changes: &[&Change], survey: &Survey) -> Vec<Prospect> {
    let names_fields = |change: &&Change| matches!(change, Change::Rebind { replacement, .. } if replacement.members().next().is_some());
    let start = History { declared: declared.clone(), keeps_types: !changes.iter().any(names_fields) };
    let (mut prospects, mut histories) = (Vec::new(), vec![start]);
    for (index, change) in changes.iter().enumerate() {
        let Change::Load(modules) = change else { continue };
        let (earlier, later) = (&changes[..index], &changes[index + 1..]);
        if histories.len() > MOST_HISTORIES || earlier.iter().any(|change| matches!(change, Change::Replace(_))) {
            return vec![Prospect::Unknown];
        }
        let compares_types =
            survey.unmarshals || later.iter().any(|it| matches!(it, Change::Rebind { .. } | Change::Replace(_)));
        for history in std::mem::take(&mut histories) {
            let alone = history.declared.load(modules, None).and_then(|loaded| {
                let check = |declared: &Declared| typed(declared, &paths(modules), Discipline::Afresh);
                Ok((monomorphic_if_possible(&loaded, check, |_| true)?, loaded))
            });
            let (alone, loaded) = match alone {
                Ok(both) => both,
                Err(error) if matches!(Refusal::from(error.clone()), Refusal::Limit(_)) => {
                    return vec![Prospect::Unknown];
                }
                // It is rejected whatever the threads are doing.
                Err(_) => {
                    histories.push(history);
                    continue;
                }
            };
            let kept = history.keeps_types.then(|| at_old_types(&history.declared, &loaded, &alone, modules));
            if let Some(kept) = kept.flatten() {
                // A new field whose own code leaves its type open gets the old type only while some thread asks for it.
                let is_decided = |path: &Path| type_of(&alone, path) == type_of(&kept, path);
                if compares_types && !paths(modules).iter().all(is_decided) {
                    prospects.push(Prospect::Check { attempts: vec![loaded], may_retype: false });
                }
                histories.push(History { declared: kept, keeps_types: true });
                continue;
            }
            if survey.lessons.generalises {
                return vec![Prospect::Unknown];
            }
            let mut attempts = vec![loaded.clone()];
            attempts.extend((!loaded.is_polymorphic).then(|| Declared { is_polymorphic: true, ..loaded.clone() }));
            let may_retype = compares_types || later.iter().any(|it| matches!(it, Change::Load(_)));
            prospects.push(Prospect::Check { attempts, may_retype });
            histories.extend([history, History { declared: loaded, keeps_types: false }]);
        }
    }
    prospects
}

impl Prospect {
    /// All that the check takes from the thread: for each attempt, its demands, or `None` if it is rejected. There is
    /// no answer if the check may take more, so that any step may matter.
    pub fn verdicts(&self, world: &World, thread: &Thread) -> Option<Vec<Option<Demands>>> {
        let verdict = |declared: &Declared| match demands(world, thread, declared) {
            Ok(demands) => (!demands.is_partial).then_some(Some(demands)),
            Err(Refusal::Rejected(_)) => Some(None),
            Err(Refusal::Limit(_)) => None,
        };
        let Prospect::Check { attempts, may_retype } = self else {
            return verdict(&world.declared)??.fields.is_empty().then(Vec::new);
        };
        let verdicts = attempts.iter().map(verdict).collect::<Option<Vec<_>>>()?;
        let keeps_type = |(path, ty): (&Path, &Type)| {
            let recorded = [path, &newest(path)].map(|path| type_of(&world.declared, path));
            recorded.into_iter().flatten().all(|old| match world.declared.is_polymorphic {
                true => ty.is_at_least_as_general_as(old),
                false => ty == old,
            })
        };
        let is_steady = verdicts.first()?.iter().flat_map(|demands| &demands.fields).all(keeps_type);
        (is_steady || !may_retype).then_some(verdicts)
    }
}

/// The `loaded` declarations, if they check with each field in use at the type that it had `before`. `alone` has the
/// types that the new `modules` get by themselves.
fn at_old_types(before: &Declared, loaded: &Declared, alone: &Declared, modules: &[Module]) -> Option<Declared> {
    let is_in_use = |path: &Path| !before.unnamed.contains(path) && !before.unchecked.contains(path);
    let (mut hinted, mut required) = (loaded.clone(), Vec::new());
    for old in before.modules.values() {
        let is_newest = before.newest(&old.id.name).is_some_and(|newest| newest.id == old.id);
        for Field { name, inferred, .. } in old.fields.iter().filter(|field| is_in_use(&old.id.path(&field.name))) {
            required.push((old.id.path(name), inferred.as_ref()?));
            let Some(new) = loaded.newest(&old.id.name).filter(|new| is_newest && new.id != old.id) else { continue };
            let module = Rc::make_mut(hinted.modules.get_mut(&new.id)?);
            let field = module.fields.iter_mut().find(|field| field.name == *name)?;
            // A check that is given a field's type does not look at its annotation.
            if field.annotation.is_some() && type_of(alone, &new.id.path(name)) != inferred.as_ref() {
                return None;
            }
            field.inferred = inferred.clone();
            required.push((new.id.path(name), inferred.as_ref()?));
        }
    }
    let checked: Vec<Path> = required.iter().map(|(path, _)| path.clone()).chain(paths(modules)).collect();
    let kept = typed(&hinted, &checked, Discipline::Linking).ok()?;
    let holds =
        |(path, old): &(Path, &Type)| type_of(&kept, path).is_some_and(|new| new.is_at_least_as_general_as(old));
    required.iter().all(holds).then_some(kept)
}

/// The declarations with the types of these fields filled in.
fn typed(declared: &Declared, fields: &[Path], discipline: Discipline) -> Result<Declared> {
    let mut checker = Checker::new(declared, discipline).of_run();
    fields.iter().try_for_each(|path| checker.field(path, &Default::default()).map(drop))?;
    Ok(checker.finish()?.annotate_fields(declared))
}

fn paths(modules: &[Module]) -> Vec<Path> {
    modules.iter().flat_map(|module| module.fields.iter().map(|field| module.id.path(&field.name))).collect()
}

fn type_of<'a>(declared: &'a Declared, path: &Path) -> Option<&'a Type> {
    declared.field(path)?.1.inferred.as_ref()
}

/// `M.z`, from `M^n.z`.
fn newest(path: &Path) -> Path {
    match &path.owner {
        Owner::Exactly(id) => Path { owner: Owner::Newest(id.name.clone()), name: path.name.clone() },
        _ => path.clone(),
    }
}
