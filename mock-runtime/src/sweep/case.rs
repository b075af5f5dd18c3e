//! What one run does, and where.

use std::fmt;

use super::fault::Fault;

/// One thing that a sweep tries at its offsets. Some faults have several.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Which of the user's messages, from 0.
    Unasked(usize),
    Split,
    SplitRecord(RecordPart),
    Late,
    Held,
    Stall,
    Reset,
    CloseNotify,
    Close,
    Corrupt(Change),
}

/// A part of a TLS record.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RecordPart {
    Header,
    Body,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    PlusOne,
    MinusOne,
    Zero,
    HighBit,
}

impl Kind {
    /// In the order of a sweep. A client that spins does so at EOF, and would slow all later runs.
    pub(super) const OF_FAULTS: [Self; 13] = [
        Self::Split,
        Self::SplitRecord(RecordPart::Header),
        Self::SplitRecord(RecordPart::Body),
        Self::Late,
        Self::Held,
        Self::Stall,
        Self::Reset,
        Self::CloseNotify,
        Self::Close,
        Self::Corrupt(Change::PlusOne),
        Self::Corrupt(Change::MinusOne),
        Self::Corrupt(Change::Zero),
        Self::Corrupt(Change::HighBit),
    ];

    pub(super) fn fault(self) -> Option<Fault> {
        Some(match self {
            Self::Unasked(_) => return None,
            Self::Split | Self::SplitRecord(_) => Fault::Split,
            Self::Late => Fault::Late,
            Self::Held => Fault::Held,
            Self::Stall => Fault::Stall,
            Self::Reset => Fault::Reset,
            Self::CloseNotify => Fault::CloseNotify,
            Self::Close => Fault::Close,
            Self::Corrupt(_) => Fault::Corrupt,
        })
    }

    pub(super) fn is(self, fault: Fault) -> bool {
        self.fault() == Some(fault)
    }

    /// Whether a server that works may do it, so that the client has no excuse and the script is still judged.
    pub(super) fn is_legal(self) -> bool {
        matches!(self, Self::Unasked(_) | Self::Split | Self::SplitRecord(_))
    }

    pub(super) fn needs_tls(self) -> bool {
        matches!(self, Self::SplitRecord(_) | Self::CloseNotify)
    }

    /// Its name in `MOCK_SERVER_FAULT`.
    pub(super) fn setting(self) -> String {
        let name: String = self.to_string().to_lowercase().replace(" (", "-");
        name.replace(' ', "-").replace(')', "")
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unasked(index) => write!(f, "Unasked (message {})", index + 1),
            Self::SplitRecord(RecordPart::Header) => f.write_str("Split (record header)"),
            Self::SplitRecord(RecordPart::Body) => f.write_str("Split (record body)"),
            Self::Corrupt(Change::PlusOne) => f.write_str("Corrupt (plus one)"),
            Self::Corrupt(Change::MinusOne) => f.write_str("Corrupt (minus one)"),
            Self::Corrupt(Change::Zero) => f.write_str("Corrupt (zero)"),
            Self::Corrupt(Change::HighBit) => f.write_str("Corrupt (high bit)"),
            _ => self.fault().map_or(Ok(()), |fault| write!(f, "{fault:?}")),
        }
    }
}

impl Change {
    pub(super) fn apply(self, byte: u8) -> u8 {
        match self {
            Self::PlusOne => byte.wrapping_add(1),
            Self::MinusOne => byte.wrapping_sub(1),
            Self::Zero => 0,
            Self::HighBit => byte ^ 0x80,
        }
    }

    /// Whether it gives another byte, and one that no other change gives.
    pub(super) fn is_new(self, byte: u8) -> bool {
        self != Self::Zero || !matches!(byte, 0 | 1 | 0x80 | 0xff)
    }
}

/// One kind at one place of the clean run.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) kind: Kind,
    pub(super) connection: usize,
    /// How many bytes the connection sends first.
    pub(super) offset: usize,
}
