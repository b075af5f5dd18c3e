//! The points at which the manual allows more than one thing. The model is run once for each way through them.

/// One way through the choices of a run, and the means to get to the next.
#[derive(Default)]
pub(super) struct Choices {
    /// For each choice so far, the option taken and how many there were.
    made: Vec<(usize, usize)>,
    next: usize,
}

impl Choices {
    pub(super) fn among(&mut self, options: usize) -> usize {
        if options == 1 {
            return 0;
        }
        if self.next == self.made.len() {
            self.made.push((0, options));
        }
        self.next += 1;
        self.made[self.next - 1].0
    }

    pub(super) fn either(&mut self) -> bool {
        self.among(2) == 0
    }

    /// Whether `first` counts as earlier than `second`. If they are the same instant, both answers are right.
    pub(super) fn is_before(&mut self, first: u32, second: u32) -> bool {
        first < second || (first == second && self.either())
    }

    pub(super) fn any_made(&self) -> bool {
        self.next > 0
    }

    /// Starts again, to go a way that has not been gone. False if there is none.
    pub(super) fn try_another(&mut self) -> bool {
        self.next = 0;
        while let Some((taken, options)) = self.made.pop() {
            if taken + 1 < options {
                self.made.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}
