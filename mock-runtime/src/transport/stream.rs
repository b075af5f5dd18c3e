//! A connection's bytes as the script sees them.

use std::io;
use std::task::{Context, Poll};

use super::link::Link;

/// The one stream type, so that the layers above are not generic. Dropping it closes the connection.
pub(crate) enum Stream {
    Plain(Link),
    #[cfg(feature = "__tls")]
    Tls(Box<super::tls::Session>),
    Closed,
}

impl Stream {
    pub(crate) fn link(&self) -> Option<&Link> {
        match self {
            Self::Plain(link) => Some(link),
            #[cfg(feature = "__tls")]
            Self::Tls(session) => Some(session.link()),
            Self::Closed => None,
        }
    }

    /// Reads what has arrived. `Ok(0)` is a clean end: a FIN, or close_notify under TLS.
    pub(crate) fn poll_read(&mut self, cx: &mut Context<'_>, buffer: &mut [u8]) -> Poll<io::Result<usize>> {
        match self {
            Self::Plain(link) => link.poll_read(cx, buffer),
            #[cfg(feature = "__tls")]
            Self::Tls(session) => session.poll_read(cx, buffer),
            Self::Closed => Poll::Ready(Ok(0)),
        }
    }

    pub(crate) fn poll_write(&mut self, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        match self {
            Self::Plain(link) => link.poll_write(cx, bytes),
            #[cfg(feature = "__tls")]
            Self::Tls(session) => session.poll_write(cx, bytes),
            Self::Closed => Poll::Ready(Err(io::ErrorKind::BrokenPipe.into())),
        }
    }

    /// Ready once the system has every byte that was written.
    pub(crate) fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        #[cfg(feature = "__tls")]
        if let Self::Tls(session) = self {
            return session.poll_flush(cx);
        }
        let _ = cx;
        Poll::Ready(Ok(()))
    }

    /// Under TLS, queues close_notify for the next flush. It is sent once, however often this is called.
    pub(crate) fn say_goodbye(&mut self) {
        #[cfg(feature = "__tls")]
        if let Self::Tls(session) = self {
            session.queue_close_notify();
        }
    }

    pub(crate) fn shutdown(&self) {
        if let Some(link) = self.link() {
            link.shutdown();
        }
    }

    pub(crate) fn is_tls(&self) -> bool {
        !matches!(self, Self::Plain(_) | Self::Closed)
    }
}
