//! The result of a recorder, as text or as files.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::{fmt, fs};

use super::error::{because, failure};
use super::script::Script;

/// The longest turn that `write_to` leaves in the script.
const INLINE_LIMIT: usize = 4 << 10;

/// What a [`Recorder`](crate::Recorder) saw. It displays as one `mock_server!` expression.
///
/// There is a block for each connection, a `send` for each of the server's turns, and a `recv` for
/// each of the client's turns or each line of it. Text is written as strings, and binary as hex.
///
/// | What was seen | The step |
/// |---|---|
/// | The server closed | `close;`, or `shutdown;` if the client then sent more |
/// | The server reset | `reset;` |
/// | The client closed or reset first | `recv eof;`, then `hang;` if the server stayed open |
/// | Both stayed open | `serve {}` |
/// | The client paused for 1.5 s or more | the option `timeout =`, with room to spare |
/// | The recorder's address or port, as text | a value computed from `conn.local_addr()` |
/// | Connections were all open before any had sent | one `conn * n`, where the first request picks the role |
/// | The server sent something unasked, after a request on another connection | `signal` and `wait` |
///
/// A comment at the top warns of what may go wrong in a replay, and standard error does too. That is a secret
/// which was not found, the real server's own address, or connections that no first request tells apart.
///
/// The server's own delays are not recorded, nor is any other order between connections. A recorded
/// length that covers the port holds while ports have as many digits, as free ones do on usual systems.
/// Bytes that the client picks anew in each run, such as a nonce, must be made a capture by hand.
///
/// Needs the feature `record`.
///
/// ```
/// use std::io;
/// use std::net::TcpStream;
///
/// use mock_runtime::{Recorder, mock_server};
///
/// # let real_server = mock_server! { conn { send hex "00 01 ff"; } };
/// let recorder = Recorder::start(real_server.addr())?;
/// io::copy(&mut TcpStream::connect(recorder.addr())?, &mut io::sink())?;
/// let recording = recorder.finish()?;
/// assert!(recording.to_string().contains(r#"send hex "00 01 ff";"#));
/// # Ok::<(), io::Error>(())
/// ```
#[derive(Clone)]
pub struct Recording {
    script: Script,
}

impl Recording {
    pub(super) fn new(script: Script) -> Self {
        Self { script }
    }

    /// Writes the script to `path`, and each turn of more than 4 KiB to a file beside it.
    ///
    /// For `login.rs` those are `login.rs.1.bin`, `login.rs.2.bin` and so on, and the script reads them
    /// with `include_bytes!`. They are redacted as the script is. Files of these names are replaced.
    ///
    /// git must not change their line endings, so put the line `*.bin -text` into `.gitattributes`.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, as when its folder does not exist, or if `path` does not end in a
    /// file name in UTF-8.
    pub fn write_to(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path: &Path = path.as_ref();
        let Some(name) = path.file_name().and_then(OsStr::to_str) else {
            return Err(failure(ErrorKind::InvalidInput, &format!("{path:?} has no file name in UTF-8")));
        };
        let mut files: Vec<(String, Vec<u8>)> = Vec::new();
        let source: String = self.script.source(&mut |turn| {
            (turn.len() > INLINE_LIMIT).then(|| {
                let file: String = format!("{name}.{}.bin", files.len() + 1);
                files.push((file.clone(), turn.to_vec()));
                file
            })
        });
        write(path, source.as_bytes())?;
        files.iter().try_for_each(|(file, bytes)| write(&path.with_file_name(file), bytes))
    }
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    fs::write(path, bytes).map_err(because(&format!("could not write {}", path.display())))
}

impl fmt::Display for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.script.source(&mut |_| None))
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Recordings are equal if their text is.
impl PartialEq for Recording {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for Recording {}
