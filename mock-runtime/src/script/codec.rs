//! Runs `tokio_util` decoders on the script's buffer.

use std::fmt::Display;

use bytes::{Buf, BytesMut};
use tokio_util::codec::Decoder;

use super::parser;
use crate::buffered::Connection;
use crate::report::{Message, Misuse, Problem, Result};

/// A copy of the first pending bytes, in the type that decoders need. It is kept between calls, so that
/// a burst of small frames is copied once.
#[derive(Default)]
pub(super) struct DecoderInput {
    bytes: BytesMut,
    /// How many bytes of the connection come before it.
    offset: u64,
}

impl DecoderInput {
    fn update(&mut self, pending: &[u8], consumed: u64) {
        let stale = usize::try_from(consumed - self.offset).unwrap_or(usize::MAX);
        self.bytes.advance(stale.min(self.bytes.len()));
        self.bytes.truncate(pending.len());
        self.bytes.extend_from_slice(&pending[self.bytes.len()..]);
        self.offset = consumed;
    }

    pub(super) async fn decode<D>(&mut self, connection: &mut Connection, decoder: &mut D) -> Result<D::Item>
    where
        D: Decoder<Error: Display>,
    {
        parser::begin(&mut connection.reader)?;
        loop {
            self.update(parser::visible(connection), connection.reader.consumed());
            let reader = &mut connection.reader;
            let given: usize = self.bytes.len();
            let is_last = reader.end().is_some() && given == reader.pending().len();
            let item: Option<D::Item> = match decoder.decode(&mut self.bytes) {
                // Half a frame is an error here, and the wait below reports it as the close that it is.
                Ok(None) if is_last => decoder.decode_eof(&mut self.bytes).ok().flatten(),
                Ok(item) => item,
                Err(error) => {
                    return Err(Problem::Rejected(Message::whole(reader.pending()), error.to_string()).into());
                }
            };
            let used = given.saturating_sub(self.bytes.len());
            reader.consume(used);
            self.offset = reader.consumed();
            match item {
                Some(item) => return Ok(item),
                None if used > 0 => {}
                None => parser::more(connection).await?,
            }
        }
    }
}

pub(super) fn encoder_failed(error: impl Display) -> Problem {
    Problem::Misuse(Misuse::Encoder(error.to_string()))
}
