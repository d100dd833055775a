//! The two ends of a pipe of packages.
//!
//! Opening a named pipe waits for the other end, and reading it waits for a package. So each pipe has a thread of its
//! own, and the order in which the other processes open or use their pipes does not matter.

use super::files::Destination;
use crate::extension::io::{Feed, Parcel, ParcelReader};
use crate::syntax::{Result, unreadable};
use std::cell::LazyCell;
use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};
use std::task::Poll;
use std::thread;

/// How many packages may wait for a named pipe to open or to have room, before the sender waits too.
const QUEUED_PACKAGES: usize = 64;

/// The packages of a pipe, or of standard input for `None`. This thread is unparked when one comes, and at the end.
pub(super) fn inlet(name: String, path: Option<PathBuf>) -> Feed<Parcel> {
    let is_named = path.is_some();
    let parcels = LazyCell::new(move || start_reading(&name, path).map_err(|error| unreadable(&name, &error)));
    // Standard input is left to `read_line` until a package is wanted from it.
    if is_named {
        LazyCell::force(&parcels);
    }
    Feed::polled(move || match parcels.as_ref().map(Receiver::try_recv) {
        Ok(Err(TryRecvError::Empty)) => Poll::Pending,
        Ok(received) => Poll::Ready(received.ok()),
        Err(error) => Poll::Ready(Some(Err(error.clone()))),
    })
}

/// The reader stays at most two packages ahead of the run.
fn start_reading(name: &str, path: Option<PathBuf>) -> io::Result<Receiver<Result<Parcel>>> {
    let ((arrived, parcels), run, name) = (sync_channel(1), thread::current(), name.to_owned());
    thread::Builder::new().spawn(move || {
        let opened: io::Result<Box<dyn Read>> = match path {
            Some(path) => File::open(path).map(|file| Box::new(file) as _),
            None => Ok(Box::new(io::stdin())),
        };
        let hand_over = |parcel| arrived.send(parcel).map(|()| run.unpark());
        // This fails only if the run has ended.
        let _ = match opened {
            Ok(stream) => ParcelReader::new(name, BufReader::new(stream)).try_for_each(hand_over),
            Err(error) => hand_over(Err(unreadable(&name, &error))),
        };
        drop(arrived);
        run.unpark();
    })?;
    Ok(parcels)
}

pub(super) enum Text {
    Package(String),
    Closing(String),
}

pub(super) enum Outlet {
    /// A standard stream is written at once, to keep its order with the other output.
    Standard(File),
    Queued(SyncSender<Text>, Receiver<io::Result<()>>),
}

impl Outlet {
    pub fn open(destination: Destination) -> io::Result<Outlet> {
        if let Destination::StandardOutput | Destination::StandardError = destination {
            return destination.open().map(Outlet::Standard);
        }
        let ((queue, texts), (report, outcome)) = (sync_channel(QUEUED_PACKAGES), sync_channel(1));
        thread::Builder::new().spawn(move || {
            report.send(destination.open().and_then(|stream| texts.iter().try_for_each(|text| write(&stream, text))))
        })?;
        Ok(Outlet::Queued(queue, outcome))
    }

    /// The error may be that of an earlier text.
    pub fn write(&self, text: Text) -> io::Result<()> {
        match self {
            Outlet::Standard(stream) => write(stream, text),
            Outlet::Queued(queue, outcome) => queue.send(text).or_else(|_| outcome.recv().map_err(io::Error::other)?),
        }
    }

    /// Lets the pipe close once its queue is empty, and gives what will tell of that.
    pub fn release(self) -> Option<Receiver<io::Result<()>>> {
        if let Outlet::Queued(_, outcome) = self { Some(outcome) } else { None }
    }
}

/// A reader that has taken every package need not stay for the closing line.
fn write(mut stream: &File, text: Text) -> io::Result<()> {
    let (Text::Package(lines) | Text::Closing(lines)) = &text;
    match stream.write_all(lines.as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => match text {
            Text::Closing(_) if !holds_unread_bytes(stream) => Ok(()),
            _ => Err(io::Error::other("its reader has gone without taking every package")),
        },
        written => written,
    }
}

#[cfg(unix)]
fn holds_unread_bytes(pipe: &File) -> bool {
    rustix::io::ioctl_fionread(pipe).is_ok_and(|bytes| bytes > 0)
}

#[cfg(not(unix))]
fn holds_unread_bytes(_pipe: &File) -> bool {
    false
}
