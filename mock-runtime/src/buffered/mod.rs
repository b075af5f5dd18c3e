//! One connection's bytes: a reader and a writer with private state, which know no steps.

mod buffer;
mod reader;
mod waiter;
mod writer;

pub(crate) use reader::{Input, Reader};
pub(crate) use waiter::Waiter;
pub(crate) use writer::{Owed, Writer};

use crate::shared::Reporter;
use crate::transport::Stream;

/// The parts of a connection. It has no state of its own, so a step borrows the ones that it needs.
pub(crate) struct Connection {
    pub(crate) reader: Reader,
    pub(crate) writer: Writer,
    pub(crate) stream: Stream,
    pub(crate) reporter: Reporter,
}

impl Connection {
    pub(crate) fn new(stream: Stream, reporter: Reporter) -> Self {
        Self {
            reader: Reader::new(reporter.clone(), stream.link().peer()),
            writer: Writer::new(reporter.clone(), stream.link().peer().map(|peer| peer.largest())),
            stream,
            reporter,
        }
    }
}
