//! Each block, step and option does what the reference says.

mod blocks;
mod counts;
mod endings;
mod ignoring;
mod options;
mod receiving;
mod rust;
mod sending;
mod shapes;
mod variables;
