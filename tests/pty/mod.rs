//! Runs `calc` on a real pseudo-terminal, and reads its screen as a terminal would show it.

// Each test file uses its own part of this.
#![allow(dead_code)]

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub const LEFT: &str = "\x1b[D";
pub const RIGHT: &str = "\x1b[C";
pub const UP: &str = "\x1b[A";
pub const DOWN: &str = "\x1b[B";
pub const ESCAPE: &str = "\x1b";
pub const CONTROL_C: &str = "\x03";
pub const CONTROL_D: &str = "\x04";

pub struct Pty {
    pub child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    terminal: vt100::Parser,
    first_modes: String,
}

fn size(rows: u16, cols: u16) -> PtySize {
    PtySize { rows, cols, pixel_width: 0, pixel_height: 0 }
}

fn count(cells: u16) -> std::num::NonZeroU16 {
    cells.try_into().unwrap()
}

impl Pty {
    pub fn calc(arguments: &[&str], environment: &[(&str, &str)]) -> Pty {
        Pty::start(env!("CARGO_BIN_EXE_calc"), arguments, environment)
    }

    pub fn start(program: &str, arguments: &[&str], environment: &[(&str, &str)]) -> Pty {
        let pair = native_pty_system().openpty(size(40, 120)).unwrap();
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.cwd(env!("CARGO_MANIFEST_DIR"));
        command.env_remove("NO_COLOR");
        [("TERM", "xterm-256color")].iter().chain(environment).for_each(|(name, value)| command.env(name, value));
        let first_modes = format!("{:?}", pair.master.get_termios());
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        let keys = pair.master.take_writer().unwrap();
        Pty {
            child,
            master: pair.master,
            keys,
            output,
            terminal: vt100::Parser::new(count(40), count(120), 0),
            first_modes,
        }
    }

    pub fn press(&mut self, keys: &str) -> &mut Pty {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, rows: u16, columns: u16) -> &mut Pty {
        self.terminal.screen_mut().set_size(count(rows), count(columns));
        self.terminal.process(b"\x1b[2J");
        self.master.resize(size(rows, columns)).unwrap();
        self.until("the screen to be drawn again", |screen| !screen.contents().trim().is_empty())
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.terminal.screen()
    }

    #[track_caller]
    pub fn until(&mut self, wanted: &str, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Pty {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self.screen()) {
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.terminal.process(&bytes),
                Err(_) => panic!("waited for {wanted}, and the screen is:\n{}", self.screen().contents()),
            }
        }
        self
    }

    /// Waits until the screen has all of these.
    #[track_caller]
    pub fn shows(&mut self, texts: &[&str]) -> &mut Pty {
        self.until(&format!("{texts:?}"), |screen| texts.iter().all(|text| screen.contents().contains(text)))
    }

    #[track_caller]
    pub fn lacks(&mut self, text: &str) -> &mut Pty {
        self.until(&format!("{text:?} to go"), |screen| !screen.contents().contains(text))
    }

    /// Waits for the exit status, and checks that the terminal is as it was found.
    #[track_caller]
    pub fn exit(&mut self) -> u32 {
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.terminal.process(&bytes),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => panic!("calc has not ended:\n{}", self.screen().contents()),
            }
        }
        let status = self.child.wait().unwrap();
        let screen = self.screen();
        assert!(
            !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste(),
            "{}",
            screen.contents()
        );
        assert_eq!(format!("{:?}", self.master.get_termios()), self.first_modes);
        status.exit_code()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
        }
    }
}
