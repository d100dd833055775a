//! Warns where a `.calc` program may not mean what its writer did.

use super::{Binder, Diagnostic, Kind, Name, Op, Prim, Syntax, Term};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Where OCaml reads the same text otherwise.
pub(crate) fn unlike_ocaml(whole: &Term) -> Vec<Diagnostic> {
    let (mut warnings, mut tails) = (Vec::new(), BTreeSet::new());
    for term in whole.subterms().filter(|term| term.span().source().is_some_and(|it| it.syntax == Syntax::Calc)) {
        match term.as_form() {
            Some((Op::Prim(Prim::Less), [left, right])) if is_assignment(left, right) => {
                let warning = Diagnostic::warning("`<-` here is a comparison with a negated number").at(term.span());
                warnings
                    .push(warning.help("a field cannot be assigned, so keep a `ref` in it; to compare, write `< -`"));
            }
            Some((op @ (Op::Pair | Op::Cons), _)) if !tails.contains(&std::ptr::from_ref(term.kind())) => {
                let rest = |term: &&'_ Term| matches!(term.as_form(), Some((own, _)) if own == op);
                let spine: Vec<&Term> =
                    std::iter::successors(Some(term), |term| term.as_form()?.1.get(1).filter(rest)).collect();
                tails.extend(spine.iter().map(|link| std::ptr::from_ref(link.kind())));
                warnings.extend(cut_scope(op, &spine));
            }
            _ => {}
        }
    }
    warnings
}

fn is_assignment(left: &Term, right: &Term) -> bool {
    matches!(left.as_form(), Some((Op::Field(_), _)))
        && right.span().text().starts_with('-')
        && right.span().before().is_some_and(|before| before.ends_with('<'))
}

/// The last item of a tuple or a list that ends in the scope of a variable which a later item uses.
fn cut_scope(op: &Op, spine: &[&Term]) -> Option<Diagnostic> {
    let operands = |link| Term::as_form(link).map_or(&[][..], |(_, operands)| operands);
    let items: Vec<&Term> =
        spine.iter().filter_map(|link| operands(link).first()).chain(operands(spine.last()?).last()).collect();
    let first = items.iter().position(|item| !open_binders(item).is_empty())?;
    let mut used: BTreeSet<Name> = BTreeSet::new();
    for item in items[first..].iter().rev() {
        if let Some(binder) = open_binders(item).into_iter().find(|binder| used.contains(&binder.name)) {
            let (separator, name) = (if *op == Op::Pair { "comma" } else { "`;`" }, &binder.name);
            let warning =
                Diagnostic::warning(format!("the scope of this `{name}` ends at the {separator}, unlike in OCaml"));
            let warning = warning.label(&binder.span, format!("the `{name}` after the {separator} is another"));
            return Some(warning.help("put brackets around what belongs together"));
        }
        used.extend(item.free_names());
    }
    None
}

/// The binders whose scope ends only where the term does, with no bracket to close it.
fn open_binders(mut term: &Term) -> Vec<&Rc<Binder>> {
    let mut binders = Vec::new();
    while let Some(last) = term.children().pop().filter(|last| last.term.span().range().end == term.span().range().end)
    {
        binders.extend(last.binders);
        term = last.term;
    }
    binders
}

/// `y_1` and `y_2` are two identifiers, where the paper's `y₁` and `y₂` are one.
pub(crate) fn mistaken_tags(terms: &[Term]) -> Vec<Diagnostic> {
    let mut numbered: BTreeMap<&str, BTreeMap<&str, &Binder>> = BTreeMap::new();
    let children = terms.iter().flat_map(Term::subterms).filter(|term| !matches!(term.kind(), Kind::Marshalled(_)));
    for binder in children.flat_map(Term::children).flat_map(|child| child.binders) {
        if let Some((stem, number)) = binder.name.identifier().rsplit_once('_')
            && !stem.is_empty()
            && number.parse::<u32>().is_ok()
        {
            numbered.entry(stem).or_default().entry(number).or_insert(binder);
        }
    }
    let warning = |(stem, binders): (&str, BTreeMap<&str, &Binder>)| {
        let mut binders = binders.into_iter();
        let ((a, first), (b, second)) = (binders.next()?, binders.next()?);
        let warning = Diagnostic::warning(format!(
            "`{stem}_{a}` and `{stem}_{b}` are two identifiers, so neither is rebound to the other"
        ));
        Some(
            warning
                .at(&second.span)
                .at(&first.span)
                .help(format!("for one identifier with two tags, write `{stem}#{a}` and `{stem}#{b}`")),
        )
    };
    numbered.into_iter().filter_map(warning).collect()
}
