//! A solver's own limit on memory, which holds for this process and all its solvers together.

use super::signals;
use std::fs;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// How often the memory has to be looked at. A solver can take ten megabytes in that time.
pub const INTERVAL: Duration = Duration::from_millis(10);
/// The engines leave when this share of the limit is in use, as they take a moment to end.
const TIGHT: f64 = 0.8;

/// In bytes, or 0.
static LIMIT: AtomicU64 = AtomicU64::new(0);

pub fn set_limit(megabytes: Option<u64>) {
    LIMIT.store(megabytes.unwrap_or(0).saturating_mul(1 << 20), Relaxed);
}

pub fn is_limited() -> bool {
    LIMIT.load(Relaxed) > 0
}

/// Whether the limit is nearly reached. Without `/proc` it never is.
pub fn is_tight() -> bool {
    let used = || resident(std::process::id()) + signals::groups().map(resident_below).sum::<u64>();
    is_limited() && used() as f64 > LIMIT.load(Relaxed) as f64 * TIGHT
}

/// Gives the system what has been freed. The allocator would keep it until it is next busy.
#[allow(unsafe_code)]
pub fn return_unused() {
    unsafe extern "C" {
        safe fn mi_collect(force: bool);
    }
    mi_collect(true);
}

fn resident(id: u32) -> u64 {
    let status = fs::read_to_string(format!("/proc/{id}/status")).unwrap_or_default();
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse().ok());
    kibibytes.unwrap_or(0_u64) << 10
}

/// A solver may be a script that starts the real one.
fn resident_below(id: u32) -> u64 {
    let children = fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
    resident(id) + children.split_whitespace().filter_map(|child| child.parse().ok()).map(resident_below).sum::<u64>()
}
