//! Receives for the user's own parsers and libraries.

use std::task::{Context, Poll, ready};

use super::core::Connection;
use super::explain::{self, Message};
use super::receive::{WAITING, closed_early};
use super::stop::Stop;
use crate::report::{FailureKind, Problem};

impl Connection {
    /// Ready once a byte is pending or none can come.
    pub(super) fn poll_any(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Stop>> {
        self.begin_custom()?;
        while self.inbox.pending().is_empty() && self.inbox.ended().is_none() {
            if let Some(expiry) = ready!(self.poll_more(cx))? {
                self.cursor.expire(expiry, WAITING, |problem| problem)?;
            }
        }
        Poll::Ready(Ok(()))
    }

    pub(super) async fn recv_with<T>(
        &mut self,
        mut parse: impl FnMut(&[u8]) -> Result<Option<(T, usize)>, String>,
    ) -> Result<T, Stop> {
        self.begin_custom()?;
        loop {
            let bytes = self.within_limit();
            let parsed =
                if bytes.is_empty() { None } else { parse(bytes).map_err(|error| self.reject(error))? };
            match parsed {
                Some((_, used)) if used > bytes.len() => {
                    return Err(self.cursor.refuse(format!(
                        "the parser says that it used {used} bytes, but it was given {}",
                        bytes.len()
                    )));
                }
                Some((value, used)) => {
                    self.inbox.consume(used);
                    return Ok(value);
                }
                None => self.more_for_parser().await?,
            }
        }
    }

    pub(super) fn begin_custom(&mut self) -> Result<(), Stop> {
        self.inbox.slack = false;
        self.begin_receive()
    }

    /// The pending bytes that a parser may see, so that `max_buffer` holds however they arrived.
    pub(super) fn within_limit(&self) -> &[u8] {
        let pending = self.inbox.pending();
        &pending[..pending.len().min(self.cursor.board.settings.max_buffer)]
    }

    pub(super) fn reject(&self, error: String) -> Stop {
        let message = Message::whole(self.inbox.pending());
        let problem =
            Problem::new(FailureKind::Mismatch, "sent bytes that the parser rejects").fact("error", error);
        self.cursor.fail(explain::suspect(problem.with(message.show()), message, None))
    }

    /// Waits on behalf of a parser that has seen all that it may, and needs more.
    pub(super) async fn more_for_parser(&mut self) -> Result<(), Stop> {
        let message = Message::whole(self.inbox.pending());
        if message.bytes.len() > self.within_limit().len() {
            return Err(self.cursor.fail(explain::too_long(
                message,
                None,
                self.cursor.board.settings.max_buffer,
            )));
        }
        if let Some(end) = self.inbox.ended() {
            return Err(self.cursor.fail(closed_early(end).with(message.show())));
        }
        match self.more().await? {
            Some(expiry) => self
                .cursor
                .expire(expiry, WAITING, |problem| problem.with(Message::whole(self.inbox.pending()).show())),
            None => Ok(()),
        }
    }
}
