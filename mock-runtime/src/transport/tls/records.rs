//! Feeds rustls one record at a time. Given more, it would swallow plain text that follows close_notify.

use std::io;
use std::ops::RangeInclusive;
use std::pin::Pin;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::transport::link::Link;

const HEADER_SIZE: usize = 5;
const READ_SIZE: usize = 16 * 1024;
const HANDSHAKE_RECORD: u8 = 0x16;
const RECORD_TYPES: RangeInclusive<u8> = 0x14..=0x17;

/// What the handshake's owner can see of the wire while rustls holds the link.
#[derive(Default)]
pub(super) struct Traffic {
    pub(super) moved: AtomicUsize,
    /// Bytes that came where a record should begin, and cannot begin one.
    pub(super) plain_text: OnceLock<Vec<u8>>,
}

pub(super) struct Records {
    pub(super) link: Link,
    pub(super) traffic: Arc<Traffic>,
    /// What the client does after its last flight is a race, which must not decide the handshake. So
    /// meanwhile failed writes are forgiven, and reading pauses after each record.
    pub(super) shaking_hands: bool,
    record_ended: bool,
    buffer: Vec<u8>,
    start: usize,
    left_in_record: usize,
    begun: bool,
}

impl Records {
    pub(super) fn new(link: Link, already_read: Vec<u8>) -> Self {
        let traffic = Arc::new(Traffic { moved: already_read.len().into(), ..Traffic::default() });
        Self {
            link,
            traffic,
            shaking_hands: true,
            record_ended: false,
            buffer: already_read,
            start: 0,
            left_in_record: 0,
            begun: false,
        }
    }

    /// The link, and the bytes that were read from it but belong to no record so far.
    pub(super) fn into_parts(mut self) -> (Link, Vec<u8>) {
        (self.link, self.buffer.split_off(self.start))
    }

    fn poll_more(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<usize>> {
        let mut chunk = [0; READ_SIZE];
        let read = ready!(self.link.poll_read(cx, &mut chunk))?;
        self.buffer = [&self.buffer[self.start..], &chunk[..read]].concat();
        self.start = 0;
        self.traffic.moved.fetch_add(read, Ordering::Relaxed);
        Poll::Ready(Ok(read))
    }
}

impl AsyncRead for Records {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        out: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = &mut *self;
        if std::mem::take(&mut this.record_ended) && this.shaking_hands {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        loop {
            let unread = &this.buffer[this.start..];
            let types = if this.begun { RECORD_TYPES } else { HANDSHAKE_RECORD..=HANDSHAKE_RECORD };
            if this.left_in_record == 0 && unread.first().is_some_and(|first| !types.contains(first)) {
                this.traffic.plain_text.get_or_init(|| unread.to_vec());
                let error = io::Error::new(
                    io::ErrorKind::InvalidData,
                    "plain text came where a TLS record should begin",
                );
                return Poll::Ready(Err(error));
            }
            if let (0, Some(&[.., high, low])) = (this.left_in_record, unread.first_chunk::<HEADER_SIZE>()) {
                this.left_in_record = HEADER_SIZE + usize::from(u16::from_be_bytes([high, low]));
                this.begun = true;
            }
            let size = unread.len().min(this.left_in_record).min(out.remaining());
            if size > 0 {
                out.put_slice(&unread[..size]);
                this.start += size;
                this.left_in_record -= size;
                this.record_ended = this.left_in_record == 0;
                return Poll::Ready(Ok(()));
            }
            if ready!(this.poll_more(cx))? == 0 {
                return Poll::Ready(Ok(()));
            }
        }
    }
}

impl AsyncWrite for Records {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        if !self.shaking_hands {
            return self.link.poll_write(cx, bytes);
        }
        let written = ready!(self.link.poll_write_flight(cx, bytes)).unwrap_or(bytes.len());
        self.traffic.moved.fetch_add(written, Ordering::Relaxed);
        Poll::Ready(Ok(written))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.link.shutdown();
        Poll::Ready(Ok(()))
    }
}
