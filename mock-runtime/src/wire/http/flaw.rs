//! All that can be wrong with a request or a response.

use crate::wire::outcome::Difference;

/// The most bytes of a first line or of a header's name. The crate `http` can hold none that is longer.
pub(crate) const LONGEST: usize = 65_535;
/// The most headers of a request, and the most trailers. Any so many fit in a `HeaderMap`.
pub(crate) const MOST_HEADERS: usize = 4096;

/// A limit that a request has passed, other than `max_buffer`.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    FirstLine,
    HeaderName,
    Headers,
}

/// A part of a request that has a pattern of its own.
#[derive(Clone)]
pub(crate) enum Part {
    FirstLine,
    Header(Vec<u8>),
    Body,
    /// The value of this key in the query.
    Query(Vec<u8>),
    /// The value of this key in a form.
    Form(Vec<u8>),
}

/// Why a request does not match.
#[derive(Clone)]
pub(crate) enum Flaw {
    Differs(Part, Difference),
    Missing(Part),
    Unwanted(Part),
    Method,
    Target,
    Version,
    LineEnding,
    HeaderName,
    HeaderValue,
    FoldedHeader,
    BadLength,
    TwoLengths,
    LengthAndEncoding,
    EncodingInOldVersion,
    NotChunkedLast,
    ChunkSize,
    ChunkLine,
    ChunkEnd,
}

/// What an unfinished request needs next.
#[derive(Clone, Copy)]
pub(crate) enum Stage {
    FirstLine,
    Headers,
    /// With the length that the request gave.
    Body(usize),
    Chunks,
    Trailers,
}

/// A value from the script's Rust that has no place in HTTP.
pub(crate) enum Misfit {
    Status(i128),
    /// In a pattern, a name that no header can have.
    Name(Vec<u8>),
    /// In the name or the value of the header of this name.
    LineBreak(Vec<u8>),
}
