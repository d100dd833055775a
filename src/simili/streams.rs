//! Input and output streams. A character is one byte.
//!
//! Standard output collects in a buffer, which whoever runs the program empties between slices of steps.

use super::basic::{Basic, StreamId};
use super::builtin::StreamMethod;
use super::fault::Fault;
use crate::syntax::io_cause;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Write};

pub(crate) struct Streams {
    /// The streams that are open.
    inputs: FxHashMap<StreamId, Input>,
    outputs: FxHashMap<StreamId, Output>,
    opened: usize,
    /// What has been written to standard output and not yet handed over.
    pub printed: Vec<u8>,
    /// If present, files are written here and not to the disk.
    pub scratch: Option<BTreeMap<String, Vec<u8>>>,
}

struct Input {
    /// Characters pushed back; the last is read first.
    pushed: Vec<u8>,
    reader: Box<dyn BufRead>,
    /// The characters known to be in the reader's buffer.
    buffered: usize,
}

enum Output {
    Standard,
    /// Not buffered: the program may read the file without closing it first.
    File(File),
    Scratch(String),
}

impl Streams {
    pub fn new(stdin: impl BufRead + 'static) -> Streams {
        Streams {
            inputs: [(StreamId::STANDARD, Input::new(stdin))].into_iter().collect(),
            outputs: [(StreamId::STANDARD, Output::Standard)].into_iter().collect(),
            opened: 0,
            printed: Vec::new(),
            scratch: None,
        }
    }

    /// For trial runs, which must leave the disk as it is.
    pub fn sandboxed(stdin: Vec<u8>) -> Streams {
        Streams { scratch: Some(BTreeMap::new()), ..Streams::new(Cursor::new(stdin)) }
    }

    /// Whether the next read might have to wait for the user.
    pub fn may_wait(&self) -> bool {
        self.inputs.values().any(|input| input.buffered == 0)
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
            let input = match self.scratch.as_ref().and_then(|files| files.get(path)) {
                Some(written) => Input::new(Cursor::new(written.clone())),
                None if std::fs::metadata(path)?.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
                None => Input::new(BufReader::new(File::open(path)?)),
            };
            self.inputs.insert(id, input);
            return Ok(Basic::InStream(id));
        }
        let output = match &mut self.scratch {
            Some(files) => {
                files.insert(path.to_owned(), Vec::new());
                Output::Scratch(path.to_owned())
            }
            None => Output::File(File::create(path)?),
        };
        self.outputs.insert(id, output);
        Ok(Basic::OutStream(id))
    }

    fn write(&mut self, id: StreamId, codes: &[u8]) -> Result<(), Fault> {
        match self.outputs.get_mut(&id).ok_or(Fault::ClosedStream)? {
            Output::Standard => self.printed.extend_from_slice(codes),
            Output::File(file) => {
                file.write_all(codes).map_err(|error| Fault::Io(format!("cannot write: {}", io_cause(&error))))?;
            }
            Output::Scratch(path) => {
                self.scratch.get_or_insert_default().entry(path.clone()).or_default().extend_from_slice(codes);
            }
        }
        Ok(())
    }
}

impl Input {
    fn new(reader: impl BufRead + 'static) -> Input {
        Input { pushed: Vec::new(), reader: Box::new(reader), buffered: 0 }
    }

    fn apply(&mut self, method: StreamMethod, argument: Option<&Basic>) -> Result<Option<Basic>, Fault> {
        match (method, argument) {
            (StreamMethod::Eos, _) => return Ok(Some(Basic::Boolean(self.peek()?.is_none()))),
            (StreamMethod::GetChar, _) => return Ok(Some(Basic::Character(self.peek()?.ok_or(Fault::EndOfStream)?))),
            (StreamMethod::ForwardChar, _) => drop(self.take()?.ok_or(Fault::EndOfStream)?),
            (StreamMethod::BackwardChar, Some(Basic::Character(code))) => self.pushed.push(*code),
            (StreamMethod::ForwardString, Some(Basic::Character(last))) => {
                while self.take()?.is_some_and(|code| code != *last) {}
            }
            _ => return Err(Fault::Unfit),
        }
        Ok(None)
    }

    fn peek(&mut self) -> Result<Option<u8>, Fault> {
        if let Some(&code) = self.pushed.last() {
            return Ok(Some(code));
        }
        let ahead = self.reader.fill_buf().map_err(|error| Fault::Io(format!("cannot read: {}", io_cause(&error))))?;
        self.buffered = ahead.len();
        Ok(ahead.first().copied())
    }

    fn take(&mut self) -> Result<Option<u8>, Fault> {
        let next = self.peek()?;
        if next.is_some() && self.pushed.pop().is_none() {
            self.reader.consume(1);
            self.buffered -= 1;
        }
        Ok(next)
    }
}
