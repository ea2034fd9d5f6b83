//! Which constraint of the input each constraint of the model came from.

use std::ops::Range;

use super::Model;

/// One constraint of the input. A reader may state it as several, or as none.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// Its first index in [`Model::constraints`].
    first: usize,
    /// Its place in a group or a slide, from 1.
    pub member: Option<usize>,
}

impl Model {
    /// Says that the constraints from here on come from the next one of the input. A reader calls
    /// this for all its constraints, or for none.
    pub fn begin_origin(&mut self, member: Option<usize>) {
        self.origins.push(Origin { first: self.constraints.len(), member });
    }

    /// The number of constraints in the input.
    pub fn origin_count(&self) -> usize {
        if self.origins.is_empty() { self.constraints.len() } else { self.origins.len() }
    }

    /// The part of [`Model::constraints`] that states this constraint of the input.
    pub fn stated_for(&self, origin: usize) -> Range<usize> {
        if self.origins.is_empty() {
            return origin..origin + 1;
        }
        let end = self.origins.get(origin + 1).map_or(self.constraints.len(), |next| next.first);
        self.origins[origin].first..end
    }
}
