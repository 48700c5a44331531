//! The slots of the rule being tried. Most rules have few, and those stay on the stack.

use std::mem::ManuallyDrop;

use crate::expr::Expr;
use crate::matcher::Slots;

const MOST_ON_STACK: usize = 12;

pub struct Frame {
    /// Only the used ones are dropped, and by hand: this is the hottest code of plain rewriting.
    few: ManuallyDrop<[Option<Expr>; MOST_ON_STACK]>,
    many: Vec<Option<Expr>>,
    used: usize,
}

#[inline(always)]
fn empty(slots: &mut Slots) {
    for slot in slots {
        if let Some(value) = slot.take() {
            value.discard();
        }
    }
}

impl Frame {
    #[inline(always)]
    pub fn new() -> Frame {
        Frame { few: ManuallyDrop::new([const { None }; MOST_ON_STACK]), many: Vec::new(), used: 0 }
    }

    /// So many slots, of which the first `kept` keep their values and the others are empty.
    #[inline(always)]
    pub fn prepared(&mut self, kept: usize, count: usize) -> &mut Slots {
        if count > MOST_ON_STACK || !self.many.is_empty() {
            return self.on_heap(kept, count);
        }
        empty(&mut self.few[kept..self.used]);
        self.used = count;
        &mut self.few[..count]
    }

    #[inline(never)]
    fn on_heap(&mut self, kept: usize, count: usize) -> &mut Slots {
        self.many.extend(self.few[..std::mem::take(&mut self.used)].iter_mut().map(Option::take));
        self.many.truncate(kept);
        self.many.resize(count, None);
        &mut self.many
    }
}

impl Drop for Frame {
    #[inline(always)]
    fn drop(&mut self) {
        empty(&mut self.few[..self.used]);
    }
}
