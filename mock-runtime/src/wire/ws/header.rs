//! The header of a frame, by section 5.2.

/// The most content of a ping, a pong or a close.
pub(crate) const LONGEST_CONTROL: usize = 125;

const IS_LAST: u8 = 0x80;
const RESERVED: u8 = 0x70;
const IS_MASKED: u8 = 0x80;
/// In place of a length, these say that it follows in two bytes or in eight.
const TWO_BYTES: u8 = 126;
const EIGHT_BYTES: u8 = 127;

/// The kind of a frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Opcode {
    /// A fragment after the first.
    Continuation = 0,
    /// UTF-8.
    Text = 1,
    /// Any bytes.
    Binary = 2,
    /// Nothing, or a code and a reason.
    Close = 8,
    /// Asks for a pong.
    Ping = 9,
    /// Answers a ping.
    Pong = 10,
}

impl Opcode {
    /// Of the frame that begins with this byte.
    pub(super) fn of(first: u8) -> Result<Self, Forbidden> {
        Ok(match first & 0x0f {
            0 => Self::Continuation,
            1 => Self::Text,
            2 => Self::Binary,
            8 => Self::Close,
            9 => Self::Ping,
            10 => Self::Pong,
            reserved => return Err(Forbidden::ReservedOpcode(reserved)),
        })
    }

    pub(crate) fn is_control(self) -> bool {
        self as u8 >= Self::Close as u8
    }
}

/// What no frame may have.
#[derive(Clone, Copy)]
pub(crate) enum Forbidden {
    /// The three bits, as they stand in the first byte.
    ReservedBits(u8),
    ReservedOpcode(u8),
    FragmentedControl,
    StrayContinuation,
    NewMessage,
    /// A client's frame has no mask, or a server's has one.
    Mask,
    LongControl,
    ShortClose,
    NotShortest(u64),
    HighBit,
    Code(u16),
    NotUtf8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sender {
    Client,
    Server,
}

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) opcode: Opcode,
    pub(crate) is_last: bool,
    /// The bytes of the header itself.
    pub(crate) size: usize,
    /// The bytes of the payload.
    pub(crate) length: u64,
    /// `None` while the mask is still to come. A server's frame has zeros.
    pub(crate) mask: Option<[u8; 4]>,
}

impl Header {
    /// Reads a header as far as its length. A fault comes with its offset, as soon as that byte is there.
    pub(crate) fn read(
        bytes: &[u8],
        sender: Sender,
        in_message: bool,
    ) -> Result<Option<Self>, (usize, Forbidden)> {
        let &[first, ref rest @ ..] = bytes else { return Ok(None) };
        let opcode: Opcode = opcode(first, in_message).map_err(|fault| (0, fault))?;
        let &[second, ref rest @ ..] = rest else { return Ok(None) };
        let is_masked: bool = second & IS_MASKED != 0;
        let (length, rest): (u64, &[u8]) = match (second & !IS_MASKED, rest) {
            _ if is_masked != matches!(sender, Sender::Client) => return Err((1, Forbidden::Mask)),
            (1, _) if matches!(opcode, Opcode::Close) => return Err((1, Forbidden::ShortClose)),
            (short @ ..TWO_BYTES, _) => (short as u64, rest),
            _ if opcode.is_control() => return Err((1, Forbidden::LongControl)),
            (TWO_BYTES, &[high, low, ref rest @ ..]) => {
                (shortest(u16::from_be_bytes([high, low]).into(), TWO_BYTES.into())?, rest)
            }
            (EIGHT_BYTES, [0x80..=0xff, ..]) => return Err((2, Forbidden::HighBit)),
            (EIGHT_BYTES, _) => {
                let Some((field, rest)) = rest.split_first_chunk() else { return Ok(None) };
                (shortest(u64::from_be_bytes(*field), 1 << 16)?, rest)
            }
            _ => return Ok(None),
        };
        let mask: Option<[u8; 4]> = match *rest {
            _ if !is_masked => Some([0; 4]),
            [a, b, c, d, ..] => Some([a, b, c, d]),
            _ => None,
        };
        let size: usize = bytes.len() - rest.len() + if is_masked { 4 } else { 0 };
        Ok(Some(Self { opcode, is_last: first & IS_LAST != 0, size, length, mask }))
    }
}

fn opcode(first: u8, in_message: bool) -> Result<Opcode, Forbidden> {
    if first & RESERVED != 0 {
        return Err(Forbidden::ReservedBits(first & RESERVED));
    }
    match Opcode::of(first)? {
        Opcode::Continuation if !in_message => Err(Forbidden::StrayContinuation),
        Opcode::Text | Opcode::Binary if in_message => Err(Forbidden::NewMessage),
        opcode if first & IS_LAST == 0 && opcode.is_control() => Err(Forbidden::FragmentedControl),
        opcode => Ok(opcode),
    }
}

fn shortest(length: u64, least: u64) -> Result<u64, (usize, Forbidden)> {
    if length < least { Err((2, Forbidden::NotShortest(length))) } else { Ok(length) }
}

/// Writes the header of a whole message from the server.
pub(super) fn write(out: &mut Vec<u8>, opcode: Opcode, length: usize) {
    out.push(IS_LAST | opcode as u8);
    if length < TWO_BYTES as usize {
        out.push(length as u8);
    } else if let Ok(length) = u16::try_from(length) {
        out.push(TWO_BYTES);
        out.extend_from_slice(&length.to_be_bytes());
    } else {
        out.push(EIGHT_BYTES);
        out.extend_from_slice(&(length as u64).to_be_bytes());
    }
}

/// Goes by blocks, which stays fast in an unoptimised build.
pub(crate) fn unmask(payload: &mut [u8], mask: [u8; 4]) {
    let word: u128 = u32::from_ne_bytes(mask) as u128;
    let wide: u128 = word << 96 | word << 64 | word << 32 | word;
    let (mut blocks, rest) = payload.as_chunks_mut::<16>();
    while let [block, others @ ..] = blocks {
        *block = (u128::from_ne_bytes(*block) ^ wide).to_ne_bytes();
        blocks = others;
    }
    let mut index: usize = 0;
    while index < rest.len() {
        rest[index] ^= mask[index % 4];
        index += 1;
    }
}
