//! The public face of a sweep whose client makes several calls.

use std::fmt::{self, Debug};
use std::net::SocketAddr;

use super::baseline::Calls;
use super::client::Client;
use super::findings::{Findings, or_panic, or_panic_async};
use super::job::Job;
use super::options::Options;

/// A [`Sweep`](crate::Sweep) of a client that makes several calls, from [`Sweep::each`](crate::Sweep::each).
///
/// The client returns the result of each call, or `Err` if it could not begin. Every call must be `Ok` in
/// the clean run, and the same under `Split`. After any other fault, each call must give `Err` or what it
/// gave in the clean run. The list may then be shorter, but not longer.
///
/// Needs the feature `sweep`.
///
/// ```
/// use std::io::{self, Read, Write};
/// use std::net::TcpStream;
///
/// use mock_runtime::{Sweep, mock_server};
///
/// Sweep::new(|| mock_server! { conn { serve { byte @ u8 => { send u8 (byte + 1); } } } }).each().run(|addr| {
///     let mut stream = TcpStream::connect(addr)?;
///     let mut call = |byte: u8| {
///         let mut reply = [0];
///         stream.write_all(&[byte])?;
///         stream.read_exact(&mut reply).map(|()| reply)
///     };
///     io::Result::Ok(vec![call(1), call(5)])
/// });
/// ```
#[derive(Clone)]
#[must_use = "a sweep does nothing until `run` is called with a client"]
pub struct EachCall(Options);

impl EachCall {
    pub(super) fn new(options: Options) -> Self {
        Self(options)
    }

    /// For a client that reads a stream of messages, where an error does not stand for one of them.
    ///
    /// The client's errors are left out, and the values that remain must be the first ones of the clean run.
    /// Under `Split`, and with an [unasked](crate::Sweep::unasked) message, they must be all of them.
    pub fn in_sequence(mut self) -> Self {
        self.0.in_sequence = true;
        self
    }

    /// As [`Sweep::run`](crate::Sweep::run).
    ///
    /// # Panics
    ///
    /// With the [`Findings`], if there are any.
    #[track_caller]
    pub fn run<T: PartialEq + Debug + Send + 'static, E: Debug>(
        &self,
        client: impl Fn(SocketAddr) -> Result<Vec<Result<T, E>>, E> + Send + Sync + 'static,
    ) {
        or_panic(self.try_run(client));
    }

    /// As [`Sweep::try_run`](crate::Sweep::try_run).
    ///
    /// # Errors
    ///
    /// The findings, a clean run that failed, or a bad `MOCK_SERVER_FAULT`.
    pub fn try_run<T: PartialEq + Debug + Send + 'static, E: Debug>(
        &self,
        client: impl Fn(SocketAddr) -> Result<Vec<Result<T, E>>, E> + Send + Sync + 'static,
    ) -> Result<(), Findings> {
        Job::new(&self.0, Client::blocking(Calls::<T>::new(self.0.in_sequence), client)).run(&|| false)
    }

    /// As [`Sweep::run_async`](crate::Sweep::run_async).
    ///
    /// # Panics
    ///
    /// With the [`Findings`] and the line of this call, if there are any.
    #[track_caller]
    pub fn run_async<T: PartialEq + Debug + Send + 'static, E: Debug, F>(
        &self,
        client: impl Fn(SocketAddr) -> F + Send + Sync + 'static,
    ) -> impl Future<Output = ()>
    where
        F: Future<Output = Result<Vec<Result<T, E>>, E>>,
    {
        or_panic_async(self.try_run_async(client))
    }

    /// As [`Sweep::try_run_async`](crate::Sweep::try_run_async).
    ///
    /// # Errors
    ///
    /// As for [`try_run`](Self::try_run).
    pub async fn try_run_async<T: PartialEq + Debug + Send + 'static, E: Debug, F>(
        &self,
        client: impl Fn(SocketAddr) -> F + Send + Sync + 'static,
    ) -> Result<(), Findings>
    where
        F: Future<Output = Result<Vec<Result<T, E>>, E>>,
    {
        let job = Job::new(&self.0, Client::asynchronous(Calls::<T>::new(self.0.in_sequence), client));
        job.run_async().await
    }
}

impl Debug for EachCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.describe("EachCall", f)
    }
}
