//! What `name @ term` binds.

use std::fmt;
use std::ops::Deref;
use std::str::{FromStr, Utf8Error};
use std::sync::{Arc, Mutex};

use super::arg::Value;
use super::slot::Slot;
use crate::text::quoted;

/// Bytes that a pattern captured with `name @ term`. Cloning is cheap.
///
/// It derefs to `[u8]` and compares with strings and byte strings. `Display` is lossy UTF-8, and
/// `Debug` is an escaped string. With the feature `json` it serializes as a string, if it is UTF-8.
/// To test a helper that takes one, make it with `Capture::from("text")`.
///
/// ```
/// # use std::io::Write;
/// let server = mock_runtime::mock_server! {
///     conn {
///         recv line [verb @ until " ", size @ ..] if verb == "SIZE";
///         code { assert_eq!(size.parse::<u32>()?, 512); }
///     }
/// };
/// # std::net::TcpStream::connect(server.addr()).unwrap().write_all(b"SIZE 512\r\n").unwrap();
/// # server.verify();
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Capture(Arc<[u8]>);

impl Capture {
    pub(crate) fn new(bytes: &[u8]) -> Self {
        Self(bytes.into())
    }

    /// The bytes as text.
    ///
    /// # Errors
    ///
    /// If they are not UTF-8.
    pub fn as_str(&self) -> Result<&str, Utf8Error> {
        str::from_utf8(self)
    }

    /// Parses the bytes as text, as [`str::parse`] does.
    ///
    /// # Errors
    ///
    /// Whatever `T` reports. Bytes that are not UTF-8 reach it as U+FFFD.
    pub fn parse<T: FromStr>(&self) -> Result<T, T::Err> {
        String::from_utf8_lossy(self).parse()
    }
}

impl From<&str> for Capture {
    fn from(text: &str) -> Self {
        Self::new(text.as_bytes())
    }
}

impl From<&[u8]> for Capture {
    fn from(bytes: &[u8]) -> Self {
        Self::new(bytes)
    }
}

impl From<Vec<u8>> for Capture {
    fn from(bytes: Vec<u8>) -> Self {
        Self(bytes.into())
    }
}

impl Deref for Capture {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for Capture {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl fmt::Display for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(self))
    }
}

impl fmt::Debug for Capture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&quoted(self))
    }
}

macro_rules! compares_with {
    ($([$($generics:tt)*] $other:ty,)*) => {$(
        impl<$($generics)*> PartialEq<$other> for Capture {
            fn eq(&self, other: &$other) -> bool {
                **self == *AsRef::<[u8]>::as_ref(other)
            }
        }

        impl<$($generics)*> PartialEq<Capture> for $other {
            fn eq(&self, capture: &Capture) -> bool {
                capture == self
            }
        }
    )*};
}
compares_with! {
    [] str, [] &str, [] String, [] [u8], [] &[u8], [] Vec<u8>,
    [const N: usize] [u8; N], [const N: usize] &[u8; N],
}

/// A capture of any type.
#[derive(Clone)]
pub(crate) enum Captured {
    Bytes(Capture),
    Int(i128),
    Value(Arc<dyn Value>),
    Parsed(Arc<Mutex<Slot>>),
}

impl Captured {
    pub(super) fn bytes(bytes: &[u8]) -> Self {
        Self::Bytes(Capture::new(bytes))
    }
}
