//! `noOverlap`, `cumulative` and `binPacking`.

use super::{Lowering, positions_in};
use crate::format::terms::ends_at;
use crate::format::xcsp::Result;
use crate::model::{Condition, Constraint, Expr, Loads, Relation, Task};

impl Lowering<'_> {
    pub(super) fn no_overlap(&mut self) -> Result<()> {
        let (origins, sides) = (self.child("origins")?, self.child("lengths")?);
        let has_boxes = [origins, sides].iter().any(|part| part.text.string.starts_with('('));
        let boxes = |part| -> Result<Vec<Vec<Expr>>> {
            if has_boxes {
                return self.scope.matrix(part);
            }
            Ok(self.scope.list(part)?.into_iter().map(|term| vec![term]).collect())
        };
        let origins = boxes(origins)?;
        let lengths = sides.with_length(boxes(sides)?, origins.len())?;
        if lengths[0].len() != origins[0].len() {
            return Err(sides.malformed("<origins> and <lengths> differ in their dimensions"));
        }
        let zero_ignored = self.element.flag_or("zeroIgnored", true)?;
        self.post(Constraint::NoOverlap { origins, lengths, zero_ignored })
    }

    pub(super) fn cumulative(&mut self) -> Result<()> {
        if let Some(machines) = self.element.child("machines") {
            return Err(machines.unsupported_in(self.element));
        }
        let origins = self.scope.list(self.child("origins")?)?;
        let lengths = self.scope.exactly(origins.len(), self.child("lengths")?)?;
        let heights = self.scope.exactly(origins.len(), self.child("heights")?)?;
        let tasks: Vec<Task> = (origins.into_iter().zip(lengths).zip(heights))
            .map(|((origin, length), height)| Task { origin, length, height })
            .collect();
        if let Some(ends) = self.element.child("ends") {
            for (task, end) in tasks.iter().zip(self.scope.exactly(tasks.len(), ends)?) {
                let link = ends_at(task.origin.clone(), task.length.clone(), end);
                self.post(Constraint::Intension(link))?;
            }
        }
        self.post(Constraint::Cumulative { tasks, condition: self.condition()? })
    }

    pub(super) fn bin_packing(&mut self) -> Result<()> {
        let mut bins = self.list()?;
        let sizes = self.scope.exactly(bins.len(), self.child("sizes")?)?;
        let per_bin = |relation, operands: Vec<Expr>| {
            let compare = |operand| Condition::Compare(relation, operand);
            Loads::PerBin(operands.into_iter().map(compare).collect())
        };
        let loads = if let Some(limits) = self.element.child("limits") {
            per_bin(Relation::Le, self.scope.list(limits)?)
        } else if let Some(loads) = self.element.child("loads") {
            per_bin(Relation::Eq, self.scope.list(loads)?)
        } else if let Some(conditions) = self.element.child("conditions") {
            bins = positions_in(conditions, bins)?;
            Loads::PerBin(self.scope.conditions(conditions)?)
        } else {
            Loads::OfUsedBins(self.condition()?)
        };
        self.post(Constraint::BinPacking { bins, sizes, loads })
    }
}
