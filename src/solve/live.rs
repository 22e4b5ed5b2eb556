//! The line that shows, on a terminal, what a long check is doing.

use crate::solver::Activity;
use std::io::{self, Write};
use std::time::Duration;

/// A shorter check shows nothing.
const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);
/// Goes to the start of the line, and erases it.
const ERASE: &str = "\r\x1b[K";

/// It erases itself when it is dropped.
#[derive(Default)]
pub struct LiveLine {
    /// The solver's name, if it has the unchanged problem.
    solver: Option<&'static str>,
    /// What each engine was last seen doing.
    engines: Vec<Activity>,
    /// The check's time when the line was last drawn, if it is on the screen.
    drawn: Option<Duration>,
}

impl LiveLine {
    /// `engines` has nothing for one that is not at work. Its instances still count.
    pub fn update(&mut self, time: Duration, solver: Option<&'static str>, engines: &[Option<Activity>]) {
        if solver.is_some() || engines.iter().any(Option::is_some) {
            self.solver = solver;
            self.engines.resize(engines.len(), Activity::default());
            for (seen, activity) in self.engines.iter_mut().zip(engines) {
                *seen = activity.unwrap_or(Activity { technique: None, ..*seen });
            }
        }
        if time >= self.drawn.map_or(DELAY, |drawn| drawn + INTERVAL) {
            // A line that wraps could not be erased. The cursor goes back, so that any other output overwrites it.
            let columns = rustix::termios::tcgetwinsize(io::stderr()).map_or(0, |size| usize::from(size.ws_col));
            let text: String = self.text(time).chars().take(columns.checked_sub(1).unwrap_or(usize::MAX)).collect();
            write(&format!("{ERASE}{text}\r"));
            self.drawn = Some(time);
        }
    }

    /// Leaves the line on the screen, of a check that was cut short.
    pub fn leave(mut self, time: Duration) {
        write(&format!("{ERASE}{}\n", self.text(time)));
        self.drawn = None;
    }

    fn text(&self, time: Duration) -> String {
        let mut tried = Vec::from_iter(self.solver);
        for technique in self.engines.iter().filter_map(|activity| activity.technique) {
            if !tried.contains(&technique) {
                tried.push(technique);
            }
        }
        let tried = if tried.is_empty() { "reading".to_owned() } else { tried.join(", ") };
        let instances: usize = self.engines.iter().map(|activity| activity.instances).sum();
        let busiest = self.engines.iter().max_by_key(|activity| activity.instances).and_then(|most| most.busiest);
        let source = busiest.map_or(String::new(), |line| format!(", most from the axiom at line {line}"));
        format!("lte-prep: {:.1} s; {tried}; {instances} instances{source}", time.as_secs_f64())
    }
}

impl Drop for LiveLine {
    fn drop(&mut self) {
        if self.drawn.is_some() {
            write(ERASE);
        }
    }
}

fn write(text: &str) {
    // A terminal that is gone is no reason to stop.
    let _ = io::stderr().write_all(text.as_bytes());
}
