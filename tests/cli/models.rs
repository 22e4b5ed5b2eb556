//! Printed models are total: z3 confirms them against the original assertions.

use crate::common::*;

#[test]
fn z3_confirms_the_model_of_every_sat_case_over_interpreted_sorts() {
    let all = ["papers", "traps", "field"].into_iter().flat_map(cases);
    let all: Vec<Case> = all.filter(|case| case.status == "sat" && !case.text.contains("(declare-sort")).collect();
    assert_eq!(all.len(), 18);
    for (case, args) in all
        .iter()
        .flat_map(|case| [(case, &["--engine", "lazy"]), (case, &["--engine", "auto"]), (case, &["--solver", "yices"])])
    {
        if args[1] == "yices" && (case.text.contains("datatypes") || case.name.starts_with("priorities")) {
            continue;
        }
        let answer = solve(args, &format!("{}(get-model)", case.text));
        let model = answer.strip_prefix("sat\n(").unwrap_or_else(|| panic!("{}: {answer}", case.name));
        assert!(!model.replace("lte!0", "").contains("lte!"), "{model}");
        let original = unmarked(&case.text);
        let commands = expressions(&original);
        let sorts = commands.iter().filter(|command| command.starts_with("(declare-datatypes")).copied();
        let claims: Vec<&str> =
            commands.iter().filter_map(|command| command.strip_prefix("(assert ")?.strip_suffix(')')).collect();
        let script: String = sorts.chain(expressions(model)).collect();
        assert_eq!(
            z3(&format!("{script}(assert (not (and {})))(check-sat)", claims.join(" "))),
            "unsat",
            "{} {args:?}\n{model}",
            case.name
        );
    }
}

#[test]
fn values_come_from_the_total_model() {
    let script = format!(
        "{STRICT}(define-fun twice ((x Real)) Real (* 2 (f x)))(check-sat)(get-value ((f 1.0) (twice\n 0.5)))(eval (< (f 5) (f 6)))"
    );
    assert_eq!(solve(&["--engine", "lazy"], &script), "sat\n(((f 1.0) (/ 1.0 2.0))\n ((twice 0.5) (/ 1.0 2.0)))\ntrue");
}

#[test]
fn elements_are_spelled_as_the_solver_spells_them() {
    let script = "(set-logic UF)(declare-sort S 0)(declare-fun f (S) S)(declare-const a S)(declare-const |b c| S)
        (assert (forall ((x S)) (= (f x) a)))(check-sat)(get-value ((f |b c|)))";
    assert_eq!(solve(&["--engine", "lazy", "--solver", "z3"], script), "sat\n(((f |b c|) S!val!0))");
    assert_eq!(solve(&["--engine", "lazy", "--solver", "cvc5"], script), "sat\n(((f |b c|) (as @S_0 S)))");
}

#[test]
fn an_algebraic_value_is_not_taken_for_granted() {
    let script = |goal: &str| {
        format!(
            "(declare-fun f (Real) Real)(declare-const a Real)(assert (and (= (* a a) 2.0) (> a 0.0) {goal}))
            (assert (! (forall ((x Real) (y Real)) (=> (<= x y) (<= (f x) (f y)))) :local true))(check-sat)"
        )
    };
    assert_eq!(solve(&["--engine", "lazy"], &script("(> (f a) (f 1.5))")), "unsat");
    assert_eq!(solve(&["--engine", "lazy"], &script("(> (f a) (f 1.4))")), "sat");
}

fn fault(name: &str) -> String {
    cases("faults").into_iter().find(|case| case.name == name).unwrap().text
}

/// The value in each line of a response to `get-value`.
fn values(answer: &str) -> Vec<&str> {
    let pairs = expressions(&expressions(answer)[0][1..]);
    pairs
        .into_iter()
        .map(|pair| {
            expressions(&pair[1..])
                .into_iter()
                .find(|last| pair[..pair.len() - 1].ends_with(last))
                .unwrap_or_else(|| pair[..pair.len() - 1].rsplit(' ').next().unwrap())
        })
        .collect()
}

#[test]
fn all_values_come_from_one_model() {
    for engine in ["auto", "patterns", "hybrid", "lazy", "eager"] {
        let ask = |name: &str| solve(&["--engine", engine, "--strict"], &fault(name));
        assert_eq!(values(&ask("value_of_division_by_zero")), ["7", "7", "true"], "{engine}");
        assert_eq!(values(&ask("value_of_recursive")), ["4", "6", "10"], "{engine}");
        let answer = ask("value_of_wrong_selector");
        let [u, head, are_equal, is_only] = values(&answer)[..] else { panic!("{answer}") };
        assert!(
            are_equal == (u == head).to_string() && (is_only == "false" || u == head) && !answer.contains("lte!"),
            "{answer}"
        );
    }
}

#[test]
fn a_stand_in_gives_a_pairing_different_values() {
    let answer = output(LTE_Z3, &["-in"], fault("stand_in_silent_partial"));
    let [first, second] = values(&answer)[..] else { panic!("{answer}") };
    assert_ne!(first, second);
}

#[test]
fn an_array_from_yices_has_no_name_of_its_own() {
    let answer = solve(&["--solver", "yices"], &fault("yices_array_value"));
    let model = expressions(answer.strip_prefix("sat\n(").unwrap()).concat();
    assert_eq!(z3(&format!("{model}(assert (distinct a b))(check-sat)")), "unsat", "{answer}");
}

#[test]
fn a_container_has_a_value_at_any_term() {
    let table = cases("constructors").into_iter().find(|case| case.name == "sorted_table").unwrap().text;
    let asked = "(get-value ((get (put (put s 70 8) 71 9) 70) (<= (get s 100) (get s 200)) (= (put s 0 5) s)))";
    assert_eq!(values(&solve(&["--engine", "lazy"], &(table + asked))), ["8", "true", "false"]);
}

#[test]
fn a_recursive_definition_is_printed_as_one_and_evaluated_anywhere() {
    let sum = cases("definitions").into_iter().find(|case| case.name == "sum_with_a_lemma").unwrap().text;
    let answer = solve(&["--engine", "lazy"], &(sum + "(get-value (n (f 1000)))(get-model)"));
    assert_eq!(values(&answer), ["4", "500500"]);
    assert!(answer.contains("(define-fun-rec f "), "{answer}");
}

#[test]
fn a_row_that_no_definition_completes_has_values_only_at_the_ground_terms() {
    let script = "(declare-fun row (Int) (Array Int Int))(declare-const a Int)(assert (= (select (row a) 1) 5))
        (assert (forall ((x Int) (y Int)) (=> (= (select (row a) x) (select (row a) y)) (= x y))))(check-sat)
        (get-value ((select (row a) 1)))(get-value ((= (select (row a) 7) (select (row a) 8))))";
    let out = run(LTE_PREP, &["solve", "--engine", "lazy"], script).out;
    assert!(out.starts_with("sat\n(((select (row a) 1) 5))\n") && !out.contains("true"), "{out}");
}
