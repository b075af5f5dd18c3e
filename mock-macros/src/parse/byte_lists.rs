//! Lists of nothing but numbers, such as `[0x05, 1, 0]`, which are bytes.

use proc_macro2::{Delimiter, Literal, Span};

use super::cursor::Cursor;
use super::{literals, rust};
use crate::error::{Error, Result};
use crate::tree::Int;

/// A number as it is written, with the place of its minus sign if it has one.
type Item = (Option<Span>, Literal);

pub(super) fn is_next(cursor: &Cursor) -> bool {
    items(cursor).is_some()
}

/// The bytes of such a list, if one is next.
pub(super) fn eat(cursor: &mut Cursor) -> Option<Result<Vec<u8>>> {
    let items: Vec<Item> = items(cursor)?;
    cursor.skip();
    Some(items.iter().map(byte).collect())
}

/// The error for several numbers that stand where a term should.
pub(super) fn without_brackets(cursor: &mut Cursor) -> Option<Error> {
    let start: usize = cursor.position;
    let span: Span = cursor.span();
    let mut end: usize = start;
    while cursor.at_number() {
        cursor.skip();
        end = cursor.position;
        cursor.eat(',');
    }
    if end <= start + 1 {
        cursor.position = start;
        return None;
    }
    cursor.position = end;
    let fix: &str = "for bytes, put them in brackets with commas, as in `[5, 1, 0]`, or else write \
                     `u16be 5` or the like for each";
    Some(Error::new(cursor.extent(span), format!("these numbers need their format; {fix}")))
}

/// The error for `[u8; n]` or `[0; n]`, if that is next.
pub(super) fn array(cursor: &Cursor, sends: bool) -> Option<Error> {
    let mut inside: Cursor = Cursor::inside(&cursor.group(Delimiter::Bracket)?);
    let is_type: bool = inside.at_word("u8") || inside.at_word("_");
    let byte: String =
        if is_type { "0u8".to_owned() } else { inside.at_number().then(|| inside.text(0..1))? };
    inside.skip();
    if !inside.eat(';') || inside.is_empty() {
        return None;
    }
    let is_literal: bool = inside.at_number() && inside.ahead(1).is_none();
    let written: String = rust::take_written(&mut inside);
    let (count, given): (String, String) = if is_literal {
        (written.clone(), format!("([{byte}; {written}])"))
    } else {
        (format!("({written})"), format!("(vec![{byte}; ({written}) as usize])"))
    };
    let fix: String = match (sends, is_type) {
        (true, true) => format!("write `(bytes)` for a variable, or `{given}` for zeros"),
        (true, false) => format!("write `{given}`"),
        (false, true) => format!("write `take {count}` for so many bytes of any value"),
        (false, false) => format!("write `{given}` for just these bytes, or `take {count}` for any"),
    };
    Some(cursor.error(format!("`[ ]` holds terms, and is no Rust array; {fix}")))
}

fn items(cursor: &Cursor) -> Option<Vec<Item>> {
    let mut inside: Cursor = Cursor::inside(&cursor.group(Delimiter::Bracket)?);
    let mut items: Vec<Item> = Vec::new();
    loop {
        let minus: Option<Span> = inside.eat('-').then(|| inside.previous_span());
        let is_number: bool = inside.at_number();
        let literal: Literal =
            inside.eat_literal().filter(|literal| is_number || literal.to_string().starts_with("b'"))?;
        items.push((minus, literal));
        let has_comma: bool = inside.eat(',');
        if inside.is_empty() {
            return Some(items);
        } else if !has_comma {
            return None;
        }
    }
}

fn byte((minus, literal): &Item) -> Result<u8> {
    let error =
        |message: String| Error::new(minus.unwrap_or(literal.span()), message).through(literal.span());
    let magnitude: i128 = literals::integer(literal, false).map_err(error)?;
    let value: i128 = if minus.is_some() { -magnitude } else { magnitude };
    u8::try_from(value).map_err(|_| {
        let format: &str = Int::narrowest(value).name;
        error(format!(
            "{value} does not fit in a byte, which holds 0 to 255; give each number its format, as in \
             `[u8 1, {format} {value}]`"
        ))
    })
}
