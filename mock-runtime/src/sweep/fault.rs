//! The faults that a user can choose.

/// What a [`Sweep`](crate::Sweep) does at one offset of the bytes that a connection sends.
///
/// Needs the feature `sweep`.
///
/// ```
/// use std::io::{self, Read};
/// use std::net::TcpStream;
///
/// use mock_runtime::{Fault, Sweep, mock_server};
///
/// // This reply ends at EOF, so no client could tell an early `Close` from its real end.
/// Sweep::new(|| mock_server! { conn { send "12:00"; } })
///     .faults([Fault::Split, Fault::Reset])
///     .run(|addr| io::read_to_string(TcpStream::connect(addr)?.take(100)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// A pause of 10 ms. The client must return the baseline, and the script must pass.
    ///
    /// Under TLS, further runs put the pause inside a record: in its header, and in its body.
    Split,
    /// A FIN, with no close_notify under TLS. The client must return `Err` or the baseline.
    Close,
    /// A RST. The client must return `Err` or the baseline.
    Reset,
    /// Silence from there on. The client must return `Err` or the baseline, so it needs a timeout.
    Stall,
    /// Under TLS, close_notify and then a FIN. The client must return `Err` or the baseline.
    ///
    /// The client's TLS library catches a bare `Close`, which hides what the client itself would do.
    /// Offsets in plain text are skipped.
    CloseNotify,
    /// The rest arrives after [`late_by`](crate::Sweep::late_by). The client must return `Err` or the baseline.
    ///
    /// The delay has to suit the client's timeout, so prefer `Held` for a client that sends requests.
    Late,
    /// The rest is held until the client next sends on that connection. The client must return `Err` or the baseline.
    ///
    /// With [`each`](crate::Sweep::each), it finds a reply that is handed to the next call. The client needs a
    /// timeout that is shorter than the [`limit`](crate::Sweep::limit). A run in which the limit passes first is
    /// not judged, and after a few such runs the others are skipped.
    Held,
    /// One byte is changed, and the connection closes after that turn. Only a panic, or no answer, is a finding.
    ///
    /// Each byte gets up to four runs: plus one, minus one, zero, and with its high bit flipped.
    ///
    /// A changed length can make a client allocate so much that the whole process aborts. With `MOCK_SERVER_TRACE=1`
    /// these runs are made one at a time, and each is named before it starts, so the last one named is the cause.
    /// If the server sends an address, the client may also connect to a changed one.
    Corrupt,
}
