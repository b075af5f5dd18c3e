//! What a sweep attaches to a server, to note what it sends or to interfere with that.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use crate::report::Site;

/// Offsets count the bytes that a connection's script sends, so under TLS they are of the plain text.
#[derive(Default)]
pub(crate) struct Probe {
    /// With none, the probe fills `sends`.
    pub(crate) interference: Option<Interference>,
    pub(crate) sends: Mutex<Vec<SentRun>>,
    reached: AtomicBool,
}

#[derive(Clone, Copy)]
pub(crate) struct Interference {
    pub(crate) connection: usize,
    /// How many bytes are sent before it.
    pub(crate) offset: usize,
    pub(crate) effect: Effect,
}

#[derive(Clone, Copy)]
pub(crate) enum Effect {
    Pause(Duration),
    Close,
    Reset,
    Stall,
}

/// The bytes of one `send`, or of one write from the script's Rust.
#[derive(Clone)]
pub(crate) struct SentRun {
    pub(crate) connection: usize,
    pub(crate) offset: usize,
    pub(crate) site: &'static Site,
    pub(crate) bytes: Vec<u8>,
}

/// How far one connection has got towards the interference.
#[derive(Default)]
pub(crate) struct Outflow {
    pub(crate) sent: usize,
    /// When the script reached the interference.
    pub(crate) reached: Option<Instant>,
    /// The entry of the probe's sends that the last write left unfinished.
    pub(crate) unfinished: Option<usize>,
}

impl Probe {
    pub(crate) fn new(interference: Option<Interference>) -> Self {
        Self { interference, ..Self::default() }
    }

    pub(crate) fn mark_reached(&self) {
        self.reached.store(true, SeqCst);
    }

    /// Whether the script got as far as the interference.
    pub(crate) fn was_reached(&self) -> bool {
        self.reached.load(SeqCst)
    }

    /// After a cut the port refuses, and nothing that the client does is a failure.
    pub(crate) fn has_cut(&self) -> bool {
        self.was_reached()
            && !matches!(self.interference, Some(Interference { effect: Effect::Pause(_), .. }))
    }
}
