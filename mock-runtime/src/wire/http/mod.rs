//! The term `http`: HTTP/1 requests in patterns, and responses in data.
//!
//! httparse reads the head, and the body is framed by the rules of RFC 9112. Offsets in this module count
//! from the start of the request.

mod body;
mod capture;
mod chunks;
mod fields;
mod first_line;
mod flaw;
mod form;
mod framing;
mod head;
mod part;
mod request;
mod response;
mod syntax;

pub(crate) use flaw::{Flaw, LONGEST, Limit, MOST_HEADERS, Misfit, Part, Stage};
pub(crate) use form::includes;
pub(super) use head::{Headers, names, write_head};
pub use request::Request;
pub use response::Response;
