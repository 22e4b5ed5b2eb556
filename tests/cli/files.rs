//! Files as people save them.

use crate::common::*;

#[test]
fn each_form_gives_the_clean_files_result() {
    let clean = "; café\n(declare-fun |größe| (Int) Int)\n(set-info :source \"é\")
(assert (! (forall ((x Int) (y Int)) (=> (< x y) (< (|größe| x) (|größe| y)))) :local true))
(check-sat)\n(assert (> (|größe| 1) (|größe| 2)))\n(check-sat)\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{clean}");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.smt2");
    let file = path.to_str().unwrap();
    for (form, bytes) in [
        ("clean", clean.into()),
        ("byte-order mark", marked.clone().into_bytes()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(clean, u16::to_le_bytes)),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("Latin-1", clean.chars().map(|c| c as u8).collect()),
        ("no final newline", clean.trim_end().into()),
        ("invisible characters", clean.replace("\n(check", "\n\u{200b}\u{a0}(check").into()),
    ] {
        std::fs::write(&path, &bytes).unwrap();
        assert_eq!(output(LTE_PREP, &["solve"], &bytes), "sat\nunsat\n", "{form}");
        assert_eq!(output(LTE_PREP, &["solve", "--engine", "lazy", file], ""), "sat\nunsat\n", "{form}");
        assert_eq!(output(LTE_Z3, &[file], ""), "sat\nunsat\n", "{form}");
        let rewritten = assert_cmd::Command::new(LTE_PREP).arg(file).output().unwrap().stdout;
        assert_eq!(output("z3", &["-in"], rewritten), "sat\nunsat\n", "{form}");
    }
}

#[test]
fn an_invisible_character_inside_an_axiom_is_named() {
    let run = run(LTE_PREP, &[], STRICT.replace("(f y)", "(f\u{200b} y)"));
    assert!(run.err.contains("<stdin>:2: `f\\u{200b}`") && run.code == Some(1), "{}", run.err);
}
