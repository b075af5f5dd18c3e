//! Notes when a server failed, which may be long before the test asks.

use std::sync::{Arc, OnceLock};

use mock_runtime::Failure;
use tokio::time::Instant;

#[derive(Default)]
pub(crate) struct Failures(Arc<OnceLock<(Failure, Instant)>>);

impl Failures {
    /// The value for the option `on_error`.
    pub(crate) fn hook(&self) -> impl Fn(&Failure) + Send + Sync + use<> {
        let first = Arc::clone(&self.0);
        move |failure| {
            first.get_or_init(|| (failure.clone(), Instant::now()));
        }
    }

    pub(crate) fn first(&self) -> Option<&(Failure, Instant)> {
        self.0.get()
    }
}
