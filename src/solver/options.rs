//! What each of the solvers' options means for the engines. It is the same as a command and as a flag.

use super::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It steers or limits the solver's own search, or allows a question. No verdict depends on it.
    Harmless,
    /// It changes which commands are in scope.
    Scoping,
    /// It changes how models and values are printed.
    Format,
    /// It widens the language, so the engines' solvers get it too.
    Forwarded,
    /// It changes what the script means, or asks for an account of the solver's own search. Unless it has its neutral
    /// value, the check is left to the solver alone.
    SolverAlone { neutral: Option<&'static str> },
}

use Effect::{Format, Forwarded, Harmless, Scoping};

const IF_SET: Effect = alone_unless("false");
const IF_UNSET: Effect = alone_unless("true");
const ALWAYS: Effect = Effect::SolverAlone { neutral: None };

const fn alone_unless(neutral: &'static str) -> Effect {
    Effect::SolverAlone { neutral: Some(neutral) }
}

/// Names, where one that ends in `*` stands for all that begin so. The first row that has a name counts.
type Table = &'static [(Effect, &'static str)];

const STANDARD: Table = &[
    (Scoping, "global-declarations global-decls"),
    (alone_unless("stdout"), "regular-output-channel"),
    (
        Harmless,
        "diagnostic-output-channel expand-definitions interactive-mode print-success produce-* random-seed \
         reproducible-resource-limit rlimit verbose verbosity",
    ),
];

const Z3: Table = &[
    (IF_UNSET, "rewriter.hi-div0 smt.array.extensional smt.bv.enable-int2bv"),
    (IF_SET, "numeral-as-real rewriter.hi-fp-unspecified smt.arith.ignore-int smt.array.weak"),
    (alone_unless("unicode"), "encoding"),
    (IF_UNSET, "unicode"),
    (Format, "model.* model-evaluator.* pp.*"),
    (
        Harmless,
        "auto-config ctrl-c debug-ref-count dot-proof-file dump-models error-behavior int-real-coercions memory-* model \
         model-compress model-validate print-warning proof smtlib2-compliant stats suppress-platform-verbose timeout \
         trace trace-file-name type-check unsat-core warning well-sorted-check \
         ackermannization.* algebraic.* combined-solver.* factor.* fp.* lp.* nlsat.* nnf.* opt.* parallel.* parser.* \
         pi.* rcf.* rewriter.* sat.* sls.* smt.* solver.* tactic.* tptp.*",
    ),
];

const CVC5: Table = &[
    (
        IF_SET,
        "arith-no-partial-fun fmf-fun fmf-fun-rlv global-negate oracles parse-only preprocess-only quant-fun-wd \
         solve-real-as-int sygus sygus-rr-* dump-difficulty dump-instantiations* dump-unsat-cores-lemmas \
         print-cores-full print-unsat-cores-full",
    ),
    (IF_UNSET, "cdt-bisimilar dt-cyclic fresh-declarations semantic-checks type-checking uf-ho-ext wf-checking"),
    (alone_unless("0"), "compute-partitions solve-int-as-bv"),
    (alone_unless("off"), "sygus-inference"),
    (alone_unless("stdout"), "out"),
    (ALWAYS, "in output strings-alpha-card sygus-query-gen*"),
    (Forwarded, "arith-exp arrays-exp datatypes-exp dt-nested-rec fp-exp sets-exp sets-ext strings-exp"),
    (
        Format,
        "abstract-values bv-print-consts-as-indexed-symbols dag-thresh expr-depth flatten-ho-chains model-cores \
         model-u-print output-lang output-language print-arith-lit-token",
    ),
    (
        Harmless,
        // The driver, the parser, and the questions after a check.
        "append-learned-literals-to-cubes check-* checks-* copyright debug-check-models difficulty-mode dump-models \
         dump-proofs dump-unsat-cores early-exit err filesystem-access force-logic force-no-limit-cpu-while-dump help \
         incremental input-language interactive interpolants-mode lang lfsc-* minimal-unsat-cores parsing-mode \
         partition-* portfolio-jobs print-dot-clusters print-inst print-inst-full proof-* quiet rlimit-per rweight \
         safe-mode safe-options seed segv-spin show-* stats* stdin-input-per-line strict-parsing timeout-core-timeout \
         tlimit tlimit-per trace unsat-cores-mode use-portfolio version write-partitions-to",
    ),
    (
        Harmless,
        // Preprocessing, and the search in the theories.
        "ackermann approx-branch-depth arith-* arrays-* assign-function-values bitblast bitwise-eq bool-to-bv bv-* \
         bvand-integer-granularity collect-pivot-stats condense-function-values cut-all-bounded decision deep-restart* \
         dio-* dt-* eager-arith-bv-conv early-ite-removal ee-mode error-selection-rule ext-rew-prep fc-penalties ff-* \
         foreign-theory-rewrite fp-lazy-wb heuristic-pivots iand-mode ite-* jh-* learned-rewrite \
         lemmas-on-replay-failure maxcutsincontext minisat-* miplib-trick* model-var-elim-uneval new-prop nl-* \
         on-repeat-ite-simp pb-rewrites pivot-threshold pp-assert-max-sub-size preregister-mode prop-row-length \
         random-freq re-* relevance-filter repeat-simp replay-* restart-int-* restrict-pivots \
         revert-arith-models-on-unsat rr-turns sat-random-seed sat-solver se-solve-int sep-* seq-array sets-* simp-* \
         simplex-check-period simplification* soi-qe solve-bv-as-int sort-inference \
         standard-effort-variable-order-pivots static-learning strings-* symmetry-breaker tc-mode theoryof-mode \
         uf-lazy-ll uf-ss* unate-lemmas unconstrained-simp use-approx use-fcsimplex use-soi",
    ),
    (
        Harmless,
        // Instantiation.
        "cbqi* cegis-sample cegqi* cond-var-split-quant conjecture-gen* cons-exp-triggers e-matching elim-taut-quant \
         enum-inst* ext-rewrite-quant finite-model-find fmf-* full-saturate-quant ho-* ieval increment-triggers inst-* \
         int-wf-ind literal-matching macros-quant* mbqi* miniscope-quant multi-trigger-* partial-triggers pool-inst \
         pre-skolem-quant* prenex-quant* purify-triggers quant-* register-quant-body-terms relational-triggers \
         relevant-triggers sub-cbqi* sygus-* term-db-* trigger-* user-pat var-elim-quant var-ineq-elim-quant",
    ),
];

/// An option's name as the tables have it. z3 ignores case in its parameters, and takes `-` for `_`.
pub fn option_name(written: &str) -> String {
    written.trim_start_matches(':').to_lowercase().replace('_', "-")
}

impl Dialect {
    /// The effect of an option, by its `option_name`. One that is not known may mean anything.
    pub fn effect(self, name: &str) -> Effect {
        self.known_effect(name).unwrap_or(ALWAYS)
    }

    /// The options that leave a check to the solver unless they have their neutral value, each with that value.
    pub fn assumed_options(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.table().iter().flat_map(|&(effect, names)| {
            let neutral = if let Effect::SolverAlone { neutral } = effect { neutral } else { None };
            names.split(' ').filter_map(move |name| Some((name, neutral?)))
        })
    }

    fn table(self) -> Table {
        match self {
            Dialect::Z3 => Z3,
            Dialect::Cvc5 => CVC5,
            Dialect::Yices => &[],
        }
    }

    fn known_effect(self, name: &str) -> Option<Effect> {
        let is_it = |entry: &str| entry.strip_suffix('*').map_or(entry == name, |start| name.starts_with(start));
        STANDARD.iter().chain(self.table()).find(|(_, names)| names.split(' ').any(is_it)).map(|&(effect, _)| effect)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::process::Command;

    fn listing(program: &str, flag: &str) -> String {
        String::from_utf8(Command::new(program).arg(flag).output().unwrap().stdout).unwrap()
    }

    fn assert_known(dialect: Dialect, names: Vec<String>) {
        assert!(names.len() > 300);
        let unknown = Vec::from_iter(names.iter().filter(|name| dialect.known_effect(&option_name(name)).is_none()));
        assert!(unknown.is_empty(), "{unknown:?}");
    }

    #[test]
    fn every_parameter_of_z3_is_known() {
        for program in ["z3", "z3-debian"] {
            let (mut module, mut names) = (String::new(), Vec::new());
            for line in listing(program, "-p").lines() {
                match line.split([' ', ',']).collect::<Vec<&str>>()[..] {
                    ["[module]", name, ..] => module = format!("{name}."),
                    ["", "", "", "", name, ..] => names.push(format!("{module}{name}")),
                    _ => {}
                }
            }
            assert_known(Dialect::Z3, names);
        }
    }

    #[test]
    fn every_option_of_cvc5_is_known() {
        let text = listing("cvc5", "--help");
        let names = text.lines().filter_map(|line| line.strip_prefix("  --")?.split([' ', '=']).next());
        assert_known(Dialect::Cvc5, names.map(str::to_owned).collect());
    }
}
