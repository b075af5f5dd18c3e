//! Integer formats.

use std::fmt;

/// How an integer is written on the wire.
#[derive(Clone, Copy)]
pub enum Int {
    /// A fixed number of bytes.
    Fixed {
        /// How many.
        size: usize,
        /// Whether it is two's complement.
        signed: bool,
        /// Whether the high byte comes first.
        big_endian: bool,
    },
    /// LEB128: base 128, low group first.
    Varint,
    /// Base 128, high group first.
    Vlq,
    /// ASCII digits in this base, which is 10 or 16.
    Text(u32),
}

const MOST_GROUPS: usize = 10;
const MORE: u8 = 0x80;

pub(super) enum Decoded {
    /// The value and its size in bytes.
    Value(i128, usize),
    Incomplete,
    /// More than 64 bits, as the byte at this offset shows.
    Overlong(usize),
}

impl Int {
    pub(crate) fn range(self) -> (i128, i128) {
        match self {
            Self::Fixed { size, signed: true, .. } => (-(1 << (size * 8 - 1)), (1 << (size * 8 - 1)) - 1),
            Self::Fixed { size, .. } => (0, (1 << (size * 8)) - 1),
            Self::Varint | Self::Vlq | Self::Text(_) => (0, u64::MAX.into()),
        }
    }

    pub(crate) fn size_bounds(self) -> (usize, usize) {
        match self {
            Self::Fixed { size, .. } => (size, size),
            Self::Varint | Self::Vlq => (1, MOST_GROUPS),
            Self::Text(_) => (1, usize::MAX),
        }
    }

    /// The same format in the other byte order, and the value that it reads, if that is another.
    pub(crate) fn read_swapped(self, bytes: &[u8]) -> Option<(Self, i128)> {
        let Self::Fixed { size, signed, big_endian } = self else { return None };
        let other = Self::Fixed { size, signed, big_endian: !big_endian };
        match (self.decode(bytes), other.decode(bytes)) {
            (Decoded::Value(own, _), Decoded::Value(value, _)) if value != own => Some((other, value)),
            _ => None,
        }
    }

    pub(super) fn holds(self, value: i128) -> bool {
        let (least, most) = self.range();
        least <= value && value <= most
    }

    /// The shortest encoding of a value that is in range.
    pub(super) fn encode(self, value: i128) -> Vec<u8> {
        match self {
            Self::Text(16) if value < 0 => format!("-{:x}", value.unsigned_abs()).into_bytes(),
            Self::Text(16) => format!("{value:x}").into_bytes(),
            Self::Text(_) => value.to_string().into_bytes(),
            Self::Fixed { size, big_endian: true, .. } => value.to_be_bytes()[16 - size..].to_vec(),
            Self::Fixed { size, .. } => value.to_le_bytes()[..size].to_vec(),
            Self::Varint | Self::Vlq => self.encode_groups(value),
        }
    }

    fn encode_groups(self, value: i128) -> Vec<u8> {
        let groups = (i128::BITS - value.leading_zeros()).div_ceil(7).max(1);
        let mut bytes: Vec<u8> = (0..groups).map(|group| (value >> (7 * group)) as u8 | MORE).collect();
        if let Self::Vlq = self {
            bytes.reverse();
        }
        bytes[groups as usize - 1] &= !MORE;
        bytes
    }

    /// Reads a binary value from the start of `bytes`. Base-128 values may be padded with empty groups.
    pub(super) fn decode(self, bytes: &[u8]) -> Decoded {
        if let Self::Fixed { size, signed, big_endian } = self {
            let Some(bytes) = bytes.get(..size) else { return Decoded::Incomplete };
            let mut wide = [0; 16];
            let value = if big_endian {
                wide[..size].copy_from_slice(bytes);
                i128::from_be_bytes(wide)
            } else {
                wide[16 - size..].copy_from_slice(bytes);
                i128::from_le_bytes(wide)
            };
            let spare = 128 - size * 8;
            return Decoded::Value(
                if signed { value >> spare } else { (value as u128 >> spare) as i128 },
                size,
            );
        }
        let mut value = 0;
        for (index, &byte) in bytes.iter().enumerate() {
            value = self.add_group(value, index, byte);
            let more = byte & MORE != 0;
            let least = if more && matches!(self, Self::Vlq) { value << 7 } else { value };
            if least > u64::MAX.into() || (more && index + 1 == MOST_GROUPS) {
                return Decoded::Overlong(index);
            }
            if !more {
                return Decoded::Value(value, index + 1);
            }
        }
        Decoded::Incomplete
    }

    fn add_group(self, value: i128, index: usize, byte: u8) -> i128 {
        let group = i128::from(byte & !MORE);
        if let Self::Vlq = self { value << 7 | group } else { value | group << (7 * index) }
    }

    /// Whether an incomplete encoding can still become a value from `least` to `most`.
    pub(super) fn can_reach(self, start: &[u8], least: i128, most: i128) -> bool {
        let least = least.max(self.range().0);
        let most = most.min(self.range().1);
        let overlaps = |low: i128, spare_bits: usize| low <= most && low + ((1 << spare_bits) - 1) >= least;
        // Low bits are known, so the candidates are evenly spaced: try the first from `least` on.
        let has_low_bits = |low: i128, bits: usize| {
            least.saturating_add(low.wrapping_sub(least) & ((1 << bits) - 1)) <= most
        };
        let groups =
            || start.iter().enumerate().fold(0, |value, (index, &byte)| self.add_group(value, index, byte));
        match self {
            _ if least > most => false,
            _ if start.is_empty() => true,
            Self::Fixed { size, big_endian, .. } => {
                let mut padded = [0; 8];
                padded[..start.len()].copy_from_slice(start);
                let Decoded::Value(low, _) = self.decode(&padded) else { return true };
                if big_endian {
                    overlaps(low, (size - start.len()) * 8)
                } else {
                    has_low_bits(low, start.len() * 8)
                }
            }
            Self::Varint => has_low_bits(groups(), start.len() * 7),
            Self::Text(_) => unreachable!("text is read digit by digit"),
            Self::Vlq => {
                (1..=MOST_GROUPS - start.len()).any(|more| overlaps(groups() << (7 * more), 7 * more))
            }
        }
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Fixed { size, signed, big_endian } => {
                let order = if big_endian { "be" } else { "le" };
                let sign = if signed { 'i' } else { 'u' };
                write!(f, "{sign}{}{}", size * 8, if size > 1 { order } else { "" })
            }
            Self::Varint => f.write_str("varint"),
            Self::Vlq => f.write_str("vlq"),
            Self::Text(16) => f.write_str("hexadecimal"),
            Self::Text(_) => f.write_str("decimal"),
        }
    }
}
