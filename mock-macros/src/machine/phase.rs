//! What is known of the connection in a state, on every path that leads there.

use proc_macro2::Span;

/// Whether something has happened to the connection.
#[derive(Clone, Copy)]
pub(crate) enum Fact {
    /// On no path. It may have been undone, by this step.
    Never(Option<Span>),
    /// On every path, for one of them at this step.
    Always(Span),
    Maybe,
}

impl Fact {
    /// Takes in one more path, and says whether that changed anything.
    fn merge(&mut self, other: Self) -> bool {
        let differs = !matches!(
            (*self, other),
            (Self::Maybe, _) | (Self::Never(_), Self::Never(_)) | (Self::Always(_), Self::Always(_))
        );
        if differs {
            *self = Self::Maybe;
        }
        differs
    }

    pub(crate) fn is_certain(self) -> bool {
        matches!(self, Self::Always(_))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Phase {
    pub(crate) shut_down: Fact,
    pub(crate) at_eof: Fact,
    pub(crate) in_tls: Fact,
}

impl Phase {
    pub(crate) const FRESH: Self =
        Self { shut_down: Fact::Never(None), at_eof: Fact::Never(None), in_tls: Fact::Never(None) };
    pub(crate) const UNKNOWN: Self =
        Self { shut_down: Fact::Maybe, at_eof: Fact::Maybe, in_tls: Fact::Maybe };

    pub(super) fn merge(&mut self, other: Self) -> bool {
        self.shut_down.merge(other.shut_down)
            | self.at_eof.merge(other.at_eof)
            | self.in_tls.merge(other.in_tls)
    }
}
