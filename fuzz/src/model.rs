//! Reads a client's frames as the manual says, with all the bytes at hand and no regard for speed.

use mock_runtime::FailureKind::{self, BufferLimit, ClientClosed, Mismatch};

const CLOSE: u8 = 8;

/// A message that is not yet whole: its opcode, its content, and the bytes of its empty fragments.
type Unfinished = Option<(u8, Vec<u8>, usize)>;

/// The opcode, length and content of each message, and the failure of a client that closes after `input`.
pub fn outcome(mut input: &[u8], limit: usize) -> (Vec<u8>, Option<FailureKind>) {
    let mut reply: Vec<u8> = Vec::new();
    let mut unfinished: Unfinished = None;
    while !input.is_empty() || unfinished.is_some() {
        match frame(&mut input, &mut unfinished, limit).and_then(|message| message.map(checked).transpose()) {
            Ok(Some((opcode, content))) => {
                reply.extend([&[opcode][..], &(content.len() as u32).to_be_bytes(), &content].concat());
            }
            Ok(None) => {}
            Err(kind) => return (reply, Some(kind)),
        }
    }
    (reply, None)
}

fn take<'a>(input: &mut &'a [u8], count: usize) -> Result<&'a [u8], FailureKind> {
    input.split_off(..count).ok_or(ClientClosed)
}

fn demand(holds: bool, kind: FailureKind) -> Result<(), FailureKind> {
    if holds { Ok(()) } else { Err(kind) }
}

/// Gives the message that the next frame finishes, if any.
fn frame(
    input: &mut &[u8],
    unfinished: &mut Unfinished,
    limit: usize,
) -> Result<Option<(u8, Vec<u8>)>, FailureKind> {
    let first: u8 = take(input, 1)?[0];
    let opcode: u8 = first & 0x7f;
    let is_last: bool = first >= 0x80;
    let is_allowed: bool = match opcode {
        0 => unfinished.is_some(),
        1 | 2 => unfinished.is_none(),
        8..=10 => is_last,
        _ => false,
    };
    demand(is_allowed, Mismatch)?;
    let length: usize = length(input, opcode)?;
    let had: usize = unfinished.as_ref().filter(|_| opcode == 0).map_or(0, |(_, content, _)| content.len());
    demand(had + length <= limit, BufferLimit)?;
    let mask: &[u8] = take(input, 4)?;
    let payload = take(input, length)?.iter().enumerate().map(|(index, byte)| byte ^ mask[index % 4]);
    if opcode >= CLOSE {
        unfinished.take_if(|_| opcode == CLOSE);
        return Ok(Some((opcode, payload.collect())));
    }
    let (_, content, empty) = unfinished.get_or_insert((opcode, Vec::new(), 0));
    content.extend(payload);
    *empty += if length == 0 && !is_last { 6 } else { 0 };
    demand(*empty <= limit, BufferLimit)?;
    Ok(unfinished.take_if(|_| is_last).map(|(opcode, content, _)| (opcode, content)))
}

fn length(input: &mut &[u8], opcode: u8) -> Result<usize, FailureKind> {
    let short: u8 = take(input, 1)?[0].checked_sub(0x80).ok_or(Mismatch)?;
    demand((opcode < CLOSE || short < 126) && (opcode, short) != (CLOSE, 1), Mismatch)?;
    let (size, least): (usize, usize) = match short {
        126 => (2, 126),
        127 => (8, 65_536),
        _ => return Ok(short.into()),
    };
    demand(size == 2 || input.first().is_none_or(|high| *high < 0x80), Mismatch)?;
    let length: usize = take(input, size)?.iter().fold(0, |length, byte| length << 8 | usize::from(*byte));
    demand(length >= least, Mismatch).map(|()| length)
}

/// Takes the code off a close.
fn checked((opcode, mut content): (u8, Vec<u8>)) -> Result<(u8, Vec<u8>), FailureKind> {
    if opcode == CLOSE && !content.is_empty() {
        let code: u16 = u16::from_be_bytes([content.remove(0), content.remove(0)]);
        let is_known: bool = (1000..1015).contains(&code) && !(1004..1007).contains(&code);
        demand(is_known || (3000..5000).contains(&code), Mismatch)?;
    }
    demand(!matches!(opcode, 1 | CLOSE) || str::from_utf8(&content).is_ok(), Mismatch)?;
    Ok((opcode, content))
}
