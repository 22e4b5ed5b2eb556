//! The manual's examples run, and print what it shows.

use crate::common::*;
use assert_cmd::Command;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|end| end == "md")).chain([root().join("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split(&format!("```{language}\n")).skip(1).map(|rest| rest.split("```").next().unwrap()).collect()
}

#[test]
fn console_blocks_show_the_real_output() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["examples", "tests"] {
        std::os::unix::fs::symlink(root().join(name), folder.path().join(name)).unwrap();
    }
    let binaries = Path::new(LTE_PREP).parent().unwrap().to_owned();
    let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    let mut count = 0;
    for (page, text) in pages() {
        for example in blocks(&text, "console").into_iter().flat_map(|block| block[2..].split("\n$ ")) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let run = finish(Command::new("sh").args(["-c", line]).current_dir(folder.path()).env("PATH", &path), "");
            assert_eq!(run.out.trim_end(), shown.trim_end(), "{}: {line}\n{}", page.display(), run.err);
            count += 1;
        }
    }
    assert!(count >= 10);
}

#[test]
fn each_example_of_a_class_is_in_that_class() {
    let page = fs::read_to_string(root().join("docs/classes.md")).unwrap();
    let sections: Vec<&str> = page.split("\n## ").skip(1).filter(|section| section.contains("```smt2")).collect();
    assert!(sections.len() >= 10);
    for section in sections {
        let class = section.lines().next().unwrap().to_lowercase();
        let text = output(LTE_PREP, &["explain"], blocks(section, "smt2")[0]).to_lowercase();
        assert!(text.contains(&format!("class      {class}\n")) && !text.contains(": not "), "{class}\n{text}");
    }
}

#[test]
fn links_lead_somewhere() {
    for (page, text) in pages() {
        let targets = text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for target in targets.filter(|target| !target.is_empty() && !target.starts_with("http")) {
            assert!(page.parent().unwrap().join(target).exists(), "{}: {target}", page.display());
        }
    }
}

#[test]
fn completions_and_the_man_page_know_the_options() {
    for args in [&["completions", "bash"][..], &["completions", "zsh"], &["completions", "fish"], &["man"]] {
        let text = filter(args, "");
        assert!(text.contains("solve") && text.contains("strict") && text.contains("emit"), "{args:?}");
    }
}
