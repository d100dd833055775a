//! `--send` and `--receive`: channels that lead to files and pipes.

use super::files::{self, Destination, is_stream, unwritable};
use super::pipes::{self, Outlet, Text};
use super::{Terminal, options, simili};
use crate::extension::io::{Feed, Parcel, ParcelReader, ParcelWriter};
use crate::render::sink::Sink;
use crate::run::{Outcome, Run};
use crate::syntax::{Diagnostic, Ident, MAX_SOURCE_BYTES, Result, Source};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

/// How long a run that has ended waits for the other end of a pipe, when it has no package to deliver there.
const GRACE: Duration = Duration::from_secs(1);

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

/// The connections of a run. A file is written only once the run has succeeded; a pipe gets each package as it is sent.
#[derive(Default)]
pub(super) struct Ports {
    sending: BTreeMap<Ident, Port>,
    /// The channels that receive from a pipe, with its name.
    receiving: BTreeMap<Ident, String>,
}

struct Port {
    path: PathBuf,
    destination: Destination,
    writer: ParcelWriter,
    unwritten: String,
    /// `None` for a file.
    outlet: Option<Outlet>,
}

impl Flags {
    pub fn is_empty(&self) -> bool {
        self.send.is_empty() && self.receive.is_empty()
    }

    pub fn connect(&self, run: &mut Run, terminal: &mut Terminal) -> Result<Ports> {
        let Some(configuration) = run.0.engine.configuration() else {
            return if self.is_empty() { Ok(Ports::default()) } else { Err(simili::not_for_simili()) };
        };
        let declared = configuration.world.declared.clone();
        let channel = |name: &str| match Ident::from(name) {
            channel if declared.channels.contains_key(&channel) => Ok(channel),
            _ => Err(Diagnostic::usage(format!("the program declares no channel `{name}`"))
                .suggest(name, declared.channels.keys())),
        };
        let twice = |what: String, flag| Err(Diagnostic::usage(format!("{what} is given to {flag} twice")));
        let mut ports = Ports::default();
        for Connection { channel: name, path } in &self.send {
            let destination = Destination::of(path)?;
            if ports.sending.values().any(|port| port.destination == destination) {
                return twice(path.display().to_string(), "--send");
            } else if !configuration.outboxes.insert(channel(name)?) {
                return twice(format!("the channel `{name}`"), "--send");
            } else if destination == Destination::StandardOutput {
                terminal.divert();
            }
            terminal.must_finish = true;
            let is_stream = !matches!(destination, Destination::File(_));
            let outlet = is_stream.then(|| Outlet::open(destination.clone())).transpose();
            let outlet = outlet.map_err(|error| unwritable(path, &error))?;
            let (writer, unwritten) = (ParcelWriter::default(), ParcelWriter::header());
            ports.sending.insert(channel(name)?, Port { path: path.clone(), destination, writer, unwritten, outlet });
        }
        configuration.wait_for_inboxes = thread::park;
        for Connection { channel: name, path } in &self.receive {
            let channel = channel(name)?;
            let inbox = if is_stream(path) {
                let named = (path != "-" && path != "/dev/stdin").then(|| path.clone());
                let pipe = named.as_ref().map_or("<stdin>".to_owned(), |path| path.display().to_string());
                if ports.receiving.values().any(|other| *other == pipe) {
                    return twice(pipe, "--receive");
                }
                ports.receiving.insert(channel.clone(), pipe.clone());
                pipes::inlet(pipe, named)
            } else {
                read_whole(path, terminal)?
            };
            if configuration.inboxes.insert(channel, inbox).is_some() {
                return twice(format!("the channel `{name}`"), "--receive");
            }
        }
        Ok(ports)
    }
}

/// A file is read, and its checksums checked, before the run starts.
fn read_whole(path: &Path, terminal: &mut Terminal) -> Result<Feed<Parcel>> {
    let source = options::read_undecided(path, terminal)?;
    let parcels =
        |source: &Source| ParcelReader::new(source.name.clone(), source.text.as_bytes()).collect::<Result<Vec<_>>>();
    // An OCaml string keeps its bytes, but a `.calc` package may have had its accents changed on the way.
    Ok(Feed::of(parcels(&source).or_else(|_| parcels(&*Source::new(&source.name, &source.text)?))?))
}

impl Ports {
    pub fn send(&mut self, channel: &Ident, package: &Parcel) -> Result<()> {
        let Some(port) = self.sending.get_mut(channel) else { return Ok(()) };
        port.unwritten += &port.writer.parcel(package);
        if port.unwritten.len() + port.writer.trailer().len() > MAX_SOURCE_BYTES {
            let limit = MAX_SOURCE_BYTES >> 20;
            return Err(Diagnostic::limit(format!(
                "{} would be larger than the limit of {limit} MiB",
                port.path.display()
            )));
        }
        port.pass_on(Text::Package)
    }

    /// Unless the run has succeeded, no file is touched, and a pipe's reader finds it truncated.
    pub fn close(mut self, outcome: &Outcome, run: &mut Run, terminal: &mut Terminal) -> Result<()> {
        let has_succeeded = outcome.is_success();
        if has_succeeded {
            self.complete()?;
        }
        let delivered = self.release_outlets();
        // What is still in a pipe is lost when this process ends, and the sender cannot always tell.
        let deadline = Instant::now() + GRACE;
        for (channel, pipe) in &self.receiving {
            let Some(inbox) = run.0.engine.configuration().and_then(|it| it.inboxes.get_mut(channel)) else { continue };
            while inbox.poll().is_pending() && Instant::now() < deadline {
                thread::park_timeout(deadline.saturating_duration_since(Instant::now()));
            }
            let trouble = match inbox.next().filter(|_| has_succeeded) {
                Some(Ok(_)) => format!("{pipe} had more packages than were received on `{channel}`"),
                Some(Err(error)) => error.message().to_owned(),
                None => continue,
            };
            terminal.report(&Diagnostic::warning(trouble));
        }
        if has_succeeded { delivered } else { Ok(()) }
    }

    /// Files come first, so that a closing line in a pipe means that they have been written.
    fn complete(&mut self) -> Result<()> {
        for port in self.sending.values_mut() {
            port.unwritten += &port.writer.trailer();
            if let Destination::File(target) = &port.destination {
                files::replace(target, &port.unwritten).map_err(|error| unwritable(&port.path, &error))?;
            }
        }
        self.sending.values_mut().try_for_each(|port| port.pass_on(Text::Closing))
    }

    /// Releases every pipe before it waits for any, since a reader may want the end of one before it opens the next.
    fn release_outlets(&mut self) -> Result<()> {
        let release = |port: Port| Some((port.outlet?.release()?, port.path, port.unwritten.is_empty()));
        let released: Vec<_> = std::mem::take(&mut self.sending).into_values().filter_map(release).collect();
        let (mut delivered, deadline) = (Ok(()), Instant::now() + GRACE);
        for (outcome, path, was_written_to) in released {
            let written = match was_written_to {
                true => outcome.recv().ok(),
                false => outcome.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
            };
            delivered = delivered.and(written.unwrap_or(Ok(())).map_err(|error| unwritable(&path, &error)));
        }
        delivered
    }
}

impl Drop for Ports {
    /// What has been sent is delivered even if an error cuts the command short. That error is the one to report.
    fn drop(&mut self) {
        let _ = self.release_outlets();
    }
}

impl Port {
    fn pass_on(&mut self, as_text: fn(String) -> Text) -> Result<()> {
        let Some(outlet) = &self.outlet else { return Ok(()) };
        outlet.write(as_text(std::mem::take(&mut self.unwritten))).map_err(|error| unwritable(&self.path, &error))
    }
}
