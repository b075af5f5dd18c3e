//! Matches the keys and values of a query or of a URL-encoded body.

use std::borrow::Cow;

use percent_encoding::percent_decode;

use super::flaw::{Flaw, Part};
use super::part::{Wanted, first_fit};
use super::syntax::flawed;
use crate::wire::extension::Scope;
use crate::wire::outcome::Halt;

/// `encoded` is whole, and begins at offset `start` of the request.
pub(super) fn check(
    wanted: Wanted,
    encoded: &[u8],
    start: usize,
    part: fn(Vec<u8>) -> Part,
    scope: &mut Scope<'_>,
) -> Result<(), Halt> {
    for &(key, terms) in wanted {
        let key: &[u8] = key.get(scope.args);
        let named = pairs(encoded).filter(|(other, _)| decoded(other) == key);
        let mut values = named.map(|(_, value)| (start, decoded(value)));
        match terms {
            Some(terms) => first_fit(terms, &mut values, &|| part(key.to_vec()), start, scope)?,
            None if values.next().is_some() => return Err(flawed(start, Flaw::Unwanted(part(key.to_vec())))),
            None => {}
        }
    }
    Ok(())
}

/// Whether `encoded` has each key and value that `part` has.
pub(crate) fn includes(encoded: &[u8], part: &[u8]) -> bool {
    pairs(part).all(|(key, value)| {
        pairs(encoded).any(|other| decoded(other.0) == decoded(key) && decoded(other.1) == decoded(value))
    })
}

/// A key with no `=` has an empty value.
fn pairs(encoded: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    encoded.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty()).map(|pair| {
        match memchr::memchr(b'=', pair) {
            Some(at) => (&pair[..at], &pair[at + 1..]),
            None => (pair, &[][..]),
        }
    })
}

/// Bytes stay bytes. The parsers of whole forms give text, in which different bytes can look the same.
fn decoded(encoded: &[u8]) -> Cow<'_, [u8]> {
    if !encoded.contains(&b'+') {
        return percent_decode(encoded).into();
    }
    let spaced: Vec<u8> = encoded.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
    percent_decode(&spaced).collect()
}
