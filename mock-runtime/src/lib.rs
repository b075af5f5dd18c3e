//! Test a network client against a scripted server that is checked at build time.
//!
//! ```
//! use mock_runtime::mock_server;
//! use std::{io::Write, net::TcpStream};
//!
//! let server = mock_server! {
//!     conn {
//!         recv line ["HELLO ", name @ ..];
//!         send line ["WELCOME ", (name)];
//!     }
//! };
//!
//! let mut client = TcpStream::connect(server.addr())?;
//! client.write_all(b"HELLO probe\r\n")?;
//! assert_eq!(std::io::read_to_string(client)?, "WELCOME probe\r\n");
//!
//! server.verify();
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! - The [guide](docs::guide) is the place to begin, and the [recipes](docs::recipes) are whole tests to copy.
//! - [`mock_server!`] starts a server. Its page is the reference of the script language.
//! - [`MockServer`] gives the address, the signals and the verdict: a [`Transcript`] or a [`Failure`].
//! - [`mock_script!`] makes steps that tests and crates can share.
//! - [`Conn`] is the connection, for Rust inside a script.
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `json`, `regex` | The terms of those names. |
//! | `http` | The terms `http` and `chunk`, for HTTP/1, and the crate `http` as a module. |
//! | `ws` | The term `ws`, for [WebSocket](docs::websocket). It turns on `http`. |
//! | `codec` | `Conn::decode` and `Conn::encode`, for `tokio_util` codecs. |
//! | `tls-ring`, `tls-aws-lc` | `starttls` and the module `tls`. Pick the provider that your client uses. |
//! | `sweep` | `Sweep`, which replays a script with a fault at every byte. |
//! | `record` | `Recorder`, which writes a script from a real conversation. |

// Features use parts of the layers below them. The build with all of them finds what is really unused.
#![cfg_attr(
    not(all(
        feature = "codec",
        feature = "http",
        feature = "json",
        feature = "record",
        feature = "regex",
        feature = "sweep",
        feature = "ws",
        feature = "__tls"
    )),
    allow(dead_code, unused_imports)
)]

mod buffered;
mod clock;
mod handle;
mod limits;
mod macros;
mod platform;
mod program;
#[cfg(feature = "record")]
mod record;
mod report;
mod script;
mod server;
mod shared;
#[cfg(feature = "sweep")]
mod sweep;
mod sync;
mod text;
mod transport;
mod wire;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
// Its examples need real clients, so the crate of the tests runs them.
#[cfg(all(doc, not(doctest)))]
pub mod docs;
#[cfg(feature = "__tls")]
pub mod tls;

pub use handle::{HasAddress, Memory, MockServer, Tcp, Udp, Unix};
#[cfg(feature = "http")]
pub use http;
#[cfg(feature = "record")]
pub use record::{Recorder, Recording};
pub use report::{Event, EventKind, Failure, FailureKind, Transcript};
pub use script::{Conn, Script, state};
pub use shared::OnTimeout;
#[cfg(feature = "sweep")]
pub use sweep::{EachCall, Fault, Findings, Sweep};
pub use transport::{Connector, MockStream};
pub use wire::Capture;
