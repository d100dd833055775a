//! The types that the two terms share with a context, and the ways to build a value of each.

use super::Gap;
use crate::syntax::{Builtin, DataType, Declared, Head, Label, Op, Path, Shape, Syntax, Type};

/// A way to build a value, with the types of its parts. The part for a mutable field is a cell that holds its type.
#[derive(Clone)]
pub(super) struct Constructor {
    pub op: Op,
    pub parts: Vec<Type>,
}

impl Constructor {
    pub fn is_mutable(&self, part: usize) -> bool {
        matches!(&self.op, Op::Record(labels) if labels.get(part).is_some_and(Label::is_mutable))
    }

    pub fn has_mutable_part(&self) -> bool {
        (0..self.parts.len()).any(|part| self.is_mutable(part))
    }
}

pub(super) struct Interface {
    pub declared: Declared,
    other: Declared,
    /// Those that both terms know, and last one that stands for all that only the context does.
    exceptions: Vec<Constructor>,
    /// Some name stands for one exception on the left, and for another on the right.
    pub has_namesakes: bool,
    /// Whatever both declare, they declare alike, so the same code does the same on both sides.
    pub is_all_alike: bool,
}

impl Interface {
    pub fn new([declared, other]: [&Declared; 2]) -> Interface {
        let declaration = |declared: &Declared, path: &Path| {
            let variant = declared.constructors.get(path)?;
            Some((variant.of.as_ref().map(|data| data.path.clone()), variant.constructor.argument.clone()))
        };
        let has_namesakes = [(declared, other), (other, declared)].into_iter().any(|(one, other)| {
            let mut own = one.exceptions().filter(|it| declaration(one, &it.path) != declaration(other, &it.path));
            own.any(|it| {
                other.constructors.iter().any(|(path, theirs)| theirs.of.is_none() && path.name == it.path.name)
            })
        });
        let mut variants = declared.variants(&Type::of(Head::Exn));
        for builtin in Builtin::all_in(declared.syntax) {
            let is_new = variants.iter().all(|(path, _)| *path != builtin.path());
            variants.extend(is_new.then(|| (builtin.path(), builtin.argument())));
        }
        variants.retain(|(path, _)| declaration(declared, path) == declaration(other, path));
        variants.push((Interface::foreign_exception(), Some(Type::variable("foreign".into()))));
        let constructors_agree = (declared.constructors.keys())
            .all(|path| declaration(other, path).is_none_or(|theirs| Some(theirs) == declaration(declared, path)));
        let types_agree = (declared.types.values())
            .all(|data| other.types.get(&data.path).is_none_or(|theirs| are_alike(data, theirs, declared.syntax)));
        Interface {
            exceptions: variants.into_iter().map(of_variant).collect(),
            has_namesakes,
            is_all_alike: constructors_agree && types_agree && !has_namesakes,
            declared: declared.clone(),
            other: other.clone(),
        }
    }

    /// No program can write this name.
    pub fn foreign_exception() -> Path {
        Path::from("(the context's own)")
    }

    /// The simplest first. The type is neither `bool` nor a reference.
    pub fn constructors(&self, ty: &Type) -> Result<Vec<Constructor>, Gap> {
        let Shape::Apply(head, parts) = ty.shape() else { return Err(Gap::Failure) };
        let only = |op, parts| vec![Constructor { op, parts }];
        Ok(match head {
            Head::Pair => only(Op::Pair, parts.clone()),
            Head::Record(labels) => only(Op::Record(labels.clone()), parts.clone()),
            Head::List => {
                let parts = parts.iter().chain([ty]).cloned().collect();
                vec![Constructor { op: Op::Nil, parts: Vec::new() }, Constructor { op: Op::Cons, parts }]
            }
            Head::Exn => self.exceptions.clone(),
            Head::Data(path) => match (self.declared.types.get(path), self.other.types.get(path)) {
                (Some(data), _) if data.is_abstract => return Err(Gap::Opaque),
                (Some(data), Some(theirs)) if are_alike(data, theirs, self.declared.syntax) => match data.fields() {
                    [] => self.declared.simplest_variants(ty).into_iter().map(of_variant).collect(),
                    fields => only(
                        Op::Record(fields.iter().map(|(label, _)| label.clone()).collect()),
                        self.declared.record_fields(ty).into_iter().map(|field| field.ty).collect(),
                    ),
                },
                _ => return Err(Gap::Declarations),
            },
            _ => return Err(Gap::Opaque),
        })
    }

    /// The fields of modules that a context can name, with their types. Both sides have them.
    pub fn fields(&self) -> impl Iterator<Item = Result<(Path, Type), Gap>> {
        let modules = self.declared.modules.values();
        let fields = modules.flat_map(|module| module.fields.iter().map(|field| (module.id.path(&field.name), field)));
        let shared = fields.filter_map(|(path, field)| {
            let theirs = &self.other.field(&path)?.1.inferred;
            Some(field.inferred.clone().filter(|_| field.inferred == *theirs).map(|ty| (path, ty)))
        });
        // With other versions on the two sides, `M.z` would pair fields that are not paired here.
        let have_other_versions = self.declared.modules.values().any(|module| {
            let newest = |declared: &Declared| declared.newest(&module.id.name).map(|it| it.id.clone());
            newest(&self.other).is_some_and(|theirs| Some(theirs) != newest(&self.declared))
        });
        shared.chain(have_other_versions.then_some(None)).map(|field| field.ok_or(Gap::Declarations))
    }
}

fn of_variant((path, argument): (Path, Option<Type>)) -> Constructor {
    Constructor { op: Op::Construct(path, None), parts: argument.into_iter().collect() }
}

fn are_alike(one: &DataType, other: &DataType, syntax: Syntax) -> bool {
    let [these, those] = [one, other].map(|data| {
        let mut constructors: Vec<_> = data.constructors().iter().map(|it| (&it.path, &it.argument)).collect();
        // Only OCaml's comparisons can see the order.
        constructors.sort_by_key(|(path, _)| (syntax == Syntax::Calc).then_some(*path));
        constructors
    });
    (&one.parameters, one.is_abstract, one.fields()) == (&other.parameters, other.is_abstract, other.fields())
        && these == those
}
