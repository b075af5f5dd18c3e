//! A server that misbehaves at an exact moment, and the steps that order it with the test.

mod clients;
mod endings;
mod fragments;
mod quiet;
mod refusal;
mod scenarios;
mod signals;
mod throttle;
mod within;
