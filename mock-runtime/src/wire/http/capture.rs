//! Turns a request that has matched into an `http::Request`. That never fails, so it changes no verdict.

use std::fmt;
use std::io::Write;

use http::{HeaderName, HeaderValue, Method, Request, Uri, Version};

use super::fields::Field;
use super::first_line::FirstLine;
use super::flaw::LONGEST;
use crate::text::excerpt;
use crate::wire::arg::Value;
use crate::wire::capture::Capture;

const CHECKED: &str = "httparse and the limits allow only what the crate `http` does";

pub(super) struct Received(Request<Capture>);

impl Received {
    pub(super) fn new(line: &FirstLine, fields: &[Field], bytes: &[u8], body: &[u8]) -> Self {
        let mut request = Request::new(Capture::new(body));
        let (method, target) = line.method_and_target(bytes);
        *request.method_mut() = Method::from_bytes(method).expect(CHECKED);
        *request.uri_mut() = Uri::try_from(target).unwrap_or_else(|_| repaired(target));
        *request.version_mut() = if line.is_old() { Version::HTTP_10 } else { Version::HTTP_11 };
        for field in fields {
            let name: HeaderName = HeaderName::from_bytes(field.name(bytes)).expect(CHECKED);
            request.headers_mut().append(name, HeaderValue::from_bytes(field.value(bytes)).expect(CHECKED));
        }
        Self(request)
    }

    pub(super) fn request(&self) -> &Request<Capture> {
        &self.0
    }
}

/// A target that is no URI. It keeps its scheme and authority if those are sound, and is otherwise a path.
fn repaired(target: &[u8]) -> Uri {
    let absolute = || {
        let authority: usize = memchr::memmem::find(target, b"://")? + "://".len();
        let path: usize = authority + memchr::memchr3(b'/', b'?', b'#', &target[authority..])?;
        escaped(str::from_utf8(&target[..path]).ok()?, &target[path..]).filter(|uri| uri.scheme().is_some())
    };
    absolute().or_else(|| escaped("", target)).expect(CHECKED)
}

/// Appends a path and query to `origin`, and percent-encodes the bytes that a URI cannot have there.
fn escaped(origin: &str, path: &[u8]) -> Option<Uri> {
    let mut uri: Vec<u8> = [origin, if path.starts_with(b"/") { "" } else { "/" }].concat().into();
    for &byte in path {
        if byte.is_ascii_alphanumeric() || b"!$%&'()*+,-./:;=?@_~".contains(&byte) {
            uri.push(byte);
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri.truncate(LONGEST - 1);
    Uri::try_from(uri).ok()
}

impl Value for Received {}

impl fmt::Display for Received {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.0.method(), self.0.uri())?;
        if !self.0.body().is_empty() {
            write!(f, ", body {}", excerpt(self.0.body(), 300))?;
        }
        write!(f, ", headers {:?}", self.0.headers())
    }
}
