//! A report is enough to fix the test, and safe to print.
//!
//! After a deliberate change of wording, refresh the snapshots with `INSTA_UPDATE=always` and read the diff.

mod bounds;
mod bytes;
mod causes;
mod choices;
mod decoded;
mod gaps;
mod handle;
mod http;
mod kinds;
mod output;
mod places;
mod readme;
mod support;
mod terms;
mod ws;
