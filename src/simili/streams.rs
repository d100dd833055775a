//! Input and output streams. A character is one byte.
//!
//! Standard output collects in a buffer, which whoever runs the program empties between slices of steps.

use super::basic::{Basic, StreamId};
use super::builtin::StreamMethod;
use super::fault::Fault;
use crate::extension::io::Feed;
use crate::memory::Charge;
use crate::run::{Files, Options};
use crate::syntax::io_cause;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::rc::Rc;

/// A clone reads the same input again.
#[derive(Clone)]
pub(crate) struct Streams {
    /// The streams that are open.
    inputs: FxHashMap<StreamId, Input>,
    outputs: FxHashMap<StreamId, Output>,
    opened: usize,
    files: Option<Rc<dyn Files>>,
    /// What has been written to standard output and not yet handed over.
    pub printed: Vec<u8>,
    /// If present, files are written here and not to the disk.
    pub scratch: Option<BTreeMap<String, Vec<u8>>>,
    scratch_held: Charge,
}

#[derive(Clone)]
struct Input {
    /// The characters that have been read ahead or pushed back; the last is next.
    ahead: Vec<u8>,
    rest: Feed<Rc<[u8]>>,
}

#[derive(Clone)]
enum Output {
    Standard,
    /// Not buffered: the program may read the file without closing it first.
    File(Rc<RefCell<Box<dyn Write>>>),
    Scratch(String),
}

impl Streams {
    /// Unless it `keeps_files`, as a trial run must not, the files that are written stay in memory.
    pub fn new(options: &Options, keeps_files: bool) -> Streams {
        let lines = || options.input.clone().map(|line| (line + "\n").into_bytes().into());
        let stdin = Input { ahead: Vec::new(), rest: options.raw_input.clone().unwrap_or_else(lines) };
        Streams {
            inputs: [(StreamId::STANDARD, stdin)].into_iter().collect(),
            outputs: [(StreamId::STANDARD, Output::Standard)].into_iter().collect(),
            opened: 0,
            files: options.files.clone(),
            printed: Vec::new(),
            scratch: (!keeps_files || options.files.is_none()).then(BTreeMap::new),
            scratch_held: Charge::default(),
        }
    }

    /// Whether the next read might have to wait for the user.
    pub fn may_wait(&self) -> bool {
        self.inputs.values().any(|input| input.ahead.is_empty())
    }

    /// Whether this method of standard input would come to where more is yet to be typed.
    pub fn awaits_input(&self, method: StreamMethod, argument: Option<&Basic>) -> bool {
        let Some(mut trial) = self.inputs.get(&StreamId::STANDARD).cloned() else { return false };
        let is_answered = match (method, argument) {
            (StreamMethod::Eos | StreamMethod::GetChar | StreamMethod::ForwardChar, _) => {
                matches!(trial.peek(), Ok(Some(_)))
            }
            (StreamMethod::ForwardString, Some(Basic::Character(last))) => matches!(trial.skip_past(*last), Ok(true)),
            _ => true,
        };
        !is_answered && trial.rest.poll().is_pending()
    }

    pub fn apply(
        &mut self,
        method: StreamMethod,
        on: &Basic,
        argument: Option<&Basic>,
    ) -> Result<Option<Basic>, Fault> {
        use StreamMethod::*;
        match (on, method, argument) {
            (_, OpenIn | OpenOut, Some(name @ Basic::String(path))) => {
                let failed = |error| Fault::Io(format!("cannot open {name}: {}", io_cause(&error)));
                return self.open(method, &String::from_utf8_lossy(path)).map(Some).map_err(failed);
            }
            (Basic::InStream(id), Close, _) => drop(self.inputs.remove(id)),
            (Basic::OutStream(id), Close, _) => drop(self.outputs.remove(id)),
            (Basic::InStream(id), ..) => {
                return self.inputs.get_mut(id).ok_or(Fault::ClosedStream)?.apply(method, argument);
            }
            (Basic::OutStream(id), _, Some(Basic::Character(code))) => self.write(*id, &[*code])?,
            (Basic::OutStream(id), _, Some(Basic::String(codes))) => self.write(*id, codes)?,
            _ => return Err(Fault::Unfit),
        }
        Ok(None)
    }

    fn open(&mut self, method: StreamMethod, path: &str) -> io::Result<Basic> {
        self.opened += 1;
        let id = StreamId(self.opened);
        if method == StreamMethod::OpenIn {
            let rest = match self.scratch.as_ref().and_then(|files| files.get(path)) {
                Some(written) => Feed::of([written.as_slice().into()]),
                None => Feed::bytes(self.files.as_ref().ok_or(io::ErrorKind::NotFound)?.open(path)?),
            };
            let input = Input { ahead: Vec::new(), rest };
            self.inputs.insert(id, input);
            return Ok(Basic::InStream(id));
        }
        let output = match &mut self.scratch {
            Some(files) => {
                files.insert(path.to_owned(), Vec::new());
                Output::Scratch(path.to_owned())
            }
            None => Output::File(Rc::new(self.files.as_ref().ok_or(io::ErrorKind::NotFound)?.create(path)?.into())),
        };
        self.outputs.insert(id, output);
        Ok(Basic::OutStream(id))
    }

    fn write(&mut self, id: StreamId, codes: &[u8]) -> Result<(), Fault> {
        match self.outputs.get_mut(&id).ok_or(Fault::ClosedStream)? {
            Output::Standard => self.printed.extend_from_slice(codes),
            Output::File(file) => {
                file.borrow_mut()
                    .write_all(codes)
                    .map_err(|error| Fault::Io(format!("cannot write: {}", io_cause(&error))))?;
            }
            Output::Scratch(path) => {
                self.scratch_held.grow(2 * codes.len());
                self.scratch.get_or_insert_default().entry(path.clone()).or_default().extend_from_slice(codes);
            }
        }
        Ok(())
    }
}

impl Input {
    fn apply(&mut self, method: StreamMethod, argument: Option<&Basic>) -> Result<Option<Basic>, Fault> {
        match (method, argument) {
            (StreamMethod::Eos, _) => return Ok(Some(Basic::Boolean(self.peek()?.is_none()))),
            (StreamMethod::GetChar, _) => return Ok(Some(Basic::Character(self.peek()?.ok_or(Fault::EndOfStream)?))),
            (StreamMethod::ForwardChar, _) => drop(self.take()?.ok_or(Fault::EndOfStream)?),
            (StreamMethod::BackwardChar, Some(Basic::Character(code))) => self.ahead.push(*code),
            (StreamMethod::ForwardString, Some(Basic::Character(last))) => drop(self.skip_past(*last)?),
            _ => return Err(Fault::Unfit),
        }
        Ok(None)
    }

    fn peek(&mut self) -> Result<Option<u8>, Fault> {
        if self.ahead.is_empty() {
            let more = self.rest.next().transpose().map_err(|error| Fault::Io(error.message().to_owned()))?;
            self.ahead.extend(more.iter().flat_map(|more| more.iter().rev()));
        }
        Ok(self.ahead.last().copied())
    }

    fn take(&mut self) -> Result<Option<u8>, Fault> {
        self.peek().map(|_| self.ahead.pop())
    }

    /// Says whether the character was there.
    fn skip_past(&mut self, last: u8) -> Result<bool, Fault> {
        while let Some(code) = self.take()? {
            if code == last {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
