//! Where the lines of `log` go. `info!` says what is being tried, for `--verbose`, and `debug!` adds each round, proposal
//! and event of the race, for `--log`. A line's target names who speaks.

use crate::solver::resources;
use log::{Level, LevelFilter, Metadata, Record};
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

struct Logger {
    file: Option<File>,
    is_verbose: bool,
    start: Instant,
}

/// The file is appended to, as a verifier starts many stand-ins with the same options.
pub fn start(path: Option<&Path>, is_verbose: bool) -> io::Result<()> {
    let file = path.map(|path| File::options().append(true).create(true).open(path)).transpose()?;
    let level = match file {
        Some(_) => LevelFilter::Debug,
        None if is_verbose => LevelFilter::Info,
        None => return Ok(()),
    };
    log::set_boxed_logger(Box::new(Logger { file, is_verbose, start: Instant::now() })).map_err(io::Error::other)?;
    log::set_max_level(level);
    Ok(())
}

impl log::Log for Logger {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        // An expendable thread may be stopped for good, and must not hold the lock on stderr then.
        resources::essential(|| {
            let who = record.target().trim_start_matches("lte_prep::").split("::").next().unwrap_or_default();
            // A message may quote the user's text, which has to stay on its line.
            let message = record.args().to_string().replace(char::is_control, " ");
            let line = format!("{:.3} {who}: {message}\n", self.start.elapsed().as_secs_f64());
            // Each line is one write, so those of several threads and processes do not mix. A lost one stops nothing.
            if let Some(mut file) = self.file.as_ref() {
                let _ = file.write_all(format!("{} {line}", std::process::id()).as_bytes());
            }
            if self.is_verbose && record.level() <= Level::Info {
                let _ = io::stderr().write_all(format!("lte-prep: {line}").as_bytes());
            }
        });
    }

    fn flush(&self) {}
}
