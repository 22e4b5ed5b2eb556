//! `lte-prep diagnose`

use super::explain::Format;
use super::filter::{refuse_overwrite, write_whole};
use super::records::Records;
use super::solve::seconds;
use super::{Failure, notes, print};
use crate::diagnose::{Diagnosis, TIMEOUT};
use crate::smtlib::{decode_stream, to_bytes};
use crate::solver::Program;
use std::io::{self, IsTerminal, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The script, in SMT-LIB; without one, or with -, standard input
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// z3, cvc5 or a path [default: the first on PATH]
    #[arg(long, value_name = "SOLVER")]
    solver: Option<PathBuf>,
    /// The time for each check-sat, of which the solver's own run gets a quarter [default: 8]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The form of the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Exit with status 1 if there is a finding
    #[arg(long)]
    deny: bool,
    /// Print the script with mended patterns. The findings then go to stderr, unless -o is given
    #[arg(long)]
    fix: bool,
    /// Write the mended script to this file
    #[arg(short, long, value_name = "FILE", requires = "fix")]
    output: Option<PathBuf>,
    #[command(flatten)]
    records: Records,
}

#[derive(serde::Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    diagnosis: &'a Diagnosis,
    text: String,
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let path = args.file.as_deref().filter(|path| *path != Path::new("-"));
    let name = path.map_or_else(|| "<stdin>".to_owned(), |path| path.display().to_string());
    if path.and_then(Path::extension).is_some_and(|ending| ending.eq_ignore_ascii_case("loc")) {
        return Err(Failure::Message(format!("{name}: H-PILoT's language has no patterns; try `lte-prep explain`")));
    }
    let (raw, text) = read(path).map_err(|error| Failure::Message(format!("{name}: cannot read: {error}")))?;
    args.output.iter().try_for_each(|output| refuse_overwrite(path, output))?;
    args.records.start(path, false)?;
    let program = args.solver.map_or_else(Program::first, |solver| Program::named(&solver))?;
    let diagnosis =
        Diagnosis::of_script(&text, &program, args.timeout.unwrap_or(TIMEOUT), &mut notes(&name, "warning"))
            .map_err(|error| Failure::in_file(&name, error))?;

    let is_aside = args.fix && args.output.is_none();
    let is_terminal = if is_aside { io::stderr().is_terminal() } else { io::stdout().is_terminal() };
    let is_wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    let findings = match args.format {
        Format::Text => to_bytes(&diagnosis.text(&name, is_terminal && is_wanted, args.fix)).into_owned(),
        Format::Json => {
            let report = Json { diagnosis: &diagnosis, text: diagnosis.text(&name, false, false) };
            (serde_json::to_string_pretty(&report)? + "\n").into_bytes()
        }
    };
    if let Some(output) = &args.output {
        write_whole(output, &mended(&raw, &text, diagnosis.edits()))?;
    }
    let printed = if is_aside {
        let _ = io::stderr().write_all(&findings);
        print(&mended(&raw, &text, diagnosis.edits()))
    } else {
        print(&findings)
    };
    match printed {
        Ok(_) | Err(Failure::OutputClosed) if args.deny && diagnosis.has_findings() => Ok(ExitCode::FAILURE),
        other => other,
    }
}

/// The input as it is, and decoded.
fn read(path: Option<&Path>) -> io::Result<(Vec<u8>, Vec<u8>)> {
    let (mut raw, mut text) = (Vec::new(), Vec::new());
    match path {
        Some(path) => raw = std::fs::read(path)?,
        None => _ = io::stdin().read_to_end(&mut raw)?,
    }
    decode_stream(&raw[..])?.read_to_end(&mut text)?;
    Ok((raw, text))
}

/// The input after edits of its decoded text. It keeps its encoding, its byte-order mark and its line ends.
fn mended(raw: &[u8], text: &[u8], edits: Vec<(Range<usize>, Vec<u8>)>) -> Vec<u8> {
    let unit: Option<fn(u16) -> [u8; 2]> = match raw {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::to_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::to_be_bytes),
        _ => None,
    };
    let encoded = |bytes: &[u8]| match unit {
        Some(unit) => String::from_utf8_lossy(bytes).encode_utf16().flat_map(unit).collect(),
        None => bytes.to_vec(),
    };
    let mark = raw.len().saturating_sub(encoded(text).len());
    let place = |offset: usize| (mark + encoded(&text[..offset]).len()).min(raw.len());
    let (mut result, mut done) = (Vec::new(), 0);
    for (span, new) in edits {
        result.extend(&raw[done..place(span.start)]);
        result.extend(encoded(&new));
        done = place(span.end);
    }
    [&result, &raw[done..]].concat()
}
