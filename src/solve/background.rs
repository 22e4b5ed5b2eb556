//! Our own work runs beside the main thread, which can then keep every deadline and relay the solver's answer at once.

use super::inbox::Waker;
use crate::solver::Task;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

/// A value that can be sent to work on a thread, and comes back with a result.
pub enum Background<T, R> {
    Idle(T),
    Busy(Arc<Task>, Receiver<(T, R)>),
    /// The work panicked, or there was no thread for it.
    Lost,
}

impl<T: Send + 'static, R: Send + 'static> Background<T, R> {
    pub fn idle(&mut self) -> Option<&mut T> {
        if let Background::Idle(value) = self { Some(value) } else { None }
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
        let ((sender, results), task, waker) = (channel(), Arc::new(task), waker.clone());
        let own_task = Arc::clone(&task);
        let run = move || {
            // Nobody may want the result any more. After a panic the sender is dropped, which tells of it.
            let _ = catch_unwind(AssertUnwindSafe(move || {
                let result = work(&mut value, &own_task);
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
        let Background::Busy(_, results) = self else { return None };
        match results.try_recv() {
            Ok((value, result)) => {
                *self = Background::Idle(value);
                return Some(result);
            }
            Err(TryRecvError::Disconnected) => *self = Background::Lost,
            Err(TryRecvError::Empty) => {}
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::inbox::Inbox;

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
}
