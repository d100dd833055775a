//! What the rest of a run can still observe, given its declarations and the updates that wait.

use super::fingerprint;
use super::hash::Digest;
use super::prospect::{self, Prospect};
use super::survey::Survey;
use crate::engine::Leaf;
use crate::extension::{Configuration, Rebind};
use crate::syntax::{Binder, Change, Ident, Kind, ModuleName};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

pub(super) struct Outlook {
    /// Of the declarations and the waiting updates.
    pub digest: Digest,
    pub waiting: usize,
    /// No frame may be left out of a fingerprint.
    pub sees_every_frame: bool,
    marshals: bool,
    pub unmarshals: bool,
    pub checks_library: bool,
    rebind: Rebind,
    /// In the order of their updates.
    targets: Vec<Target>,
    /// The identifiers whose binders may be found by name, and then read.
    pub read_by_name: BTreeSet<Ident>,
    /// The loads whose effect may depend on the threads' terms.
    pub prospects: Vec<Prospect>,
    /// The modules of which some update brings a version, and those among them that it replaces.
    pub updated: Vec<ModuleName>,
    pub replaced: Vec<ModuleName>,
}

/// The `x` of `x <= e`.
struct Target {
    ident: Ident,
    /// `e` is no value, so it may itself update, marshal or unmarshal, with only the frames above `x` around it.
    runs_code: bool,
}

impl Outlook {
    pub fn digest_of(configuration: &Configuration) -> Digest {
        let waiting = configuration.updates.len();
        Digest::of(&(waiting, fingerprint::declarations(&configuration.world.declared, waiting > 0)))
    }

    pub fn of(configuration: &Configuration, survey: &Survey) -> Outlook {
        let world = &configuration.world;
        let changes: Vec<&Change> = configuration.updates.iter().map(|update| &update.change).collect();
        let (mut targets, mut read_by_name) = (Vec::new(), survey.lessons.rebound.clone());
        let (mut updated, mut replaced) = (Vec::new(), Vec::new());
        for change in &changes {
            updated.extend(change.modules().iter().map(|module| module.id.name.clone()));
            match change {
                Change::Rebind { target, replacement } => {
                    targets.push(Target { ident: target.clone(), runs_code: !replacement.is_value() });
                    read_by_name.extend(replacement.subterms().filter_map(|term| match term.kind() {
                        Kind::Var(name) => Some(name.ident.clone()),
                        _ => None,
                    }));
                }
                Change::Replace(module) => replaced.push(module.id.name.clone()),
                Change::Skip | Change::Load(_) => {}
            }
        }
        // A replacement drops some dead binders, and so uncovers those that they hid.
        let may_uncover = !replaced.is_empty() && (survey.unmarshals || !targets.is_empty());
        Outlook {
            digest: Outlook::digest_of(configuration),
            waiting: changes.len(),
            sees_every_frame: survey.is_opaque || may_uncover,
            marshals: survey.marshals,
            unmarshals: survey.unmarshals,
            checks_library: survey.checks_library,
            rebind: world.rebind,
            targets,
            read_by_name,
            prospects: if world.typed { prospect::all(&world.declared, &changes, survey) } else { Vec::new() },
            updated,
            replaced,
        }
    }

    /// Whether a waiting module's type check may be decided by a frame that nothing mentions.
    pub fn checks_types(&self) -> bool {
        !self.prospects.is_empty()
    }

    /// Whether a mention of the binder may come to stand for another value.
    pub fn may_rebind(&self, binder: &Binder) -> bool {
        let is_target = self.targets.iter().any(|target| target.ident == binder.name.ident);
        is_target || self.marshals || self.unmarshals || self.sees_every_frame
    }

    /// Whether a package records the binder even if it does not use it.
    pub fn always_records(&self, binder: &Binder) -> bool {
        self.rebind == Rebind::All && binder.is_rebindable()
    }

    /// For each frame of a nest, innermost first, whether a search from inside can stop at it: at a mark for
    /// `marshal` and `unmarshal`, or at the target of an update.
    pub fn stops(&self, leaves: &[&Leaf]) -> Vec<bool> {
        let (mut stops, mut starts) = (vec![self.sees_every_frame; leaves.len()], BTreeSet::from([0]));
        for Target { ident, runs_code } in &self.targets {
            let is_target = |leaf: &&Leaf| leaf.binding().is_some_and(|it| it.site().binder.name.ident == *ident);
            let nearest = |&start: &usize| Some(start + leaves[start..].iter().position(is_target)?);
            for found in starts.iter().filter_map(nearest).collect::<Vec<_>>() {
                stops[found] = true;
                starts.extend(runs_code.then_some(found + 1));
            }
        }
        let mut met = FxHashSet::default();
        for (index, leaf) in leaves.iter().enumerate() {
            if starts.contains(&index) {
                met.clear();
            }
            if let Leaf::Mark(mark) = leaf {
                stops[index] |= met.insert(mark);
            }
        }
        stops
    }
}
