//! The launcher's standard error: the log, and on a terminal a status that stays below it.
//!
//! A thread of its own does the writing, so a pipe that nobody reads never stalls the launcher.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;

use idlehop_launch::supervisor::Log;
use terminal_size::{Height, Width, terminal_size_of};

enum Item {
    Line(String),
    Status(String),
    /// Answered once everything before it is written.
    Close(SyncSender<()>),
}

pub struct Console {
    items: SyncSender<Item>,
}

impl Console {
    pub fn open() -> Self {
        let (items, queue) = mpsc::sync_channel(4096);
        std::thread::spawn(move || write(&queue));
        Self { items }
    }

    pub fn is_terminal(&self) -> bool {
        io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
    }

    pub fn log(&self) -> Log {
        let items = self.items.clone();
        Arc::new(move |speaker, line| {
            // The log pads its shorter levels. Other indentation stays, as a traceback needs.
            let padded = line.starts_with(" INFO ") || line.starts_with(" WARN ");
            // A node's output must not steer the terminal.
            let line = line[usize::from(padded)..].replace(|c: char| c.is_control() && c != '\t', " ");
            let _ = items.try_send(Item::Line(format!("[{speaker}] {line}")));
        })
    }

    pub fn line(&self, speaker: &str, line: &str) {
        self.log()(speaker, line);
    }

    /// Replaces the status.
    pub fn status(&self, text: String) {
        let _ = self.items.try_send(Item::Status(text));
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        let (done, written) = mpsc::sync_channel(1);
        if self.items.try_send(Item::Close(done)).is_ok() {
            let _ = written.recv_timeout(Duration::from_secs(1));
        }
    }
}

fn write(queue: &Receiver<Item>) {
    let (mut status, mut drawn) = (String::new(), 0);
    while let Ok(item) = queue.recv() {
        let mut text = if drawn > 0 { format!("\r\x1b[{drawn}A\x1b[J") } else { String::new() };
        match item {
            Item::Line(line) => text += &(line + "\n"),
            Item::Status(new) => status = new,
            Item::Close(done) => {
                let _ = io::stderr().write_all(text.as_bytes());
                let _ = done.send(());
                return;
            }
        }
        let (Width(width), Height(height)) =
            terminal_size_of(io::stderr()).unwrap_or((Width(80), Height(24)));
        drawn = 0;
        // A line that wrapped or scrolled away could not be erased.
        for line in status.lines().take(usize::from(height).saturating_sub(1)) {
            text += "\x1b[?7l";
            text.extend(line.chars().take(width.into()));
            text += "\x1b[?7h\n";
            drawn += 1;
        }
        let _ = io::stderr().write_all(text.as_bytes());
    }
}
