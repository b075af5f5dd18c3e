//! A failed verdict.

use std::error::Error;
use std::fmt;

use super::description::{Description, FailureKind};
use super::problem::{Note, Place, Problem, Surroundings};
use super::render;
use super::transcript::Transcript;
use super::wording;

/// A script that was not followed. `Display` and `Debug` both give the whole report.
#[derive(Clone)]
pub struct Failure(Box<Facts>);

#[derive(Clone)]
struct Facts {
    description: Description,
    place: Place,
    transcript: Transcript,
}

impl Failure {
    pub(crate) fn new(
        problem: &Problem,
        place: Place,
        around: &Surroundings,
        transcript: Transcript,
    ) -> Self {
        let description = wording::describe(problem, &place, around, &transcript);
        Self(Box::new(Facts { description, place, transcript }))
    }

    pub(crate) fn add_note(&mut self, note: &Note) {
        let advice: Option<String> = wording::note(note, self.kind());
        self.0.description.advice.extend(advice);
    }

    /// The report's first line, its position and its first facts, to print the moment it happens.
    pub(crate) fn summary(&self) -> String {
        render::summary(&self.0.description, &self.0.place)
    }

    /// The kind of failure.
    #[must_use]
    pub fn kind(&self) -> FailureKind {
        self.0.description.kind
    }

    /// The line of the step or block that failed.
    #[must_use]
    pub fn line(&self) -> Option<u32> {
        self.0.place.site.map(|site| site.line)
    }

    /// The file of the step or block that failed. For a fragment, that is the fragment's own file.
    #[must_use]
    pub fn file(&self) -> Option<&str> {
        self.0.place.site.map(|site| site.file)
    }

    /// The connection that failed, from 0 in accept order.
    #[must_use]
    pub fn connection(&self) -> Option<usize> {
        self.0.place.connection
    }

    /// The conversation up to the failure.
    #[must_use]
    pub fn transcript(&self) -> &Transcript {
        &self.0.transcript
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(render::report(&self.0.description, &self.0.place, &self.0.transcript)?.trim_end())
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for Failure {}
