//! The public face of a sweep.

use std::fmt::{self, Debug};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use super::baseline::Baseline;
use super::case::Kind;
use super::client::Client;
use super::each::EachCall;
use super::fault::Fault;
use super::findings::{Findings, or_panic, or_panic_async};
use super::job::Job;
use super::options::Options;
use crate::handle::MockServer;

/// Replays one passing script with a fault at every byte, and checks how the client takes each.
///
/// Needs the feature `sweep`.
///
/// ```
/// use std::io::{self, Read, Write};
/// use std::net::{SocketAddr, TcpStream};
///
/// use mock_runtime::{Sweep, mock_server};
///
/// fn get(addr: SocketAddr) -> io::Result<[u8; 11]> {
///     let mut stream = TcpStream::connect(addr)?;
///     stream.write_all(b"GET k\r\n")?;
///     let mut reply = [0; 11];
///     stream.read_exact(&mut reply)?; // With `read`, the sweep fails.
///     Ok(reply)
/// }
///
/// Sweep::new(|| mock_server! { conn { recv line "GET k"; send "$5\r\nhello\r\n"; } }).run(get);
/// ```
///
/// One clean run must pass the script and return `Ok`; that value is the *baseline*. Then the script
/// runs again, on a new server, once for every [`Fault`] at every offset of what each connection sent.
/// An `Ok` value other than the baseline, a panic, or no answer within the [`limit`](Self::limit) is
/// a finding. So is a script that fails before it comes to the fault, since that run has tested nothing.
/// Under TLS, offsets count the plain text. A *turn* is what the server sends between two messages that it
/// receives, or before the first.
///
/// A pool may use its connections in another way each time, so that a run never meets its fault. That run is
/// repeated, with the fault on whichever connection of the same block first sends that far.
///
/// Before any finding is reported, the clean run is repeated. If the client then returns something else,
/// that is the one finding. A sweep that has run for 5 s prints its progress to standard error.
///
/// # Warnings
///
/// A sweep that passes says on standard error what it did not test, where a plain `cargo test` shows it.
/// Each warning names its fix, and [`deny_warnings`](Self::deny_warnings) makes them findings.
///
/// | Warning | When |
/// |---|---|
/// | No fault was tried | The script sent nothing, or no chosen fault applies to what it sent. |
/// | A fault was never met | No connection of the block sent that far, even when the run was repeated. |
/// | The client outwaited `Late` | In no run did it give up before the rest came. |
/// | The client outwaited `Held` | In some run, the limit passed while it was still waiting. |
/// | The client never saw the bytes of `Late` | It went on using the connection, but was mostly gone before they came. |
/// | A copy could not answer a retry | A copy of the script failed on a request, and the client did not get the baseline. |
///
/// # After a fault
///
/// After any fault but `Split`, the script is no longer judged, and further connections are refused unless
/// the client [`reconnects`](Self::reconnects). A script whose connection was cut goes on as if its client had
/// left, with its sends dropped. Another connection that waits for a signal is closed once no script
/// can raise one, and when half of the limit has passed at the latest.
///
/// # Threads
///
/// Up to eight runs overlap, each calling the client on a new thread, so the client's value must be
/// `Send`. A finding that a busy machine could explain is first repeated on its own.
///
/// A client that does not end even when its server is gone cannot be stopped. Its thread is left
/// running, the rest of that fault's offsets are skipped, and the report says so.
///
/// A client's panics go into the report and are not printed. For that, the first sweep wraps the
/// process's panic hook, which goes on serving every other thread. A panic that the client outlives, such as
/// that of a task, is shown but is no finding by itself.
///
/// # Replaying a finding
///
/// Each finding shows a value such as `MOCK_SERVER_FAULT=close:1:5@9c0e41d7`: the fault, the connection
/// from 1, the offset, and a mark of the sweep. With it set, that sweep makes only clean runs and
/// that one, and panics are printed as usual. Other sweeps run in full. A value without the `@` part
/// applies to every sweep. With `MOCK_SERVER_TRACE=1`, each run's value is printed before it starts.
#[derive(Clone)]
#[must_use = "a sweep does nothing until `run` is called with a client"]
pub struct Sweep(Options);

impl Sweep {
    /// A sweep of the servers that this closure makes, one for each run.
    pub fn new(server: impl Fn() -> MockServer + Send + Sync + 'static) -> Self {
        let options = Options {
            server: Arc::new(server),
            faults: Vec::new(),
            limit: Duration::from_secs(5),
            offsets: 512,
            late_by: Duration::from_millis(200),
            reconnects: false,
            unasked: Vec::new(),
            spared: Vec::new(),
            denies_warnings: false,
            in_sequence: false,
        };
        Self(options).faults([Fault::Split, Fault::Close, Fault::Reset])
    }

    /// Chooses the faults. The default is `Split`, `Close` and `Reset`.
    ///
    /// Leave out `Close` for a protocol whose messages end at EOF, or [`spare`](Self::spare) one connection.
    pub fn faults(mut self, faults: impl IntoIterator<Item = Fault>) -> Self {
        let chosen: Vec<Fault> = faults.into_iter().collect();
        let all = Kind::OF_FAULTS.into_iter().filter_map(Kind::fault);
        self.0.faults = all.filter(|fault| chosen.contains(fault)).collect();
        self.0.faults.dedup();
        self
    }

    /// Leaves a fault out on one connection, counted from 0 in the order in which they were accepted.
    ///
    /// That suits a connection whose message ends at EOF, as FTP's data does. It may be called several times.
    pub fn spare(mut self, fault: Fault, connection: usize) -> Self {
        self.0.spared.push((fault, connection));
        self
    }

    /// Adds a message that the protocol lets the server send at any time, such as an HTTP 103.
    ///
    /// One run for each turn of the server sends it before that turn, and the client must return the baseline.
    /// If the client answers the message, give the script an `always` arm for that answer.
    /// It may be called several times, and each message gets runs of its own.
    ///
    /// # Panics
    ///
    /// If the message is empty.
    #[track_caller]
    pub fn unasked(mut self, message: impl AsRef<[u8]>) -> Self {
        assert!(
            !message.as_ref().is_empty(),
            "fault sweep: `.unasked(..)` needs a message that is not empty"
        );
        self.0.unasked.push(message.as_ref().into());
        self
    }

    /// Makes each [warning](Self#warnings) a finding, so that a sweep which left something untested fails.
    pub fn deny_warnings(mut self) -> Self {
        self.0.denies_warnings = true;
        self
    }

    /// How long the client has to answer in each run. The default is 5 s. The clean run gets at least 2 s.
    ///
    /// After 32 runs with no answer, the rest of that fault's offsets are skipped.
    pub fn limit(mut self, limit: Duration) -> Self {
        self.0.limit = limit;
        self
    }

    /// The most offsets of a connection that are tried. The default is 512.
    ///
    /// If a connection sends more, the sweep tries edges of its `send` steps (before and after the first byte,
    /// and before the last) and an even spread. It says so in a note, which is no warning.
    pub fn offsets(mut self, offsets: usize) -> Self {
        self.0.offsets = offsets;
        self
    }

    /// How long [`Fault::Late`] holds the rest back. The default is 200 ms.
    ///
    /// It should be past the client's own timeout, and less than twice that if the next call is to see the
    /// late bytes. It is added to the limit of those runs.
    pub fn late_by(mut self, delay: Duration) -> Self {
        self.0.late_by = delay;
        self
    }

    /// Lets the client connect again after a fault, to find a retry that keeps stale bytes.
    ///
    /// New connections are played by a fresh copy of the script, from its first block. The copy has no fault, skips
    /// `refuse` and `blackhole`, and is not judged. When it has no block left, another copy follows.
    /// The client must still return `Err` or the baseline.
    ///
    /// A copy cannot know how far the client had come, so let it answer any request, as a `serve` does.
    pub fn reconnects(mut self) -> Self {
        self.0.reconnects = true;
        self
    }

    /// The same sweep for a client that makes several calls, and returns the result of each.
    pub fn each(&self) -> EachCall {
        EachCall::new(self.0.clone())
    }

    /// Sweeps a blocking client.
    ///
    /// # Panics
    ///
    /// With the [`Findings`], if there are any.
    #[track_caller]
    pub fn run<T, E>(&self, client: impl Fn(SocketAddr) -> Result<T, E> + Send + Sync + 'static)
    where
        T: PartialEq + Debug + Send + 'static,
        E: Debug,
    {
        or_panic(self.try_run(client));
    }

    /// As [`run`](Self::run), without the panic.
    ///
    /// # Errors
    ///
    /// The findings, a clean run that failed, or a bad `MOCK_SERVER_FAULT`.
    pub fn try_run<T, E>(
        &self,
        client: impl Fn(SocketAddr) -> Result<T, E> + Send + Sync + 'static,
    ) -> Result<(), Findings>
    where
        T: PartialEq + Debug + Send + 'static,
        E: Debug,
    {
        Job::new(&self.0, Client::blocking(Baseline::<T>::new(), client)).run(&|| false)
    }

    /// Sweeps an async client. It can be awaited on any executor, and cancelling it ends the sweep.
    ///
    /// Each of the client's futures runs in real time on a new current-thread tokio runtime, and need
    /// not be `Send`. One that gives no answer is dropped.
    ///
    /// ```
    /// use mock_runtime::{Sweep, mock_server};
    /// use tokio::io::AsyncReadExt;
    /// use tokio::net::TcpStream;
    ///
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() {
    /// Sweep::new(|| mock_server! { conn { send u32be 7; } })
    ///     .run_async(|addr| async move { TcpStream::connect(addr).await?.read_u32().await })
    ///     .await;
    /// # }
    /// ```
    ///
    /// # Panics
    ///
    /// With the [`Findings`] and the line of this call, if there are any.
    #[track_caller]
    pub fn run_async<T, E, F>(
        &self,
        client: impl Fn(SocketAddr) -> F + Send + Sync + 'static,
    ) -> impl Future<Output = ()>
    where
        F: Future<Output = Result<T, E>>,
        T: PartialEq + Debug + Send + 'static,
        E: Debug,
    {
        or_panic_async(self.try_run_async(client))
    }

    /// As [`run_async`](Self::run_async), without the panic.
    ///
    /// # Errors
    ///
    /// As for [`try_run`](Self::try_run).
    pub async fn try_run_async<T, E, F>(
        &self,
        client: impl Fn(SocketAddr) -> F + Send + Sync + 'static,
    ) -> Result<(), Findings>
    where
        F: Future<Output = Result<T, E>>,
        T: PartialEq + Debug + Send + 'static,
        E: Debug,
    {
        let job = Job::new(&self.0, Client::asynchronous(Baseline::<T>::new(), client));
        job.run_async().await
    }
}

impl Debug for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.describe("Sweep", f)
    }
}
