//! WebSocket frames made by hand, for what no real client would send.

/// A valid opening handshake, with the key of the example in section 1.3 of RFC 6455.
pub const UPGRADE: &str = "GET /feed HTTP/1.1\r\nHost: a\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\
                           Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13\r\n\r\n";

/// The first byte of a whole text message.
pub const TEXT: u8 = 0x81;
/// That of a whole binary one.
pub const BINARY: u8 = 0x82;
/// That of a close.
pub const CLOSE: u8 = 0x88;
/// That of a ping.
pub const PING: u8 = 0x89;
/// That of a pong.
pub const PONG: u8 = 0x8a;
/// That of the first fragment of a text message.
pub const FIRST: u8 = 0x01;
/// That of a fragment in the middle.
pub const MIDDLE: u8 = 0x00;
/// That of the last fragment.
pub const LAST: u8 = 0x80;

const MASK: [u8; 4] = [0x9d, 0x13, 0xe6, 0x48];

/// A client's frame, with the shortest length.
pub fn frame(first: u8, payload: impl AsRef<[u8]>) -> Vec<u8> {
    let payload: &[u8] = payload.as_ref();
    let mut bytes: Vec<u8> = match payload.len() {
        length @ ..126 => vec![first, 0x80 | length as u8],
        length @ ..65_536 => [&[first, 0xfe][..], &(length as u16).to_be_bytes()].concat(),
        length => [&[first, 0xff][..], &(length as u64).to_be_bytes()].concat(),
    };
    bytes.extend(MASK);
    bytes.extend(payload.iter().zip(MASK.iter().cycle()).map(|(byte, mask)| byte ^ mask));
    bytes
}

/// Several of them in a row.
pub fn frames(each: &[(u8, &str)]) -> Vec<u8> {
    each.iter().flat_map(|(first, payload)| frame(*first, payload)).collect()
}

/// A client's close.
pub fn close(code: u16, reason: impl AsRef<[u8]>) -> Vec<u8> {
    frame(CLOSE, [&code.to_be_bytes(), reason.as_ref()].concat())
}
