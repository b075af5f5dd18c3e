//! The server's time: real, or that of the tokio runtime that it shares with the test.

use std::time::Instant;

use tokio::runtime::Handle;

use crate::limits::Moment;

#[derive(Clone)]
pub(crate) enum Clock {
    Real,
    Runtime(Handle),
}

impl Clock {
    pub(crate) fn now(&self) -> Moment {
        let real: Instant = Instant::now();
        let Self::Runtime(runtime) = self else { return Moment { time: real, real } };
        let _entered = runtime.enter();
        Moment { time: tokio::time::Instant::now().into_std(), real }
    }
}
