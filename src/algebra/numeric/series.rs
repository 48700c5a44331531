//! Sums an infinite series by extrapolating its partial sums.

use super::{Ball, Context, Real, Size};

/// Each block of terms is as long as all before it, so the errors of the partial sums shrink geometrically.
/// The first holds whole periods of the usual patterns of signs.
const FIRST_BLOCK: u32 = 12;
const MOST_BLOCKS: u32 = 10;

impl<R: Real> Context<'_, R> {
    /// The sum of the terms numbered 0, 1, 2 and so on. Has no value unless they die away.
    pub fn series(&self, mut term: impl FnMut(f64) -> Ball<R>) -> Ball<R> {
        let (mut sum, mut partial_sums, mut largest) = (self.exact(0.0), Vec::new(), [R::Size::ZERO; 2]);
        let mut start = 0;
        for end in (0..MOST_BLOCKS).map(|block| FIRST_BLOCK << block) {
            largest = [largest[1], R::Size::ZERO];
            for k in self.turns(start, 1).take((end - start) as usize) {
                let next = term(k);
                largest[1] = largest[1].larger(next.size());
                sum = sum + next;
            }
            if !sum.is_known() || largest[1] < sum.size() * self.epsilon() {
                return sum.widened(largest[1].times(end.into()));
            }
            partial_sums.push(sum.clone());
            start = end;
        }
        let dies_away = largest[1] < largest[0].times(0.9);
        self.extrapolated(&partial_sums).filter(|_| dies_away).unwrap_or_else(|| self.unknown())
    }
}
