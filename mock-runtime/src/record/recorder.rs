//! The handle of a running proxy.

use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, ToSocketAddrs};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tokio::runtime::Builder;
use tokio::sync::oneshot;

use super::error::{because, failure};
use super::log::Log;
use super::proxy;
use super::recording::Recording;
use super::script::Script;
use super::secrets::Secrets;
use crate::sync::lock;

const FINISH_LIMIT: Duration = Duration::from_secs(3);

/// A TCP proxy on a free loopback port, which turns what passes through it into a script.
///
/// Needs the feature `record`.
///
/// ```
/// use std::io::{self, Write};
/// use std::net::TcpStream;
///
/// use mock_runtime::{Recorder, mock_server};
///
/// # let real_server = mock_server! { conn { recv line "PASS hunter2"; send line "+OK"; } };
/// let recorder = Recorder::start(real_server.addr())?.redact("hunter2");
///
/// let mut client = TcpStream::connect(recorder.addr())?;
/// client.write_all(b"PASS hunter2\r\n")?;
/// assert_eq!(io::read_to_string(client)?, "+OK\r\n");
///
/// assert_eq!(
///     recorder.finish()?.to_string(),
///     r#"mock_server! {
///     conn {
///         recv line ["PASS ", take 7];
///         send line "+OK";
///         close;
///     }
/// }
/// "#
/// );
/// # Ok::<(), io::Error>(())
/// ```
///
/// Save it with [`Recording::write_to`], and a test can use it as `let server = include!("fixtures/login.rs");`.
///
/// The proxy runs on a thread of its own, so it works in any kind of test. Dropping it stops it at once.
#[must_use = "keep the recorder in a variable and end with `recorder.finish()`"]
pub struct Recorder {
    address: SocketAddr,
    server: Vec<SocketAddr>,
    secrets: Vec<Vec<u8>>,
    log: Arc<Mutex<Log>>,
    running: Option<(oneshot::Sender<Instant>, JoinHandle<io::Result<()>>)>,
}

impl Recorder {
    /// Starts listening. Each client that connects gets a connection of its own to `server`.
    ///
    /// # Errors
    ///
    /// If `server` is no address, or no port can be had. The server is not contacted until a client
    /// connects, so it is [`finish`](Self::finish) that reports an unreachable one.
    pub fn start(server: impl ToSocketAddrs) -> io::Result<Self> {
        let server = server.to_socket_addrs().map_err(because("could not resolve the server's address"))?;
        let server: Vec<SocketAddr> = server.collect();
        if server.is_empty() {
            return Err(failure(ErrorKind::InvalidInput, "the server's name has no address"));
        }
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).map_err(because("could not listen"))?;
        listener.set_nonblocking(true)?;
        let address: SocketAddr = listener.local_addr()?;
        let log: Arc<Mutex<Log>> = Arc::default();
        let (finish, finished) = oneshot::channel();
        let proxy_log: Arc<Mutex<Log>> = log.clone();
        let proxy_server: Vec<SocketAddr> = server.clone();
        let run = move || {
            Builder::new_current_thread().enable_io().enable_time().build()?.block_on(async {
                let listener = tokio::net::TcpListener::from_std(listener)?;
                proxy::run(listener, proxy_server, proxy_log, finished).await;
                Ok(())
            })
        };
        let thread = thread::Builder::new().name("mock-recorder".to_owned()).spawn(run);
        let thread = thread.map_err(because("could not start"))?;
        Ok(Self { address, server, secrets: Vec::new(), log, running: Some((finish, thread)) })
    }

    /// Keeps a secret out of the recording, wherever and however split it occurs. Call it once for each.
    ///
    /// From the client it becomes `take n`, and from the server `*`s. The live traffic is not changed.
    /// It is also found when it is percent-encoded or escaped as in JSON. It is found inside base64 too, standard
    /// or URL-safe, and that whole run is then redacted.
    ///
    /// A secret that is found nowhere may be there in another form. It is named by its position among
    /// these calls, in a comment at the top of the script and on standard error.
    pub fn redact(mut self, secret: impl AsRef<[u8]>) -> Self {
        self.secrets.push(secret.as_ref().to_vec());
        self
    }

    /// The address for the client to connect to.
    #[must_use]
    pub fn addr(&self) -> SocketAddr {
        self.address
    }

    /// Stops the proxy and returns the script.
    ///
    /// It blocks until every connection has closed or has been silent for 200 ms, and waits 3 s at most.
    /// A server gets 1 s to follow its client's close.
    ///
    /// # Errors
    ///
    /// If the server could not be reached in that time, if a client began a TLS handshake, or if more
    /// than 16 MiB passed in all. The message names the cause.
    pub fn finish(mut self) -> io::Result<Recording> {
        if let Some((finish, thread)) = self.running.take() {
            let _ = finish.send(Instant::now() + FINISH_LIMIT);
            let outcome = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            outcome.map_err(because("could not start"))?;
        }
        let log: Log = std::mem::take(&mut *lock(&self.log));
        let script =
            Script::new(&log.into_conversations()?, Secrets::new(&self.secrets), self.address, &self.server);
        for warning in script.warnings() {
            // Not `eprintln!`, since the harness hides what a passing test prints.
            let _ = writeln!(io::stderr(), "recorder: warning: {warning}");
        }
        Ok(Recording::new(script))
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        if let Some((finish, thread)) = self.running.take() {
            drop(finish);
            let _ = thread.join();
        }
    }
}

/// Leaves out the secrets.
impl fmt::Debug for Recorder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recorder").field("addr", &self.address).finish_non_exhaustive()
    }
}
