//! H-PILoT's input language, through the command line.
//!
//! A problem in `tests/loc` has its status in its name, and its options in a comment `% options:`. The statuses are
//! model-labelled: H-PILoT's manual states those of the problems that it discusses, and each file argues its own.

use assert_cmd::Command;
use assert_cmd::cargo::cargo_bin_cmd;
use predicates::prelude::*;
use predicates::str::contains;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

fn lte_prep(args: &[&str]) -> Command {
    let mut command: Command = cargo_bin_cmd!("lte-prep");
    command.args(args).timeout(Duration::from_secs(60));
    command
}

fn on_problem(name: &str, args: &[&str]) -> Command {
    let path: PathBuf = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/loc/{name}.loc"));
    let text: String = fs::read_to_string(&path).unwrap();
    let mut command: Command = lte_prep(args);
    command.args(text.lines().filter_map(|line| line.strip_prefix("% options: "))).arg(path);
    command
}

fn stdout(command: &mut Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

/// z3 and cvc5 read to the end of the script that `filter` prints for each. They are not asked to solve it.
fn assert_solvers_read(filter: impl Fn(&[&str]) -> Command) {
    for (solver, flag) in [("z3", "-in"), ("cvc5", "--lang=smt2")] {
        let script: String = stdout(&mut filter(&["--target", solver]));
        Command::new(solver)
            .arg(flag)
            .write_stdin(script.replace("(check-sat)", "(echo \"read\")"))
            .timeout(Duration::from_secs(60))
            .assert()
            .success()
            .stdout(predicate::str::is_match("^\"?read\"?\n$").unwrap());
    }
}

fn check(name: &str) {
    assert_solvers_read(|args| on_problem(name, args));
    assert_solvers_read(|args| on_problem(name, &[args, &["--assume-local"]].concat()));
    let status: &str = name.rsplit('_').next().unwrap();
    on_problem(name, &["solve", "--timeout", "20"]).assert().success().stdout(format!("{status}\n"));
}

macro_rules! problems {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

problems! {
    poset_unsat poset_sat monotone_unsat monotone_sat insert_unsat insert_sat many_valued_unsat many_valued_sat
    free_sorts_unsat array_copies_unsat double_write_unsat double_write_sat pointers_unsat pointers_sat scalar_unsat
    two_pointer_sorts_unsat continuity_sat priorities_unsat priorities_sat extend_equal_unsat ground_formulas_unsat
    numbered_null_unsat
}

#[test]
fn the_example_has_the_status_that_the_docs_give() {
    lte_prep(&["solve", "examples/sorted_list.loc"]).assert().success().stdout("unsat\n");
}

#[test]
fn declared_levels_and_stable_locality_keep_the_statuses() {
    for (name, status) in [("pointers_unsat", "unsat\n"), ("pointers_sat", "sat\n"), ("insert_unsat", "unsat\n")] {
        on_problem(name, &["solve", "--timeout", "20", "--assume-local"]).assert().success().stdout(status);
    }
}

#[test]
fn real_changes_the_default_sort() {
    let between: &str = "Query := _0 < c; c < _1;";
    lte_prep(&["solve", "--lang", "loc"]).write_stdin(between).assert().success().stdout("unsat\n");
    lte_prep(&["solve", "--lang", "loc", "--real"]).write_stdin(between).assert().success().stdout("sat\n");
    lte_prep(&["solve", "--real"]).write_stdin("(check-sat)").assert().code(1).stderr(contains("--lang loc"));
}

#[test]
fn lang_overrides_the_extension() {
    let directory: tempfile::TempDir = tempfile::tempdir().unwrap();
    for (name, language, text) in [("a.loc", "smt2", "(assert false)(check-sat)"), ("a.smt2", "loc", "Query := -->;")] {
        let path: PathBuf = directory.path().join(name);
        fs::write(&path, text).unwrap();
        lte_prep(&["solve", "--lang", language]).arg(path).assert().success().stdout("unsat\n");
    }
}

#[test]
fn utf_16_is_read() {
    let bytes: Vec<u8> = "\u{feff}% \u{e9}\r\nQuery := c < c;\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    lte_prep(&["solve", "--lang", "loc"]).write_stdin(bytes).assert().success().stdout("unsat\n");
}

#[test]
fn built_in_names_stay_uninterpreted() {
    let text: &str = "Extension_functions := {(abs, 1), (select, 2), (sin, 1), (bvadd, 2), (let, 1), (assert, 1)}
        Constants := {(pi, real), (Int, free)}
        Clauses := (FORALL and, exp). select(and, exp) <= abs(and);
        Query := abs(div) < _0; pi < _0; sin(not) > _2; bvadd(ite, mod) = let(assert(forall)); distinct[or, or];";
    let run = |args: &[&str]| -> Command {
        let mut command: Command = lte_prep(args);
        command.args(["--lang", "loc"]).write_stdin(text);
        command
    };
    assert_solvers_read(run);
    run(&["solve", "--timeout", "20"]).assert().success().stdout("sat\n");
}

#[test]
fn an_error_names_the_file_the_place_and_what_was_expected() {
    let directory: tempfile::TempDir = tempfile::tempdir().unwrap();
    let path: PathBuf = directory.path().join("broken.loc");
    fs::write(&path, "Relations := {}\nQuery := R[a, b;\n").unwrap();
    for command in [&[][..], &["solve"], &["explain"]] {
        let message: &str = "broken.loc:2:16: expected `,` or `]`, found `;`";
        lte_prep(command).arg(&path).assert().code(1).stdout("").stderr(contains(message));
    }
}

#[test]
fn explain_shows_the_functions_of_the_file() {
    on_problem("insert_unsat", &["explain"]).assert().success().stdout(contains("s'"));
}
