//! Seeded random problems over `f`, `g` and three constants.

use fastrand::Rng;

pub struct Problem {
    pub rng: Rng,
    pub domain: &'static str,
    pub codomain: &'static str,
}

impl Problem {
    pub fn new(seed: u64, mixed_sorts: bool) -> Problem {
        let mut rng = Rng::with_seed(seed);
        let sorts = [("Int", "Int"), ("Real", "Real"), ("Int", "Real"), ("Real", "Int")];
        let (domain, codomain) = sorts[rng.usize(..if mixed_sorts { 4 } else { 2 })];
        Problem { rng, domain, codomain }
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].to_owned()
    }

    fn number(&mut self, sort: &str) -> String {
        format!("{}{}", self.rng.u8(..5), if sort == "Real" { ".0" } else { "" })
    }

    pub fn declarations(&self) -> String {
        let Problem { domain, codomain, .. } = self;
        let functions = ["f", "g"].map(|name| format!("(declare-fun {name} ({domain}) {codomain})"));
        let constants = ["a", "b", "c"].map(|name| format!("(declare-const {name} {domain})"));
        format!("(set-logic ALL){}{}\n", functions.concat(), constants.concat())
    }

    fn point(&mut self) -> String {
        match self.rng.u8(..5) {
            0 => self.number(self.domain),
            1 => format!("(+ {} {})", self.pick(&["a", "b"]), self.number(self.domain)),
            _ => self.pick(&["a", "b", "c"]),
        }
    }

    fn value(&mut self) -> String {
        if self.rng.u8(..4) == 0 {
            self.number(self.codomain)
        } else {
            format!("({} {})", self.pick(&["f", "f", "g"]), self.point())
        }
    }

    fn literal(&mut self) -> String {
        let relation = self.pick(&["<", "<=", "=", "distinct", ">"]);
        let side = if self.rng.u8(..3) == 0 { Problem::point } else { Problem::value };
        format!("({relation} {} {})", side(self), side(self))
    }

    pub fn goal(&mut self, clauses: usize) -> String {
        let clause = |this: &mut Problem| {
            if this.rng.u8(..4) == 0 { format!("(or {} {})", this.literal(), this.literal()) } else { this.literal() }
        };
        (0..clauses).map(|_| format!("(assert {})\n", clause(self))).collect()
    }

    fn mark(&self, body: &str) -> String {
        format!("(assert (! (forall ((x {0}) (y {0})) {body}) :local true))\n", self.domain)
    }

    /// An axiom for `f` that is local.
    pub fn local_for_f(&mut self) -> String {
        let body = self.pick(&[
            "(=> (<= x y) (<= (f x) (f y)))",
            "(=> (<= x y) (>= (f x) (f y)))",
            "(=> (< x y) (< (f x) (f y)))",
            "(=> (<= a x y c) (<= (f x) (f y)))",
            "(=> (= (f x) (f y)) (= x y))",
            "(=> (<= x y) (<= (- x y) (- (f y) (f x)) (- y x)))",
            "(=> (> x b) (<= b (f x) x))",
        ]);
        self.mark(&body)
    }

    /// An axiom for `g` that is local over any for `f`.
    pub fn local_for_g(&mut self) -> String {
        let body = self.pick(&[
            "(= (g x) (+ (f x) a))",
            "(= (g x) (ite (< x b) (f x) (f (- x c))))",
            "(> (g x) (f x))",
            "(=> (<= x y) (<= (g x) (g y)))",
        ]);
        self.mark(&body)
    }

    /// A marked axiom with random strictness, guards and bounds. It may not be local.
    pub fn mutant(&mut self) -> String {
        let (f, order, relation) =
            (self.pick(&["f", "f", "g"]), self.pick(&["<", "<="]), self.pick(&["<", "<=", ">=", ">", "=", "distinct"]));
        let guard = |this: &mut Problem, var: &str| match this.rng.u8(..3) {
            0 => format!("({} {var} {})", this.pick(&["<", "<=", ">", ">=", "distinct"]), this.point()),
            _ => "true".to_owned(),
        };
        let (on_x, on_y, number) = (guard(self, "x"), guard(self, "y"), self.number(self.codomain));
        let step = if self.domain == "Real" { self.pick(&["1.0", "2.0"]) } else { self.pick(&["1", "1", "2"]) };
        let variable = if self.domain == self.codomain { "x".to_owned() } else { number.clone() };
        let bound =
            self.pick(&[&number, &variable, &format!("(- {variable})"), if f == "f" { "(g x)" } else { "(f x)" }]);
        let body = match self.rng.u8(..7) {
            0 | 1 => format!(
                "(=> (and {on_x} {on_y} ({order} x y)) ({} ({f} x) ({f} y)))",
                self.pick(&[&order, "<=", ">=", &relation])
            ),
            2 => format!("(=> (and {on_x} {on_y} (= ({f} x) ({f} y))) (= x y))"),
            3 => format!("(=> {on_x} ({relation} ({f} x) ({f} (+ x {step}))))"),
            _ => format!("(=> {on_x} ({relation} ({f} x) {bound}))"),
        };
        self.mark(&body)
    }
}

/// A formula over the predicates `p`, `r` and `t` and equality.
pub fn relational(rng: &mut Rng, terms: &[&str], depth: usize) -> String {
    let [x, y, z] = [(); 3].map(|()| terms[rng.usize(..terms.len())]);
    let formula = match (depth, rng.u8(..8)) {
        (0, 0) => format!("(= {x} {y})"),
        (0, 1) => format!("(p {x})"),
        (0, 2..=4) => format!("(r {x} {y})"),
        (0, _) => format!("(t {x} {y} {z})"),
        (_, kind) => {
            let connective = ["or", "or", "or", "or", "=>", "=>", "=", "and"][usize::from(kind)];
            return format!(
                "({connective} {} {})",
                relational(rng, terms, depth - 1),
                relational(rng, terms, depth - 1)
            );
        }
    };
    if rng.bool() { format!("(not {formula})") } else { formula }
}

/// A chain `h0` to `h3` over the integers, each bounded or defined by the one below at offsets, and a goal on it.
pub fn chain(rng: &mut Rng) -> String {
    let mut pick = |choices: &[&str]| choices[rng.usize(..choices.len())].to_owned();
    let mut script = "(set-logic ALL)(declare-const a Int)(declare-const b Int)(declare-const c Int)".to_owned();
    script.extend((0..4).map(|level| format!("(declare-fun h{level} (Int) Int)")));
    let bottom = pick(&["(=> (<= x y) (<= (h0 x) (h0 y)))", "(=> (<= 0 x y b) (>= (h0 x) (h0 y)))", "(>= (h0 x) x)"]);
    script += &format!("(assert (! (forall ((x Int) (y Int)) {bottom}) :local true))\n");
    for level in 1..4 {
        let guard = pick(&["(< x a)", "(< 0 x b)", "(= x c)", "(<= x 1)", &format!("(< (h{} x) c)", level - 1)]);
        for guard in [guard.clone(), format!("(not {guard})")] {
            let lower = format!("(h{} {})", level - 1, pick(&["x", "x", "(- x 1)", "(+ x 1)", "(h0 x)"]));
            let claim = format!("({} (h{level} x) {lower})", pick(&["=", "=", "=", "<=", ">"]));
            script += &format!("(assert (! (forall ((x Int)) (=> {guard} {claim})) :local (h{level})))\n");
        }
    }
    for _ in 0..6 {
        let relation = pick(&["<", "<", "=", "<="]);
        let [left, right] = [(); 2].map(|()| {
            format!("({} {})", pick(&["h3", "h3", "h2", "h0", "+ 1"]), pick(&["a", "b", "c", "0", "(+ a 1)"]))
        });
        script += &format!("(assert ({relation} {left} {right}))\n");
    }
    script + "(check-sat)"
}
