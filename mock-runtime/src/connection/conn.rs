//! The connection as the user's Rust sees it.

use std::fmt::{self, Display};
use std::io;
use std::marker::PhantomData;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncBufRead, AsyncRead, AsyncWrite, ReadBuf};

use super::core::Connection;
use super::state::{CanReceive, CanSend, Open};
use super::stop::Stop;

/// The connection. In any Rust inside a script, `conn` is a `&mut Conn`.
///
/// It implements tokio's `AsyncRead`, `AsyncBufRead` and `AsyncWrite`, and shares the script's buffer,
/// timeout, throttle and transcript, so a real library can take over for some steps. A read gives EOF
/// however the client closed, and writes to a client that has left are dropped.
///
/// An error from any of its methods means that the server has failed. The verdict reports that
/// whatever you do with the error.
///
/// Its [type parameter](crate::state) takes sending away after `shutdown`, and receiving after `eof`.
///
/// ```
/// use mock_runtime::{Conn, mock_server};
///
/// async fn greet(conn: &mut Conn) -> std::io::Result<()> {
///     conn.send(format!("you are number {}\r\n", conn.index() + 1)).await
/// }
///
/// let server = mock_server! {
///     conn { code { greet(conn).await?; } }
/// };
/// let client = std::net::TcpStream::connect(server.addr())?;
/// assert_eq!(std::io::read_to_string(client)?, "you are number 1\r\n");
/// server.verify();
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Conn<S = Open> {
    /// Moved in while this view is lent, since a lifetime here would burden every helper function.
    pub(super) connection: Option<Box<Connection>>,
    state: PhantomData<fn() -> S>,
}

const LENT: &str = "a `Conn` holds the connection whenever it is lent";

impl<S> Conn<S> {
    pub(super) fn new(connection: Option<Box<Connection>>) -> Self {
        Self { connection, state: PhantomData }
    }

    fn inner(&self) -> &Connection {
        self.connection.as_deref().expect(LENT)
    }

    pub(super) fn inner_mut(&mut self) -> &mut Connection {
        self.connection.as_deref_mut().expect(LENT)
    }

    /// The connection's number, from 0 in accept order.
    #[must_use]
    pub fn index(&self) -> usize {
        self.inner().cursor.tracker.index
    }

    /// The address that the client connected to.
    ///
    /// # Panics
    ///
    /// On `unix` and `memory`, which have no such address. That is a `Code` failure of the step.
    #[must_use]
    #[track_caller]
    pub fn local_addr(&self) -> SocketAddr {
        self.inner()
            .stream
            .link()
            .and_then(|link| link.local_addr())
            .expect("`conn.local_addr()` needs `transport = tcp`")
    }

    /// The client's address.
    ///
    /// # Panics
    ///
    /// On `unix` and `memory`, which have no such address. That is a `Code` failure of the step.
    #[must_use]
    #[track_caller]
    pub fn peer_addr(&self) -> SocketAddr {
        self.inner().peer.expect("`conn.peer_addr()` needs `transport = tcp`")
    }

    /// The TLS session, between `starttls` and `stoptls`: its SNI name, ALPN, version and client certificate.
    ///
    /// Needs the feature `tls-ring` or `tls-aws-lc`.
    #[cfg(feature = "__tls")]
    #[must_use]
    pub fn tls(&self) -> Option<&tokio_rustls::rustls::ServerConnection> {
        let crate::transport::Stream::Tls(session) = &self.inner().stream else { return None };
        Some(session.connection())
    }

    /// Sends bytes, as the step `send` does.
    ///
    /// # Errors
    ///
    /// When that step would fail.
    pub async fn send(&mut self, bytes: impl AsRef<[u8]>) -> io::Result<()>
    where
        S: CanSend,
    {
        self.inner_mut().send(bytes.as_ref()).await.map_err(Stop::into_io)
    }

    /// Receives a frame of your own format.
    ///
    /// `parse` is given all the pending bytes, never none, each time that more have come. It returns
    /// `Ok(None)` for more, or the value and how many bytes it used. Nothing is consumed before
    /// that, so this is cancel safe.
    ///
    /// ```
    /// # use std::io::Write;
    /// let server = mock_runtime::mock_server! {
    ///     conn {
    ///         let name = conn.recv_with(|bytes| match bytes.iter().position(|&byte| byte == 0) {
    ///             Some(end) => std::str::from_utf8(&bytes[..end]).map(|name| Some((name.to_owned(), end + 1))),
    ///             None => Ok(None),
    ///         }).await?;
    ///         code { assert_eq!(name, "probe"); }
    ///     }
    /// };
    /// # std::net::TcpStream::connect(server.addr()).unwrap().write_all(b"probe\0").unwrap();
    /// # server.verify();
    /// ```
    ///
    /// # Errors
    ///
    /// An error from `parse` is a `Mismatch`. The other failures are those of `recv`.
    pub async fn recv_with<T, E: Display>(
        &mut self,
        mut parse: impl FnMut(&[u8]) -> Result<Option<(T, usize)>, E>,
    ) -> io::Result<T>
    where
        S: CanReceive,
    {
        self.inner_mut()
            .recv_with(|bytes| parse(bytes).map_err(|error| error.to_string()))
            .await
            .map_err(Stop::into_io)
    }

    /// Receives one item through a `tokio_util` decoder. Needs the feature `codec`.
    ///
    /// # Errors
    ///
    /// An error from the decoder is a `Mismatch`. The other failures are those of `recv`.
    #[cfg(feature = "codec")]
    pub async fn decode<D>(&mut self, decoder: &mut D) -> io::Result<D::Item>
    where
        S: CanReceive,
        D: tokio_util::codec::Decoder<Error: Display>,
    {
        self.inner_mut().decode(decoder).await.map_err(Stop::into_io)
    }

    /// Sends one item through a `tokio_util` encoder. Needs the feature `codec`.
    ///
    /// # Errors
    ///
    /// An error from the encoder is a `Code` failure. The other failures are those of `send`.
    #[cfg(feature = "codec")]
    pub async fn encode<T, E>(&mut self, encoder: &mut E, item: T) -> io::Result<()>
    where
        S: CanSend,
        E: tokio_util::codec::Encoder<T, Error: Display>,
    {
        let mut bytes = bytes::BytesMut::new();
        let failed = |error| self.inner().cursor.refuse(format!("the encoder failed: {error}")).into_io();
        encoder.encode(item, &mut bytes).map_err(failed)?;
        self.send(bytes).await
    }
}

impl<S: CanReceive> AsyncBufRead for Conn<S> {
    fn poll_fill_buf(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<&[u8]>> {
        let connection = self.get_mut().inner_mut();
        ready!(connection.poll_any(cx)).map_err(Stop::into_io)?;
        Poll::Ready(Ok(connection.inbox.pending()))
    }

    fn consume(self: Pin<&mut Self>, count: usize) {
        let inbox = &mut self.get_mut().inner_mut().inbox;
        inbox.consume(count.min(inbox.pending().len()));
    }
}

impl<S: CanReceive> AsyncRead for Conn<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if buffer.remaining() > 0 {
            let pending = ready!(self.as_mut().poll_fill_buf(cx))?;
            let count = pending.len().min(buffer.remaining());
            buffer.put_slice(&pending[..count]);
            self.consume(count);
        }
        Poll::Ready(Ok(()))
    }
}

impl<S: CanSend> AsyncWrite for Conn<S> {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let connection = self.get_mut().inner_mut();
        connection.begin_send().map_err(Stop::into_io)?;
        if bytes.is_empty() {
            Poll::Ready(Ok(0))
        } else {
            connection.poll_write(cx, bytes).map_err(Stop::into_io)
        }
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_mut().inner_mut().poll_flush(cx).map_err(Stop::into_io)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.get_mut().inner_mut().poll_shutdown(cx).map_err(Stop::into_io)
    }
}

impl<S> fmt::Debug for Conn<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Conn").field("index", &self.index()).finish_non_exhaustive()
    }
}
