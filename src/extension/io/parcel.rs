//! Packages in a file or a pipe: one JSON object a line, as `docs/marshalling.md` describes.
//!
//! What is read is untrusted. The checksum finds accidents; safety comes from parsing and type-checking the package.

use super::feed::Item;
use super::lines::Lines;
use crate::memory;
use crate::syntax::{Binder, Constructor, DataType, Definition, Syntax, TypeVariable, print, string_length};
use crate::syntax::{Declared, Diagnostic, Head, Ident, Kind, MAX_SOURCE_BYTES, Op, Result, Shape, Span, Term, Type};
use crate::types::{Checker, Discipline};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::BufRead;
use std::rc::Rc;

const FORMAT: &str = "calc-packages";
const VERSION: u64 = 1;

/// A package as text, with what it needs to be understood elsewhere.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Parcel {
    #[serde(rename = "type")]
    ty: String,
    /// The data types and exceptions that it uses, by name.
    declarations: BTreeMap<String, String>,
    package: String,
    /// Some binder's type has variables, which are then to be read as in a recorded type scheme.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    schemes: bool,
    /// It is written in OCaml.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    ocaml: bool,
    /// Of all the above, in this parcel and all before it.
    crc32: String,
    #[serde(skip)]
    origin: Box<str>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Trailer {
    end: u64,
}

impl Parcel {
    pub(super) fn pack(package: &Term, channel: &Ident, declared: &Declared) -> Result<Parcel> {
        let carried = carried(channel, declared)?;
        let text = print::text(
            &declared.with_hidden_types_qualified(package),
            print::Style { typed: true, syntax: Some(declared.syntax), ..print::Style::default() },
        );
        // Better to fail now than to write what can never be read.
        parsed("the package", &text, declared)?;
        let declarations = declarations(package, carried, declared);
        let schemes = binders(package.subterms()).any(has_variables);
        Ok(Parcel {
            ty: carried.written_in(declared.syntax).to_string(),
            ocaml: declared.syntax == Syntax::Ocaml,
            declarations,
            package: text,
            schemes,
            crc32: String::new(),
            origin: Box::default(),
        })
    }

    /// The package, checked against this program's declarations and the channel's type.
    pub fn unpack(&self, channel: &Ident, declared: &mut Rc<Declared>) -> Result<Term> {
        self.check(&carried(channel, declared)?.clone(), declared).map_err(|error| {
            let severity = error.severity();
            error.because(severity, &format!("{} cannot be received on `{channel}`", self.origin))
        })
    }

    fn check(&self, carried: &Type, declared: &mut Rc<Declared>) -> Result<Term> {
        if self.ocaml != (declared.syntax == Syntax::Ocaml) {
            let [theirs, ours] = if self.ocaml { [".ml", ".calc"] } else { [".calc", ".ml"] };
            return Err(Diagnostic::typing(format!("a `{theirs}` program made it, and this is a `{ours}` program")));
        }
        let own = all_declarations(declared);
        for (name, theirs) in &self.declarations {
            match own.get(name) {
                Some(ours) if ours == theirs => {}
                Some(ours) => {
                    return Err(Diagnostic::typing(format!(
                        "it was made with `{theirs}`, but this program has `{ours}`"
                    )));
                }
                None => {
                    return Err(Diagnostic::typing(format!(
                        "it needs `{theirs}`, which this program does not declare"
                    )));
                }
            }
        }
        if self.ty != carried.written_in(declared.syntax).to_string() {
            return Err(Diagnostic::typing(format!("it has type {}, but the channel carries {carried}", self.ty)));
        }
        let parsed = parsed(&self.origin, &self.package, declared)?;
        if !matches!(parsed.kind(), Kind::Marshalled(_)) {
            return Err(Diagnostic::syntax("it is not of the form `marshalled {…} u`").at(parsed.span()));
        }
        let package = declared.resolver().for_printed().term(&parsed)?;
        if package.ops().any(|op| matches!(op, Op::Ret(_))) {
            return Err(Diagnostic::syntax("it holds `ret`, which no marshalled value does"));
        }
        let package = if self.schemes { package.map_binders(&with_annotation_recorded) } else { package };
        let code = package.subterms().filter(|term| !matches!(term.kind(), Kind::Marshalled(_)));
        let needs_polymorphism = binders(code).any(has_variables);
        let typed_in = |mut declared: Rc<Declared>| {
            if needs_polymorphism && !declared.is_polymorphic {
                Rc::make_mut(&mut declared).is_polymorphic = true;
            }
            let mut checker = Checker::new(&declared, Discipline::Linking).of_run().holding_recorded_types();
            checker.require(&package, carried)?;
            let solution = checker.finish()?;
            solution.link(&mut declared);
            Ok::<_, Diagnostic>((solution.annotate(&package), declared))
        };
        // Only the sender's code may have fixed the type of a field that this run has never named.
        let (typed, linked) = typed_in(declared.clone()).or_else(|error| {
            let unchecked = declared.unchecked.union(&declared.unnamed).cloned().collect();
            typed_in(Declared { unchecked, ..Declared::clone(declared) }.into()).map_err(|_| error)
        })?;
        *declared = linked;
        Ok(typed)
    }

    fn add_to(&self, checksum: &mut crc32fast::Hasher) -> String {
        let declarations = self.declarations.iter().flat_map(|(name, text)| [name, text]);
        let texts = [&self.ty].into_iter().chain(declarations).chain([&self.package]).map(String::as_str);
        for text in texts.chain(self.schemes.then_some("schemes")).chain(self.ocaml.then_some("ocaml")) {
            checksum.update(text.as_bytes());
            checksum.update(b"\n");
        }
        format!("{:08x}", checksum.clone().finalize())
    }
}

fn binders<'a>(terms: impl Iterator<Item = &'a Term>) -> impl Iterator<Item = &'a Rc<Binder>> {
    terms.flat_map(Term::children).flat_map(|child| child.binders)
}

fn has_variables(binder: &Rc<Binder>) -> bool {
    binder.ty().is_some_and(|ty| !ty.is_ground())
}

/// The variables of a recorded type belong to its binder alone, which those of an annotation do not.
fn with_annotation_recorded(binder: &Rc<Binder>) -> Rc<Binder> {
    match binder.annotation.as_ref().filter(|written| !written.ty.is_ground()) {
        Some(written) => {
            Rc::new(Binder { annotation: None, inferred: Some(written.ty.clone()), ..Binder::clone(binder) })
        }
        None => binder.clone(),
    }
}

/// Parsing takes far more memory than the text does, so it is not begun unless that fits.
fn parsed(origin: &str, text: &str, declared: &Declared) -> Result<Term> {
    const BYTES_PER_ATOM: usize = 3 << 10;
    let (mut atoms, mut rest) = (0usize, text);
    while let Some(at) = rest.find(|c: char| c.is_alphanumeric() || "\"([{".contains(c)) {
        rest = &rest[at..];
        let word = || rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()).max(1);
        (atoms, rest) = (atoms + 1, &rest[if rest.starts_with('"') { string_length(rest) } else { word() }..]);
    }
    memory::check_room(atoms.saturating_mul(BYTES_PER_ATOM).saturating_add(4 * text.len()))?;
    declared.parse_term(&declared.source(origin, text)?)
}

impl Item for Parcel {
    fn bytes(&self) -> usize {
        self.package.len()
    }
}

fn carried<'a>(channel: &Ident, declared: &'a Declared) -> Result<&'a Type> {
    let found = declared.channels.get(channel).map(|channel| &channel.carries);
    found.ok_or_else(|| Diagnostic::usage(format!("there is no channel `{channel}`")))
}

fn all_declarations(declared: &Declared) -> BTreeMap<String, String> {
    let types = declared
        .types
        .values()
        .filter(|ty| ty.path.owner != crate::syntax::Owner::Language)
        .map(|ty| (ty.path.to_string(), print::data_type(&with_standard_parameters(ty))));
    types
        .chain(declared.exceptions().map(|exception| (exception.path.to_string(), print::exception(exception))))
        .collect()
}

/// `'a`, `'b` and so on, since the names of parameters need not match.
fn with_standard_parameters(ty: &DataType) -> DataType {
    let parameters: Vec<TypeVariable> = (0..ty.parameters.len()).map(TypeVariable::numbered).collect();
    let rename = |part: &Type| {
        let index =
            ty.parameters.iter().position(|own| matches!(part.shape(), Shape::Variable(name) if name == own))?;
        Some(Type::new(Shape::Variable(parameters[index].clone()), Span::default()))
    };
    let constructor = |each: &Constructor| Constructor {
        argument: each.argument.as_ref().map(|ty| ty.rewrite(&rename)),
        ..each.clone()
    };
    let definition = match &ty.definition {
        Definition::Variants(constructors) => Definition::Variants(constructors.iter().map(constructor).collect()),
        Definition::Record(fields) => {
            Definition::Record(fields.iter().map(|(label, ty)| (label.clone(), ty.rewrite(&rename))).collect())
        }
        Definition::Abbreviation(meaning) => Definition::Abbreviation(meaning.rewrite(&rename)),
    };
    DataType { definition, parameters: parameters.clone(), ..ty.clone() }
}

/// Those that the package's constructors and types lead to.
fn declarations(package: &Term, carried: &Type, declared: &Declared) -> BTreeMap<String, String> {
    let mut types: Vec<Type> =
        binders(package.subterms()).filter_map(|binder| binder.ty()).chain([carried]).cloned().collect();
    let mut used = Vec::new();
    for variant in package.constructors().filter_map(|(path, _)| declared.constructors.get(path)) {
        types.extend(variant.of.as_ref().map(|data| data.applied()).or_else(|| variant.constructor.argument.clone()));
        used.extend(variant.of.is_none().then(|| variant.constructor.path.to_string()));
    }
    for op in package.ops() {
        let label = match op {
            Op::Record(labels) => labels.first(),
            Op::Field(label) => Some(label),
            _ => None,
        };
        types.extend(label.and_then(|label| Some(declared.types.get(&label.declaration()?.record)?.applied())));
    }
    let reached = declared.heads_reached(&types).into_iter().filter(|head| matches!(head, Head::Data(_)));
    let used: std::collections::BTreeSet<String> = used.into_iter().chain(reached.map(Head::to_string)).collect();
    all_declarations(declared).into_iter().filter(|(name, _)| used.contains(name)).collect()
}

/// Makes the lines of a file of packages.
#[derive(Default)]
pub(crate) struct ParcelWriter {
    checksum: crc32fast::Hasher,
    count: u64,
}

impl ParcelWriter {
    pub fn header() -> String {
        line(&Header { format: FORMAT.to_owned(), version: VERSION })
    }

    pub fn parcel(&mut self, parcel: &Parcel) -> String {
        self.count += 1;
        line(&Parcel { crc32: parcel.add_to(&mut self.checksum), ..parcel.clone() })
    }

    pub fn trailer(&self) -> String {
        line(&Trailer { end: self.count })
    }
}

fn line(object: &impl Serialize) -> String {
    serde_json::to_string(object).unwrap_or_default() + "\n"
}

/// The parcels of a file or pipe. After an error it gives no more.
pub(crate) struct ParcelReader<R> {
    name: String,
    reader: Option<Lines<R>>,
    lines: u64,
    checksum: crc32fast::Hasher,
}

impl<R: BufRead> ParcelReader<R> {
    pub fn new(name: String, reader: R) -> ParcelReader<R> {
        let reader = Some(Lines::new(reader, MAX_SOURCE_BYTES));
        ParcelReader { name, reader, lines: 0, checksum: crc32fast::Hasher::new() }
    }

    fn line(&mut self, reader: &mut Lines<R>) -> Result<Option<String>> {
        loop {
            match reader.next(&self.name)? {
                Some(line) if line.trim().is_empty() => {}
                line => return Ok(line.inspect(|_| self.lines += 1)),
            }
        }
    }

    fn fault(&self, cause: &str) -> Diagnostic {
        Diagnostic::usage(format!("{} {cause}", self.name))
    }

    fn object<T: for<'de> Deserialize<'de>>(&self, line: &str, otherwise: &str) -> Result<T> {
        serde_json::from_str(line).map_err(|error| {
            self.fault(if error.is_eof() { "is truncated: its last line is cut short" } else { otherwise })
        })
    }

    fn header(&mut self, reader: &mut Lines<R>) -> Result<()> {
        const FOREIGN: &str = "is not a file of packages written by `calc --send`, or its first line has been altered";
        let line = self.line(reader)?.ok_or_else(|| self.fault("is empty: it is truncated, or the sender failed"))?;
        match self.object(&line, FOREIGN)? {
            Header { format, version: VERSION } if format == FORMAT => Ok(()),
            Header { format, version } if format == FORMAT && version > VERSION => Err(self
                .fault(&format!("has format version {version}, which is newer than this calc's ({VERSION})"))
                .help("upgrade calc")),
            _ => Err(self.fault(FOREIGN)),
        }
    }

    fn parcel(&mut self, reader: &mut Lines<R>) -> Result<Option<Parcel>> {
        if self.lines == 0 {
            self.header(reader)?;
        }
        let line = self.line(reader)?.ok_or_else(|| self.fault("is truncated: its closing line is missing"))?;
        let number = self.lines - 1;
        if let Ok(Trailer { end }) = serde_json::from_str(&line) {
            let is_whole = end == number - 1 && self.line(reader)?.is_none();
            return if is_whole {
                Ok(None)
            } else {
                Err(self.fault("has been altered: its closing line does not match what it holds"))
            };
        }
        let parcel: Parcel = self.object(&line, &format!("has been altered: package {number} cannot be read"))?;
        if parcel.add_to(&mut self.checksum) != parcel.crc32 {
            return Err(self.fault(&format!("has been altered: the checksum of package {number} does not match")));
        }
        Ok(Some(Parcel { origin: format!("package {number} of {}", self.name).into(), ..parcel }))
    }
}

impl<R: BufRead> Iterator for ParcelReader<R> {
    type Item = Result<Parcel>;

    fn next(&mut self) -> Option<Result<Parcel>> {
        let mut reader = self.reader.take()?;
        let parcel = self.parcel(&mut reader).transpose()?;
        self.reader = parcel.is_ok().then_some(reader);
        Some(parcel)
    }
}
