//! The translation, from text to text.

use super::{Options, translate};

const REAL: Options = Options { real: true, assume_local: false };
const LOCAL: Options = Options { real: false, assume_local: true };

fn script(text: &str, options: Options) -> Vec<String> {
    let commands = translate(text.as_bytes(), options).unwrap_or_else(|error| panic!("{error} in {text}"));
    commands.iter().map(|command| String::from_utf8_lossy(command.text()).into_owned()).collect()
}

/// The asserted formulas, with a blank between them.
fn asserted(text: &str, options: Options) -> String {
    let lines = script(text, options);
    let formulas: Vec<&str> =
        lines.iter().filter_map(|line| line.strip_prefix("(assert ")?.strip_suffix(')')).collect();
    formulas.join(" ")
}

fn assert_table(header: &str, options: Options, table: &[(&str, &str)]) {
    for (text, expected) in table {
        assert_eq!(asserted(&format!("{header} {text}"), options), *expected, "{text}");
    }
}

#[test]
fn a_script_runs_from_its_logic_to_its_check_and_keeps_source_lines() {
    let text = b"% caf\xe9\r\nExtension_functions:={(f', 1)}\r\nClauses :=\r (FORALL x).\n f'(x) > x;\nQuery := c = _1";
    let commands = translate(text, Options::default()).unwrap();
    let found: Vec<(u32, &str)> = commands.iter().map(|c| (c.line, str::from_utf8(c.text()).unwrap())).collect();
    let expected = [
        (1, "(set-logic UFLIA)"),
        (2, "(declare-fun |f'| (Int) Int)"),
        (6, "(declare-fun c () Int)"),
        (4, "(assert (forall ((x Int)) (< x (|f'| x))))"),
        (6, "(assert (= c 1))"),
        (6, "(check-sat)"),
    ];
    assert_eq!(found, expected);
}

#[test]
fn clauses_and_formulas() {
    assert_table(
        "Relations := {(A, 0), (B, 0), (C, 0), (D, 0)} Formulas :=",
        Options::default(),
        &[
            ("A, B --> C, D;", "(=> (and A B) (or C D))"),
            ("--> A, B; C, D -->; -->;", "(or A B) (not (and C D)) false"),
            ("{A} OR B --> C;", "(or A (=> B C))"),
            ("{AND(A, B)} --> OR(C, NOT(D));", "(=> (and A B) (or C (not D)))"),
            ("{A} --> --> B, C;", "(=> A (or B C))"),
            ("((A --> B) <--> NOT(C))", "(= (=> A B) (not C))"),
            ("(FORALL x). P[x] --> A;", "(forall ((x Element)) (=> (P x) A))"),
            ("((FORALL x). P[x] --> P[x]);", "(=> (forall ((x!1 Element)) (P x!1)) (P x))"),
            ("(FORALL x). (FORALL y, z). P[x, z];", "(forall ((x Element) (z Element)) (P x z))"),
            ("(FORALL x). (EXISTS x). P[x];", "(exists ((x Element)) (P x))"),
            ("A Query := B", "A B"),
        ],
    );
}

#[test]
fn terms() {
    assert_table(
        "Extension_functions := {(a, 1)} Query :=",
        Options::default(),
        &[
            ("x - y - z * _2 = -x", "(= (- (- x y) (* z 2)) (- x))"),
            ("(x + y) * 2 >= minus(x, plus(y, z))", "(<= (- x (+ y z)) (* (+ x y) 2))"),
            ("x / _2 < _0.25", "(< (/ (to_real x) 2.0) (/ 1.0 4.0))"),
            ("x = _123456789012345678901234567890", "(= x 123456789012345678901234567890)"),
            ("write(update(a, i, x), j, y)(k) = z", "(= (ite (= k j) y (ite (= k i) x (a k))) z)"),
            ("x - _-1 = -_-2 * a(_-3)", "(= (+ x 1) (* 2 (a (- 3))))"),
            ("_-0.5 < x", "(< (- (/ 1.0 2.0)) (to_real x))"),
            ("x = y Interval := _-1 <= x", "(<= (- 1) x) (<= (- 1) y) (= x y)"),
            ("abs = and", "(= abs! and!)"),
            ("x / _2 = y Base_functions := {(/, 2, 0, int)}", "(= (div x 2) y)"),
            ("plus(x, y) = x Extension_functions := {(plus, 2)}", "(= (plus x y) x)"),
        ],
    );
}

#[test]
fn sorts_that_are_not_declared() {
    let header =
        "Extension_functions := {(f, 1), (r, 1, 1, real), (n, 1, 1, int), (on, 1, 1, bool), (g, 1, 1, free#2)}";
    assert_table(
        &format!("{header} Constants := {{(e, real)}} Clauses :="),
        Options::default(),
        &[
            ("r(c) = e", "(= (r (to_real c)) e)"),
            ("(FORALL x). r(x + _1) > _0", "(forall ((x Real)) (< 0.0 (r (+ x 1.0))))"),
            ("(FORALL x). r(x) = n(x)", "(forall ((x Int)) (= (r (to_real x)) (to_real (n x))))"),
            ("(FORALL x). x < e --> f(x) = x", "(forall ((x Int)) (=> (< (to_real x) e) (= (f x) x)))"),
            ("(EXISTS x). x < e", "(exists ((x Real)) (< x e))"),
            ("(FORALL x). P[x]; P[e]", "(forall ((x Real)) (P x)) (P e)"),
            ("(FORALL x). f(g(x)) = x", "(forall ((x Free2)) (= (f (g x)) x))"),
            ("on(_2) = _1; on(_3) = _0; on(_4); on(_5) = false", "(on 2) (not (on 3)) (on 4) (not (on 5))"),
        ],
    );
    assert_eq!(asserted("Query := c < _1", REAL), "(< c 1.0)");
    assert_eq!(asserted("Base_functions := {(+, 2, 0, real)} Query := c < _1", Options::default()), "(< c 1.0)");
    assert_eq!(script("Query := c = d", Options::default())[..2], ["(set-logic QF_UF)", "(declare-sort Element 0)"]);
}

#[test]
fn an_interval_confines_constants_values_and_variables() {
    assert_table(
        "Extension_functions := {(f, 1)} Interval :=",
        Options::default(),
        &[
            ("0 < x <= 5; Query := c = c", "(< 0 c) (<= c 5) true"),
            ("x < 5; Formulas := (EXISTS y). P[y]", "(exists ((y Int)) (and (< y 5) (P y)))"),
            (
                "2 <= x; Clauses := (FORALL y). P[y] --> f(y) = y",
                "(forall ((x Int)) (<= 2 (f x))) (forall ((y Int)) (=> (and (<= 2 y) (P y)) (= (f y) y)))",
            ),
        ],
    );
}

#[test]
fn pointers_that_are_followed_are_not_null() {
    assert_table(
        "Extension_functions := {(n, 1, 1, pointer)} Formulas :=",
        Options::default(),
        &[
            ("(FORALL p). n(n(p)) = p", "(forall ((p Pointer)) (or (= p null) (= (n p) null) (= (n (n p)) p)))"),
            ("(FORALL p). n(p) = p --> p = null", "(forall ((p Pointer)) (or (= p null) (not (= (n p) p))))"),
            ("(FORALL p). NOT(n(p) = n(p))", "(forall ((p Pointer)) (or (= p null) (not (= (n p) (n p)))))"),
            ("(FORALL p). R[p, n(c)]; R[null, c]", "(forall ((p Pointer)) (R p (n c))) (R null c)"),
            ("(FORALL p). AND(R[p], R[n(p)])", "(forall ((p Pointer)) (and (R p) (or (= p null) (R (n p)))))"),
            ("NOT((FORALL p). R[n(p)])", "(not (forall ((p Pointer)) (R (n p))))"),
            ("NOT((EXISTS p). R[n(p)])", "(not (exists ((p Pointer)) (and (not (= p null)) (R (n p)))))"),
        ],
    );
    let two = "Extension_functions := {(n, 1, 1, pointer#1, pointer#2)} Query := n(null) = null";
    assert_eq!(asserted(two, Options::default()), "(= (n null!Pointer1) null!Pointer2)");
}

#[test]
fn a_numbered_null_is_that_of_its_sort() {
    let two = "Extension_functions := {(n, 1, 1, pointer#1, pointer#2)}";
    assert_table(
        two,
        Options::default(),
        &[
            ("Query := n(null_1) = null_2", "(= (n null!Pointer1) null!Pointer2)"),
            ("Query := a = null_2", "(= a null!Pointer2)"),
            ("Query := a = null_2 Constants := {(null_2, pointer#2)}", "(= a null!Pointer2)"),
            ("Query := a = null_2 Base_functions := {(null_2, 0, 0, pointer#2)}", "(= a null!Pointer2)"),
            ("Query := a = null_2 Constants := {(null_2, int)}", "(= a null_2)"),
        ],
    );
    assert_eq!(asserted("Constants := {(a, pointer)} Query := a = null_1", Options::default()), "(= a null)");
    assert_eq!(asserted("Query := a = null_1", Options::default()), "(= a null_1)");
}

#[test]
fn marks_name_the_highest_level() {
    assert_table(
        "Base_functions := {(b, 1)} Extension_functions := {(f, 1), (g, 1, 2), (h', 1, 2), (k, 1, 1, pointer, int)}",
        LOCAL,
        &[
            ("Base := (FORALL x). b(x) = x", "(forall ((x Int)) (= (b x) x))"),
            ("Clauses := (FORALL x). g(x) = h'(f(x))", "(! (forall ((x Int)) (= (g x) (|h'| (f x)))) :local (g |h'|))"),
            ("Clauses := (FORALL x). f(x) = g(c)", "(! (forall ((x Int)) (= (f x) (g c))) :local (f))"),
            (
                "Stable := 2; Clauses := (FORALL x). g(x) = x",
                "(! (forall ((x Int)) (= (g x) x)) :local (g) :stable true)",
            ),
            (
                "Clauses := (FORALL p). k(p) = c",
                "(! (forall ((p Pointer)) (or (= p null) (= (k p) c))) :local (k) :stable true)",
            ),
        ],
    );
}

#[test]
fn errors_say_where_and_what_was_expected() {
    let header = "Extension_functions := {(f, 1, 1, int), (g, 1), (n, 1, 1, pointer)} Relations := {(R, 1)}\n";
    for (text, expected) in [
        ("Axioms := a = b", "2:1: expected a section (Base_functions,"),
        ("Query a = b", "2:7: expected `:=`, found `a`"),
        ("Query := a = b c = d", "2:16: expected `;`, found `c`"),
        ("Query := a = b, c = d;", "2:22: expected `,` or `-->`, found `;`"),
        ("Query := f(a % open\n\n", "2:13: expected `,` or `)`, found the end of the file"),
        ("Query := a != b", "2:12: expected a name, a numeral or an operator, found `!`; write"),
        ("Query := a \u{2264} b", "2:12: expected a name, a numeral or an operator, found a character that"),
        ("Query := _a = b", "2:10: expected digits after `_`"),
        ("Query := a = ;", "2:14: expected a term or a formula, found `;`"),
        ("Query := g(a);", "2:10: expected a formula"),
        ("Query := g(R[a]) = a;", "2:12: expected a term, found a formula"),
        ("Query := (FORALL x). R[x];", "2:10: expected a ground clause"),
        ("Clauses := (FORALL x) R[x];", "2:23: expected `.`, found `R`"),
        ("Clauses := {R[a]} R[b];", "2:19: expected `OR` or `-->`"),
        ("Formulas := NOT((FORALL x). R[x] --> R[a]);", "2:34: expected parentheses that show"),
        ("Query := h(a) = a", "2:10: expected a declared function; add `h`"),
        ("Query := f(a, b) = a", "2:10: expected 1 argument for `f`, found 2"),
        ("Query := g(a, b) = g(a)", "2:20: expected 2 arguments for `g`, found 1"),
        ("Query := g = a", "2:10: expected 1 argument for `g`, found 0"),
        ("Query := R(a)", "2:10: expected square brackets"),
        ("Query := g[a]", "2:10: expected parentheses"),
        ("Query := a = a(b)", "2:14: expected no arguments after the constant `a`"),
        ("Query := n(a) = f(b)", "2:17: expected a term of sort pointer, found a number"),
        ("Query := f(null) = a", "2:12: expected a number, found a pointer"),
        ("Query := n(null_2) = a", "2:12: expected a declaration that mentions pointer#2"),
        ("Constants := {(null_1, pointer#2)}", "2:16: expected the sort pointer#1 for its null `null_1`"),
        ("Query := a = _-b", "2:14: expected digits after `_`"),
        ("Query := f(_0.5) = a", "2:12: expected a term of sort int, found a term of sort real"),
        ("Query := write(g, a, b) = a", "2:10: expected an index after `write(...)`"),
        ("Query := write(g, a)(b) = a", "2:16: expected three arguments"),
        ("Query := write(_1, a, a)(b) = a", "2:16: expected the name of a function"),
        ("Constants := {(c, float)}", "2:19: expected a sort"),
        ("Constants := {(g, int)}", "2:16: expected a new name, but line 1 declares `g`"),
        ("Relations := {(S, 99999999999)}", "2:19: expected an arity"),
        ("Interval := 1 <= x < 1;", "2:13: expected an interval that is not empty"),
        ("Interval := 0 < x < 1; Query := a = b", "2:13: expected an interval that holds an integer"),
        ("Interval := x >= 0;", "2:15: expected `<` or `<=`"),
    ] {
        let error = translate(format!("{header}{text}").as_bytes(), Options::default()).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    const DEPTH: usize = 20_000;
    let header = "Extension_functions := {(f, 1), (n, 1, 1, pointer)} Formulas := (FORALL x).";
    for (before, open, inner, close, after) in [
        ("", "(", "x = a", ")", ""),
        ("", "NOT(", "n(x) = a", ")", ""),
        ("", "(n(x) = a <--> ", "n(x) = b", ")", ""),
        ("", "(EXISTS y). (FORALL z). ", "R[x, y, z]", "", ""),
        ("a = ", "f(", "x", ")", ""),
        ("a = ", "- ", "x", "", ""),
        ("a = ", "", "x", " + x", ""),
        ("a = ", "write(", "f", ", a, b)", "(x)"),
    ] {
        let start = format!("{header} {before}{}", open.repeat(DEPTH));
        let text = format!("{start}{inner}{}{after}", close.repeat(DEPTH));
        assert!(asserted(&text, LOCAL).contains("(forall ((x "), "{open}");
        assert!(translate(start.as_bytes(), LOCAL).unwrap_err().cause.ends_with("the end of the file"), "{open}");
    }
}

#[test]
fn damaged_files_are_translated_or_refused_at_a_place_inside_them() {
    let files = [
        include_str!("../../tests/loc/two_pointer_sorts_unsat.loc"),
        include_str!("../../tests/loc/priorities_unsat.loc"),
        include_str!("../../tests/loc/ground_formulas_unsat.loc"),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for file in files {
        let tokens = super::lexer::tokens(file).unwrap();
        for _ in 0..1000 {
            let mut words: Vec<&str> = tokens.iter().map(|token| token.text).collect();
            let (target, source) = (random.usize(..words.len()), random.usize(..words.len()));
            words[target] = words[source];
            let text = words.join(" ");
            match translate(text.as_bytes(), LOCAL) {
                Ok(commands) => assert_eq!(commands.last().unwrap().text(), b"(check-sat)"),
                Err(error) => assert!(error.line == 1 && error.column as usize <= text.len() + 1, "{error}"),
            }
        }
    }
}
