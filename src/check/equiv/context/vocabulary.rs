//! What contexts are made from: the constants, names and marks of the terms, and their declarations.

use super::super::expression::Expr;
use super::super::hole::Context;
use super::super::observe::Observation;
use super::parts::Parts;
use crate::check::equiv::hole::at_int;
use crate::program::Program;
use crate::syntax::{Change, Constant, Declared, Head, Kind, Library, Mark, Op, Result, Syntax, Term, Type, Update};
use num_bigint::BigInt;
use rustc_hash::FxHashSet;
use std::hash::Hash;

/// The most constants of a type, and the most names.
const MOST: usize = 200;

#[derive(Clone)]
pub(in crate::check::equiv) struct Vocabulary {
    pub(super) ty: Type,
    pub(super) declared: Declared,
    pub(super) parts: Parts,
    /// Contexts may marshal and update of their own accord.
    pub(super) rebinding: bool,
    pub(super) integers: Constants,
    pub(super) strings: Constants,
    pub(super) characters: Constants,
    /// The terms' binders, as a `let` writes them; only known where something can rebind.
    pub(super) names: Vec<(String, Type)>,
    pub(super) marks: Vec<Mark>,
    /// The library functions that the terms use.
    pub(super) library: Vec<Library>,
    /// One use of a term cannot affect the next, so there is no point in making two.
    pub(super) is_stateless: bool,
    pub(super) writes: bool,
    pub(super) updates: bool,
    pub(super) marshals: bool,
}

/// As source text.
#[derive(Clone)]
pub(super) struct Constants {
    /// In the terms.
    pub own: Vec<String>,
    /// Next to those, or to the simplest.
    pub near: Vec<String>,
    /// With nothing to recommend them.
    pub wide: Vec<String>,
}

impl Vocabulary {
    /// `bare` is the run of a term by itself.
    pub fn new(programs: &[Program], ty: Type, bare: Option<&Observation>, rebinding: bool) -> Result<Vocabulary> {
        let ascription = Context::ascribing(&ty, rebinding);
        let programs = programs.iter().map(|program| ascription.around(program)).collect::<Result<Vec<_>>>()?;
        let mut terms: Vec<Term> = programs.iter().flat_map(Program::terms).collect();
        for Update { change, .. } in programs.iter().flat_map(|program| &program.updates) {
            if let Change::Rebind { replacement, .. } = change {
                terms.push(replacement.clone());
            }
            terms.extend(change.modules().iter().flat_map(|module| &module.fields).map(|field| field.value.clone()));
        }
        let all = || terms.iter().flat_map(Term::subterms);
        let used = all().filter_map(|term| if let Kind::Var(name) = term.kind() { Library::of(name) } else { None });
        let used = distinct(used, usize::MAX);
        // Such as `incr`, which writes for its caller.
        let defined: Vec<Term> =
            used.iter().filter_map(|it| if let Library::Defined(it) = it { Some(it.term()) } else { None }).collect();
        let has = |wanted: fn(&Op) -> bool| terms.iter().chain(&defined).flat_map(Term::ops).any(wanted);
        let constants = distinct(all().flat_map(Term::constants), usize::MAX);
        let binders = all().flat_map(|term| term.children().into_iter().flat_map(|child| child.binders));
        let names = binders
            .filter(|binder| !binder.is_open())
            .filter_map(|binder| Some((binder.name.ident.clone(), at_int(binder.ty()?))));
        let marks = all().filter_map(|term| match term.as_form()? {
            (Op::Marshal(mark) | Op::Unmarshal(mark), _) => Some(mark.clone()),
            _ => None,
        });
        let own_marks =
            all().filter_map(|term| if let Kind::Mark { mark, .. } = term.kind() { Some(mark.clone()) } else { None });
        let declared = programs.first().map(|program| program.declared.clone()).unwrap_or_default();
        let rebindable = |it: Library| if let Library::Defined(_) = it { it.guards(declared.syntax) } else { vec![it] };
        let library = distinct(used.iter().copied().flat_map(rebindable), MOST);
        let has_state = has(|op| matches!(op, Op::Ref | Op::Read | Op::Write)) || library.contains(&Library::ReadLine);
        let has_cells = declared.heads_reached([&ty]).contains(&&Head::Ref);
        Ok(Vocabulary {
            is_stateless: !(has_state || has_cells || programs.iter().any(Program::can_rebind)),
            parts: Parts::of(bare, &ty, &declared),
            integers: integers(&constants),
            strings: strings(&constants, declared.syntax),
            characters: characters(&constants),
            names: distinct(
                names.filter(|(name, _)| !name.is_private()).map(|(name, ty)| (name.as_value(declared.syntax), ty)),
                MOST,
            ),
            marks: distinct(marks.chain(own_marks), MOST),
            library,
            writes: has(|op| *op == Op::Write),
            updates: has(|op| *op == Op::Update),
            marshals: has(Op::is_marshalling),
            ty,
            declared,
            rebinding,
        })
    }

    pub(super) fn parse(&self, text: &str) -> Result<Term> {
        self.declared.parse_term(&self.declared.source("context", text)?)
    }

    /// Without the parentheses that it does not need. An update is shown as it was written.
    pub(super) fn plain(&self, text: &str) -> String {
        self.parse(text).map_or_else(|_| text.to_owned(), |term| term.to_string())
    }

    /// The fields of the modules, through which alone an abstract value or a module's behaviour can be seen.
    pub(super) fn fields(&self) -> Vec<Expr> {
        let newest = self
            .declared
            .modules
            .values()
            .filter(|module| self.declared.newest(&module.id.name).is_some_and(|newest| newest.id == module.id));
        let fields = newest.flat_map(|module| module.fields.iter().map(move |field| (&module.id.name, field)));
        fields
            .filter_map(|(module, field)| {
                Some(Expr { text: format!("{module}.{}", field.name), ty: at_int(field.inferred.as_ref()?) })
            })
            .collect()
    }
}

fn distinct<T: Clone + Eq + Hash>(items: impl IntoIterator<Item = T>, most: usize) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).take(most).collect()
}

/// No constant is in two tiers, and `simplest` is in none.
fn tiers(simplest: Constant, tiers: [Vec<Constant>; 3], syntax: Syntax) -> Constants {
    let mut seen = FxHashSet::from_iter([simplest]);
    let [own, near, wide] = tiers.map(|tier| {
        tier.into_iter()
            .filter(|constant| seen.insert(constant.clone()))
            .take(MOST)
            .map(|constant| format!("({})", constant.written_in(syntax)))
            .collect()
    });
    Constants { own, near, wide }
}

fn integers(constants: &[Constant]) -> Constants {
    let own: Vec<BigInt> = constants.iter().filter_map(Constant::to_big).take(MOST).collect();
    let near = [1, -1, 2].map(BigInt::from).into_iter().chain(own.iter().flat_map(|n| [n + 1, n - 1]));
    let wide = (-16..=64).chain([100, 256, 1000]).map(BigInt::from);
    let all: [Vec<BigInt>; 3] = [own.clone(), near.collect(), wide.collect()];
    tiers(Constant::Int(0), all.map(|tier| tier.into_iter().map(Constant::integer).collect()), Syntax::Calc)
}

fn characters(constants: &[Constant]) -> Constants {
    let own: Vec<u8> =
        constants.iter().filter_map(|it| if let Constant::Char(byte) = it { Some(*byte) } else { None }).collect();
    let near = own.iter().flat_map(|byte| [byte.wrapping_add(1), byte.wrapping_sub(1)]).chain(*b"bA0 ").collect();
    let all = [own, near, (b' '..=b'~').chain(*b"\n\t\0\xff").collect()];
    tiers(Constant::Char(b'a'), all.map(|tier| tier.into_iter().map(Constant::Char).collect()), Syntax::Ocaml)
}

fn strings(constants: &[Constant], syntax: Syntax) -> Constants {
    let own = constants
        .iter()
        .filter_map(|constant| if let Constant::Text(text) = constant { Some(text.to_string()) } else { None });
    let own: Vec<String> = own.take(MOST).collect();
    let near = ["a", "b"].map(str::to_owned).into_iter().chain(own.iter().map(|text| format!("{text}a"))).collect();
    let few = || own.iter().take(3);
    let joined = few().flat_map(|a| few().map(move |b| format!("{a}{b}")));
    let wide = joined.chain(["ab", "ba", "A", " ", "0", "1", "-1", "z", "~"].map(str::to_owned)).collect();
    tiers(
        Constant::text(""),
        [own.clone(), near, wide].map(|tier| tier.into_iter().map(Constant::text).collect()),
        syntax,
    )
}
