//! Erases the type of the user's client, and compares what it returns with the baseline.

use std::fmt::{self, Debug, Write};
use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex};
use std::task::Poll;

use tokio::runtime::Builder;
use tokio::sync::oneshot;

use crate::sync::lock;

/// How much of a value's `Debug` text is kept, to find where it differs from the baseline.
const TEXT_LIMIT: usize = 16 * 1024;

/// How one call of the client ended.
#[derive(Clone)]
pub(super) enum Answer {
    /// The first `Ok` value of the sweep, with its text.
    First(String),
    /// A value equal to the first.
    Baseline,
    Other(String),
    Error(String),
    Panic(String),
    /// None within the limit.
    Missing,
}

/// Resolves once nobody waits for the answer any more.
pub(super) type Dismissal = oneshot::Receiver<()>;

pub(super) type Client = Arc<dyn Fn(SocketAddr, Dismissal) -> Answer + Send + Sync>;

pub(super) fn blocking<T, E>(client: impl Fn(SocketAddr) -> Result<T, E> + Send + Sync + 'static) -> Client
where
    T: PartialEq + Debug + Send + 'static,
    E: Debug,
{
    let baseline = Mutex::new(None);
    Arc::new(move |address, _| compare(&baseline, client(address)))
}

/// Each call gets a runtime of its own, so a future that blocks or spins holds up no other run.
pub(super) fn asynchronous<T, E, F>(client: impl Fn(SocketAddr) -> F + Send + Sync + 'static) -> Client
where
    F: Future<Output = Result<T, E>>,
    T: PartialEq + Debug + Send + 'static,
    E: Debug,
{
    let baseline = Mutex::new(None);
    Arc::new(move |address, mut dismissal| {
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.expect("a sweep could not start a runtime for its client");
        let answer = runtime.block_on(async {
            let mut call = pin!(client(address));
            poll_fn(|cx| match Pin::new(&mut dismissal).poll(cx) {
                Poll::Ready(_) => Poll::Ready(Answer::Missing),
                Poll::Pending => call.as_mut().poll(cx).map(|result| compare(&baseline, result)),
            })
            .await
        });
        runtime.shutdown_background();
        answer
    })
}

fn compare<T: PartialEq + Debug, E: Debug>(baseline: &Mutex<Option<T>>, result: Result<T, E>) -> Answer {
    let value = match result {
        Ok(value) => value,
        Err(error) => return Answer::Error(describe("Err", &error)),
    };
    match &mut *lock(baseline) {
        Some(baseline) if *baseline == value => Answer::Baseline,
        Some(_) => Answer::Other(describe("Ok", &value)),
        empty => Answer::First(describe("Ok", empty.insert(value))),
    }
}

fn describe(variant: &str, value: &dyn Debug) -> String {
    let mut text = Bounded(String::new());
    // An error only says that the text is full.
    let _ = write!(text, "{variant}({value:?})");
    text.0
}

struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend(text.chars().take(TEXT_LIMIT.saturating_sub(self.0.len())));
        if self.0.len() < TEXT_LIMIT { Ok(()) } else { Err(fmt::Error) }
    }
}
