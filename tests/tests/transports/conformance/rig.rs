//! A server and a client that look the same on every transport.

use std::io;

use futures_util::future::LocalBoxFuture;
use mock_runtime::{Failure, FailureKind, Memory, MockServer, Script, Transcript, mock_script};
use mock_tests::tls_client::secure_async;
use mock_tests::{PATIENCE, PIECE};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpSocket;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Transport {
    Tcp,
    Tls,
    Memory,
    #[cfg(all(unix, not(mock_portable)))]
    Unix,
}

impl Transport {
    pub(super) fn run(self, case: LocalBoxFuture<'_, ()>) {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime = runtime.enable_all().start_paused(self == Self::Memory).build().unwrap();
        runtime.block_on(async { tokio::time::timeout(2 * PATIENCE, case).await.expect("the case ends") });
    }

    /// The first steps of every block. A case that wants a timeout to fire sets a short one after them.
    pub(super) fn opening(self) -> Script {
        let is_tls = self == Self::Tls;
        mock_script! { timeout = (PATIENCE); if is_tls { starttls; } }
    }

    /// Starts a server for one connection, and connects to it.
    pub(super) async fn play(self, script: Script) -> (Rig, Client) {
        let transport = self;
        let server = start!(transport, max_buffer = 1KiB; conn { run (transport.opening()); run (script); });
        let client = server.connect().await.unwrap();
        (server, client)
    }
}

pub(super) enum Rig {
    Tcp(MockServer),
    Tls(MockServer),
    Memory(MockServer<Memory>),
    #[cfg(all(unix, not(mock_portable)))]
    Unix(MockServer<mock_runtime::Unix>),
}

macro_rules! whichever {
    ($rig:expr, $server:ident => $call:expr) => {
        match $rig {
            Rig::Tcp($server) | Rig::Tls($server) => $call,
            Rig::Memory($server) => $call,
            #[cfg(all(unix, not(mock_portable)))]
            Rig::Unix($server) => $call,
        }
    };
}

impl Rig {
    pub(super) async fn connect(&self) -> io::Result<Client> {
        let tcp = async |server: &MockServer| {
            // macOS refuses an option once the server has reset the connection.
            let socket = TcpSocket::new_v4()?;
            socket.set_nodelay(true)?;
            socket.connect(server.addr()).await
        };
        Ok(Client(match self {
            Self::Tcp(server) => Box::new(tcp(server).await?),
            Self::Tls(server) => Box::new(secure_async(tcp(server).await?).await?),
            Self::Memory(server) => Box::new(server.connect().await?),
            #[cfg(all(unix, not(mock_portable)))]
            Self::Unix(server) => Box::new(tokio::net::UnixStream::connect(server.path()).await?),
        }))
    }

    pub(super) fn signal(&self, name: &str) {
        whichever!(self, server => server.signal(name));
    }

    pub(super) async fn wait(&self, name: &str) {
        whichever!(self, server => server.wait_async(name).await);
    }

    async fn finished(self) -> Result<Transcript, Failure> {
        whichever!(self, server => server.finished().await)
    }

    pub(super) async fn passes(self) -> Transcript {
        self.finished().await.unwrap()
    }

    pub(super) async fn fails(self, kind: FailureKind) -> Failure {
        let failure = self.finished().await.expect_err("the verdict is a failure");
        assert_eq!(failure.kind(), kind, "{failure}");
        failure
    }
}

pub(super) trait Duplex: AsyncRead + AsyncWrite + Unpin {}

impl<T: AsyncRead + AsyncWrite + Unpin> Duplex for T {}

pub(super) struct Client(pub(super) Box<dyn Duplex>);

impl Client {
    pub(super) async fn try_say(&mut self, bytes: &[u8]) -> io::Result<()> {
        for piece in bytes.chunks(PIECE) {
            self.0.write_all(piece).await?;
        }
        self.0.flush().await
    }

    pub(super) async fn say(&mut self, text: &str) {
        self.try_say(text.as_bytes()).await.expect("the bytes are sent");
    }

    pub(super) async fn expect(&mut self, text: &str) {
        let mut received = vec![0; text.len()];
        self.0.read_exact(&mut received).await.expect("the bytes arrive");
        assert_eq!(String::from_utf8_lossy(&received), text);
    }

    /// All that comes up to a clean EOF.
    pub(super) async fn rest(&mut self) -> String {
        let mut text = String::new();
        self.0.read_to_string(&mut text).await.expect("the reply ends with a clean EOF");
        text
    }

    pub(super) async fn half_close(&mut self) {
        self.0.shutdown().await.unwrap();
    }
}
