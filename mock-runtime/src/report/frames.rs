//! Reads WebSocket frames back into messages that a report can show.

use crate::text::{count, excerpt, hex, is_text, quoted};
use crate::wire::ws::{Header, Opcode, Sender, unmask};

/// More of a message than any report shows.
const KEPT: usize = 256;
const LONGEST_HEADER: usize = 14;

/// The start of a message, unmasked.
pub(super) struct Shown {
    opcode: Opcode,
    start: Vec<u8>,
    /// How much of it has come.
    length: usize,
}

impl Shown {
    pub(super) fn length(&self) -> usize {
        self.length
    }

    /// As a script would spell it, with about `width` columns for its content.
    pub(super) fn spelled(&self, width: usize) -> String {
        let (code, content): (String, &[u8]) = match (self.opcode, &self.start[..]) {
            (Opcode::Close, &[high, low, ref reason @ ..]) => {
                (format!(" {}", u16::from_be_bytes([high, low])), reason)
            }
            (_, content) => (String::new(), content),
        };
        let name: String = format!("ws {}{code}", kind(self.opcode));
        if content.is_empty() && self.opcode.is_control() {
            return name;
        }
        let (text, hidden) = spell_start(content, width, self.opcode);
        match hidden + self.length - self.start.len() {
            0 => format!("{name} {text}"),
            hidden => format!("{name} {text}... ({})", count(hidden, "more byte")),
        }
    }
}

/// Spells as much as fits, and counts the bytes that do not.
fn spell_start(content: &[u8], width: usize, opcode: Opcode) -> (String, usize) {
    let as_text: &[u8] = &content[..content.len().min(width)];
    if is_text(as_text) || (opcode == Opcode::Text && as_text.is_ascii()) {
        return (quoted(as_text), content.len() - as_text.len());
    }
    let as_hex: &[u8] = &content[..content.len().min(width / 3)];
    (format!("hex \"{}\"", hex(as_hex)), content.len() - as_hex.len())
}

pub(super) fn kind(opcode: Opcode) -> &'static str {
    match opcode {
        Opcode::Continuation => "continuation",
        Opcode::Text => "text",
        Opcode::Binary => "binary",
        Opcode::Close => "close",
        Opcode::Ping => "ping",
        Opcode::Pong => "pong",
    }
}

/// What one side has sent, read piece by piece.
pub(super) struct Frames {
    sender: Sender,
    /// The start of a header.
    held: Vec<u8>,
    /// The frame whose payload comes next, and how much of that has come.
    frame: Option<(Header, u64)>,
    data: Option<Shown>,
    control: Option<Shown>,
}

impl Frames {
    pub(super) fn new(sender: Sender) -> Self {
        Self { sender, held: Vec::new(), frame: None, data: None, control: None }
    }

    /// Adds the messages that these bytes finish. It stops at what is no frame, and gives that back.
    pub(super) fn read(&mut self, mut bytes: &[u8], whole: &mut Vec<Shown>) -> Vec<u8> {
        while !bytes.is_empty() {
            if self.frame.is_none() {
                let Some(used) = self.read_header(bytes) else {
                    return [&std::mem::take(&mut self.held), bytes].concat();
                };
                bytes = &bytes[used..];
            }
            bytes = &bytes[self.read_payload(bytes, bytes.len(), whole)..];
        }
        Vec::new()
    }

    /// Passes over bytes that were left out. `false` if they are more than the rest of one payload.
    pub(super) fn skip(&mut self, length: usize, whole: &mut Vec<Shown>) -> bool {
        self.read_payload(&[], length, whole) == length
    }

    /// The messages that have begun and are not whole.
    pub(super) fn unfinished(&self) -> impl Iterator<Item = &Shown> {
        self.data.iter().chain(&self.control)
    }

    /// The start of a header, which says too little to be shown as a message.
    pub(super) fn held(&self) -> &[u8] {
        &self.held
    }

    /// Gives how many bytes it has used.
    fn read_header(&mut self, bytes: &[u8]) -> Option<usize> {
        let had: usize = self.held.len();
        let start: Vec<u8> = [&self.held, &bytes[..bytes.len().min(LONGEST_HEADER)]].concat();
        let header: Option<Header> = Header::read(&start, self.sender, self.data.is_some()).ok()?;
        let Some(header) = header.filter(|header| header.mask.is_some()) else {
            self.held = start;
            return Some(bytes.len());
        };
        self.held.clear();
        self.frame = Some((header, 0));
        self.message(header.opcode).get_or_insert(Shown {
            opcode: header.opcode,
            start: Vec::new(),
            length: 0,
        });
        Some(header.size - had)
    }

    /// Of the next `length` bytes, `known` has the first. Gives how many of them belong to the payload.
    fn read_payload(&mut self, known: &[u8], length: usize, whole: &mut Vec<Shown>) -> usize {
        let Some((header, done)) = self.frame else { return 0 };
        let used: usize = (header.length - done).min(length as u64) as usize;
        let place: &mut Option<Shown> = self.message(header.opcode);
        if let Some(message) = place {
            let had: usize = message.start.len();
            let room: usize = if had == message.length { KEPT - had } else { 0 };
            message.start.extend_from_slice(&known[..known.len().min(used).min(room)]);
            let mut mask: [u8; 4] = header.mask.unwrap_or_default();
            mask.rotate_left((done % 4) as usize);
            unmask(&mut message.start[had..], mask);
            message.length += used;
        }
        let done: u64 = done + used as u64;
        whole.extend(place.take_if(|_| done == header.length && header.is_last));
        self.frame = (done < header.length).then_some((header, done));
        used
    }

    fn message(&mut self, opcode: Opcode) -> &mut Option<Shown> {
        if opcode.is_control() { &mut self.control } else { &mut self.data }
    }
}

/// The messages in some bytes from a client, one a line. `None` if they do not begin with a frame.
pub(super) fn spelled(bytes: &[u8], width: usize, most: usize, unfinished: &str) -> Option<String> {
    let mut frames: Frames = Frames::new(Sender::Client);
    let mut whole: Vec<Shown> = Vec::new();
    let mut rest: Vec<u8> = Vec::new();
    for piece in bytes.chunks(KEPT) {
        rest = frames.read(piece, &mut whole);
        if !rest.is_empty() || whole.len() > most {
            break;
        }
    }
    let mut lines: Vec<String> = whole.iter().map(|message| message.spelled(width)).collect();
    lines.extend(frames.unfinished().map(|message| message.spelled(width) + unfinished));
    if lines.is_empty() {
        return None;
    }
    lines.extend((!rest.is_empty()).then(|| excerpt(&rest, width)));
    if lines.len() > most {
        lines.splice(most.., ["...".to_owned()]);
    }
    Some(lines.join("\n"))
}
