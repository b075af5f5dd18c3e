//! Lets another thread tell a busy server from a stuck one.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

/// What the server's thread is running.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Running {
    Nothing,
    /// A matcher, which takes long on a huge message and must not pass for Rust that blocks.
    Matcher,
    /// The user's `on_timeout`.
    Hook,
    Connection(usize),
}

#[derive(Default)]
pub(crate) struct Heartbeat {
    beats: AtomicU64,
    progress: AtomicU64,
    running: AtomicUsize,
}

impl Heartbeat {
    pub(crate) fn beat(&self) {
        self.beats.fetch_add(1, Relaxed);
    }

    /// Counts the turns of the server's loop.
    pub(crate) fn beats(&self) -> u64 {
        self.beats.load(Relaxed)
    }

    pub(crate) fn note_progress(&self) {
        self.progress.fetch_add(1, Relaxed);
    }

    /// Changes whenever a script, a signal or a block moves on.
    pub(crate) fn progress(&self) -> u64 {
        self.progress.load(Relaxed)
    }

    pub(crate) fn set_running(&self, running: Running) {
        let code: usize = match running {
            Running::Nothing => 0,
            Running::Matcher => 1,
            Running::Hook => 2,
            Running::Connection(index) => index + 3,
        };
        self.running.store(code, Relaxed);
    }

    pub(crate) fn running(&self) -> Running {
        match self.running.load(Relaxed) {
            0 => Running::Nothing,
            1 => Running::Matcher,
            2 => Running::Hook,
            code => Running::Connection(code - 3),
        }
    }
}
