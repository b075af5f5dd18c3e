//! `starttls` and `stoptls`.

use std::future::poll_fn;
use std::task::{Poll, ready};
use std::time::{Duration, Instant};

use super::conn::Views;
use super::ending;
use super::receive::await_end;
use super::sieve::Sieve;
use super::stop::{Step, Stop};
use crate::buffered::{Connection, Input, Waiter};
use crate::clock::Clock;
use crate::limits::Cause;
use crate::report::{Awaited, End, EventKind, Instead, Misuse, Problem, Refusal, Result};
use crate::transport::Side;
use crate::transport::tls::{Handshake, Session, Tls};
use crate::wire::Filler;

/// How long a failure waits to see what the client does after a handshake that it should have rejected.
const GLANCE: Duration = Duration::from_millis(100);

/// The value of `starttls (tls)`. It takes a reference, so that `(tls)` and `(&tls)` both work.
pub fn shared_tls(tls: &Tls) -> Tls {
    tls.clone()
}

/// Runs `starttls (tls)`.
pub fn start_tls(views: &mut Views, tls: Tls, rejected: bool) -> Step<'_, ()> {
    Box::pin(start(views.connection(), Some(tls), rejected))
}

/// With no `tls`, it presents that of the server's options.
pub(super) async fn start(
    connection: &mut Connection,
    tls: Option<Tls>,
    rejected: bool,
) -> std::result::Result<(), Stop> {
    let refusal: Refusal = match (shake_hands(connection, tls).await?, rejected) {
        (Ok(session), _) => {
            connection.stream.add(session);
            connection.reporter.record(EventKind::TlsStarted, &[]);
            if !rejected {
                return Ok(());
            }
            Refusal::NotRejected(closes_at_once(connection).await)
        }
        (Err(Refusal::AfterHello(_)), true) => {
            return Err(Stop::ended(ending::close(connection, false).await?));
        }
        (Err(refusal), _) => refusal,
    };
    Err(Box::new(Problem::Tls(refusal)).into())
}

/// Whether the client closes before it sends anything. `None` if it does neither.
async fn closes_at_once(Connection { reader, stream, reporter, .. }: &mut Connection) -> Option<bool> {
    // Under a deadline or at a blocking call on `memory`, a wait could turn the failure into a timeout.
    let may_wait: bool =
        matches!(reporter.shared.clock, Clock::Real) && reporter.status.timing.deadline().is_none();
    let end: Instant = reporter.now().time + GLANCE;
    poll_fn(|cx| match reader.look(cx.waker(), stream, None) {
        Ok(Input::More) => Poll::Ready(Some(false)),
        Ok(Input::Ended) | Err(_) => Poll::Ready(Some(true)),
        _ if may_wait => reporter.poll_until(Cause::Time { is_in_loop: false }, end).map(|()| None),
        _ => Poll::Ready(None),
    })
    .await
}

async fn shake_hands(
    Connection { reader, writer, stream, reporter }: &mut Connection,
    tls: Option<Tls>,
) -> Result<std::result::Result<Box<Session>, Refusal>> {
    if reader.has_datagrams() {
        return Err(Misuse::NoStream.into());
    }
    if reporter.status.timing.may_be_abandoned() {
        return Err(Misuse::CannotAbandon.into());
    }
    writer.check_open()?;
    reader.begin()?;
    let config = tls
        .as_ref()
        .unwrap_or(&reporter.shared.settings.tls)
        .try_server_config()
        .map_err(Misuse::TlsConfig)?;
    if stream.is_encrypted() {
        return Err(Misuse::TlsStarted.into());
    }
    reader.release_throttled(stream);
    let mut handshake =
        Handshake::new(config, reader.pending().to_vec(), reader.filler() == Some(Filler::Space));
    let mut waiter = Waiter::new(Side::Write);
    reader.consume(reader.pending().len());
    reader.reopen(&[]);
    poll_fn(|cx| {
        loop {
            reporter.catch_up();
            reader.set_horizon(stream, None);
            if let Poll::Ready(outcome) = handshake.poll(cx.waker(), stream) {
                return Poll::Ready(Ok(outcome));
            }
            let expiry = ready!(waiter.poll_expiry(cx.waker(), reporter, 0));
            reporter.time_out(
                expiry,
                if handshake.has_begun() { Awaited::Handshake } else { Awaited::ClientHello },
            )?;
        }
    })
    .await
}

pub(super) async fn stop(connection: &mut Connection) -> Result<()> {
    connection.writer.check_open()?;
    if !connection.stream.is_encrypted() {
        return Err(Misuse::TlsNotStarted.into());
    }
    // It counts as receiving, and may follow `eof`.
    let _ = connection.reader.begin();
    poll_fn(|cx| connection.writer.poll_flush(cx.waker(), &mut connection.stream, true)).await?;
    if let End::Unclean = await_end(connection, Sieve::default(), Instead::CloseNotify).await? {
        return Err(Problem::Closed(End::Unclean, Awaited::End(Instead::CloseNotify)).into());
    }
    if let Some(session) = connection.stream.remove::<Session>() {
        connection.reporter.record(EventKind::TlsStopped, &[]);
        connection.reader.reopen(session.plain_text());
    }
    Ok(())
}
