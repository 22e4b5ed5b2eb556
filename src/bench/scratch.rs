//! The folders that runs work in, and what becomes of them when `bench` is ended.

use crate::solver::signals;
use sha2::{Digest, Sha256};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::SeqCst;
use std::{env, fs, io};
use tempfile::TempDir;

static ENDING_SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Makes folders whose names tell the results file that they belong to.
pub struct Scratch {
    prefix: String,
}

impl Scratch {
    /// Removes the folders of an earlier `bench` that was killed. The results file has to be locked, so that they are
    /// nobody's.
    pub fn new(results: &Path) -> Scratch {
        let path = fs::canonicalize(results).unwrap_or_else(|_| results.to_owned());
        let digest = Sha256::digest(path.as_os_str().as_bytes());
        let prefix =
            format!("lte-prep-bench-{}-", String::from_iter(digest[..8].iter().map(|byte| format!("{byte:02x}"))));
        if path.is_file() {
            for entry in fs::read_dir(env::temp_dir()).into_iter().flatten().flatten() {
                if entry.file_name().as_bytes().starts_with(prefix.as_bytes()) {
                    // One that stays does no harm.
                    let _ = fs::remove_dir_all(entry.path());
                }
            }
        }
        Scratch { prefix }
    }

    pub fn folder(&self) -> io::Result<TempDir> {
        tempfile::Builder::new().prefix(&self.prefix).tempdir()
    }
}

/// Does work that asks `is_ending`. A signal that would end this process does so once the work has returned.
pub fn with_signals_deferred<R>(work: impl FnOnce() -> R) -> R {
    extern "C" fn note(signal: libc::c_int) {
        ENDING_SIGNAL.store(signal, SeqCst);
    }
    let earlier = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM].map(|signal| {
        let earlier = signals::install(signal, signals::handler(note));
        if earlier == libc::SIG_IGN {
            signals::install(signal, earlier);
        }
        (signal, earlier)
    });
    let result = work();
    for (signal, action) in earlier {
        signals::install(signal, action);
    }
    if is_ending() {
        signals::raise_default(ENDING_SIGNAL.load(SeqCst));
    }
    result
}

pub fn is_ending() -> bool {
    ENDING_SIGNAL.load(SeqCst) != 0
}
