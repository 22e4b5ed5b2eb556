//! Our own work runs beside the main thread, which can then keep every deadline and relay the solver's answer at once.

use super::inbox::Waker;
use crate::race::RULES;
use crate::solver::{Task, resources};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// Cancelled work that is this many times overdue is left behind, so that it holds up no later check.
const STUCK: u32 = 8;

/// A value that can be sent to work on a thread, and comes back with a result.
pub enum Background<T, R> {
    Idle(T),
    Busy(Arc<Task>, Receiver<(T, R)>),
    /// The work panicked or had to be ended by force, or there was no thread or no memory for it.
    Lost,
}

impl<T: Send + 'static, R: Send + 'static> Background<T, R> {
    pub fn idle(&mut self) -> Option<&mut T> {
        if let Background::Idle(value) = self { Some(value) } else { None }
    }

    /// Takes the value if it is idle, which leaves it lost.
    pub fn take(&mut self) -> Option<T> {
        self.idle()?;
        if let Background::Idle(value) = std::mem::replace(self, Background::Lost) { Some(value) } else { None }
    }

    pub fn task(&self) -> Option<&Arc<Task>> {
        if let Background::Busy(task, _) = self { Some(task) } else { None }
    }

    pub fn is_lost(&self) -> bool {
        matches!(self, Background::Lost)
    }

    /// Starts the work. A value that is not idle is lost.
    pub fn start(&mut self, waker: &Waker, task: Task, work: impl FnOnce(&mut T, &Arc<Task>) -> R + Send + 'static) {
        let Background::Idle(mut value) = std::mem::replace(self, Background::Lost) else { return };
        if resources::are_exhausted() {
            return;
        }
        let ((sender, results), task, waker) = (channel(), Arc::new(task), waker.clone());
        let own_task = Arc::clone(&task);
        let run = move || {
            // Nobody may want the result any more. After a panic the sender is dropped, which tells of it.
            let _ = catch_unwind(AssertUnwindSafe(move || {
                let result = own_task.stop.run(|| resources::expendable(|| work(&mut value, &own_task)));
                drop(sender.send((value, result)));
            }));
            waker.wake();
        };
        if std::thread::Builder::new().spawn(run).is_ok() {
            *self = Background::Busy(task, results);
        }
    }

    /// Takes the value back if the work has ended, and returns the result.
    pub fn collect(&mut self) -> Option<R> {
        self.collect_within(Duration::ZERO)
    }

    fn collect_within(&mut self, limit: Duration) -> Option<R> {
        let Background::Busy(task, results) = self else { return None };
        match results.recv_timeout(limit) {
            Ok((value, result)) => {
                // The value may keep the task, and use it again.
                task.set_running(true);
                *self = Background::Idle(value);
                return Some(result);
            }
            Err(RecvTimeoutError::Timeout) if !resources::are_exhausted() && !task.stop.is_overdue(STUCK) => {}
            Err(_) => {
                task.cancel();
                *self = Background::Lost;
            }
        }
        None
    }

    /// Waits for the result, up to a deadline.
    pub fn wait(&mut self, deadline: Option<Instant>) -> Option<R> {
        loop {
            let left = deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
            let result = self.collect_within(left.min(resources::WATCH_INTERVAL));
            if self.task().is_none() || left.is_zero() {
                return result;
            }
        }
    }

    /// `wait`, but work that misses the deadline is cancelled, and has a moment more to hand in what it has.
    pub fn finish(&mut self, deadline: Option<Instant>) -> Option<R> {
        self.wait(deadline).or_else(|| {
            self.task()?.cancel();
            self.collect_within(RULES.last_call)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::inbox::Inbox;
    use crate::term::{Op, Term, Terms};

    #[test]
    fn work_comes_back_with_its_value_or_is_lost_in_a_panic() {
        let (mut inbox, mut counter) = (Inbox::new(), Background::Idle(1));
        counter.start(&inbox.waker(), Task::default(), |count, _| std::mem::replace(count, 2));
        inbox.receive(None);
        assert_eq!((counter.collect(), counter.idle()), (Some(1), Some(&mut 2)));
        counter.start(&inbox.waker(), Task::default(), |_, _| panic!("on purpose"));
        inbox.receive(None);
        assert_eq!((counter.collect(), counter.is_lost()), (None, true));
    }

    #[test]
    fn cancelled_work_that_only_reads_terms_is_ended() {
        let (mut inbox, mut job, terms) = (Inbox::new(), Background::Idle(()), Terms::default());
        job.start(&inbox.waker(), Task::default(), move |(), _| {
            while terms.op(Term::TRUE) == Op::True {
                std::thread::sleep(Duration::from_millis(1));
            }
        });
        job.task().unwrap().cancel();
        inbox.receive(None);
        assert_eq!((job.collect(), job.is_lost()), (None, true));
    }

    #[test]
    fn work_that_ignores_its_deadline_is_not_waited_for() {
        let ((release, gate), mut job) = (channel::<()>(), Background::Idle(()));
        job.start(&Inbox::new().waker(), Task::default(), move |(), task| {
            gate.recv().is_ok() && task.checkpoint().is_err()
        });
        assert_eq!(job.finish(Some(Instant::now())), None);
        release.send(()).unwrap();
        assert_eq!(job.finish(None), Some(true));
    }
}
