//! Which of the given assumptions cannot hold together.

use super::Search;
use crate::engine::Reason;

impl Search {
    /// After a run that found no solution: the indexes of given assumptions that rule out all
    /// solutions, rising. There are none if the problem has no solution at all.
    pub fn failed_assumptions(&mut self) -> Vec<usize> {
        let Search { engine, analysis, assumptions, blocked, .. } = self;
        let Some(blocked) = blocked.filter(|_| !engine.is_refuted()) else { return Vec::new() };
        if !engine.domains().holds(!assumptions[blocked]) {
            // Search has learned nothing, so there is no chain of reasons to follow.
            return (0..=blocked).collect();
        }
        let mut failed = vec![blocked];
        analysis.reset(engine.domains());
        analysis.add_facts(engine.domains(), [!assumptions[blocked]]);
        while let Some(position) = analysis.latest_after(engine.domains(), 0) {
            let level = engine.domains().level_at(position) as usize;
            if level == 0 {
                break;
            } else if engine.domains().reason_at(position) == Reason::Unexplained {
                failed.push(level - 1);
                analysis.take_pivot(engine, position);
            } else {
                analysis.resolve_at(engine, position);
            }
        }
        failed.reverse();
        failed.dedup();
        failed
    }
}
