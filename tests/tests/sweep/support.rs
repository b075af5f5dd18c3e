//! The script that most sweeps here use, and clients for it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use mock_runtime::{Fault, Sweep, mock_server};

/// The line of the `send` below.
pub(crate) const SEND_LINE: u32 = line!() + 8;

/// The reply is a header of 4 bytes, a value of 5, and CRLF.
pub(crate) fn sweep() -> Sweep {
    Sweep::new(|| {
        mock_server! {
            conn {
                recv line "GET k";
                send "$5\r\nhello\r\n";
            }
        }
    })
}

pub(crate) fn ask(addr: SocketAddr) -> io::Result<TcpStream> {
    let mut stream = TcpStream::connect(addr)?;
    stream.write_all(b"GET k\r\n")?;
    Ok(stream)
}

pub(crate) fn read<const N: usize>(stream: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

/// A correct client.
pub(crate) fn get(addr: SocketAddr) -> io::Result<[u8; 11]> {
    read(&mut ask(addr)?)
}

/// Takes EOF for the end of the body.
pub(crate) fn get_up_to_eof(addr: SocketAddr) -> io::Result<String> {
    let mut stream = ask(addr)?;
    read::<4>(&mut stream)?;
    io::read_to_string(stream)
}

/// The report of a sweep with one fault that must have findings.
#[track_caller]
pub(crate) fn findings<T: PartialEq + std::fmt::Debug + Send + 'static>(
    fault: Fault,
    client: impl Fn(SocketAddr) -> io::Result<T> + Send + Sync + 'static,
) -> String {
    sweep().faults([fault]).try_run(client).expect_err("there are findings").to_string()
}

/// Reads no further than the line, and fails unless that is whole.
pub(crate) fn line(stream: &TcpStream) -> io::Result<String> {
    let mut line = String::new();
    BufReader::with_capacity(1, stream).read_line(&mut line)?;
    line.strip_suffix("\r\n").map(str::to_owned).ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
}

/// Connects, and writes a line.
pub(crate) fn open(addr: SocketAddr, request: &str) -> io::Result<TcpStream> {
    let mut stream = TcpStream::connect(addr)?;
    stream.write_all(format!("{request}\r\n").as_bytes())?;
    Ok(stream)
}

pub(crate) const TIMEOUT: Duration = Duration::from_secs(1);

pub(crate) type Calls = io::Result<Vec<io::Result<String>>>;

pub(crate) fn echo() -> Sweep {
    Sweep::new(|| mock_server! { conn * 1.. { serve { line word @ .. => { send line (word); } } } })
}

/// With the bug, a connection is used again after a call on it has failed.
pub(crate) fn two_calls(addr: SocketAddr, keeps_broken: bool) -> Calls {
    let mut pooled: Option<TcpStream> = None;
    let call = |word: &str| {
        let mut stream: TcpStream = pooled.take().map_or_else(|| TcpStream::connect(addr), Ok)?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        let reply = stream.write_all(format!("{word}\r\n").as_bytes()).and_then(|()| line(&stream));
        pooled = (keeps_broken || reply.is_ok()).then_some(stream);
        reply
    };
    Ok(["a", "b"].map(call).into())
}
