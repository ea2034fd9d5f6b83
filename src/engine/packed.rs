//! Signed literals in the 16 bytes that clauses and watches hold them in.

use super::domains::EventKind;
use super::layout::Layout;
use super::{Domains, Literal, Position, Reason, Var};
use crate::set::{IntSet, Range, bits, gaps};

/// A narrow variable takes `Mask`, and a wide one the other shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packed {
    Mask(Var, u64),
    AtLeast(Var, i64),
    AtMost(Var, i64),
    Equal(Var, i64),
    Differs(Var, i64),
    /// The start and length of a slice of the pool.
    Ranges(Var, [u32; 2]),
}

const _: () = assert!(size_of::<Packed>() == 16, "four literals fill a cache line");

/// Storage for the sets that fit no simpler shape.
pub(super) type Pool = Vec<Range>;

impl Packed {
    /// The simplest shape that agrees with `values` within the root bounds.
    pub fn new(var: Var, values: &IntSet, domains: &Domains, pool: &mut Pool) -> Packed {
        let (layout, root) = (domains.layout(var), domains.root_extent(var));
        if !layout.is_wide() {
            return Packed::Mask(var, layout.mask_of_set(values) & root.members);
        }
        let start = pool.len();
        let clipped = values.ranges().iter().map(|range| range.intersection(root.bounds()));
        pool.extend(clipped.filter(|range| !range.is_empty()));
        let simple = match pool[start..] {
            [only] if only.max == root.max => Packed::AtLeast(var, only.min),
            [only] if only.min == root.min => Packed::AtMost(var, only.max),
            [only] if only.min == only.max => Packed::Equal(var, only.min),
            [low, high] if (low.min, low.max + 2, high.max) == (root.min, high.min, root.max) => {
                Packed::Differs(var, low.max + 1)
            }
            _ => return Packed::Ranges(var, [start as u32, (pool.len() - start) as u32]),
        };
        pool.truncate(start);
        simple
    }

    #[inline]
    pub fn var(self) -> Var {
        let (Packed::Mask(var, _)
        | Packed::AtLeast(var, _)
        | Packed::AtMost(var, _)
        | Packed::Equal(var, _)
        | Packed::Differs(var, _)
        | Packed::Ranges(var, _)) = self;
        var
    }

    /// The values of a literal on a wide variable.
    #[inline]
    pub fn ranges(self, pool: &Pool) -> impl Iterator<Item = Range> + '_ {
        let below = |max| Some(Range::new(i64::MIN, max));
        let above = |min| Some(Range::new(min, i64::MAX));
        let (first, second, pooled) = match self {
            Packed::Mask(..) => unreachable!("a mask has no ranges"),
            Packed::AtLeast(_, min) => (above(min), None, &[][..]),
            Packed::AtMost(_, max) => (below(max), None, &[][..]),
            Packed::Equal(_, value) => (Some(Range::new(value, value)), None, &[][..]),
            Packed::Differs(_, value) => (below(value - 1), above(value + 1), &[][..]),
            Packed::Ranges(_, span) => (None, None, slice(pool, span)),
        };
        first.into_iter().chain(second).chain(pooled.iter().copied())
    }

    pub fn unpack(self, domains: &Domains, pool: &Pool) -> Literal {
        let values = match self {
            Packed::Mask(var, mask) => set_of_mask(var, mask, domains),
            _ => self.ranges(pool).collect(),
        };
        Literal { var: self.var(), values }
    }

    /// The same literal with its ranges in another pool.
    pub fn moved(self, from: &Pool, to: &mut Pool) -> Packed {
        let Packed::Ranges(var, span) = self else { return self };
        to.extend_from_slice(slice(from, span));
        Packed::Ranges(var, [to.len() as u32 - span[1], span[1]])
    }

    #[inline(always)]
    pub fn is_false(self, domains: &Domains, pool: &Pool) -> bool {
        let extent = &domains.extents[self.var().index()];
        if let Packed::Mask(_, mask) = self {
            return extent.members & mask == 0;
        }
        match self {
            Packed::AtLeast(_, min) => extent.max < min,
            Packed::AtMost(_, max) => extent.min > max,
            Packed::Differs(_, value) => extent.min == value && extent.max == value,
            Packed::Equal(_, value) if !extent.bounds().contains(value) => true,
            _ => self.is_missed(domains, pool),
        }
    }

    #[inline(never)]
    fn is_missed(self, domains: &Domains, pool: &Pool) -> bool {
        match self {
            Packed::Equal(var, value) => !domains.meets(var, Range::new(value, value)),
            Packed::Ranges(var, span) => {
                !slice(pool, span).iter().any(|&it| domains.meets(var, it))
            }
            _ => unreachable!("the bounds decide {self:?}"),
        }
    }

    /// May miss a literal of several ranges that is true only thanks to holes.
    #[inline(always)]
    pub fn is_surely_true(self, domains: &Domains, pool: &Pool) -> bool {
        let extent = &domains.extents[self.var().index()];
        if let Packed::Mask(_, mask) = self {
            return extent.members & !mask == 0;
        }
        match self {
            Packed::AtLeast(_, min) => extent.min >= min,
            Packed::AtMost(_, max) => extent.max <= max,
            Packed::Equal(_, value) => extent.min == value && extent.max == value,
            _ => self.covers(domains, pool),
        }
    }

    #[inline(never)]
    fn covers(self, domains: &Domains, pool: &Pool) -> bool {
        let Range { min, max } = domains.extents[self.var().index()].bounds();
        match self {
            Packed::Ranges(_, span) => {
                slice(pool, span).iter().any(|it| it.min <= min && max <= it.max)
            }
            Packed::Differs(var, value) => !domains.meets(var, Range::new(value, value)),
            _ => unreachable!("the bounds decide {self:?}"),
        }
    }

    /// Makes true a literal that is not false.
    #[inline]
    pub fn enforce(self, domains: &mut Domains, pool: &Pool, reason: Reason) {
        let (var, now) = (self.var(), domains.now());
        let mut remove = |min, max| domains.remove(var, Range::new(min, max), reason, now);
        match self {
            Packed::Mask(_, mask) => {
                domains.restrict(var, mask, (EventKind::Removal, Range::new(1, 0)), reason, now)
            }
            Packed::AtLeast(_, min) => remove(i64::MIN, min - 1),
            Packed::AtMost(_, max) => remove(max + 1, i64::MAX),
            Packed::Equal(_, value) => {
                remove(i64::MIN, value - 1);
                remove(value + 1, i64::MAX);
            }
            Packed::Differs(_, value) => remove(value, value),
            Packed::Ranges(_, span) => {
                gaps(slice(pool, span)).for_each(|gap| remove(gap.min, gap.max))
            }
        }
    }

    /// The position of the change that made the literal false.
    #[inline]
    pub fn false_since(self, domains: &Domains, pool: &Pool) -> Position {
        match self {
            Packed::Mask(var, mask) => domains.latest_removal_of_mask(var, mask),
            _ => self
                .ranges(pool)
                .map(|range| domains.latest_removal(self.var(), range))
                .max()
                .unwrap_or(0),
        }
    }
}

fn slice(pool: &Pool, [start, length]: [u32; 2]) -> &[Range] {
    &pool[start as usize..][..length as usize]
}

/// The values of a narrow variable's mask. A run of bits becomes one range, and one that reaches
/// a root bound is left open, so that a bound reads as a bound.
pub(super) fn set_of_mask(var: Var, mask: u64, domains: &Domains) -> IntSet {
    let (layout, root): (&Layout, _) = (domains.layout(var), domains.root_extent(var));
    let mut set = IntSet::empty();
    let mut run_start = Some(i64::MIN);
    for bit in bits(root.members) {
        let value = layout.value_of(bit);
        if mask >> bit & 1 == 0 {
            run_start = None;
        } else {
            let max = if value == root.max { i64::MAX } else { value };
            set.insert(Range::new(*run_start.get_or_insert(value), max));
        }
    }
    set
}
