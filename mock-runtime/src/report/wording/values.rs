//! Words the small facts that reports are made of.

#[cfg(feature = "http")]
use super::http;
#[cfg(feature = "ws")]
use super::ws;
use crate::report::problem::Misuse;
use crate::text::{count, excerpt};
use crate::wire::{BadValue, Frame, Int, Need, NetstringRule, Reason, Sizes};

pub(super) fn misuse(misuse: &Misuse) -> String {
    match misuse {
        Misuse::Value(value) => bad_value(value),
        Misuse::SendAfterShutdown => "it sends, but the script has already run `shutdown`".into(),
        Misuse::ReceiveAfterEof => "it receives, but the script has already matched `eof`".into(),
        Misuse::GuardReceived => "the guard of an arm received from `conn`".into(),
        Misuse::EmptyThrottle => "a throttle needs a count of at least 1 byte".into(),
        Misuse::NoInterval => "`every` needs an interval that is longer than zero".into(),
        Misuse::NoReset => "`reset` does not work on `transport = unix`; use `close`".into(),
        Misuse::NoStream => "it needs a stream, and this server has `transport = udp`".into(),
        Misuse::CannotAbandon => "it cannot be among the first steps of a `within` with an `else`".into(),
        Misuse::NestedTooDeep(most) => {
            format!("it would nest `run` steps more than {most} deep, which is the limit")
        }
        Misuse::LargeDatagram(size, most) => format!("it sends {size} bytes, and a datagram holds {most}"),
        Misuse::NoInject => "`inject` works only on `transport = memory`".into(),
        Misuse::Encoder(error) => format!("the encoder failed: {error}"),
        Misuse::TlsConfig(error) => format!("the `Tls` cannot be used: {error}"),
        Misuse::TlsStarted => "TLS has been started already".into(),
        Misuse::TlsNotStarted => "TLS has not been started".into(),
    }
}

pub(super) fn bad_value(value: &BadValue) -> String {
    let unfit = |format: Int, value: i128| {
        let (least, most) = format.range();
        format!("{value} does not fit in `{format}`, which holds {least} to {most}")
    };
    match *value {
        BadValue::Count(count) => format!("{count} is out of range for a count"),
        BadValue::EmptyRange(least, most) => format!("the range {least}..={most} is empty"),
        BadValue::Int(format, value) => unfit(format, value),
        BadValue::TooManyDigits => "the number is too large: it must lie inside the range of `i128`".into(),
        BadValue::Uncapturable(value) => format!("{value} does not fit in its capture, which is a `u64`"),
        BadValue::EmptyDelimiter => "the delimiter of `until` is empty".into(),
        BadValue::ContentTooLong(format, size) => {
            format!("content of {size} bytes is too long for a `{format}` length")
        }
        BadValue::LengthTooSmall(format, field) => {
            format!("the length would be {field}, which `{format}` cannot hold")
        }
        BadValue::Length(format, size, field) => {
            format!("content of {size} bytes does not suit its length field: {}", unfit(format, field))
        }
        BadValue::Regex(ref error) => format!("the regex cannot be run: {error}"),
        BadValue::ParserUsed(0, _) => {
            "the parser says that it used no bytes; to ask for more, it returns `Ok(None)`".into()
        }
        BadValue::ParserUsed(used, given) => {
            format!("the parser says that it used {used} bytes, but it was given {given}")
        }
        #[cfg(feature = "http")]
        BadValue::Http(ref misfit) => http::misfit(misfit),
        #[cfg(feature = "ws")]
        BadValue::Ws(ref misfit) => ws::misfit(misfit),
    }
}

pub(super) fn frame(frame: Frame) -> String {
    match frame {
        Frame::Line => "`line`".into(),
        Frame::Netstring => "`netstring`".into(),
        Frame::Datagram => "the datagram".into(),
        Frame::Prefixed(format, _) => format!("`prefixed {format}`"),
    }
}

pub(super) fn need(need: &Need) -> String {
    match need {
        Need::End => "its end".into(),
        Need::Bytes(number) => count(*number, "more byte"),
        Need::Int(format) => format!("a whole `{format}`"),
        Need::Length(kind) => format!("the length of a {}", frame(*kind)),
        Need::RestOfLine => "the rest of a line, up to its LF".into(),
        Need::RestOfFrame(length, _) => format!("the rest of a frame whose length says {length} bytes"),
        Need::Delimiter(delimiter, _) => format!("the delimiter {}", excerpt(delimiter, 40)),
        Need::Eof => "the end of the stream".into(),
        Need::Parser => "a whole message for the parser".into(),
        Need::Json => "a whole JSON text".into(),
        Need::Regex => "a whole match of the regex".into(),
        #[cfg(feature = "http")]
        Need::Http(stage) => http::stage(*stage),
        #[cfg(feature = "ws")]
        Need::Ws(stage) => ws::stage(*stage),
    }
}

/// What is wrong with a message that no literal bytes can be compared with.
pub(super) fn flaw(reason: &Reason) -> String {
    match *reason {
        Reason::FrameEnds(ref wanted) => format!("the frame ends here, before {}", need(wanted)),
        Reason::OtherInt(format, wanted, Some(found)) => format!("expected {format} {wanted}, found {found}"),
        Reason::OtherInt(format, wanted, None) => format!("this cannot begin {format} {wanted}"),
        Reason::IntTooWide(format) => format!("the `{format}` runs past 64 bits"),
        Reason::NoDigit(format) => format!("expected a digit of a `{format}`"),
        Reason::FalseLength(Some(said @ ..0), _) => {
            format!("the length field gives a negative length, {said}")
        }
        Reason::FalseLength(said, covered) => {
            let said = said.map_or("another number of".to_owned(), |said| said.to_string());
            format!("the length says {said} bytes, but the pattern covers {}", sizes(covered))
        }
        Reason::NoRoom(left) => {
            format!("the length says more than fits: the frame around it has {} left", count(left, "byte"))
        }
        Reason::FalseRest(left, covered, after_frame) => {
            let place = if after_frame { "after a frame of this length" } else { "from here" };
            format!(
                "the length leaves {left} bytes {place}, but the rest of the pattern covers {}",
                sizes(covered)
            )
        }
        Reason::Netstring(NetstringRule::Digits) => "a netstring begins with its length, in digits".into(),
        Reason::Netstring(NetstringRule::NoLeadingZero) => "a netstring's length has no leading zero".into(),
        Reason::Netstring(NetstringRule::Colon) => "a netstring's length is followed by `:`".into(),
        Reason::Netstring(NetstringRule::Comma) => "a netstring ends with `,`".into(),
        Reason::Rejected(ref error) => format!("the parser rejects this: {error}"),
        #[cfg(feature = "http")]
        Reason::Http(_, ref flaw) => http::flaw(flaw),
        #[cfg(feature = "ws")]
        Reason::Ws(ref flaw) => ws::flaw(flaw),
        Reason::Regex => "the regex cannot match this byte".into(),
        Reason::JsonType(name) => format!("expected a JSON {name}"),
        Reason::InvalidJson(ref error) => format!("invalid JSON: {error}"),
        Reason::JsonTooDeep(most) => {
            format!("this nests more than {most} deep, which is the limit of `json`")
        }
        #[cfg(feature = "json")]
        Reason::Json(_) => "the values differ".into(),
        Reason::Expected(_) | Reason::Surplus | Reason::Decoded(_) => "the bytes differ".into(),
    }
}

fn sizes(sizes: Sizes) -> String {
    match sizes {
        (least, usize::MAX) => format!("at least {least}"),
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    }
}
