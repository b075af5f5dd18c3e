//! The steps that wait for one thing from the client: a pattern, the end, or silence.

use std::future::poll_fn;
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use super::taken::Taken;
use crate::buffered::{Connection, Input, Reader};
use crate::limits::{Cause, Expiry, later};
use crate::report::{Awaited, End, Instead, Message, Problem, Result};
use crate::shared::{Reporter, Running};
use crate::transport::Stream;
use crate::wire::{Arg, Halt, Matcher, Term, check_args};

/// How much of a streaming message is kept behind the match, for the report.
const KEPT_BEHIND: usize = 4096;
const LONG_MESSAGE: usize = 16 * 1024;

/// Makes the matcher of a pattern. It `streams` unless it is one of several.
pub(super) fn prepare<'a>(
    Connection { reader, reporter, .. }: &mut Connection,
    terms: &'static [Term],
    args: &'a [Arg<'a>],
    streams: bool,
) -> Result<Matcher<'a>> {
    if reader.filler().is_some_and(|filler| filler.is_seen_by(terms, args)) {
        reader.set_filler(None);
    }
    if !args.is_empty() {
        check_args(terms, args)?;
    }
    Ok(Matcher::new(terms, args, reporter.shared.settings.max_buffer, streams))
}

/// Shows a matcher the pending bytes, which begin at offset `base` of its message.
pub(super) fn scan(
    matcher: &mut Matcher<'_>,
    reader: &Reader,
    reporter: &Reporter,
    base: usize,
    decisive: bool,
) -> std::result::Result<usize, Halt> {
    let (bytes, ended) = (reader.pending(), reader.end().is_some());
    if reader.has_datagrams() {
        return if reader.has_input() { matcher.cover(bytes) } else { Err(Halt::NeedMore) };
    }
    if bytes.len() < LONG_MESSAGE || matcher.may_run_rust() {
        return matcher.advance(bytes, base, ended, decisive);
    }
    reporter.shared.heartbeat.set_running(Running::Matcher);
    let outcome = matcher.advance(bytes, base, ended, decisive);
    reporter.shared.heartbeat.set_running(Running::Connection(reporter.status.index));
    outcome
}

/// Matches a pattern. Only a step that has a guard needs to `keep` the message.
pub(super) async fn pattern(
    connection: &mut Connection,
    terms: &'static [Term],
    args: &[Arg<'_>],
    keep: bool,
) -> Result<Taken> {
    connection.reader.begin()?;
    // A pattern that is abandoned must have consumed nothing.
    let streams: bool = !connection.reporter.status.timing.may_be_abandoned();
    let mut matcher: Matcher<'_> = prepare(connection, terms, args, streams)?;
    let Connection { reader, stream, reporter, .. } = connection;
    let (mut base, mut expiry): (usize, Option<Expiry>) = (0, None);
    loop {
        reader.skip_filler();
        let message = || Message(reader.pending().to_vec(), base);
        match scan(&mut matcher, reader, reporter, base, expiry.is_some()) {
            Ok(length) => {
                let mut taken = Taken::new(None, matcher.take_captures());
                if keep {
                    taken.keep_message(&reader.pending()[..length - base]);
                }
                reader.consume_match(length - base, &mut matcher);
                return Ok(taken);
            }
            Err(Halt::NeedMore) => {}
            Err(Halt::Mismatch(mismatch)) => return Err(Problem::Mismatch(message(), mismatch).into()),
            Err(Halt::TooLong(promised)) => return Err(Problem::TooLong(message(), promised, None).into()),
            Err(Halt::Unusable(value)) => return Err(value.into()),
        }
        match (reader.end(), expiry) {
            (Some(end), _) => {
                return Err(Problem::Closed(end, Awaited::Pattern(message(), matcher.wants())).into());
            }
            (_, Some(expiry)) if reader.has_datagrams() => reporter.time_out(expiry, Awaited::Datagram)?,
            (_, Some(expiry)) => reporter.time_out(expiry, Awaited::Pattern(message(), matcher.wants()))?,
            _ => {}
        }
        if reader.pending().len() > KEPT_BEHIND {
            let released: usize = matcher.done_with().saturating_sub(base + KEPT_BEHIND);
            reader.consume(released);
            base += released;
        }
        expiry = reader.more(stream).await?;
    }
}

pub(super) async fn eof(connection: &mut Connection, clean: bool) -> Result<()> {
    connection.reader.begin()?;
    let end: End = await_end(connection, Instead::Close).await?;
    connection.reader.close();
    if clean && end == End::Unclean {
        return Err(Problem::ClosedUncleanly(connection.stream.is_encrypted()).into());
    }
    Ok(())
}

/// Waits for the client to `act` in a way that ends its input, with nothing sent before that.
pub(super) fn await_end(connection: &mut Connection, act: Instead) -> impl Future<Output = Result<End>> {
    let Connection { reader, stream, reporter, .. } = connection;
    poll_fn(move |cx| {
        while let Input::Silent = forbid_input(reader, stream, cx.waker(), act, None)? {
            reporter.time_out(std::task::ready!(reader.poll_expiry(cx.waker())), Awaited::End(act))?;
        }
        reader.end().map_or(Poll::Pending, |end| Poll::Ready(Ok(end)))
    })
}

pub(super) fn quiet(
    connection: &mut Connection,
    time: Duration,
    cause: Cause,
) -> impl Future<Output = Result<()>> {
    let Connection { reader, stream, reporter, .. } = connection;
    let start: Instant = reporter.script_time();
    let end: Instant = later(start, time);
    // A client that has been silent for exactly that long may speak.
    let last: Instant = later(start, time.saturating_sub(Duration::from_nanos(1)));
    poll_fn(move |cx| {
        if reporter.has_passed(end) {
            stream.link().carrier().release_held_writes();
        }
        match forbid_input(reader, stream, cx.waker(), Instead::Quiet(time), Some(last))? {
            Input::Yielded => Poll::Pending,
            _ => reporter.poll_until(cause, end).map(Ok),
        }
    })
}

/// Fails on any byte that has come, or had `until` then, and gives what the last look found.
pub(super) fn forbid_input(
    reader: &mut Reader,
    stream: &mut Stream,
    waker: &Waker,
    instead: Instead,
    until: Option<Instant>,
) -> Result<Input> {
    loop {
        // A pattern that follows `quiet` may want to see the filler.
        let is_kept: bool = matches!(instead, Instead::Quiet(_))
            && reader.pending().len() < KEPT_BEHIND
            && reader.filler().is_some_and(|filler| reader.pending().iter().all(|&byte| filler.has(byte)));
        if !is_kept {
            reader.skip_filler();
        }
        if matches!(instead, Instead::Nothing) && reader.is_late() {
            reader.consume(reader.pending().len());
        }
        if !is_kept && reader.has_input() {
            reader.release_throttled(stream);
            return Err(Problem::Unexpected(Message::whole(reader.pending()), instead).into());
        }
        match reader.look(waker, stream, until)? {
            Input::More => {}
            // A throttle delays matching, not the finding that a byte has come.
            Input::Throttled => reader.release_throttled(stream),
            Input::Ended if matches!(instead, Instead::Nothing) && reader.pass_end(stream) => {}
            other => return Ok(other),
        }
    }
}
