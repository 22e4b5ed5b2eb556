//! Living within a client's limits on memory and processor time.
//!
//! The system ends a process that exceeds one, and the solver's answer would be lost with it. So the work that the
//! solver can do without is *expendable*: once a resource is *exhausted*, its threads stop for good at their next
//! allocation. An allocator cannot unwind, and this needs no help from the work itself.

use mimalloc::MiMalloc;
use rustix::process::{Resource, getrlimit};
use rustix::time::{ClockId, clock_gettime};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU8};
use std::time::Duration;
use std::{io, ptr, thread};

/// How often one who waits for expendable work has to ask `are_exhausted`.
pub const WATCH_INTERVAL: Duration = Duration::from_millis(50);
/// The stack of a thread that only moves bytes.
const SMALL_STACK: usize = 256 << 10;
/// The memory that is kept back under a limit, for relaying the solver's answers once the rest is gone.
const RESERVE: Layout = Layout::new::<[u8; 16 << 20]>();

static IS_EXHAUSTED: AtomicBool = AtomicBool::new(false);
static RESERVED: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());

thread_local! {
    static IS_EXPENDABLE: Cell<bool> = const { Cell::new(false) };
}

pub fn spawn_small(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(SMALL_STACK).spawn(work).map(drop)
}

/// Runs work that may never return. It must hold no lock that other work needs, except within `essential`.
pub fn expendable<R>(work: impl FnOnce() -> R) -> R {
    with_expendable(true, work)
}

/// Runs a part of expendable work to its end.
pub fn essential<R>(work: impl FnOnce() -> R) -> R {
    with_expendable(false, work)
}

fn with_expendable<R>(is_expendable: bool, work: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_EXPENDABLE.set(self.0);
        }
    }
    let _restore = Restore(IS_EXPENDABLE.replace(is_expendable));
    work()
}

/// Whether memory has run out, or half of the processor time. The other half is left for relaying.
pub fn are_exhausted() -> bool {
    static TIME_LIMIT: LazyLock<Option<Duration>> = LazyLock::new(|| limit(Resource::Cpu).map(Duration::from_secs));
    if TIME_LIMIT.is_some_and(|limit| processor_time() >= limit / 2) {
        IS_EXHAUSTED.store(true, Relaxed);
    }
    IS_EXHAUSTED.load(Relaxed)
}

/// Lets this thread, and the processes that it starts, have only about a tenth of a core that another needs. Elsewhere
/// than on Linux, a priority is that of the whole process.
pub fn give_way() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}

/// In bytes.
pub fn memory_limit() -> Option<u64> {
    [Resource::As, Resource::Data].into_iter().filter_map(limit).min()
}

fn limit(resource: Resource) -> Option<u64> {
    getrlimit(resource).current
}

fn processor_time() -> Duration {
    clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}

/// The allocator of the binaries. It is mimalloc, which takes a gigabyte of address space at once, or else under a
/// memory limit the system's.
pub struct Allocator;

/// Whether there was a memory limit at the first allocation. That comes before any second thread.
#[inline]
#[allow(unsafe_code)]
fn is_limited() -> bool {
    const UNDECIDED: u8 = 2;
    static IS_LIMITED: AtomicU8 = AtomicU8::new(UNDECIDED);
    #[cold]
    fn decide() -> bool {
        let is_limited = memory_limit().is_some();
        IS_LIMITED.store(is_limited.into(), Relaxed);
        if is_limited {
            // SAFETY: the layout is not empty, and `mallopt` takes no pointer.
            unsafe {
                // glibc would reserve 64 MB for each thread.
                #[cfg(target_env = "gnu")]
                libc::mallopt(libc::M_ARENA_MAX, 1);
                RESERVED.store(System.alloc(RESERVE), Relaxed);
            }
        }
        is_limited
    }
    match IS_LIMITED.load(Relaxed) {
        UNDECIDED => decide(),
        decided => decided == 1,
    }
}

#[inline]
fn allocate(attempt: impl Fn() -> *mut u8) -> *mut u8 {
    let block = if IS_EXHAUSTED.load(Relaxed) { ptr::null_mut() } else { attempt() };
    if block.is_null() {
        fall_back();
        return attempt();
    }
    block
}

/// Frees the reserve, and returns only to essential work.
#[cold]
#[allow(unsafe_code)]
fn fall_back() {
    IS_EXHAUSTED.store(true, Relaxed);
    let reserved = RESERVED.swap(ptr::null_mut(), Relaxed);
    if !reserved.is_null() {
        // SAFETY: it was allocated with this layout, and the swap gives it to one caller.
        unsafe { System.dealloc(reserved, RESERVE) };
    }
    while IS_EXPENDABLE.get() {
        thread::sleep(Duration::from_secs(3600));
    }
}

// SAFETY: every call goes to the same one of two allocators, for the life of the process. Nothing here unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        allocate(|| unsafe { if is_limited() { System.alloc(layout) } else { MiMalloc.alloc(layout) } })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        allocate(|| unsafe { if is_limited() { System.alloc_zeroed(layout) } else { MiMalloc.alloc_zeroed(layout) } })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        allocate(|| unsafe {
            if is_limited() { System.realloc(block, layout, size) } else { MiMalloc.realloc(block, layout, size) }
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { if is_limited() { System.dealloc(block, layout) } else { MiMalloc.dealloc(block, layout) } }
    }
}
