//! The allocator, which counts each thread's bytes so that a statement can be stopped before memory runs out.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr::null_mut;

use mimalloc::MiMalloc;

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const WORD: usize = size_of::<usize>();
/// Blocks of up to this many words are put on a shelf when they are freed.
const LARGEST_SHELVED: usize = 32;
/// What is on a thread's shelves when it ends is lost, so they are short.
const BLOCKS_PER_SHELF: usize = 64;

/// Freed blocks of one size, latest first, each holding the address of the next. mimalloc would go through
/// a whole page before it used one again, and so push the rules out of the processor's cache.
struct Shelf {
    top: Cell<*mut u8>,
    count: Cell<usize>,
}

thread_local! {
    static IN_USE: Cell<isize> = const { Cell::new(0) };
    static SHELVES: [Shelf; LARGEST_SHELVED + 1] =
        const { [const { Shelf { top: Cell::new(null_mut()), count: Cell::new(0) } }; LARGEST_SHELVED + 1] };
}

/// The bytes that this thread has allocated, less those that it has freed.
pub fn in_use() -> isize {
    IN_USE.get()
}

#[inline(always)]
fn count(bytes: isize) {
    IN_USE.set(IN_USE.get().wrapping_add(bytes));
}

/// The size in words, if blocks of this layout go on a shelf.
#[inline(always)]
fn shelf_for(layout: Layout) -> Option<usize> {
    (layout.size() <= LARGEST_SHELVED * WORD && layout.align() <= WORD).then(|| layout.size().div_ceil(WORD))
}

// SAFETY: every block comes from mimalloc, which aligns it for a word. A block with a shelf is always
// allocated in whole words, at least one, so it holds a link and serves any layout of that shelf.
// Nothing here allocates through Rust or unwinds.
unsafe impl GlobalAlloc for Counting {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        let Some(words) = shelf_for(layout) else { return unsafe { MiMalloc.alloc(layout) } };
        SHELVES.with(|shelves| {
            let (shelf, block) = (&shelves[words], shelves[words].top.get());
            if block.is_null() {
                return unsafe { libmimalloc_sys::mi_malloc(words * WORD).cast() };
            }
            shelf.top.set(unsafe { block.cast::<*mut u8>().read() });
            shelf.count.set(shelf.count.get() - 1);
            block
        })
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        SHELVES.with(|shelves| match shelf_for(layout).map(|words| &shelves[words]) {
            Some(shelf) if shelf.count.get() < BLOCKS_PER_SHELF => {
                unsafe { block.cast::<*mut u8>().write(shelf.top.replace(block)) };
                shelf.count.set(shelf.count.get() + 1);
            }
            _ => unsafe { MiMalloc.dealloc(block, layout) },
        });
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        match shelf_for(layout) {
            Some(words) => unsafe { libmimalloc_sys::mi_zalloc(words * WORD).cast() },
            None => unsafe { MiMalloc.alloc_zeroed(layout) },
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        if shelf_for(wanted).is_none() {
            count(size as isize - layout.size() as isize);
            return unsafe { MiMalloc.realloc(block, layout, size) };
        }
        let moved = unsafe { self.alloc(wanted) };
        if !moved.is_null() {
            unsafe {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                self.dealloc(block, layout);
            }
        }
        moved
    }
}
