//! Receives for the user's own parsers and libraries, which see every byte.

use std::task::{Poll, Waker, ready};

use crate::buffered::{Connection, Reader};
use crate::report::{Awaited, Message, Misuse, Problem, Result};
use crate::wire::BadValue;

/// What a parser makes of the bytes: `None` for more, or a value and the bytes that it used.
type Parsed<T> = std::result::Result<Option<(T, usize)>, String>;

/// For a step that reads a stream.
pub(super) fn begin(reader: &mut Reader) -> Result<()> {
    reader.set_filler(None);
    if reader.has_datagrams() { Err(Misuse::NoStream.into()) } else { reader.begin() }
}

/// Ready once a byte is pending or none can come.
pub(super) fn poll_any(connection: &mut Connection, waker: &Waker) -> Poll<Result<()>> {
    let Connection { reader, stream, reporter, .. } = connection;
    begin(reader)?;
    while reader.pending().is_empty() && reader.end().is_none() {
        if let Some(expiry) = ready!(reader.poll_more(waker, stream))? {
            reporter.time_out(expiry, Awaited::Bytes)?;
        }
    }
    Poll::Ready(Ok(()))
}

pub(super) async fn parse<T>(
    connection: &mut Connection,
    mut parser: impl FnMut(&[u8]) -> Parsed<T>,
) -> Result<T> {
    if connection.reader.has_datagrams() {
        return parse_datagram(connection, parser).await;
    }
    begin(&mut connection.reader)?;
    loop {
        let bytes: &[u8] = visible(connection);
        match if bytes.is_empty() { Ok(None) } else { parser(bytes) } {
            Ok(Some((_, used))) if used > bytes.len() => {
                return Err(BadValue::ParserUsed(used, bytes.len()).into());
            }
            Ok(Some((value, used))) => {
                connection.reader.consume(used);
                return Ok(value);
            }
            Ok(None) => more(connection).await?,
            Err(error) => {
                return Err(Problem::Rejected(Message::whole(connection.reader.pending()), error).into());
            }
        }
    }
}

async fn parse_datagram<T>(
    Connection { reader, stream, reporter, .. }: &mut Connection,
    mut parser: impl FnMut(&[u8]) -> Parsed<T>,
) -> Result<T> {
    reader.begin()?;
    while !reader.has_input() {
        if let Some(expiry) = reader.more(stream).await? {
            reporter.time_out(expiry, Awaited::Datagram)?;
        }
    }
    let size: usize = reader.pending().len();
    let message = || Message::whole(reader.pending());
    match parser(reader.pending()) {
        Ok(Some((_, used))) if used > size => Err(BadValue::ParserUsed(used, size).into()),
        Ok(Some((value, used))) if used == size => {
            reader.consume_message(size);
            Ok(value)
        }
        Ok(parsed) => Err(Problem::PartOfDatagram(message(), parsed.map(|(_, used)| used)).into()),
        Err(error) => Err(Problem::Rejected(message(), error).into()),
    }
}

/// The pending bytes that a parser may see, so that `max_buffer` holds however they arrived.
pub(super) fn visible(Connection { reader, reporter, .. }: &Connection) -> &[u8] {
    &reader.pending()[..reader.pending().len().min(reporter.shared.settings.max_buffer)]
}

/// Waits on behalf of a parser that has seen all that it may, and needs more.
pub(super) async fn more(Connection { reader, stream, reporter, .. }: &mut Connection) -> Result<()> {
    if reader.pending().len() > reporter.shared.settings.max_buffer {
        return Err(Problem::TooLong(Message::whole(reader.pending()), None, None).into());
    }
    if let Some(end) = reader.end() {
        return Err(Problem::Closed(end, Awaited::Parser(Message::whole(reader.pending()))).into());
    }
    let Some(expiry) = reader.more(stream).await? else { return Ok(()) };
    reporter.time_out(expiry, Awaited::Parser(Message::whole(reader.pending())))
}
