//! The allocator that counts, and ends the process in good order where memory runs out. Passes look
//! at the gauge only now and then, and one growing table can jump far past the limit in between.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};

use super::{limits, machine};

/// A thread reports to the shared count once it is this far off, so that threads seldom meet.
const BATCH: usize = 64 << 10;
/// What the system's allocator adds to a block, about.
const OVERHEAD: usize = 16;
/// A job that stays below this never asks what the machine has, which would slow its start.
const ALWAYS_AVAILABLE: usize = 4 << 20;

static IN_USE: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);
static CEILING: AtomicUsize = AtomicUsize::new(ALWAYS_AVAILABLE);
static CEILING_IS_SETTLED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

/// The binary's global allocator: the system's, with a gauge and a ceiling.
pub struct CountingAllocator;

// SAFETY: every call goes to `System` as it came. The counting never unwinds.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(footprint(layout.size()));
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(footprint(layout.size()));
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(footprint(size) - footprint(layout.size()));
        granted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-footprint(layout.size()));
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn footprint(size: usize) -> isize {
    (size as isize).saturating_add_unsigned(OVERHEAD)
}

#[inline]
fn count(change: isize) {
    let unreported = UNREPORTED.get().saturating_add(change);
    if unreported.unsigned_abs() < BATCH {
        UNREPORTED.set(unreported);
    } else {
        UNREPORTED.set(0);
        report(unreported);
    }
}

#[cold]
fn report(change: isize) {
    let total = IN_USE.fetch_add(change, Relaxed).saturating_add(change).max(0) as usize;
    if change < 0 {
        return;
    }
    if total > CEILING.load(Relaxed) && !CEILING_IS_SETTLED.swap(true, Relaxed) {
        // Asking allocates, and so comes back here.
        CEILING.store(usize::MAX, Relaxed);
        CEILING.store(machine::default_memory_limit().unwrap_or(usize::MAX), Relaxed);
    }
    let ceiling = CEILING.load(Relaxed);
    if total > ceiling {
        limits::out_of_memory(ceiling);
    }
    PEAK.fetch_max(total, Relaxed);
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        limits::refused_memory();
    }
    block
}

/// Takes the place of the default, which follows the machine.
pub fn set_ceiling(bytes: usize) {
    CEILING_IS_SETTLED.store(true, Relaxed);
    CEILING.store(bytes, Relaxed);
}

pub fn in_use() -> usize {
    IN_USE.load(Relaxed).max(0) as usize
}

pub fn peak() -> usize {
    PEAK.load(Relaxed)
}
