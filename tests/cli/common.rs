use assert_cmd::Command;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

pub const LTE_PREP: &str = env!("CARGO_BIN_EXE_lte-prep");
pub const LTE_Z3: &str = env!("CARGO_BIN_EXE_lte-z3");
pub const LTE_CVC5: &str = env!("CARGO_BIN_EXE_lte-cvc5");
/// Ends a test that would hang. Nothing is timed by it.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// A strictly increasing function, on which z3 alone does not end.
pub const STRICT: &str = "(declare-fun f (Real) Real)
(assert (! (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))) :local true))
(assert (and (= (f 0.0) 0.0) (= (f 2.0) 1.0)))
";

pub struct Run {
    pub out: String,
    pub err: String,
    pub code: Option<i32>,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    let output = command
        .timeout(PATIENCE)
        .write_stdin(input.as_ref())
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { out: text(&output.stdout), err: text(&output.stderr), code: output.status.code() }
}

pub fn run(program: &str, args: &[&str], input: impl AsRef<[u8]>) -> Run {
    finish(Command::new(program).args(args), input)
}

/// The stdout of a run that has to succeed.
pub fn output(program: &str, args: &[&str], input: impl AsRef<[u8]>) -> String {
    let Run { out, err, code } = run(program, args, &input);
    assert_eq!(
        code,
        Some(0),
        "{program} {args:?}\n{out}\n{err}\n{}",
        String::from_utf8_lossy(&input.as_ref()[..input.as_ref().len().min(4000)])
    );
    out
}

pub fn solve(args: &[&str], script: &str) -> String {
    output(LTE_PREP, &[&["solve"], args].concat(), script).trim().to_owned()
}

pub fn filter(args: &[&str], script: &str) -> String {
    output(LTE_PREP, args, script)
}

pub fn z3(script: &str) -> String {
    output("z3", &["-in", "-T:60"], script).trim().to_owned()
}

pub fn cvc5(script: &str) -> String {
    output("cvc5", &["--lang=smt2", "--incremental", "-q"], script).trim().to_owned()
}

pub struct Case {
    pub name: String,
    pub text: String,
    pub status: &'static str,
}

/// The true answer, as a case states it.
pub fn status(script: &str) -> Option<&'static str> {
    ["sat", "unsat"].into_iter().find(|status| script.contains(&format!("(set-info :status {status})")))
}

pub fn cases(folder: &str) -> Vec<Case> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(root().join("tests/cases").join(folder)).unwrap().map(|e| e.unwrap().path()).collect();
    paths.sort();
    let read = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let status = status(&text).unwrap_or_else(|| panic!("{} has no :status", path.display()));
        Case { name: path.file_stem().unwrap().to_string_lossy().into_owned(), text, status }
    };
    paths.into_iter().map(read).collect()
}

/// The script with its marks turned into attributes that mean nothing.
pub fn unmarked(script: &str) -> String {
    let mut text = script.to_owned();
    while let Some(start) = [":local", ":stable", ":psi"].iter().find_map(|mark| text.find(mark)) {
        let value = start + text[start..].find(' ').unwrap() + 1;
        let length = if text[value..].starts_with('(') { expressions(&text[value..])[0].len() } else { "true".len() };
        text.replace_range(start..value + length, ":qid q");
    }
    // z3 wants a `:qid` on the body, and a name on the whole.
    let mut count = 0;
    while text.contains(":qid q") {
        count += 1;
        text = text.replacen(":qid q", &format!(":named unmarked{count}"), 1);
    }
    text
}

/// The script with enough harmless axioms to count as large.
pub fn padded(script: &str) -> String {
    let axiom = |n: usize| format!("(declare-fun pad{n} (Int) Int)(assert (forall ((x Int)) (> (pad{n} x) 0)))");
    script.replace("(check-sat)", &format!("{}(check-sat)", (0..25).map(axiom).collect::<String>()))
}

/// The lists at the top of a text.
pub fn expressions(text: &str) -> Vec<&str> {
    let (mut found, mut depth, mut start, mut closer) = (Vec::new(), 0, 0, None);
    for (at, c) in text.char_indices() {
        match (closer, c) {
            (Some(end), _) => closer = Some(end).filter(|&end| end != c),
            (_, ';') => closer = Some('\n'),
            (_, '|' | '"') => closer = Some(c),
            (_, '(') => (start, depth) = (if depth == 0 { at } else { start }, depth + 1),
            (_, ')') if depth == 0 => break,
            (_, ')') => {
                depth -= 1;
                found.extend((depth == 0).then(|| &text[start..=at]));
            }
            _ => {}
        }
    }
    found
}

/// A value from the line that `--stats` prints.
pub fn stat(stderr: &str, key: &str) -> String {
    let word = stderr.split_whitespace().find_map(|word| word.strip_prefix(key)?.strip_prefix('='));
    word.unwrap_or_else(|| panic!("no {key} in {stderr}")).to_owned()
}

pub fn executable(folder: &Path, name: &str, body: &str) -> String {
    let (draft, path) = (folder.join(format!("{name}.txt")), folder.join(name));
    fs::write(&draft, format!("#!/bin/sh\n{body}\n")).unwrap();
    fs::set_permissions(&draft, fs::Permissions::from_mode(0o755)).unwrap();
    // A file that this process has had open for writing may be held by a child that another test is starting.
    assert!(std::process::Command::new("cp").arg(&draft).arg(&path).status().unwrap().success());
    path.to_str().unwrap().to_owned()
}

/// A client that waits for each answer before it writes on.
pub struct Client {
    pub child: Child,
    input: ChildStdin,
    lines: Receiver<String>,
}

impl Client {
    pub fn start(command: &mut std::process::Command) -> Client {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Client { child, input, lines }
    }

    pub fn send(&mut self, text: &str) {
        self.input.write_all(text.as_bytes()).unwrap();
    }

    pub fn ask(&mut self, command: &str) -> String {
        self.send(&format!("{command}\n"));
        self.lines.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("no answer to {command}"))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
