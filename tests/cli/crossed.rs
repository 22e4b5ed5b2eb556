//! A seeded differential test whose problems cross features: several classes on one symbol, classes under and over a
//! recursion, macros with binders, overloading, and arrays in records. z3 alone judges verdicts and values.

use crate::common::*;
use crate::property::seeds;
use fastrand::Rng;
use rayon::prelude::*;

/// A function on the integers: the commands that it needs, and the head of its applications.
struct View {
    commands: &'static str,
    head: &'static str,
}

const RECORD: &str = "(declare-datatypes ((Rec 0)) (((rec (cells (Array Int Int)) (size Int)))))(declare-const r Rec)";
const ARRAY: &str = "(declare-const A (Array Int Int))";
const ROW: &str = "(declare-fun row (Int) (Array Int Int))";
const TABLE: &str = "(declare-sort T 0)(declare-fun get (T Int) Int)(declare-fun put (T Int Int) T)(declare-const t T)
(assert (forall ((s T) (k Int) (v Int) (j Int)) (= (get (put s k v) j) (ite (= j k) v (get s j)))))";

const VIEWS: &[View] = &[
    View { commands: "", head: "f" },
    View { commands: "", head: "f" },
    View { commands: "", head: "f" },
    View { commands: "", head: "g" },
    View { commands: "", head: "g" },
    View { commands: ARRAY, head: "select A" },
    View { commands: ARRAY, head: "select (store A a b)" },
    View { commands: RECORD, head: "select (cells r)" },
    View { commands: ROW, head: "select (row 0)" },
    View { commands: ROW, head: "select (row a)" },
    View { commands: TABLE, head: "get t" },
    View { commands: TABLE, head: "get (put t a b)" },
    View { commands: "(declare-fun o (Bool) Int)(declare-fun o (Int) Int)(declare-fun o (Real) Int)", head: "o" },
];

/// In these `F` and `G` are views, `N` a small number, `P` a point, `R` a relation, and `$` makes a name unique.
const CLASSES: &[&str] = &[
    "(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (F x) (F y)))))",
    "(assert (forall ((x Int) (y Int)) (=> (< x y) (R (F x) (F y)))))",
    "(assert (forall ((x Int) (y Int)) (=> (<= P x y P) (>= (F x) (F y)))))",
    "(assert (forall ((x Int) (y Int)) (=> (= (F x) (F y)) (= x y))))",
    "(assert (forall ((x Int)) (= (G (F x)) x)))",
    "(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (- x y) (- (F y) (F x)) (- y x)))))",
    "(assert (forall ((x Int)) (R (F x) N)))",
    "(assert (forall ((x Int)) (<= 0 (F x) N)))",
    "(assert (forall ((x Int)) (=> (R x P) (R (F x) x))))",
    "(assert (forall ((x Int)) (R (F x) (G x))))",
    "(assert (forall ((x Int)) (= (G x) (ite (< x P) (F x) (+ (F (- x 1)) N)))))",
    "(assert (forall ((x Int)) (R (F x) (F (+ x 1)))))",
];

/// Each comes with the commands that it needs.
const FEATURES: &[(&str, &str)] = &[
    // Recursions.
    ("", "(define-fun-rec sum$ ((n Int)) Int (ite (<= n 0) 0 (+ (F n) (sum$ (- n 1)))))(assert (R (sum$ N) N))"),
    ("", "(assert (forall ((n Int)) (= (G n) (ite (<= n 0) N (+ (F n) (G (- n 1)))))))"),
    (
        "",
        "(define-fun-rec all$ ((n Int)) Bool (or (<= n 0) (and (R (F n) N) (all$ (- n 1)))))
        (assert (forall ((n Int)) (=> (all$ n) (R (G n) N))))(assert (all$ N))",
    ),
    // Macros with binders.
    (
        "",
        "(define-fun upto$ ((n Int) (v Int)) Bool (forall ((i Int)) (=> (<= 0 i n) (R (F i) v))))
        (assert (upto$ P N))(assert (not (upto$ P P)))",
    ),
    (
        "",
        "(define-fun hit$ ((v Int)) Bool (exists ((i Int)) (and (<= 0 i N) (= (F i) v))))
        (assert (forall ((i Int)) (=> (<= 0 i 1) (hit$ (G i)))))",
    ),
    (
        ARRAY,
        "(define-fun pay$ ((z (Array Int Int))) (Array Int Int)
          (lambda ((i Int)) (+ (select z (+ i 1)) (ite (and (<= 1 i) (<= i 9)) (+ (* 3 i) 1) (- i N)))))
        (assert (R (select (pay$ (pay$ A)) N) (F P)))",
    ),
    (
        "",
        "(define-fun under$ ((i Int) (p Bool)) Bool (forall ((j Int)) (=> (<= 0 j i) (and p (R (F j) i)))))
        (assert (forall ((j Int)) (=> (<= 0 j N) (under$ j (under$ (- j 1) (R (G j) N))))))",
    ),
    // Overloading.
    (
        "",
        "(define-fun half$ ((x Int)) Int (div x 2))(define-fun half$ ((x Real)) Real (/ x 2.0))
        (assert (R (half$ (F P)) N))(assert (forall ((x Int)) (R (half$ (G x)) N)))",
    ),
    (
        "",
        "(declare-datatypes ((O$ 0) (Q$ 0)) (((none$) (some$ (val$ Int))) ((none$) (just$ (val$ Bool)))))
        (declare-fun w$ (O$) Int)(declare-const o$ O$)
        (assert (forall ((x O$)) (=> (= x (as none$ O$)) (R (w$ x) (F P)))))
        (assert (forall ((x O$)) (=> ((_ is some$) x) (= (w$ x) (F (val$ x))))))(assert (R (w$ o$) N))",
    ),
    // Arrays in records, and as arguments.
    (RECORD, "(assert (forall ((i Int)) (=> (and (<= 0 i) (< i (size r))) (R (select (cells r) i) (F i)))))"),
    (
        RECORD,
        "(declare-const r$ Rec)(assert (= r$ (rec (store (cells r) P N) P)))(assert (R (select (cells r$) P) (F P)))",
    ),
    (ROW, "(assert (forall ((k Int) (i Int)) (<= 0 (select (row k) i) N)))"),
    (
        "",
        "(declare-sort U$ 0)(declare-const u$ U$)(declare-const v$ U$)(declare-fun card$ ((Array U$ Bool)) Int)
        (assert (forall ((x U$)) (or (= x u$) (= x v$) (R (F P) N))))
        (assert (R (card$ ((as const (Array U$ Bool)) true))
                   (card$ (store (store ((as const (Array U$ Bool)) false) u$ true) v$ true))))",
    ),
    // Values that a theory leaves open.
    ("", "(assert (R (div (F P) (- a b)) N))"),
];

struct Generator {
    rng: Rng,
    views: [&'static View; 2],
    /// What the views and features need, each once.
    needed: Vec<&'static str>,
    count: usize,
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn fill(&mut self, template: &str) -> String {
        self.count += 1;
        let template = template.replace('$', &self.count.to_string());
        let mut text = String::new();
        for piece in template.split_inclusive([' ', '(', ')']) {
            let (word, end) = piece.split_at(piece.len() - 1);
            text += match word {
                "F" => self.views[0].head,
                "G" => self.views[1].head,
                "N" => self.pick(&["0", "1", "2", "3", "5"]),
                "P" => self.pick(&["a", "b", "c", "0", "2", "(+ a 1)"]),
                "R" => self.pick(&["<", "<=", "<=", ">=", ">=", ">", "=", "distinct"]),
                _ => word,
            };
            text += end;
        }
        text
    }
}

struct Problem {
    /// Everything before the check.
    commands: String,
    /// Terms of the assertions, whose values a piped model vouches for too.
    ground: Vec<String>,
    /// Terms that the script need not have.
    other: Vec<String>,
}

fn problem(seed: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let views = [(); 2].map(|()| &VIEWS[rng.usize(..VIEWS.len())]);
    let mut generator = Generator { rng, views, needed: views.map(|view| view.commands).to_vec(), count: 0 };
    let mut parts = Vec::new();
    let features = generator.rng.usize(..=2);
    for _ in 0..generator.rng.usize(1..=2).max(2 - features) {
        let class = generator.pick(CLASSES);
        parts.push(generator.fill(class));
    }
    for _ in 0..features {
        let (commands, feature) = generator.pick(FEATURES);
        generator.needed.push(commands);
        parts.push(generator.fill(feature));
    }
    let mut ground = vec!["a".to_owned(), "b".to_owned()];
    for template in &["(F P)", "(G P)", "(F P)"][..generator.rng.usize(1..=3)] {
        let term = generator.fill(template);
        parts.push(generator.fill(&format!("(assert (R {term} N))")));
        ground.push(term);
    }
    generator.rng.shuffle(&mut parts);
    let other = ["(F 7)", "(F (- 4))", "(G 7)", "(G (F 7))"].map(|template| generator.fill(template)).to_vec();
    generator.needed.sort_unstable();
    generator.needed.dedup();
    let commands = format!(
        "(set-logic ALL)(declare-fun f (Int) Int)(declare-fun g (Int) Int)
(declare-const a Int)(declare-const b Int)(declare-const c Int)\n{}\n{}\n",
        generator.needed.concat(),
        parts.join("\n")
    );
    Problem { commands, ground, other }
}

/// A verdict, and after `sat` an assertion for each value that was given.
#[derive(Clone, PartialEq)]
struct Claim {
    verdict: String,
    values: String,
}

impl Claim {
    fn of(run: Run) -> Claim {
        assert!(matches!(run.code, Some(0 | 1)) && !run.err.contains("panicked"), "{}", run.err);
        let verdict = run.out.lines().find(|line| ["sat", "unsat"].contains(line)).unwrap_or("unknown").to_owned();
        let answers = expressions(&run.out).into_iter().filter(|answer| verdict == "sat" && answer.starts_with("(("));
        let pairs = answers.flat_map(|answer| expressions(&answer[1..]));
        Claim { values: pairs.map(|pair| format!("(assert (= {})", &pair[1..])).collect(), verdict }
    }
}

const MODES: [&str; 3] = ["lazy", "Yices", "the pipe"];

fn claims(problem: &Problem) -> [Claim; 3] {
    let ask = |terms: &[String]| terms.iter().map(|term| format!("(get-value ({term}))")).collect::<String>();
    let script = format!("{}(check-sat){}", problem.commands, ask(&problem.ground));
    let solve = |flags: &[&str]| {
        run(LTE_PREP, &[&["solve", "--timeout", "0.4"], flags].concat(), script.clone() + &ask(&problem.other))
    };
    let rewritten = run(LTE_PREP, &["--recognise"], &script);
    // The solver's own answer to an unchanged script is no claim of ours.
    let is_ours = rewritten.code == Some(0) && rewritten.out.contains(":pattern");
    let piped = if is_ours {
        run("z3", &["-in", "rlimit=200000", "-T:2"], rewritten.out)
    } else {
        Run { out: String::new(), ..rewritten }
    };
    [solve(&["--engine", "lazy"]), solve(&["--solver", "yices"]), piped].map(Claim::of)
}

/// What z3 alone says of the problem with these values. It is asked once for each.
fn oracle(problem: &Problem, values: &str) -> String {
    let script = format!("{}{values}(check-sat)", problem.commands);
    let answer = run("z3", &["-in", "rlimit=100000", "-T:2"], &script).out;
    assert!(!answer.contains("(error \"line"), "{answer}\n{script}");
    answer.trim().to_owned()
}

#[derive(Default)]
struct Tally {
    /// For each mode: the `sat`s, the `unsat`s, and the verdicts that z3 could confirm.
    counts: [[usize; 3]; 3],
    faults: Vec<String>,
}

fn judge(seed: u64) -> Tally {
    let (problem, mut tally) = (problem(seed), Tally::default());
    let claims = claims(&problem);
    let mut known: Vec<(&str, String)> = Vec::new();
    for (mode, claim) in claims.iter().enumerate().filter(|(_, claim)| claim.verdict != "unknown") {
        if known.iter().all(|(values, _)| *values != claim.values) {
            known.push((&claim.values, oracle(&problem, &claim.values)));
        }
        let (_, answer) = known.iter().find(|(values, _)| *values == claim.values).unwrap();
        let opposite = if claim.verdict == "sat" { "unsat" } else { "sat" };
        tally.counts[mode][usize::from(claim.verdict == "unsat")] += 1;
        tally.counts[mode][2] += usize::from(*answer == claim.verdict);
        if answer == opposite || claims.iter().any(|other| other.verdict == opposite) {
            let Claim { verdict, values } = claim;
            tally.faults.push(format!(
                "seed {seed}: {} says {verdict} {values}, z3 {answer}\n{}",
                MODES[mode], problem.commands
            ));
        }
    }
    tally
}

#[test]
fn crossed_features_give_no_wrong_verdict_or_value() {
    let tallies: Vec<Tally> = seeds(20).into_par_iter().map(judge).collect();
    let faults: Vec<&str> = tallies.iter().flat_map(|tally| &tally.faults).map(String::as_str).collect();
    let mut least = usize::MAX;
    for (mode, name) in MODES.iter().enumerate() {
        let [sat, unsat, confirmed] =
            [0, 1, 2].map(|at| tallies.iter().map(|tally| tally.counts[mode][at]).sum::<usize>());
        println!("{name}: of {} cases {sat} sat and {unsat} unsat, {confirmed} confirmed by z3", tallies.len());
        least = least.min(sat + unsat);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(least >= tallies.len() / 10, "too few cases are decided");
}
