//! Cube and conquer: one instance is split into parts, which are solved as the jobs of a batch.
//!
//! After Heule, Kullmann, Wieringa and Biere, "Cube and conquer" (HVC 2011).
//!
//! # Invariants
//! - The cubes are the leaves of a tree of two-way splits, so each assignment lies in exactly one.
//!   Lookahead chooses the splits, and drops no leaf.
//! - A cube joins the model before it is compiled. So to symmetry breaking, elimination and all
//!   else that keeps only some solutions, it is a constraint like any other.
//! - A cube may also demand a better cost than the incumbent's. The incumbent is a verified solution
//!   that is stored first, and only ever improves.

pub mod cube;
mod split;
mod tally;
mod workspace;

pub use split::{MAX_CUBES, split};
pub use tally::Tally;
pub use workspace::{Workspace, restrict};
