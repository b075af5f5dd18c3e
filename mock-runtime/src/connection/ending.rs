//! The steps that end a script, and what the connection does afterwards.

use std::future::poll_fn;
use std::task::{Context, Poll};

use super::core::{Connection, Ending};
use super::explain;
use super::input::{BACKLOG_LIMIT, Input};
use super::stop::Stop;
use crate::board::Stage;
use crate::report::EventKind;
use crate::transport::Stream;

const LAST_LOOKS: u32 = 16;

impl Connection {
    pub(super) async fn close(&mut self, clean: bool) -> Result<(), Stop> {
        if clean && self.may_send {
            self.stream.say_goodbye();
            poll_fn(|cx| self.poll_flush(cx)).await?;
        }
        // Closing with input unread would send a reset, which can destroy the reply.
        self.release_held_writes();
        poll_fn(|cx| Poll::Ready(self.discard_input(cx))).await;
        self.drop_stream(EventKind::Closed);
        Ok(())
    }

    /// Throws away what has arrived, and says whether more is still coming.
    pub(super) fn discard_input(&mut self, cx: &mut Context<'_>) -> bool {
        let mut discarded = 0;
        let mut scrap = [0; 16 * 1024];
        while discarded < BACKLOG_LIMIT
            && let Some(Poll::Ready(Ok(count @ 1..))) =
                self.stream.link().map(|link| link.poll_read(cx, &mut scrap))
        {
            discarded += count as u64;
        }
        discarded >= BACKLOG_LIMIT
    }

    pub(super) fn reset(&mut self) -> Result<(), Stop> {
        if !self.stream.link().is_some_and(|link| link.arm_reset()) {
            return Err(self.cursor.refuse("`reset` does not work on `transport = unix`; use `close`"));
        }
        self.drop_stream(EventKind::Reset);
        Ok(())
    }

    pub(super) fn drop_stream(&mut self, event: EventKind) {
        self.cursor.record(event, &[]);
        self.stream = Stream::Closed;
    }

    /// Stays with the client after the script's end, until it closes or the server stops.
    pub(super) async fn linger(&mut self) -> Result<(), Stop> {
        if let Stream::Closed = self.stream {
            return Ok(());
        }
        // Only white space after JSON can keep the last look going, and it must not do so for ever.
        let mut last_looks = 0..LAST_LOOKS;
        poll_fn(|cx| {
            let closing = self.cursor.board.has_reached(Stage::Closing);
            let done = match self.watch(cx, closing)? {
                Input::Ended if !self.may_send => true,
                Input::Held if self.ending == Ending::Watch => closing && last_looks.next().is_none(),
                _ => closing,
            };
            if done { Poll::Ready(Ok(())) } else { Poll::Pending }
        })
        .await
    }

    /// Half-closes, and takes in what has arrived.
    fn watch(&mut self, cx: &mut Context<'_>, closing: bool) -> Result<Input, Stop> {
        if self.ending == Ending::Hang {
            return Ok(Input::Silent);
        }
        if self.may_send {
            // The script is done, so a client that does not take close_notify fails nothing.
            self.stream.say_goodbye();
            if self.stream.poll_flush(cx).is_ready() {
                self.half_close();
            }
        }
        if closing {
            self.release_held_writes();
        }
        loop {
            if self.ending == Ending::Drain {
                self.inbox.consume(self.inbox.pending().len());
            } else {
                self.forbid_input(|pending| {
                    explain::unexpected("sent bytes after its script had ended with this step", pending)
                        .help("if the script does not care what follows, end it with `drain;`")
                        .help("for an optional goodbye, end it with `serve { line \"QUIT\"; }` or the like")
                })?;
            }
            match self.look(cx)? {
                Input::More => {}
                other => return Ok(other),
            }
        }
    }
}
