//! The steps that wait for one thing from the client: a pattern, the end, or silence.

use std::future::poll_fn;
use std::task::{Poll, Waker, ready};
use std::time::{Duration, Instant};

use super::scan::{prepare, scan};
use super::sieve::{Looking, Patience, Sieve};
use super::taken::Taken;
use crate::buffered::{Connection, Input};
use crate::limits::{Cause, Expiry, Wait, later};
use crate::report::{Awaited, End, Instead, Message, Problem, Result};
use crate::wire::{Arg, Halt, Matcher, Term};

/// How much of a streaming message is kept behind the match, for the report.
const KEPT_BEHIND: usize = 4096;

/// Matches a pattern. Only a step that has a guard needs to `keep` the message.
pub(super) async fn pattern(
    connection: &mut Connection,
    mut sieve: Sieve,
    terms: &'static [Term],
    args: &[Arg<'_>],
    keep: bool,
) -> Result<Taken> {
    connection.reader.begin()?;
    // A pattern that is abandoned must have consumed nothing.
    let streams: bool = !connection.reporter.status.timing.may_be_abandoned();
    connection.reader.show_filler_to(terms, args);
    let mut matcher: Matcher<'_> = prepare(connection, terms, args, streams)?;
    while sieve.is_sifting() {
        if let Some(expiry) = poll_fn(|cx| sieve.poll_more(cx.waker(), connection, args)).await? {
            let awaited = Awaited::Pattern(Message::whole(&[]), matcher.wants());
            connection.reporter.time_out(
                expiry,
                if connection.reader.has_datagrams() { Awaited::Datagram } else { awaited },
            )?;
        } else if !sieve.is_sifting() {
            // Standing arms may have taken messages from the middle of the pending bytes.
            matcher = prepare(connection, terms, args, streams)?;
        }
    }
    let mut base: usize = 0;
    let mut expiry: Option<Expiry> = None;
    loop {
        connection.reader.skip_filler();
        let scanned = scan(&mut matcher, connection, connection.reader.pending(), base, expiry.is_some());
        let Connection { reader, reporter, .. } = &mut *connection;
        let message = || Message(reader.pending().to_vec(), base);
        match scanned {
            Ok(length) => {
                let mut taken = Taken::new(None, matcher.take_captures());
                if keep {
                    let start: usize = matcher.bookmark().map_or(0, |bookmark| bookmark.offset);
                    taken.keep_message(&reader.pending()[start..length - base]);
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
        expiry = poll_fn(|cx| sieve.poll_more(cx.waker(), connection, args)).await?;
    }
}

pub(super) async fn eof(connection: &mut Connection, sieve: Sieve, clean: bool) -> Result<()> {
    connection.reader.begin()?;
    let end: End = await_end(connection, sieve, Instead::Close).await?;
    connection.reader.close();
    if clean && end == End::Unclean {
        return Err(Problem::ClosedUncleanly(connection.stream.is_encrypted()).into());
    }
    Ok(())
}

/// Waits for the client to `act` in a way that ends its input, with nothing sent before that.
pub(super) fn await_end(
    connection: &mut Connection,
    mut sieve: Sieve,
    act: Instead,
) -> impl Future<Output = Result<End>> {
    poll_fn(move |cx| {
        loop {
            match (
                forbid_input(connection, &mut sieve, cx.waker(), act, Looking::timed(&[]))?,
                connection.reader.end(),
            ) {
                (Input::Ended, Some(end)) => return Poll::Ready(Ok(end)),
                (Input::Silent, _) => {
                    let expiry: Expiry = ready!(connection.reader.poll_expiry(cx.waker()));
                    connection.reporter.time_out(expiry, Awaited::End(act))?;
                }
                _ => return Poll::Pending,
            }
        }
    })
}

pub(super) fn quiet(
    connection: &mut Connection,
    mut sieve: Sieve,
    time: Duration,
    cause: Cause,
) -> impl Future<Output = Result<()>> {
    let start: Instant = connection.reporter.script_time();
    let end: Instant = later(start, time);
    // A client that has been silent for exactly that long may speak.
    let until: Option<Instant> = Some(later(start, time.saturating_sub(Duration::from_nanos(1))));
    let looking = Looking { wait: Wait { cause, until }, patience: Patience::BetweenMessages, args: &[] };
    poll_fn(move |cx| {
        if connection.reporter.has_passed(end) {
            connection.stream.link().carrier().release_held_writes();
        }
        match forbid_input(connection, &mut sieve, cx.waker(), Instead::Quiet(time), looking)? {
            Input::Yielded => Poll::Pending,
            _ => connection.reporter.poll_until(cause, end).map(Ok),
        }
    })
}

/// Fails on any byte that has come and that no standing arm takes, and gives what the last look found.
pub(super) fn forbid_input(
    connection: &mut Connection,
    sieve: &mut Sieve,
    waker: &Waker,
    instead: Instead,
    looking: Looking<'_>,
) -> Result<Input> {
    loop {
        if !sieve.is_sifting() {
            forbid_pending(connection, instead)?;
        }
        let input: Input = sieve.look(waker, connection, looking)?;
        let Connection { reader, stream, .. } = connection;
        match input {
            Input::More => {}
            // A throttle delays matching, not the finding that a byte has come.
            Input::Throttled => reader.release_throttled(stream),
            Input::Ended if matches!(instead, Instead::Nothing) && reader.pass_end(stream) => {}
            other => return Ok(other),
        }
    }
}

fn forbid_pending(Connection { reader, stream, .. }: &mut Connection, instead: Instead) -> Result<()> {
    // A pattern that follows `quiet` may want to see the filler.
    let length: usize = reader.pending().len();
    if matches!(instead, Instead::Quiet(_))
        && (1..KEPT_BEHIND).contains(&length)
        && reader.filler_length() == length
    {
        return Ok(());
    }
    reader.skip_filler();
    if matches!(instead, Instead::Nothing) && reader.is_late() {
        reader.consume(reader.pending().len());
    }
    if reader.has_input() {
        reader.release_throttled(stream);
        return Err(Problem::Unexpected(Message::whole(reader.pending()), instead).into());
    }
    Ok(())
}
