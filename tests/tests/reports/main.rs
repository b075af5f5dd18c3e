//! A report is enough to fix the test, and safe to print.
//!
//! After a deliberate change of wording, refresh the snapshots with `INSTA_UPDATE=always` and read the diff.

mod advice;
mod bounds;
mod bytes;
mod causes;
mod choices;
mod closest;
mod conversation;
mod decoded;
mod gaps;
mod guards;
mod handle;
mod http;
mod json;
mod kinds;
mod lines;
mod output;
mod places;
mod readme;
mod steps;
mod support;
mod terms;
mod tls;
mod ws;
