//! The steps that end a script, and what the connection does afterwards.

use std::future::poll_fn;
use std::task::{Poll, Waker};

use super::receive::forbid_input;
use super::sieve::{Looking, Patience, Sieve};
use super::stop::Ending;
use crate::buffered::{Connection, Input};
use crate::limits::{Cause, Stage, Wait};
use crate::report::{EventKind, Instead, Message, Misuse, Problem, Result};
use crate::transport::{BACKLOG_LIMIT, Carrier, count_queued};

/// Any client's kernel has room for this much, so a reset loses none of it.
const ALWAYS_LEAVES: u64 = 1024;

pub(super) async fn close(connection: &mut Connection, clean: bool) -> Result<Ending> {
    let Connection { writer, stream, reporter, .. } = connection;
    if clean && writer.is_open() {
        poll_fn(|cx| writer.poll_flush(cx.waker(), stream, true)).await?;
    }
    // Closing with input unread would send a reset, which can destroy the reply.
    stream.link().carrier().release_held_writes();
    stream.link().discard_input(Waker::noop());
    reporter.record(EventKind::Closed, &[]);
    stream.link_mut().close();
    Ok(Ending::Closed)
}

pub(super) fn reset(Connection { stream, reporter, .. }: &mut Connection) -> Result<Ending> {
    let carrier: &dyn Carrier = stream.link().carrier();
    if !carrier.arm_reset() {
        return Err(Misuse::NoReset.into());
    }
    if let Some((local, peer)) = carrier.addresses()
        && reporter.status.gauge.moved() > ALWAYS_LEAVES
        && reporter.shared.interceptor.get().is_none()
        && carrier.unsent(Waker::noop()) > 0
        && let Some(lost @ 1..) = count_queued(local, peer)
    {
        reporter.note_lost(lost);
    }
    reporter.record(EventKind::Reset, &[]);
    stream.link_mut().close();
    Ok(Ending::Closed)
}

/// Stays with the client after the script's end, until both sides have closed.
///
/// The server stops after the one poll of its last look, so that poll takes in all that has arrived.
pub(super) fn poll_linger(
    connection: &mut Connection,
    sieve: &mut Sieve,
    ending: Ending,
    waker: &Waker,
) -> Poll<Result<()>> {
    let Connection { reader, writer, stream, reporter } = connection;
    if let (Ending::Watch, Some(peer)) = (ending, stream.link().peer()) {
        if reader.consumed() == 0 {
            reader.look(waker, stream, None)?;
            let opening: Vec<u8> = peer.first().ok().flatten().unwrap_or_default();
            return Poll::Ready(Err(Problem::Unexpected(Message(opening, 0), Instead::Unreceived).into()));
        }
        peer.end(reporter.status.place());
        return Poll::Ready(Ok(()));
    }
    match ending {
        Ending::Closed => return Poll::Ready(Ok(())),
        Ending::Hang => return Poll::Pending,
        Ending::Watch | Ending::Drain => writer.try_shutdown(waker, stream),
        Ending::Ignore => {}
    }
    if let Ending::Drain | Ending::Ignore = ending {
        loop {
            reader.consume_message(reader.pending().len());
            match reader.look(waker, stream, None) {
                Ok(Input::More) => {}
                Ok(_) => break,
                Err(_) => return Poll::Ready(Ok(())),
            }
        }
    } else {
        watch(connection, sieve, waker)?;
    }
    let Connection { reader, writer, stream, .. } = connection;
    if reader.end().is_none() {
        return Poll::Pending;
    }
    writer.try_shutdown(waker, stream);
    if writer.is_open() { Poll::Pending } else { Poll::Ready(Ok(())) }
}

/// Fails on a byte after the script's end.
fn watch(connection: &mut Connection, sieve: &mut Sieve, waker: &Waker) -> Result<()> {
    let status = connection.reporter.status.clone();
    let is_last: bool = connection.reporter.shared.lifecycle.outlook().stage == Stage::LastLook;
    if is_last {
        connection.stream.link().carrier().release_held_writes();
    }
    if is_last && sieve.is_sifting() {
        status.gauge.mark_anyway();
    }
    let wait = Wait { cause: Cause::Verdict { is_visible: false }, until: None };
    let looking = Looking { wait, patience: Patience::Unlimited, args: &[] };
    let most: u64 = status.gauge.moved() + BACKLOG_LIMIT;
    while let Input::Yielded = forbid_input(connection, sieve, waker, Instead::Nothing, looking)?
        && is_last
        && status.gauge.moved() < most
    {
        status.begin_poll();
    }
    Ok(())
}
