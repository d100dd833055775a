//! What there is to see of a configuration beside its terms.

use super::Step;
use crate::engine::{Binding, Content, Context, ContextFrame, Focus, Value};
use crate::extension::Configuration;
use crate::run::view::{Entry, Listing};
use crate::syntax::{Ident, Name, Op, Tag, ThreadName};
use std::collections::BTreeSet;

/// `step` is the one that is shown, if any, and `moving` is the thread that takes the next.
pub(super) fn listings(
    configuration: &Configuration,
    step: Option<&Step>,
    moving: Option<usize>,
    is_threaded: bool,
) -> Vec<Listing> {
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
    let at_redex = step.and_then(|step| step.moved.first()).map(|moved| {
        let [before, _] = moved.sides();
        (&moved.name, before.snapshot.context)
    });
    let standing = || threads.get(moving.unwrap_or(0)).map(|named| (&named.name, named.thread.snapshot().context));
    let (owner, context) = at_redex.or_else(standing).unzip();
    vec![
        scope(&context.unwrap_or_default(), owner.filter(|_| is_threaded)),
        Listing::plain("threads", states),
        Listing::plain("modules", modules),
        Listing::plain("store", world.store.iter().map(|(cell, value)| format!("{cell} = {}", brief(value)))),
        Listing::plain("waiting updates", updates.iter().map(|update| update.summary())),
    ]
}

/// The binders and marks around the redex, innermost first, as `update` and `marshal` search them.
fn scope(context: &Context, owner: Option<&ThreadName>) -> Listing {
    let (mut seen, nearest) = (BTreeSet::new(), context.innermost_first().take(Listing::MOST));
    let tagged = nearest.filter_map(|frame| match frame {
        ContextFrame::Binding(binding) if binding.shown_tag() > 0 => Some(binding.name().ident),
        _ => None,
    });
    let tagged = tagged.collect();
    let bound = |binding| bound(binding, &tagged);
    let entries = context.innermost_first().filter_map(|frame| match frame {
        ContextFrame::Mark(mark) => Some(Entry::Prominent(format!("mark {mark}"))),
        ContextFrame::Binding(binding) if seen.insert(binding.name().ident) => Some(Entry::Plain(bound(binding))),
        ContextFrame::Binding(binding) => Some(Entry::Faint(format!("{} (shadowed)", bound(binding)))),
        _ => None,
    });
    let owner = owner.map_or(String::new(), |name| format!(" of {name}"));
    Listing::new(format!("scope{owner}, innermost first"), entries)
}

/// If some binders of an identifier have their tags, it is among `tagged`, and all do.
fn bound(binding: &Binding, tagged: &BTreeSet<Ident>) -> String {
    let binder = binding.binder();
    let ty = binder.ty().filter(|ty| ty.size() <= 20).map_or(String::new(), |ty| format!(" : {ty}"));
    let rec = if matches!(binding.content(), Content::Recursive(_)) { "rec " } else { "" };
    let tag = binding.own_tag().filter(|_| tagged.contains(&binder.name.ident)).unwrap_or(binding.shown_tag());
    let name = Name { ident: binder.name.ident.clone(), tag: Tag::Written(tag) };
    format!("{rec}{name}{ty} = {}", binding.held().as_ref().map_or_else(String::new, brief))
}

fn brief(value: &Value) -> String {
    format!("{}{}", if matches!(value, Value::Framed(_)) { "… in " } else { "" }, value.brief())
}
