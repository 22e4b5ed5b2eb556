//! Ends work that was cancelled and goes on.
//!
//! Work should look whether it is still wanted, and return. But any pass can be slow on some input. All of them read
//! terms, so that is where one that is overdue is unwound.

use super::lock;
use std::cell::RefCell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// How long cancelled work has to return by itself. What it owns is lost if it is unwound, and has to be made anew.
const PATIENCE: Duration = Duration::from_millis(250);

/// How many pieces of work have been asked to stop, and still run.
static STOPPING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static CURRENT: RefCell<Option<Stop>> = const { RefCell::new(None) };
}

/// The switch of one piece of work.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    is_running: bool,
    asked: Option<Instant>,
}

impl Stop {
    /// Runs the work on this thread. The caller has to catch its unwinding, which prints nothing.
    pub fn run<R>(&self, work: impl FnOnce() -> R) -> R {
        struct Running<'a>(&'a Stop);
        impl Drop for Running<'_> {
            fn drop(&mut self) {
                CURRENT.set(None);
                self.0.change(|state| state.is_running = false);
            }
        }
        self.change(|state| state.is_running = true);
        CURRENT.set(Some(self.clone()));
        let _running = Running(self);
        work()
    }

    pub fn ask(&self) {
        self.change(|state| state.asked = state.asked.or_else(|| Some(Instant::now())));
    }

    /// Whether the work has had this many times its patience to return.
    pub fn is_overdue(&self, times: u32) -> bool {
        lock(&self.0).asked.is_some_and(|asked| asked.elapsed() > PATIENCE * times)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let state = &mut *lock(&self.0);
        let was_stopping = state.is_running && state.asked.is_some();
        change(state);
        match (was_stopping, state.is_running && state.asked.is_some()) {
            (false, true) => STOPPING.fetch_add(1, Relaxed),
            (true, false) => STOPPING.fetch_sub(1, Relaxed),
            _ => 0,
        };
    }
}

/// Must not be called while a table that other threads share is half changed.
#[inline]
pub(super) fn unwind_if_overdue() {
    #[cold]
    fn look() {
        let is_overdue = CURRENT.with_borrow(|stop| stop.as_ref().is_some_and(|stop| stop.is_overdue(1)));
        if is_overdue && !std::thread::panicking() {
            std::panic::resume_unwind(Box::new(()));
        }
    }
    if STOPPING.load(Relaxed) > 0 {
        look();
    }
}
