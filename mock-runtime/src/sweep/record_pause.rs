//! Pauses inside one TLS record.

use std::io;
use std::net::Shutdown;
use std::sync::{Arc, Mutex};
use std::task::{Poll, Waker};
use std::time::Instant;

use super::case::RecordPart;
use super::options::PAUSE;
use crate::limits::later;
use crate::sync::lock;
use crate::transport::{Below, Blocked, Carrier, Link};

const HEADER_SIZE: usize = 5;
/// At how many places each part of a record is split. In the header, that is after each of its bytes.
pub(super) const PLACES: usize = HEADER_SIZE;
/// The most plain text that one record holds.
const RECORD_SIZE: usize = 16 * 1024;

/// A record on its way to the link, past the layer that made it.
pub(super) struct RecordPause {
    encrypted: Vec<u8>,
    /// How many of those bytes come before the pause.
    split: usize,
    written: usize,
    resumes: Option<Instant>,
    /// How much plain text it holds.
    taken: usize,
}

impl RecordPause {
    /// Encrypts the start of `bytes`, which are at this `offset`. The offset picks the place in the `part`.
    pub(super) fn new(
        below: &mut Below<'_>,
        bytes: &[u8],
        part: RecordPart,
        offset: usize,
    ) -> Result<Self, Blocked> {
        below.flush(false)?;
        let collector = Arc::new(Collector::default());
        let link: Link = std::mem::replace(below.link, Link::new(collector.clone()));
        let taken: Result<usize, Blocked> = below.write(&bytes[..bytes.len().min(RECORD_SIZE)]);
        *below.link = link;
        let encrypted: Vec<u8> = std::mem::take(&mut *lock(&collector.0));
        let body: usize = match encrypted.first_chunk::<HEADER_SIZE>() {
            Some(&[.., high, low]) => u16::from_be_bytes([high, low]).into(),
            None => 0,
        };
        let place: usize = offset % PLACES;
        let split: usize = match part {
            RecordPart::Header => 1 + place,
            RecordPart::Body => HEADER_SIZE + 1 + body.saturating_sub(2) * place / (PLACES - 1),
        };
        Ok(Self { split: split.min(encrypted.len()), encrypted, written: 0, resumes: None, taken: taken? })
    }

    /// Succeeds once the whole record is written, with the length of its plain text.
    pub(super) fn write(&mut self, below: &mut Below<'_>, now: Instant) -> Result<usize, Blocked> {
        self.write_up_to(below, self.split)?;
        let resumes: Instant = *self.resumes.get_or_insert(later(now, PAUSE));
        if now < resumes {
            return Err(Blocked::Until(resumes));
        }
        self.write_up_to(below, self.encrypted.len())?;
        Ok(self.taken)
    }

    fn write_up_to(&mut self, below: &mut Below<'_>, end: usize) -> Result<(), Blocked> {
        while self.written < end {
            self.written += below.link.write(below.waker, &self.encrypted[self.written..end])?;
        }
        Ok(())
    }
}

/// Stands in for the socket during one write.
#[derive(Default)]
struct Collector(Mutex<Vec<u8>>);

impl Carrier for Collector {
    fn read(&self, _: &Waker, _: &mut [u8]) -> Poll<io::Result<usize>> {
        Poll::Pending
    }

    fn write(&self, _: &Waker, bytes: &[u8]) -> Poll<io::Result<usize>> {
        lock(&self.0).extend_from_slice(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn unread(&self, _: usize) -> io::Result<usize> {
        Ok(0)
    }

    fn has_client_closed(&self) -> bool {
        false
    }

    fn shutdown(&self, _: Shutdown) {}

    fn arm_reset(&self) -> bool {
        false
    }
}
