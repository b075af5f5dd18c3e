//! All that can be wrong with a handshake or a message.

use super::header::{Forbidden, Opcode};
use crate::wire::outcome::Difference;

/// Why a message does not match.
#[derive(Clone)]
pub(crate) enum Flaw {
    Forbidden(Forbidden),
    OtherKind {
        wanted: Opcode,
        received: Opcode,
    },
    /// The code that the pattern takes, and the one that came, if any did.
    OtherCode(u16, Option<u16>),
    Differs(Opcode, Difference),
}

/// What an unfinished message needs next.
#[derive(Clone, Copy)]
pub(crate) enum Stage {
    Message,
    /// With the length that the frame gave.
    Payload(u64),
    Fragment,
}

/// Why a term cannot be used as it is.
pub(crate) enum Misfit {
    /// A control frame would have this many bytes.
    LongControl(usize),
    Code(i128),
    NoRequest,
    /// The client's fault, with the head of its request.
    NoUpgrade(Refusal, Vec<u8>),
}

/// The rule of section 4.2.1 that a request breaks.
#[derive(Clone, Copy)]
pub(crate) enum Refusal {
    Method,
    OldVersion,
    Missing(&'static str),
    Repeated(&'static str),
    /// A header, and what it should list.
    Lacks(&'static str, &'static str),
    Key,
    Version,
}
