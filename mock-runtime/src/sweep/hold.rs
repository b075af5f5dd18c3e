//! Watches the client while `Late` or `Held` keeps the rest of a reply from it.

use std::collections::VecDeque;
use std::io::Read;
use std::time::Instant;

use crate::transport::{BACKLOG_LIMIT, Below, Blocked};

/// When things happened during a hold.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub(super) began: Instant,
    /// When the client last sent on the connection.
    pub(super) sent: Option<Instant>,
    pub(super) closed: Option<Instant>,
    /// When the client opened another connection, if copies of the script take those.
    pub(super) reconnected: Option<Instant>,
    /// When the rest was let go.
    pub(super) ended: Option<Instant>,
}

/// Input that was read to see whether the client sends. It is plain text, so a close_notify is none.
#[derive(Default)]
pub(super) struct ReadAhead(VecDeque<u8>);

impl ReadAhead {
    /// Begins a hold. What the client has sent so far is no reaction to it.
    pub(super) fn begin(&mut self, below: &mut Below<'_>, now: Instant) -> Hold {
        let mut hold = Hold { began: now, sent: None, closed: None, reconnected: None, ended: None };
        self.look(below, &mut hold, now);
        Hold { sent: None, ..hold }
    }

    /// Takes in what has come, and has the task woken when more does.
    pub(super) fn look(&mut self, below: &mut Below<'_>, hold: &mut Hold, now: Instant) {
        // The deadline of the step that last read does not apply here.
        below.link.arrivals.set(None, None);
        let mut piece = [0; 4096];
        while hold.closed.is_none() && (self.0.len() as u64) < BACKLOG_LIMIT {
            match below.read(&mut piece) {
                Ok(0) | Err(Blocked::Failed(_)) => hold.closed = Some(now),
                Ok(count) => {
                    self.0.extend(&piece[..count]);
                    hold.sent = Some(now);
                }
                Err(Blocked::Client | Blocked::Until(_)) => return,
            }
        }
    }

    /// Gives the script that input, before any later one.
    pub(super) fn read(&mut self, below: &mut Below<'_>, buffer: &mut [u8]) -> Result<usize, Blocked> {
        if self.0.is_empty() { below.read(buffer) } else { self.0.read(buffer).map_err(Blocked::Failed) }
    }
}
