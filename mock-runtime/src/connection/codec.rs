//! Runs `tokio_util` decoders on the script's buffer.

use std::fmt::Display;

use tokio_util::codec::Decoder;

use super::core::Connection;
use super::mirror::Mirror;
use super::stop::Stop;

impl Connection {
    pub(super) async fn decode<D: Decoder<Error: Display>>(
        &mut self,
        decoder: &mut D,
    ) -> Result<D::Item, Stop> {
        self.begin_custom()?;
        loop {
            let mut mirror = std::mem::take(&mut self.mirror);
            mirror.reflect(self.within_limit(), self.inbox.consumed);
            let given = mirror.bytes.len();
            let is_last = self.inbox.ended().is_some() && given == self.inbox.pending().len();
            let item =
                match decoder.decode(&mut mirror.bytes).map_err(|error| self.reject(error.to_string()))? {
                    // Half a frame is an error here, and the wait below reports it as the close that it is.
                    None if is_last => decoder.decode_eof(&mut mirror.bytes).ok().flatten(),
                    item => item,
                };
            let used = given.saturating_sub(mirror.bytes.len());
            self.inbox.consume(used);
            self.mirror = Mirror { offset: self.inbox.consumed, ..mirror };
            match item {
                Some(item) => return Ok(item),
                None if used > 0 => {}
                None => self.more_for_parser().await?,
            }
        }
    }
}
