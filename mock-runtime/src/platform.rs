//! The socket options and errors that differ between operating systems.
//!
//! `--cfg mock_portable` builds, on any system, the code for systems that are neither Unix nor Linux.

use std::io::{self, ErrorKind};

const LINUX: bool = cfg!(all(target_os = "linux", not(mock_portable)));

/// Whether a port that is bound but not listening refuses connects.
pub(crate) const BOUND_PORT_REFUSES: bool = LINUX;

/// Whether such a port ignores a SYN instead.
pub(crate) const BOUND_PORT_HANGS: bool = cfg!(all(target_os = "macos", not(mock_portable)));

/// Whether [`drop_all_packets`] works.
pub(crate) const CAN_DROP_PACKETS: bool = LINUX;

/// On Windows, `SO_REUSEADDR` would let a server take a port that another is listening on.
pub(crate) const REUSE_IS_SAFE: bool = cfg!(unix);

/// Whether one socket can bind the wildcard address and another a single address, on the same port. Windows
/// allows that by default, and macOS with `SO_REUSEADDR`.
pub(crate) const BINDS_CAN_OVERLAP: bool = cfg!(not(target_os = "linux"));

/// Windows takes one write whole whatever its size, so a longer one would never wait for the client to read.
pub(crate) const LONGEST_WRITE: usize = if cfg!(any(windows, mock_portable)) { 64 << 10 } else { usize::MAX };

/// Without this flag, a write to a client that has left raises SIGPIPE. On Apple's systems socket2 sets
/// `SO_NOSIGPIPE` instead.
#[cfg(all(unix, not(target_vendor = "apple")))]
pub(crate) const NO_SIGPIPE: i32 = libc::MSG_NOSIGNAL;
#[cfg(not(all(unix, not(target_vendor = "apple"))))]
pub(crate) const NO_SIGPIPE: i32 = 0;

/// Keeps urgent data in the stream, as FTP and Telnet servers do. A TCP listener passes this on.
pub(crate) fn keep_urgent_bytes(socket: &socket2::Socket) {
    let _ = socket.set_out_of_band_inline(true);
}

/// Acknowledges at once, which releases a small write that the client's kernel holds for Nagle's algorithm.
pub(crate) fn acknowledge_now(socket: &socket2::Socket) {
    #[cfg(all(target_os = "linux", not(mock_portable)))]
    let _ = socket.set_tcp_quickack(true);
    let _ = socket;
}

/// Makes a listener ignore every SYN, or undoes that.
pub(crate) fn drop_all_packets(socket: &socket2::Socket, drops: bool) -> io::Result<()> {
    #[cfg(all(target_os = "linux", not(mock_portable)))]
    return match socket2::SockFilter::new((libc::BPF_RET | libc::BPF_K) as u16, 0, 0, 0) {
        keep_no_byte if drops => socket.attach_filter(&[keep_no_byte]),
        _ => socket.detach_filter(),
    };
    #[cfg(not(all(target_os = "linux", not(mock_portable))))]
    {
        let _ = (socket, drops);
        Err(ErrorKind::Unsupported.into())
    }
}

/// Measures the bytes that a TCP socket has not sent yet, and has it become writable only once there are none.
/// It gives 0 where the system cannot tell.
pub(crate) fn watch_unsent(socket: &socket2::Socket) -> usize {
    #[cfg(all(target_os = "linux", not(mock_portable)))]
    if let Ok(unsent @ 1..) = search_unsent(socket) {
        return unsent as usize;
    }
    stop_watching_unsent(socket);
    0
}

pub(crate) fn stop_watching_unsent(socket: &socket2::Socket) {
    #[cfg(all(target_os = "linux", not(mock_portable)))]
    let _ = socket.set_tcp_notsent_lowat(0);
    let _ = socket;
}

/// A socket is writable while less than its `TCP_NOTSENT_LOWAT` is unsent, so bisection finds the amount. The
/// `ioctl` that tells it would need `unsafe`, and tokio knows of writability only after its next turn.
#[cfg(all(target_os = "linux", not(mock_portable)))]
fn search_unsent(socket: &socket2::Socket) -> io::Result<u32> {
    use mio::{Events, Interest, Poll, Token, unix::SourceFd};
    use std::os::fd::AsRawFd;

    let mut poll = Poll::new()?;
    let mut events = Events::with_capacity(1);
    let mut is_below = |mark: u32| -> io::Result<bool> {
        socket.set_tcp_notsent_lowat(mark)?;
        poll.registry().register(&mut SourceFd(&socket.as_raw_fd()), Token(0), Interest::WRITABLE)?;
        poll.poll(&mut events, Some(std::time::Duration::ZERO))?;
        poll.registry().deregister(&mut SourceFd(&socket.as_raw_fd()))?;
        Ok(!events.is_empty())
    };
    let mut unsent: u32 = u32::from(!is_below(1)?);
    for bit in if unsent > 0 { 1..30 } else { 0..0 }.rev() {
        unsent |= u32::from(!is_below(unsent | 1 << bit)?) << bit;
    }
    Ok(if unsent == 0 || is_below(1)? { 0 } else { unsent })
}

pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    const ENFILE_AND_EMFILE: [i32; 2] = [23, 24];
    cfg!(unix) && error.raw_os_error().is_some_and(|code| ENFILE_AND_EMFILE.contains(&code))
}

/// Whether `accept` failed because the client had already reset. macOS, Windows and Wine each have their word.
pub(crate) fn is_reset_before_accept(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset)
        || cfg!(windows) && error.kind() == ErrorKind::NotConnected
}

/// Whether a UDP receive failed only to say that an earlier datagram was not delivered, as it does on Windows.
pub(crate) fn is_about_earlier_datagram(error: &io::Error) -> bool {
    const WSAENETRESET: i32 = 10052;
    error.kind() == ErrorKind::ConnectionReset || cfg!(windows) && error.raw_os_error() == Some(WSAENETRESET)
}

/// Gives the usual error for a write to a socket that is closing, where macOS can say `EPROTOTYPE`.
pub(crate) fn usual_write_error(error: io::Error) -> io::Error {
    #[cfg(target_vendor = "apple")]
    if error.raw_os_error() == Some(libc::EPROTOTYPE) {
        return ErrorKind::BrokenPipe.into();
    }
    error
}
