//! `--send` and `--receive`: channels that lead to files and pipes.

use super::files::{check_writable, is_stream, unwritable, write_whole};
use super::{Terminal, options};
use crate::extension::Configuration;
use crate::extension::io::{Feed, Parcel, ParcelReader, ParcelWriter};
use crate::syntax::{Diagnostic, Ident, MAX_SOURCE_BYTES, Result, unreadable};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Threads")]
pub(super) struct Flags {
    /// Write what is sent on a channel to a file or pipe; may be repeated
    #[arg(long, value_name = "CHANNEL=FILE", value_parser = connection)]
    send: Vec<Connection>,
    /// Take what is received on a channel from a file or pipe; may be repeated
    #[arg(long, value_name = "CHANNEL=FILE", value_parser = connection)]
    receive: Vec<Connection>,
}

#[derive(Clone)]
struct Connection {
    channel: String,
    path: PathBuf,
}

fn connection(text: &str) -> std::result::Result<Connection, &'static str> {
    let (channel, path) = text.split_once('=').filter(|(_, path)| !path.is_empty()).ok_or("expected CHANNEL=FILE")?;
    Ok(Connection { channel: channel.to_owned(), path: path.into() })
}

/// Where sent packages go. A file is written only once the run has succeeded; a pipe gets each as it is sent.
pub(super) struct Ports(BTreeMap<Ident, Port>);

struct Port {
    path: PathBuf,
    writer: ParcelWriter,
    unwritten: String,
    /// Opening a pipe waits for its reader, so it is opened late.
    stream: Option<Box<dyn Write>>,
}

impl Flags {
    pub fn is_empty(&self) -> bool {
        self.send.is_empty() && self.receive.is_empty()
    }

    pub fn connect(&self, configuration: &mut Configuration, terminal: &mut Terminal) -> Result<Ports> {
        let declared = configuration.world.declared.clone();
        let channel = |name: &str| match Ident::from(name) {
            channel if declared.channels.contains_key(&channel) => Ok(channel),
            _ => Err(Diagnostic::usage(format!("the program declares no channel `{name}`"))
                .suggest(name, declared.channels.keys())),
        };
        let twice = |what: String, flag| Err(Diagnostic::usage(format!("{what} is given to {flag} twice")));
        let mut ports = Ports(BTreeMap::new());
        for Connection { channel: name, path } in &self.send {
            check_writable(path)?;
            let place = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
            if ports.0.values().any(|port| place(&port.path) == place(path)) {
                return twice(path.display().to_string(), "--send");
            } else if !configuration.outboxes.insert(channel(name)?) {
                return twice(format!("the channel `{name}`"), "--send");
            } else if is_standard_output(path) {
                terminal.divert();
            }
            let port = Port {
                path: path.clone(),
                writer: ParcelWriter::default(),
                unwritten: ParcelWriter::header(),
                stream: None,
            };
            ports.0.insert(channel(name)?, port);
        }
        for Connection { channel: name, path } in &self.receive {
            if configuration.inboxes.insert(channel(name)?, inbox(path, terminal)?).is_some() {
                return twice(format!("the channel `{name}`"), "--receive");
            }
        }
        Ok(ports)
    }
}

fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// A file is read, and its checksums checked, before the run starts.
fn inbox(path: &Path, terminal: &mut Terminal) -> Result<Feed<Parcel>> {
    if !is_stream(path) {
        let source = options::read(path, terminal)?;
        return Ok(Feed::of(
            ParcelReader::new(source.name.clone(), source.text.as_bytes()).collect::<Result<Vec<_>>>()?,
        ));
    }
    let open = |path: PathBuf| -> Box<dyn Iterator<Item = Result<Parcel>>> {
        let (name, opened): (_, io::Result<Box<dyn BufRead>>) = match path == Path::new("-") {
            true => ("<stdin>".to_owned(), Ok(Box::new(BufReader::new(io::stdin())))),
            false => (path.display().to_string(), File::open(&path).map(|file| Box::new(BufReader::new(file)) as _)),
        };
        match opened {
            Ok(reader) => Box::new(ParcelReader::new(name, reader)),
            Err(error) => Box::new(std::iter::once(Err(unreadable(&name, &error)))),
        }
    };
    Ok(Feed::new(std::iter::once(path.to_owned()).flat_map(open)))
}

impl Ports {
    pub fn send(&mut self, channel: &Ident, package: &Parcel) -> Result<()> {
        let Some(port) = self.0.get_mut(channel) else { return Ok(()) };
        port.unwritten += &port.writer.parcel(package);
        if port.unwritten.len() + port.writer.trailer().len() > MAX_SOURCE_BYTES {
            let limit = MAX_SOURCE_BYTES >> 20;
            return Err(Diagnostic::limit(format!(
                "{} would be larger than the limit of {limit} MiB",
                port.path.display()
            )));
        }
        if is_stream(&port.path) { port.pass_on() } else { Ok(()) }
    }

    /// Completes every file. Without this call, none is touched, and a pipe's reader finds it truncated.
    pub fn close(mut self) -> Result<()> {
        self.0.values_mut().try_for_each(|port| {
            port.unwritten += &port.writer.trailer();
            if is_stream(&port.path) { port.pass_on() } else { write_whole(&port.path, &port.unwritten) }
        })
    }
}

impl Port {
    fn pass_on(&mut self) -> Result<()> {
        let failed = |error| unwritable(&self.path, &error);
        let stream = match &mut self.stream {
            Some(stream) => stream,
            closed if is_standard_output(&self.path) => closed.insert(Box::new(io::stdout())),
            closed => closed.insert(Box::new(File::options().append(true).open(&self.path).map_err(failed)?)),
        };
        stream.write_all(std::mem::take(&mut self.unwritten).as_bytes()).and_then(|()| stream.flush()).map_err(failed)
    }
}

impl Drop for Port {
    /// Wakes a reader that is waiting for a pipe which was never opened. Opening it both ways does not block.
    fn drop(&mut self) {
        if self.stream.is_none() && is_stream(&self.path) && !is_standard_output(&self.path) {
            let _ = File::options().read(true).write(true).open(&self.path);
        }
    }
}
