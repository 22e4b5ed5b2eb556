//! The command lines of z3 and cvc5, as the stand-ins get them.

use crate::script::Setting;
use crate::solve::StandIn;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A solver's command line.
#[derive(Debug, Default)]
pub struct Invocation {
    pub stand_in: StandIn,
    pub files: Vec<PathBuf>,
    reads_stdin: bool,
    /// Whether it asks for something other than running an SMT-LIB script.
    pub is_other: bool,
}

impl Invocation {
    pub fn of_z3(args: &[OsString]) -> Invocation {
        let mut call = Invocation::default();
        let mut args = args.iter();
        while let Some(arg) = args.next() {
            let text = arg.to_string_lossy();
            let flag = text
                .strip_prefix("--")
                .or(text.strip_prefix('-'))
                .map(|flag| flag.split_once(':').unwrap_or((flag, "")));
            match flag {
                Some(("", _)) => call.files.extend(args.by_ref().map(PathBuf::from)),
                Some(("in", _)) => call.reads_stdin = true,
                Some(("file", path)) => call.files.push(path.into()),
                Some(("T", seconds)) => {
                    call.stand_in.run_limit =
                        seconds.parse().ok().filter(|&seconds| seconds > 0).map(Duration::from_secs);
                }
                None if !text.contains('=') || Path::new(arg).is_file() => call.files.push(arg.into()),
                _ => {
                    let (key, value) = flag.or(text.split_once('=')).unwrap_or_default();
                    call.stand_in.flags.extend(match flag {
                        None => Some(Setting::new(key, value)),
                        Some(("t", _)) => Some(Setting::new("timeout", value)),
                        Some(("memory", _)) => Some(Setting::new("memory_max_size", value)),
                        Some(_) => None,
                    });
                    call.stand_in.has_last_words |= matches!(key, "st" | "smtlib2_compliant");
                    call.stand_in.prints_last_model |= flag.is_some() && key == "model";
                    call.stand_in.prints_statistics |= flag.is_some() && key == "st";
                    call.is_other |= flag.is_some()
                        && !matches!(
                            key,
                            "smt2" | "t" | "st" | "v" | "nw" | "memory" | "rs" | "w" | "tr" | "dbg" | "model"
                        );
                    call.stand_in.args.push(arg.clone());
                }
            }
        }
        call.is_other |= call.files.len() + usize::from(call.reads_stdin) != 1;
        call.stand_in.args.extend(["-smt2", "-in"].map(OsString::from));
        call
    }

    pub fn of_cvc5(args: &[OsString]) -> Invocation {
        let mut call = Invocation::default();
        let flags = &mut call.stand_in.flags;
        for arg in args {
            let text = arg.to_string_lossy();
            match (text.strip_prefix("--"), text.strip_prefix('-')) {
                (Some(flag), _) => flags.push(match (flag.split_once('='), flag.strip_prefix("no-")) {
                    (Some((name, value)), _) => Setting::new(name, value),
                    (None, Some(name)) => Setting::new(name, "false"),
                    (None, None) => Setting::new(flag, "true"),
                }),
                (_, Some("")) => continue,
                (_, Some(letters)) => flags.extend(short_cvc5_flags(letters)),
                // A word is a file unless it is the value of the option before it.
                _ if Path::new(arg).is_file() || text.contains(".smt") => {
                    call.files.push(arg.into());
                    continue;
                }
                _ => match flags.last_mut() {
                    Some(flag) => flag.value = text.into_owned(),
                    None => call.is_other = true,
                },
            }
            call.stand_in.args.push(arg.clone());
        }
        for Setting { name, value } in &call.stand_in.flags {
            match &**name {
                "lang" | "input-language" => call.is_other |= !value.starts_with("smt") && value != "auto",
                "tlimit" => {
                    call.stand_in.run_limit = value.parse().ok().filter(|&ms| ms > 0).map(Duration::from_millis)
                }
                "version" | "help" | "show-config" | "copyright" | "interactive" | "parse-only" | "preprocess-only"
                | "global-negate" | "sygus-inference" | "in" | "out" => call.is_other |= value != "false",
                _ => {}
            }
        }
        call.reads_stdin = call.files.is_empty();
        call.is_other |= call.files.len() > 1;
        if !call.reads_stdin {
            call.stand_in.args.insert(0, "--lang=smt2".into());
        }
        call
    }
}

/// The options in a word such as `-qi` or `-Lsmt2`.
fn short_cvc5_flags(letters: &str) -> Vec<Setting> {
    let mut flags = Vec::new();
    for (at, letter) in letters.char_indices() {
        let (name, takes_value) = match letter {
            'i' => ("incremental", false),
            'q' => ("quiet", false),
            'v' => ("verbose", false),
            'm' => ("produce-models", false),
            'V' => ("version", false),
            'L' => ("lang", true),
            'o' => ("output", true),
            's' => ("seed", true),
            't' => ("trace", true),
            _ => ("help", false),
        };
        flags.push(Setting::new(name, if takes_value { &letters[at + 1..] } else { "true" }));
        if takes_value {
            break;
        }
    }
    flags
}
