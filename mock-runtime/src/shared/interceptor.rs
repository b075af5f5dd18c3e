//! The one hook through which a feature takes part in a server.

use std::sync::Arc;

use super::state::Shared;
use super::status::Status;
use crate::report::Failure;
use crate::transport::{Carrier, Layer};

/// Takes part in every connection of a server, and gives its own account of any failure.
pub(crate) trait Interceptor: Send + Sync {
    fn layer(self: Arc<Self>, shared: &Arc<Shared>, status: &Arc<Status>) -> Box<dyn Layer>;

    fn mode(&self) -> Mode;

    /// Takes a new connection away from the server, or gives it back.
    fn divert(&self, carrier: Arc<dyn Carrier>, has_block: bool) -> Option<Arc<dyn Carrier>>;

    /// Hears of a failure that is no verdict, because the server is not judged.
    fn note_failure(&self, _: Failure) {}
}

/// In a server that is not judged, a failure only ends its own connection.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Judged,
    /// Not judged, and the port refuses.
    Refusing,
    /// Not judged, and the port listens whatever the blocks say.
    Listening,
}
