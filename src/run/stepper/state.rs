//! What there is to see of a configuration beside its terms.

use crate::engine::{Binding, Content, Focus, Leaf, Value};
use crate::extension::{Configuration, NamedThread};
use crate::run::view::{Entry, Listing};
use crate::syntax::Op;
use std::collections::BTreeSet;

/// `moving` is the thread that takes the next step.
pub(super) fn listings(configuration: &Configuration, moving: Option<usize>, is_threaded: bool) -> Vec<Listing> {
    let Configuration { world, threads, updates, .. } = configuration;
    let states = threads.iter().enumerate().filter(|_| is_threaded).map(|(index, named)| match named.thread.focus() {
        _ if named.is_finished => format!("{}: finished", named.name),
        _ if moving == Some(index) => format!("{}: moves next", named.name),
        Focus::Form(redex) if matches!(redex.form.op, Op::Send | Op::Receive) => {
            format!("{}: at {}", named.name, redex.form.op.name())
        }
        _ => format!("{}: ready", named.name),
    });
    let modules = world.declared.modules.values().rev().map(|module| {
        let fields: Vec<&str> = module.fields.iter().map(|field| field.name.as_ref()).collect();
        format!("{} {{{}}}", module.id, fields.join(", "))
    });
    vec![
        scope(threads.get(moving.unwrap_or(0)), is_threaded),
        Listing::plain("threads", states),
        Listing::plain("modules", modules),
        Listing::plain("store", world.store.iter().map(|(cell, value)| format!("{cell} = {}", brief(value)))),
        Listing::plain("waiting updates", updates.iter().map(|update| update.summary())),
    ]
}

/// The binders and marks around the next redex, innermost first, as `update` and `marshal` search them.
fn scope(named: Option<&NamedThread>, is_threaded: bool) -> Listing {
    let mut seen = BTreeSet::new();
    let entries = named.iter().flat_map(|named| named.thread.leaves()).map(|leaf| match leaf {
        Leaf::Mark(mark) => Entry::Prominent(format!("mark {mark}")),
        Leaf::Binding(binding) if seen.insert(binding.name().ident) => Entry::Plain(bound(binding)),
        Leaf::Binding(binding) => Entry::Faint(format!("{} (shadowed)", bound(binding))),
    });
    let owner = named.filter(|_| is_threaded).map_or(String::new(), |named| format!(" of {}", named.name));
    Listing::new(format!("scope{owner}, innermost first"), entries)
}

fn bound(binding: &Binding) -> String {
    let binder = binding.binder();
    let ty = binder.ty().filter(|ty| ty.size() <= 20).map_or(String::new(), |ty| format!(" : {ty}"));
    let rec = if matches!(binding.content(), Content::Recursive(_)) { "rec " } else { "" };
    format!("{rec}{}{ty} = {}", binder.name.ident, binding.held().as_ref().map_or_else(String::new, brief))
}

fn brief(value: &Value) -> String {
    format!("{}{}", if matches!(value, Value::Framed(_)) { "… in " } else { "" }, value.brief())
}
