//! Answers the opening handshake, by section 4.2.

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use http::StatusCode;
use httparse::{EMPTY_HEADER, Header, Request};
use sha1::{Digest, Sha1};

use super::flaw::{Misfit, Refusal};
use crate::wire::arg::Arg;
use crate::wire::extension::{Encoder, LastRequest};
use crate::wire::http::{Headers, names, write_head};
use crate::wire::operand::BadValue;
use crate::wire::term::Term;

const KEY_SUFFIX: &str = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
const KEY_SIZE: usize = 16;
/// The key in the example of section 4.1 has bits set that stand for nothing.
const BASE64: GeneralPurpose =
    GeneralPurpose::new(&STANDARD, GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true));

/// The term `ws accept`.
pub struct Accept {
    /// The script's own headers.
    pub headers: Headers,
}

impl Accept {
    /// As a table holds it.
    pub const fn term(&'static self) -> Term {
        Term::Encoder(self)
    }
}

impl Encoder for Accept {
    fn append(&self, out: &mut Vec<u8>, args: &[Arg<'_>], request: &LastRequest) -> Result<(), BadValue> {
        let head: &[u8] = &request.head;
        if head.is_empty() {
            return Err(BadValue::Ws(Misfit::NoRequest));
        }
        let key: &[u8] =
            key(head).map_err(|refusal| BadValue::Ws(Misfit::NoUpgrade(refusal, head.to_vec())))?;
        let proof: String = BASE64.encode(Sha1::new().chain_update(key).chain_update(KEY_SUFFIX).finalize());
        let mut added: Vec<(&str, &str)> =
            vec![("upgrade", "websocket"), ("connection", "Upgrade"), ("sec-websocket-accept", &proof)];
        added.retain(|(name, _)| !names(self.headers, name, args));
        write_head(out, StatusCode::SWITCHING_PROTOCOLS, (self.headers, &added), args, request)
    }

    fn is_websocket(&self) -> bool {
        true
    }
}

/// The key of a request that is a valid upgrade.
fn key(head: &[u8]) -> Result<&[u8], Refusal> {
    let mut room: Vec<Header<'_>> = vec![EMPTY_HEADER; memchr::memchr_iter(b'\n', head).count()];
    let mut request: Request<'_, '_> = Request::new(&mut room);
    request.parse(head).expect("`http` has matched this head");
    if request.method != Some("GET") {
        return Err(Refusal::Method);
    }
    if request.version != Some(1) {
        return Err(Refusal::OldVersion);
    }
    lists(request.headers, "Upgrade", "websocket")?;
    lists(request.headers, "Connection", "Upgrade")?;
    let key: &[u8] = only(request.headers, "Sec-WebSocket-Key")?;
    if !BASE64.decode(key).is_ok_and(|nonce| nonce.len() == KEY_SIZE) {
        return Err(Refusal::Key);
    }
    if only(request.headers, "Sec-WebSocket-Version")? != b"13" {
        return Err(Refusal::Version);
    }
    only(request.headers, "Host")?;
    Ok(key)
}

fn values<'a>(headers: &[Header<'a>], name: &'static str) -> Result<Vec<&'a [u8]>, Refusal> {
    let named = headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
    let values: Vec<&[u8]> = named.map(|header| header.value).collect();
    if values.is_empty() { Err(Refusal::Missing(name)) } else { Ok(values) }
}

fn only<'a>(headers: &[Header<'a>], name: &'static str) -> Result<&'a [u8], Refusal> {
    let [value] = values(headers, name)?[..] else { return Err(Refusal::Repeated(name)) };
    Ok(value)
}

fn lists(headers: &[Header<'_>], name: &'static str, token: &'static str) -> Result<(), Refusal> {
    let mut items = values(headers, name)?.into_iter().flat_map(|value| value.split(|&byte| byte == b','));
    let is_listed: bool = items.any(|item| item.trim_ascii().eq_ignore_ascii_case(token.as_bytes()));
    if is_listed { Ok(()) } else { Err(Refusal::Lacks(name, token)) }
}
