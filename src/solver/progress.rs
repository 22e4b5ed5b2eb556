//! What a task is doing, for whoever watches it.

use crate::term::lock;
use std::sync::Mutex;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Activity {
    /// The last technique that was taken up.
    pub technique: Option<&'static str>,
    pub instances: usize,
    /// The line of the axiom that has had the most instances.
    pub busiest: Option<u32>,
}

/// Nothing allocates while its lock is held, so a thread that is stopped for lack of memory never holds it.
#[derive(Debug, Default)]
pub struct Progress(Mutex<Activity>);

impl Progress {
    pub fn get(&self) -> Activity {
        *lock(&self.0)
    }

    /// Notes that `who` takes up a technique, for the live line and for `--verbose`.
    pub fn announce(&self, who: &str, technique: &'static str) {
        let earlier = lock(&self.0).technique.replace(technique);
        if earlier != Some(technique) {
            log::info!(target: who, "trying {technique}");
        }
    }

    pub fn set_instances(&self, instances: usize, busiest: Option<u32>) {
        let mut activity = lock(&self.0);
        activity.instances = instances;
        activity.busiest = busiest;
    }
}
