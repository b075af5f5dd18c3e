//! A handshake, and the session that it gives.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_rustls::LazyConfigAcceptor;
use tokio_rustls::rustls::server::Acceptor;
use tokio_rustls::rustls::{ServerConfig, ServerConnection};
use tokio_rustls::server::{FallibleAccept, TlsStream};

use super::records::{Records, Traffic};
use crate::sync::catch;
use crate::transport::link::Link;

/// Why there is no session.
pub(crate) enum Refusal {
    /// The client closed without a byte.
    Silence,
    PlainText(Vec<u8>),
    /// What came was no whole ClientHello.
    BeforeHello(io::Error),
    AfterHello(io::Error),
}

/// The server side of a handshake. It holds the link even after a refusal, so that the failure can be
/// recorded before the client sees the connection close.
pub(crate) struct Handshake {
    stage: Stage,
    config: Arc<ServerConfig>,
    traffic: Arc<Traffic>,
}

enum Stage {
    Hello(Box<LazyConfigAcceptor<Records>>),
    Rest(Box<FallibleAccept<Records>>),
    Refused(Records),
}

impl Handshake {
    pub(crate) fn new(link: Link, already_read: Vec<u8>, config: Arc<ServerConfig>) -> Self {
        let records = Records::new(link, already_read);
        let traffic = records.traffic.clone();
        Self {
            stage: Stage::Hello(Box::new(LazyConfigAcceptor::new(Acceptor::default(), records))),
            config,
            traffic,
        }
    }

    /// How many bytes have moved, in both directions.
    pub(crate) fn moved(&self) -> usize {
        self.traffic.moved.load(Ordering::Relaxed)
    }

    pub(crate) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Result<Session, Refusal>> {
        loop {
            match &mut self.stage {
                Stage::Hello(acceptor) => match std::task::ready!(Pin::new(&mut **acceptor).poll(cx)) {
                    Ok(hello) => {
                        self.stage =
                            Stage::Rest(Box::new(hello.into_stream(self.config.clone()).into_fallible()))
                    }
                    Err(error) => {
                        return Poll::Ready(Err(match self.traffic.plain_text.get() {
                            Some(text) => Refusal::PlainText(text.clone()),
                            None if self.moved() == 0 => Refusal::Silence,
                            None => Refusal::BeforeHello(error),
                        }));
                    }
                },
                Stage::Rest(accept) => {
                    return Poll::Ready(match std::task::ready!(Pin::new(&mut **accept).poll(cx)) {
                        Ok(mut stream) => {
                            stream.get_mut().0.shaking_hands = false;
                            Ok(Session(stream))
                        }
                        Err((error, records)) => {
                            self.stage = Stage::Refused(records);
                            Err(Refusal::AfterHello(error))
                        }
                    });
                }
                Stage::Refused(_) => return Poll::Pending,
            }
        }
    }

    /// The link of a handshake that failed after its ClientHello.
    pub(crate) fn into_link(self) -> Option<Link> {
        let Stage::Refused(records) = self.stage else { return None };
        Some(records.link)
    }
}

pub(crate) struct Session(TlsStream<Records>);

impl Session {
    pub(crate) fn connection(&self) -> &ServerConnection {
        self.0.get_ref().1
    }

    /// The link, and the plain text that came after the client's close_notify.
    pub(crate) fn into_plain(self) -> (Link, Vec<u8>) {
        self.0.into_inner().0.into_parts()
    }

    pub(in crate::transport) fn link(&self) -> &Link {
        &self.0.get_ref().0.link
    }

    pub(in crate::transport) fn poll_read(
        &mut self,
        cx: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        let mut buffer = ReadBuf::new(buffer);
        // A debug build of rustls panics on a bad record once it has sent close_notify.
        let broken =
            |_| Poll::Ready(Err(io::Error::new(io::ErrorKind::InvalidData, "a TLS record is not valid")));
        catch(|| Pin::new(&mut self.0).poll_read(cx, &mut buffer))
            .unwrap_or_else(broken)
            .map_ok(|()| buffer.filled().len())
    }

    pub(in crate::transport) fn poll_write(
        &mut self,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.0).poll_write(cx, bytes)
    }

    pub(in crate::transport) fn poll_flush(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(cx)
    }

    pub(in crate::transport) fn queue_close_notify(&mut self) {
        self.0.get_mut().1.send_close_notify();
    }
}
