//! Each condition of the gate has a trap here: hints that would give a wrong verdict without it.

use super::hints::*;
use super::*;
use crate::smtlib::Command;
use crate::smtlib::token::members;
use crate::solver::work::millis;
use std::path::Path;

const SOLVERS: [&str; 3] = ["z3", "cvc5", "yices"];

/// The commands are numbered from 0.
fn text(script: &str) -> Text {
    let list = format!("({script})");
    let commands = members(list.as_bytes()).into_iter().map(|command| Command::new(command.to_vec(), 0, 1));
    Text { commands: commands.enumerate().collect(), ..Text::default() }
}

fn gate(solver: &str) -> Gate {
    Gate::new(&Program::named(Path::new(solver)).unwrap())
}

/// The place of the variable that is written so, as in `(x Int)`.
fn place(script: &str, var: &str) -> Place {
    let found = text(script).commands.into_iter().find_map(|(serial, command)| {
        let (before, _) = str::from_utf8(command.text()).unwrap().split_once(var)?;
        Some(vec![(serial, before.matches('(').count() as u32)])
    });
    found.unwrap()
}

/// Every assertion, with these instances.
fn proof(script: &str, instances: &[&[(&str, &str)]]) -> Proof {
    let binding = |&(var, term): &(&str, &str)| (place(script, var), Value::Term(term.to_owned()));
    let instances = Vec::from_iter(instances.iter().map(|bindings| Instance(bindings.iter().map(binding).collect())));
    let premise = |statement| Premise { statement, instances: instances.clone(), is_whole: false };
    let premises = text(script).assertions().into_iter().map(premise).collect();
    Proof { refutation: Refutation { premises, ..Refutation::default() }, ..Proof::default() }
}

fn witness(script: &str, var: &str, symbol: &str, args: &[&str]) -> Witness {
    Witness {
        place: place(script, var),
        symbol: symbol.into(),
        args: args.iter().map(|arg| place(script, arg)).collect(),
    }
}

fn constant(name: &str) -> Symbol {
    Symbol { name: name.into(), params: Vec::new(), result: "Int".into() }
}

fn refutes(script: &str, proof: &Proof) -> bool {
    gate("z3").refutation(&text(script), proof, None, &Arc::default()).is_ok()
}

fn model(printed: &str) -> Model {
    Model { printed: format!("({printed})"), ..Model::default() }
}

fn satisfies(solver: &str, script: &str, model: &Model) -> bool {
    let checked = gate(solver).model(&text(script), model, millis(2000), &Arc::default());
    checked.is_ok_and(|checked| checked.certificate.is_some())
}

const POSITIVE: &str = "(declare-fun f (Int) Int)(declare-const a Int)(assert (forall ((x Int)) (> (f x) 0)))";

#[test]
fn the_right_instance_passes_and_a_damaged_one_does_not() {
    let script = format!("{POSITIVE}(assert (< (f a) 0))");
    for solver in SOLVERS {
        let passes = |term| {
            gate(solver).refutation(&text(&script), &proof(&script, &[&[("(x Int)", term)]]), None, &Arc::default())
        };
        assert!(passes("a").unwrap().certificate.contains("; the axiom at line 1, with x := a\n"), "{solver}");
        assert!(matches!(passes("(+ a 1)"), Err(Refusal::Unconfirmed(_))), "{solver}");
    }
}

#[test]
fn no_instance_refutes_a_satisfiable_script() {
    let traps: [(&str, &[(&str, &str)]); 7] = [
        // A value of another sort.
        ("(assert (forall ((x Int)) (distinct (* 2 x) 1)))", &[("(x Int)", "0.5")]),
        ("(declare-sort U 0)(assert (forall ((u U) (v U)) (= u v)))", &[("(u U)", "0"), ("(v U)", "1")]),
        // A quantifier that is not universal where it stands.
        ("(assert (not (forall ((x Int)) (= x 0))))", &[("(x Int)", "0")]),
        ("(assert (=> (forall ((x Int)) (= x 0)) false))", &[("(x Int)", "0")]),
        ("(assert (= false (forall ((x Int)) (= x 0))))", &[("(x Int)", "0")]),
        // More than a term.
        (POSITIVE, &[("(x Int)", "a)) true)) (assert false) (assert (let ((x (+ a")]),
        // A name that a definition means globally, and its caller binds.
        (
            "(declare-const a Int)(assert (= a 0))(define-fun p ((z Int)) Bool (exists ((y Int)) (= a 0)))
             (assert (forall ((a Int) (b Bool)) (p a)))",
            &[("(b Bool)", "true"), ("(a Int) (b", "1")],
        ),
    ];
    for (script, bindings) in traps {
        assert!(!refutes(script, &proof(script, &[bindings])), "{script}");
    }
}

#[test]
fn a_variable_does_not_outlive_its_instance() {
    let script = "(declare-const x Int)(assert (forall ((x Int) (y Int)) (<= x (+ x (* 0 y)))))(assert (= x 5))";
    let proof = proof(script, &[&[("(x Int) (y", "1"), ("(y Int)", "2")]]);
    for solver in SOLVERS {
        assert!(gate(solver).refutation(&text(script), &proof, None, &Arc::default()).is_err(), "{solver}");
    }
}

#[test]
fn a_closure_is_the_least_transitive_relation() {
    let holds = |claim: &str| {
        let script = format!(
            "(declare-sort U 0)(declare-fun r (U U) Bool)(declare-const a U)(declare-const c U)(assert {claim})"
        );
        let printed = "(declare-fun U!0 () U)(declare-fun U!1 () U)(declare-fun U!2 () U)(define-fun a () U U!0)(define-fun c () U U!2)
            (define-fun r ((x U) (y U)) Bool (or (and (= x U!0) (= y U!1)) (and (= x U!1) (= y U!2))))";
        satisfies("z3", &script, &Model { is_solvers: true, ..model(printed) })
    };
    assert!(holds("((_ transitive-closure r) a c)"));
    assert!(!holds("(not ((_ transitive-closure r) a c))") && !holds("((_ transitive-closure r) c a)"));
}

#[test]
fn a_witness_is_new_belongs_to_one_variable_and_depends_on_all_that_it_must() {
    let with = |script: &str, instances: &[&[(&str, &str)]], witnesses: Vec<Witness>| {
        refutes(script, &Proof { witnesses, ..proof(script, instances) })
    };
    let script = format!("{POSITIVE}(assert (exists ((y Int)) (< (f y) 0)))");
    assert!(with(&script, &[&[("(x Int)", "w!0")]], vec![witness(&script, "(y Int)", "w!0", &[])]));

    let script = "(assert (exists ((y Int)) (= y 0)))(assert (exists ((z Int)) (= z 1)))";
    assert!(!with(script, &[], vec![witness(script, "(y Int)", "w!0", &[]), witness(script, "(z Int)", "w!0", &[])]));
    let script = "(declare-const w!0 Int)(assert (= w!0 1))(assert (exists ((y Int)) (= y 0)))";
    assert!(!with(script, &[], vec![witness(script, "(y Int)", "w!0", &[])]));
    for body in ["(exists ((y Int)) (= y x))", "(let ((t x)) (exists ((y Int)) (= y t)))"] {
        let script = format!("(assert (forall ((x Int)) {body}))");
        let instances: &[&[(&str, &str)]] = &[&[("(x Int)", "0")], &[("(x Int)", "1")]];
        assert!(!with(&script, instances, vec![witness(&script, "(y Int)", "w!0", &[])]), "{body}");
    }
    // The hint calls it an integer.
    let script = "(assert (exists ((y Real)) (= y 0.5)))";
    let witnesses = vec![witness(script, "(y Real)", "w!0", &[])];
    assert!(!refutes(script, &Proof { witnesses, symbols: vec![constant("w!0")], ..proof(script, &[]) }));
}

#[test]
fn a_choice_comes_after_all_that_it_speaks_of() {
    let last_true = |formula: &str, to: &str| Choice::LastTrue {
        symbol: "w!0".into(),
        var: "n".into(),
        formula: formula.into(),
        from: "0".into(),
        to: to.into(),
    };
    let with = |script: &str, instances: &[&[(&str, &str)]], choices: Vec<Choice>| {
        let mut proof = proof(script, instances);
        proof.refutation.choices = choices;
        refutes(script, &proof)
    };
    let script = "(declare-fun p (Int) Bool)(declare-const b Int)(assert (and (p 0) (< 0 b) (not (p b))))
        (assert (forall ((k Int)) (=> (p k) (p (+ k 1)))))";
    assert!(with(script, &[&[("(k Int)", "w!0")]], vec![last_true("(p n)", "b")]));
    assert!(!with("(assert true)", &[], vec![last_true("(<= n (ite (= w!0 0) 1 0))", "5")]));
    assert!(!with("(assert true)", &[], vec![last_true("(<= n 1)", "5"), last_true("(<= n 2)", "5")]));
}

#[test]
fn a_lemma_is_proved_at_arbitrary_points_from_earlier_ones() {
    let script = format!("{POSITIVE}(assert (= (f a) 1))");
    let with = |script: &str, body: &str, points: [&str; 2], own: Vec<(usize, Vec<String>)>| {
        let vars = ["u", "v"].map(|var| (var.to_owned(), "Int".to_owned())).to_vec();
        let mut lemma = proof(script, &[&[("(x Int)", points[0])]]).refutation;
        lemma.lemmas = own;
        let lemmas = vec![Lemma { vars, body: body.into(), points: points.map(String::from).to_vec(), proof: lemma }];
        let mut whole = Proof { lemmas, ..proof(script, &[]) };
        whole.refutation.lemmas =
            vec![(0, vec!["a".into(), "(+ a 1)".into()]), (0, vec!["(+ a 1)".into(), "a".into()])];
        refutes(script, &whole)
    };
    let points = ["p!0", "p!1"];
    assert!(with(&format!("{POSITIVE}(assert (< (f a) 0))"), "(>= (f u) 0)", points, Vec::new()));
    assert!(!with(&script, "(> (f u) 1)", points, Vec::new()));
    assert!(!with(&script, "(> (f u) 1)", points, vec![(0, points.map(String::from).to_vec())]));
    assert!(!with(&script, "(= u v)", ["p!0", "p!0"], Vec::new()));
    assert!(!with(&script, "(= u p!0)", points, Vec::new()));
    assert!(!with(&script, "(= u a)", ["a", "p!1"], Vec::new()));
}

#[test]
fn nothing_changes_what_the_text_means() {
    let script = "(declare-const x (_ BitVec 4))(assert (distinct (bvudiv x #x0) #xf))";
    let with = |name: &str| {
        refutes(script, &Proof { options: Some(vec![(name.into(), "true".into())]), ..proof(script, &[]) })
    };
    assert!(with("smt.mbqi") && !with("rewriter.hi_div0"));
    for script in [
        // The first call is of the function on reals.
        "(declare-fun f (Real) Int)(assert (= (f 1) 0))(declare-fun f (Int) Int)(assert (= (f 1) 1))",
        "(define-sort I () Int)(declare-fun f (Real) Int)(assert (= (f 1) 0))(declare-fun f (I) Int)(assert (= (f 1) 1))",
        "(declare-const a Int)(assert (! (> a 0) :named n))(define-fun g ((a Int)) Bool n)(assert (g 0))",
    ] {
        assert!(!refutes(script, &proof(script, &[])), "{script}");
    }
    // The arrays differ at no integer.
    let script = "(declare-const a (Array Real Int))(declare-const b (Array Real Int))
        (assert (= b (store a 0.5 (+ 1 (select a 0.5)))))";
    let mut proof = Proof { symbols: vec![constant("w!0")], ..proof(script, &[]) };
    for index in ["Int", "Real"] {
        let [symbol, left, right, index, element] = ["w!0", "a", "b", index, "Int"].map(String::from);
        proof.refutation.choices = vec![Choice::Difference { symbol, left, right, index, element }];
        assert!(!refutes(script, &proof));
    }
}

#[test]
fn the_right_model_passes_and_a_damaged_one_does_not() {
    let script = "(declare-sort U 0)(declare-fun g (U) Int)(declare-const u U)
        (assert (forall ((v U)) (> (g v) 0)))(assert (= (g u) 2))";
    let with = |other: &str| {
        model(&format!(
            "(declare-fun U!0 () U)(declare-fun U!1 () U)(define-fun u () U U!0)(define-fun g ((v U)) Int (ite (= v U!0) 2 {other}))"
        ))
    };
    for solver in SOLVERS {
        assert!(satisfies(solver, script, &with("1")) && !satisfies(solver, script, &with("0")), "{solver}");
    }
}

#[test]
fn no_model_satisfies_an_unsatisfiable_script() {
    let traps = [
        ("(declare-const n Int)(assert (< 0 n 1))", "(define-fun n () Real 0.5)"),
        ("(assert (< (abs 1) 0))", "(define-fun abs ((x Int)) Int (- 1))"),
        ("(assert false)", "(assert false)"),
        ("(assert (> pi 4.0))(declare-const pi Real)", "(define-fun pi () Real 5.0)"),
        ("(assert (not ((_ partial-order 0) 1 1)))", "(define-fun (_ partial-order 0) ((x Int) (y Int)) Bool (< x y))"),
        ("(define-fun one () Int 1)(assert (= one 2))", "(define-fun one () Int 2)"),
        ("(define-fun-rec f ((n Int)) Int (+ 1 (f n)))", ""),
        ("(assert (forall ((n Int)) (< n 5)))", "(declare-fun Int!0 () Int)"),
        (
            "(declare-fun f (Int) Int)(declare-fun f (Real) Int)(assert (forall ((n Int)) (< (f n) (f n))))",
            "(define-fun f ((x Real)) Int 0)",
        ),
    ];
    for (script, printed) in traps {
        assert!(!satisfies("z3", script, &model(printed)), "{script}");
    }
    let committed = |script: &str, commitments: &[&str]| {
        satisfies(
            "z3",
            script,
            &Model { commitments: commitments.iter().map(|&text| text.into()).collect(), ..model("") },
        )
    };
    assert!(committed("(assert (= (div 1 0) 7))", &["(= (div 1 0) 7)"]));
    assert!(!committed("(assert false)", &["(= (div 1 1) 7)"]));
}

fn recursive(body: &str, param: &str, measure: Measure) -> Model {
    let termination =
        Termination { function: "f".into(), params: vec![("n".into(), param.into())], measures: vec![measure] };
    Model { terminations: vec![termination], ..model(&format!("(define-fun-rec f ((n {param})) Int {body})")) }
}

#[test]
fn a_recursion_has_to_end() {
    let ends = |body: &str| {
        let script = format!("(declare-fun f (Int) Int)(assert (forall ((n Int)) (= (f n) {body})))");
        satisfies("z3", &script, &recursive(body, "Int", Measure::Number("n".into())))
    };
    assert!(ends("(ite (<= n 0) 0 (+ 1 (f (- n 1))))") && ends("(let ((t (f (- n 1)))) (ite (<= n 0) 0 t))"));
    for body in [
        "(+ 1 (f n))",
        "(+ 1 (f (- n 1)))",
        "(ite (<= n 0) (f n) 0)",
        "(ite (<= n 0) 0 (let ((n (+ n 1))) (f (- n 1))))",
    ] {
        assert!(!ends(body), "{body}");
    }
    let ends = |body: &str| {
        let script = "(declare-datatypes ((N 0)) (((zero) (succ (pred N)))))(declare-fun f (N) Int)";
        satisfies("z3", script, &recursive(body, "N", Measure::Part(0)))
    };
    assert!(ends("(ite ((_ is zero) n) 0 (+ 1 (f (pred n))))") && !ends("(+ 1 (f (pred n)))"));
}

#[test]
fn an_induction_goes_down_a_measure() {
    let holds = |lemma: &str, step: &str| {
        let script = format!("(declare-fun f (Int) Int)(assert (forall ((k Int)) {lemma}))");
        let induction = Induction {
            witnesses: vec![witness(&script, "(k Int)", "k!0", &[])],
            points: vec!["k!0".into()],
            measures: vec![Measure::Number("k!0".into())],
            steps: vec![vec![step.into()]],
        };
        let mut model = recursive("(ite (<= n 0) 0 (+ 1 (f (- n 1))))", "Int", Measure::Number("n".into()));
        model.extents.insert(Statement::Asserted(1), Extent::Inductive(induction));
        satisfies("z3", &script, &model)
    };
    assert!(holds("(>= (f k) 0)", "(- k!0 1)"));
    assert!(!holds("(< (f k) 0)", "k!0") && !holds("(< (f k) 0)", "(- k!0 1)"));
}

#[test]
fn a_part_of_a_datatype_is_not_empty_and_holds_every_value() {
    let holds = |script: &str, definitions: &str, formula: &str| {
        let condition =
            Condition { var: ("v".into(), "U".into()), formula: formula.into(), sample: "(U!made 1)".into() };
        let printed = format!(
            "(declare-datatypes ((U 0)) (((U!made (U!at Int)))))(define-fun g ((v U)) Int (U!at v)){definitions}"
        );
        let script = format!("(declare-sort U 0)(declare-fun g (U) Int)(assert (forall ((v U)) (> (g v) 0))){script}");
        satisfies("z3", &script, &Model { conditions: vec![condition], ..model(&printed) })
    };
    let positive = "(> (U!at v) 0)";
    assert!(holds("", "", positive));
    assert!(!holds("(assert (forall ((v U)) false))", "", "false"));
    assert!(!holds("(declare-const u U)(assert (= (g u) 0))", "(define-fun u () U (U!made 0))", positive));
    assert!(!holds("(assert (exists ((u U)) (= (g u) 0)))", "", positive));
    let on_integers = Condition { var: ("n".into(), "Int".into()), formula: "(>= n 0)".into(), sample: "0".into() };
    assert!(!satisfies(
        "z3",
        "(assert (forall ((n Int)) (>= n 0)))",
        &Model { conditions: vec![on_integers], ..model("") }
    ));
    let array = "(define-fun a () (Array Int U) ((as const (Array Int U)) (U!made 0)))";
    assert!(!holds("(declare-const a (Array Int U))(assert (= (g (select a 0)) 0))", array, positive));
}

#[test]
fn rows_are_those_of_the_printed_definition() {
    let passes = |body: &str, claim: &str, point: &str| {
        let script = format!("(declare-fun f (Int) Int)(assert {claim})");
        let points = [("f".to_owned(), vec![vec![point.parse().unwrap()]])].into_iter().collect();
        satisfies("z3", &script, &Model { points, ..model(&format!("(define-fun f ((x Int)) Int {body})")) })
    };
    // Each has a true claim, and a false one that a careless reading would let pass.
    for (body, right, wrong, point) in [
        ("(ite (= x 1) 5 (ite (= x 1) 6 7))", "(= (f 1) 5)", "(= (f 1) 6)", "1"),
        ("(ite (< x 1) 5 (+ x 5))", "(= (f 1) 6)", "(= (f 1) 5)", "1"),
        ("(ite (<= x (- 1)) 5 6)", "(= (f (- 1)) 5)", "(= (f (- 1)) 6)", "-1"),
        ("(ite (> x 0) 5 6)", "(= (f 1) 5)", "(= (f 1) 6)", "1"),
        ("(ite (= x 1) 5 6)", "(= (f 1) 5)", "(= (f 1) 6)", "3/2"),
        ("(ite (= x 1) 5 6)", "(= (f 2) 6)", "(= (f 2) 5)", "1"),
    ] {
        assert!(passes(body, right, point) && !passes(body, wrong, point), "{body} at {point}");
    }
}
