//! All that differs between operating systems.
//!
//! `--cfg mock_portable` builds, on any system, the code for systems that are neither Unix nor Linux.

use std::io;

#[cfg(all(unix, not(mock_portable)))]
mod unix;
#[cfg(all(unix, not(mock_portable)))]
pub(crate) use unix::listen_on_path;

/// Whether a port that is bound but not listening refuses connects. On macOS they would block.
pub(super) const BOUND_PORT_REFUSES: bool = cfg!(all(target_os = "linux", not(mock_portable)));

/// On Windows, `SO_REUSEADDR` would let a server take a port that another is listening on.
pub(super) const REUSE_IS_SAFE: bool = cfg!(unix);

#[cfg(not(all(unix, not(mock_portable))))]
pub(crate) fn listen_on_path(
    _: Option<&std::path::Path>,
) -> io::Result<(Box<dyn super::listener::Listener>, std::path::PathBuf)> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "this system has no Unix sockets"))
}

/// Acknowledges at once, which releases a small write that the client's kernel holds for Nagle's algorithm.
pub(super) fn acknowledge_now(socket: &socket2::Socket) {
    #[cfg(all(target_os = "linux", not(mock_portable)))]
    let _ = socket.set_tcp_quickack(true);
    let _ = socket;
}

pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    const ENFILE_AND_EMFILE: [i32; 2] = [23, 24];
    cfg!(unix) && error.raw_os_error().is_some_and(|code| ENFILE_AND_EMFILE.contains(&code))
}
