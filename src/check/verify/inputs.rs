//! Arguments of a given type, as source text, for comparing a residual with its source.

use crate::syntax::{Builtin, Constructor, Declared, Head, Shape, Type, deep, quoted};
use fastrand::Rng;

/// Data nests about this deep. A type that needs far more has no values to try.
const DEPTH: i32 = 4;
const NODES: usize = 2000;

pub(super) struct Inputs<'a> {
    declared: &'a Declared,
    /// The program's own strings, which its tests are likely to look for.
    texts: Vec<String>,
    random: Rng,
    nodes: usize,
}

impl<'a> Inputs<'a> {
    pub fn new(declared: &'a Declared, mut texts: Vec<String>) -> Inputs<'a> {
        texts.extend(["", "a", "b", "abc"].map(str::to_owned));
        Inputs { declared, texts, random: Rng::with_seed(1), nodes: 0 }
    }

    /// `None` if this try found no value, as for an abstract type.
    pub fn value(&mut self, ty: &Type) -> Option<String> {
        self.nodes = 0;
        self.within(ty, DEPTH)
    }

    fn within(&mut self, ty: &Type, depth: i32) -> Option<String> {
        self.nodes += 1;
        let Shape::Apply(head, parts) = ty.shape() else { return Some(self.integer()) };
        if self.nodes > NODES {
            return None;
        }
        deep(|| {
            Some(match (head, parts.as_slice()) {
                (Head::Int, _) => self.integer(),
                (Head::Bool, _) => self.random.bool().to_string(),
                (Head::String, _) => quoted(self.random.choice(&self.texts)?),
                (Head::Exn, _) => Builtin::Div.path().to_string(),
                (Head::Pair, [a, b]) => format!("({}, {})", self.within(a, depth)?, self.within(b, depth)?),
                (Head::Ref, [content]) => format!("(ref {})", self.within(content, depth)?),
                (Head::Marsh, [content]) => format!("(mark Input in marshal Input {})", self.within(content, depth)?),
                (Head::Chan, [carried]) => {
                    self.declared.channels.values().find(|each| each.carries == *carried)?.name.to_string()
                }
                // It prints, so that the order and number of its calls are compared too.
                (Head::Function, [from, to]) if is_integer(from) && is_integer(to) => {
                    format!("(fun n -> print (show n); n + {})", self.integer())
                }
                (Head::Function, [_, to]) => format!("(fun _ -> print \"called\"; {})", self.within(to, depth)?),
                (Head::List, [element]) => {
                    let length = if depth > 0 { self.random.i32(0..=2 * depth) } else { 0 };
                    let elements: Option<Vec<String>> = (0..length).map(|_| self.within(element, depth - 2)).collect();
                    format!("[{}]", elements?.join("; "))
                }
                (Head::Record(labels), _) => {
                    let fields = labels
                        .iter()
                        .zip(parts)
                        .map(|(label, ty)| Some(format!("{label} = {}", self.within(ty, depth)?)));
                    format!("{{{}}}", fields.collect::<Option<Vec<_>>>()?.join(", "))
                }
                (Head::Data(path), _) => {
                    let data = self.declared.types.get(path).filter(|data| !data.is_abstract)?;
                    let is_last = |constructor: &&Constructor| {
                        let inside = self.declared.heads_reached(&constructor.argument);
                        !inside.contains(&head)
                    };
                    let last: Vec<&Constructor> = data.constructors.iter().filter(is_last).collect();
                    let chosen = match depth > 0 || last.is_empty() {
                        true => self.random.choice(&data.constructors)?,
                        false => self.random.choice(last)?,
                    };
                    let Some(argument) = &chosen.argument else { return Some(chosen.path.to_string()) };
                    let given = |ty: &Type| match ty.shape() {
                        Shape::Variable(name) => {
                            parts.get(data.parameters.iter().position(|own| own == name)?).cloned()
                        }
                        Shape::Apply(..) => None,
                    };
                    format!("({} {})", chosen.path, self.within(&argument.rewrite(&given), depth - 1)?)
                }
                _ => "()".to_owned(),
            })
        })
    }

    /// Mostly small and not negative, since many programs count down to zero.
    fn integer(&mut self) -> String {
        match self.random.u8(0..12) {
            0 => format!("({})", self.random.i32(-3..0)),
            1 => self.random.i32(9..40).to_string(),
            _ => self.random.i32(0..9).to_string(),
        }
    }
}

fn is_integer(ty: &Type) -> bool {
    matches!(ty.shape(), Shape::Variable(_) | Shape::Apply(Head::Int, _))
}
