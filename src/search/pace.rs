//! When to restart, and when to change between the two modes of search.
//!
//! The schedule follows Biere et al., "CaDiCaL, Kissat, Paracooba, Plingeling and Treengeling
//! entering the SAT Competition 2020".

/// The shortest run between restarts in the stable mode, in conflicts.
pub const LUBY_UNIT: u64 = 64;
pub const CLAUSAL_LUBY_UNIT: u64 = if cfg!(test) { 16 } else { 1024 };
const FIRST_SPELL: u64 = 1000;
const RESTART_MARGIN: f64 = 1.1;
const FAST_WINDOW: f64 = 33.0;
const SLOW_WINDOW: f64 = 100_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The dom/weight order and target phases; restarts follow the Luby sequence.
    Stable,
    /// The move-to-front order; restarts come as soon as glue rises.
    Focused,
}

/// An exponential moving average that is a plain mean until its window has filled.
#[derive(Clone, Copy, Default)]
struct Average {
    value: f64,
    count: f64,
}

impl Average {
    fn update(&mut self, sample: f64, window: f64) {
        self.count = window.min(self.count + 1.0);
        self.value += (sample - self.value) / self.count;
    }
}

/// `log10(n + 9)`, by which intervals grow.
pub fn slow_growth(count: u64) -> f64 {
    (count as f64 + 9.0).log10()
}

/// 1, 1, 2, 1, 1, 2, 4, ... from index 1.
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}

pub struct Pace {
    pub mode: Mode,
    luby_unit: u64,
    luby_index: u64,
    /// No restart comes before this many conflicts.
    restart_at: u64,
    fast_glue: Average,
    slow_glue: Average,
    /// Spells come in pairs. The first lasts a number of conflicts, the second as many ticks.
    spells: u64,
    spell_started_at: u64,
    spell_ends_at: u64,
}

impl Pace {
    pub fn new(mode: Mode, luby_unit: u64) -> Pace {
        Pace {
            mode,
            luby_unit,
            luby_index: 1,
            restart_at: if mode == Mode::Stable { luby_unit } else { 1 },
            fast_glue: Average::default(),
            slow_glue: Average::default(),
            spells: 0,
            spell_started_at: 0,
            spell_ends_at: FIRST_SPELL,
        }
    }

    /// Never changes its mode.
    pub fn only(mode: Mode, luby_unit: u64) -> Pace {
        Pace { spell_ends_at: u64::MAX, ..Pace::new(mode, luby_unit) }
    }

    /// For all but the tuned search on clauses.
    pub fn steady() -> Pace {
        Pace::only(Mode::Stable, LUBY_UNIT)
    }

    pub fn note_glue(&mut self, glue: u32) {
        if self.mode == Mode::Focused {
            self.fast_glue.update(glue.into(), FAST_WINDOW);
            self.slow_glue.update(glue.into(), SLOW_WINDOW);
        }
    }

    #[inline]
    pub fn is_restart_due(&self, conflicts: u64) -> bool {
        conflicts >= self.restart_at
            && (self.mode == Mode::Stable
                || self.fast_glue.value >= RESTART_MARGIN * self.slow_glue.value)
    }

    pub fn note_restart(&mut self, conflicts: u64, restarts: u64) {
        self.restart_at = conflicts
            + match self.mode {
                Mode::Focused => slow_growth(restarts) as u64,
                Mode::Stable => {
                    self.luby_index += 1;
                    self.luby_unit * luby(self.luby_index).min(1024)
                }
            };
    }

    #[inline]
    pub fn is_switch_due(&self, conflicts: u64, ticks: u64) -> bool {
        self.spell_ends_at <= if self.spells.is_multiple_of(2) { conflicts } else { ticks }
    }

    pub fn switch(&mut self, conflicts: u64, ticks: u64) {
        self.spells += 1;
        self.mode = if self.mode == Mode::Stable { Mode::Focused } else { Mode::Stable };
        let pairs = self.spells / 2 + 1;
        self.spell_ends_at = if self.spells.is_multiple_of(2) {
            conflicts + ((FIRST_SPELL * pairs) as f64 * slow_growth(pairs).powi(4)) as u64
        } else {
            2 * ticks - self.spell_started_at
        };
        self.spell_started_at = ticks;
        self.luby_index = 0;
        self.note_restart(conflicts, 1);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_doubles_after_repeating_itself() {
        let start: Vec<u64> = (1..=15).map(super::luby).collect();
        assert_eq!(start, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
