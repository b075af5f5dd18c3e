//! Holds a parser's value, and shows it in a report if its type is `Debug`.

use std::any::Any;
use std::fmt::Debug;
use std::io::{Cursor, Write};

use crate::sync::catch;

/// More of a value than any report shows.
const SPELLED: usize = 1100;

/// Spells a parser's value.
pub(crate) type Show = fn(&dyn Any) -> String;

/// The value cannot be copied, so it is moved out, and back in after a guard.
pub(crate) struct Slot {
    pub(super) value: Option<Box<dyn Any + Send>>,
    pub(crate) show: Option<Show>,
}

impl Slot {
    pub(crate) fn spelled(&self) -> Option<String> {
        Some(self.show?(self.value.as_deref()?))
    }
}

/// Stands in for a type that is not `Debug`.
pub struct Opaque;

impl Opaque {
    /// Says why the value is not shown.
    pub fn show(&self) -> Show {
        |_| "(the parser's value, whose type is not `Debug`)".to_owned()
    }
}

/// The start of a value's text. A `Debug` that panics must not change the verdict.
pub(super) fn spell(value: &dyn Debug) -> String {
    let mut text: Cursor<[u8; SPELLED]> = Cursor::new([0; SPELLED]);
    let _ = catch(|| write!(text, "{value:?}"));
    String::from_utf8_lossy(&text.get_ref()[..text.position() as usize]).into_owned()
}
