//! The layer that notes what a script sends in the clean run.
//!
//! Offsets count the bytes that a connection's script sends, so under TLS they are of the plain text.

use std::sync::{Arc, Mutex};

use super::offsets::{Output, Outputs, Write};
use super::turns::{Turns, is_receiving};
use crate::program::Op;
use crate::shared::{Interceptor, Mode, Shared, Status};
use crate::sync::lock;
use crate::transport::{Below, Blocked, Carrier, Layer};

#[derive(Default)]
pub(super) struct Notes(Mutex<Outputs>);

impl Notes {
    pub(super) fn take(&self) -> Outputs {
        std::mem::take(&mut *lock(&self.0))
    }
}

impl Interceptor for Notes {
    fn layer(self: Arc<Self>, _: &Arc<Shared>, status: &Arc<Status>) -> Box<dyn Layer> {
        Box::new(CleanLayer {
            notes: self,
            status: status.clone(),
            turns: Turns::default(),
            unfinished: None,
            has_read_since_write: false,
        })
    }

    fn mode(&self) -> Mode {
        Mode::Judged
    }

    fn divert(&self, carrier: Arc<dyn Carrier>, _: bool) -> Option<Arc<dyn Carrier>> {
        Some(carrier)
    }
}

struct CleanLayer {
    notes: Arc<Notes>,
    status: Arc<Status>,
    turns: Turns,
    /// The step of the last write, unless that was Rust and took all its bytes.
    unfinished: Option<u64>,
    has_read_since_write: bool,
}

impl CleanLayer {
    fn is_at(&self, is_like: fn(&Op) -> bool) -> bool {
        self.status.position.state().is_some_and(|state| is_like(&state.op))
    }

    fn note_close(&self) {
        let follows_turn: bool = !self.has_read_since_write && !self.turns.is_over(&self.status);
        if let Some(output) = lock(&self.notes.0).get_mut(&self.status.index).filter(|_| follows_turn) {
            output.note_close();
        }
    }
}

impl Layer for CleanLayer {
    fn read(&mut self, below: &mut Below<'_>, buffer: &mut [u8]) -> Result<usize, Blocked> {
        self.has_read_since_write |= is_receiving(&self.status);
        below.read(buffer)
    }

    fn write(&mut self, below: &mut Below<'_>, bytes: &[u8]) -> Result<usize, Blocked> {
        let written: usize = below.write(bytes)?;
        if written == 0 {
            return Ok(0);
        }
        let step: u64 = self.status.position.steps();
        let write = Write {
            step: self.status.standing().site,
            turn: self.turns.note_write(&self.status),
            continues: self.unfinished == Some(step),
            is_encrypted: below.is_encrypted(),
        };
        let mut outputs = lock(&self.notes.0);
        let output = outputs.entry(self.status.index).or_insert_with(|| Output::new(self.status.block));
        output.add(&write, &bytes[..written]);
        self.unfinished =
            (self.is_at(|op| matches!(op, Op::Send(..))) || written < bytes.len()).then_some(step);
        self.has_read_since_write = false;
        Ok(written)
    }

    fn flush(&mut self, below: &mut Below<'_>, is_last: bool) -> Result<(), Blocked> {
        if is_last {
            self.note_close();
        }
        below.flush(is_last)
    }
}

impl Drop for CleanLayer {
    fn drop(&mut self) {
        // `close unclean` flushes nothing.
        if self.is_at(|op| matches!(op, Op::Close(false))) {
            self.note_close();
        }
    }
}
