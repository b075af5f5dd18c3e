//! All that differs between operating systems.
//!
//! `--cfg mock_portable` builds, on any system, the code for systems that are neither Unix nor Linux.

pub(super) mod sockets;
#[cfg(all(unix, not(mock_portable)))]
mod unix;
#[cfg(all(unix, not(mock_portable)))]
pub(crate) use unix::listen_on_path;

#[cfg(not(all(unix, not(mock_portable))))]
pub(crate) fn listen_on_path(
    _: Option<&std::path::Path>,
) -> std::io::Result<(Box<dyn super::listener::Listener>, std::path::PathBuf)> {
    Err(std::io::Error::new(std::io::ErrorKind::Unsupported, "this system has no Unix sockets"))
}
