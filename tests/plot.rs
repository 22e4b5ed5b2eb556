//! `lte-prep solve --plot`: the pictures are read back as XML.

use assert_cmd::Command;
use predicates::str::contains;
use std::fs;
use std::path::Path;

fn solve(script: &str, plot: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lte-prep"));
    command.args(["solve", "--timeout", "30", "--plot"]).arg(plot).write_stdin(script);
    command
}

struct Picture {
    texts: Vec<String>,
    /// The number of points of each piece of a curve.
    strokes: Vec<usize>,
    arrows: usize,
}

impl Picture {
    fn of(script: &str) -> Picture {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.svg");
        solve(script, &path).assert().success().stdout(predicates::str::starts_with("sat\n"));
        let svg = fs::read_to_string(path).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let all = |tag: &'static str| document.descendants().filter(move |node| node.has_tag_name(tag));
        let size = |name: &str| document.root_element().attribute(name).unwrap().parse::<f64>().unwrap();
        assert!(size("width") < 4000.0 && size("height") < 20_000.0 && !svg.contains("NaN"), "{svg}");
        let curves = all("polyline").filter(|line| line.attribute("stroke-width") == Some("2"));
        Picture {
            texts: all("text").map(|node| node.text().unwrap_or_default().to_owned()).collect(),
            strokes: curves.map(|line| line.attribute("points").unwrap().split(' ').count()).collect(),
            arrows: all("polygon").count(),
        }
    }

    fn shows(&self, expected: &[&str]) {
        for text in expected {
            assert!(self.texts.iter().any(|shown| shown.contains(text)), "no `{text}` in {:?}", self.texts);
        }
    }
}

fn monotone(sort: &str, facts: &str) -> String {
    format!(
        "(declare-fun f ({sort}) {sort})(declare-const a {sort})
        (assert (forall ((x {sort}) (y {sort})) (=> (<= x y) (<= (f x) (f y))))){facts}(check-sat)"
    )
}

#[test]
fn a_continuous_function_is_one_curve_with_named_points() {
    let picture = Picture::of(include_str!("../examples/counterexample.smt2"));
    picture.shows(&["f : Real → Real", "f(a) = 3", "f(b) = 9", "f(0) = 0", "Total model"]);
    assert_eq!(picture.strokes.len(), 1);
}

#[test]
fn a_jump_is_not_joined() {
    let script = "(declare-fun f (Real) Real)(assert (forall ((x Real)) (= (f x) (ite (< x 1.0) 0.0 5.0))))(check-sat)";
    assert_eq!(Picture::of(script).strokes, [2, 2]);
}

#[test]
fn numbers_of_any_size_are_drawn() {
    let huge = format!("1{}.0", "0".repeat(400));
    let facts = format!("(assert (= a (- (/ 1.0 3.0))))(assert (= (f a) (- 2.5)))(assert (= (f 7.0) {huge}))");
    Picture::of(&monotone("Real", &facts)).shows(&["f(a) = -2.5", "-1/3", "f(7) = 1e400"]);
    let facts = format!("(assert (= a 1{}))(assert (< (f a) (f (+ a 2))))", "0".repeat(30));
    Picture::of(&monotone("Int", &facts)).shows(&["arguments count from"]);
}

#[test]
fn crowded_points_are_spread() {
    let facts = "(assert (= a 80001))(assert (= (f 0) 1))(assert (= (f 80000) 2))(assert (= (f a) 3))";
    Picture::of(&monotone("Int", facts)).shows(&["not to scale", "f(80000) = 2", "f(a) = 3"]);
}

#[test]
fn no_point_and_hundreds_of_points_are_drawn() {
    assert_eq!(Picture::of(&monotone("Real", "")).strokes.len(), 1);
    let facts: String = (0..200).map(|n| format!("(assert (= (f {n}) {}))", n * n)).collect();
    let picture =
        Picture::of(&format!("(declare-fun f (Int) Int)(declare-const a Int)(assert (= a 7)){facts}(check-sat)"));
    assert!(picture.texts.len() < 40 && picture.texts.iter().filter(|text| *text == "a").count() == 2);
}

#[test]
fn many_functions_end_in_a_remark() {
    let script: String = (0..70).map(|n| format!("(declare-fun f{n} (Int) Int)(assert (= (f{n} 0) {n}))")).collect();
    Picture::of(&(script + "(check-sat)")).shows(&["f59(0) = 59", "10 more symbols"]);
}

#[test]
fn an_array_is_cells_that_constants_point_at() {
    let picture = Picture::of(
        "(declare-const s (Array Int Int))(declare-const i Int)(declare-const j Int)
        (assert (and (= i 3) (= j 40) (= (select s i) 111) (= (select s j) 222)))(check-sat)",
    );
    picture.shows(&["s : Array Int Int", "111", "222", "…"]);
    assert_eq!(picture.arrows, 2);
}

#[test]
fn pointers_are_nodes_and_arrows() {
    let picture = Picture::of(include_str!("cases/papers/pointers_sat.smt2"));
    picture.shows(&["null, a", "priority = 5", "priority = 6", "prev"]);
    assert!(picture.arrows >= 2);
}

#[test]
fn other_functions_are_tables() {
    let script = "(declare-fun p (Int Bool) Bool)(assert (p 4 false))(assert (not (p 5 true)))(check-sat)";
    Picture::of(script).shows(&["p : Int × Bool → Bool", "p(4, false)", "p(5, true)", "otherwise"]);
}

#[test]
fn a_partial_model_says_so_and_has_no_curve() {
    let picture = Picture::of(
        "(declare-fun f (Int) Int)(declare-const a Int)(assert (= a 5))(assert (> (f a) 0))
        (assert (forall ((x Int))
          (! (=> (> x 0) (and (<= (* (f x) (f x)) x) (< x (* (+ (f x) 1) (+ (f x) 1))))) :local true)))(check-sat)",
    );
    picture.shows(&["Partial model"]);
    assert!(picture.strokes.is_empty());
}

#[test]
fn names_stay_text() {
    let long = "n".repeat(5000);
    let script = format!(
        "(declare-fun |<g>&\"'| (Int) Int)(declare-const |a\u{1}\nb| Int)(declare-const {long}7 Int)
        (assert (= (|<g>&\"'| |a\u{1}\nb|) {long}7))(check-sat)"
    );
    Picture::of(&script).shows(&["<g>&\"' : Int → Int", "a\\u{1}\\nb", "n…nnnnnnnn7"]);
}

#[test]
fn without_a_model_there_is_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.svg");
    solve("(assert false)(check-sat)", &path).assert().success().stdout("unsat\n").stderr(contains("no model to draw"));
    assert!(!path.exists());
}

#[test]
fn the_input_is_not_overwritten_and_a_failed_write_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("problem.smt2");
    fs::write(&path, "(check-sat)").unwrap();
    solve("", &path).arg(&path).assert().code(1).stderr(contains("would overwrite the input"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "(check-sat)");
    solve("(check-sat)", &folder.path().join("missing/model.svg")).assert().code(1).stderr(contains("cannot write"));
}
