//! Clients by other authors drive the stand-ins.

use crate::common::*;
use assert_cmd::Command;
use easy_smt::{ContextBuilder, Response};

const STAND_INS: [(&str, &[&str]); 2] =
    [(LTE_Z3, &["-smt2", "-in"]), (LTE_CVC5, &["--lang", "smt2", "--incremental", "--produce-models", "-q"])];

#[test]
fn z3_alone_does_not_decide_the_clients_problem() {
    assert_ne!(run("z3", &["-in", "-T:2"], unmarked(&format!("{STRICT}(check-sat)"))).out, "sat\n");
}

#[test]
fn easy_smt() -> std::io::Result<()> {
    for (program, args) in STAND_INS {
        let mut smt = ContextBuilder::new().solver(program).solver_args(args).build()?;
        smt.set_logic("UFLRA")?;
        let real = smt.real_sort();
        let f = smt.declare_fun("f", vec![real], real)?;
        let [x, y, zero, one, two] = ["x", "y", "0.0", "1.0", "2.0"].map(|word| smt.atom(word));
        let [fx, fy, f0, f1, f2] = [x, y, zero, one, two].map(|arg| smt.list(vec![f, arg]));
        smt.assert(smt.forall([("x", real), ("y", real)], smt.imp(smt.lt(x, y), smt.lt(fx, fy))))?;
        smt.assert(smt.and(smt.eq(f0, zero), smt.eq(f2, one)))?;
        smt.push()?;
        smt.assert(smt.gt(f1, one))?;
        assert_eq!(smt.check()?, Response::Unsat);
        smt.pop()?;
        assert_eq!(smt.check()?, Response::Sat);
        let values: Vec<String> =
            smt.get_value(vec![f1, f2])?.into_iter().map(|(_, value)| smt.display(value).to_string()).collect();
        assert_eq!(values, [if program == LTE_CVC5 { "(/ 1 2)" } else { "(/ 1.0 2.0)" }, "1.0"]);
    }
    Ok(())
}

#[test]
fn pysmt() {
    let client = root().join("tests/cli/pysmt_client.py");
    // pySMT sets `:diagnostic-output-channel "stdout"`, which cvc5 1.0.3 takes for the name of a file.
    let folder = tempfile::tempdir().unwrap();
    for (program, args) in STAND_INS {
        let run = finish(Command::new("python3").arg(&client).arg(program).args(args).current_dir(folder.path()), "");
        assert_eq!((&*run.out, run.code), ("False\nTrue\n1/2\n", Some(0)), "{}", run.err);
    }
}

#[test]
fn why3_gets_a_counterexample_that_z3_alone_does_not_find() {
    let folder = tempfile::tempdir().unwrap();
    let results = |prover: &str, seconds: &str| {
        let config = folder.path().join("why3.conf");
        let section = format!("[partial_prover]\nname = \"Z3\"\npath = \"{prover}\"\nversion = \"4.8.12\"\n");
        std::fs::write(&config, format!("[main]\nmagic = 14\n\n{section}")).unwrap();
        let mut why3 = Command::new("why3");
        why3.arg("-C").arg(&config).args(["prove", "-t", seconds, "-P", "Z3,4.8.12,counterexamples"]);
        let report = finish(why3.arg(root().join("tests/data/tariff.mlw")).env("LTE_PREP_Z3", "z3-debian"), "").out;
        Vec::from_iter(report.split("Prover result is: ").skip(1).map(str::to_owned))
    };
    let alone = results("z3-debian", "2");
    assert!(alone.len() == 2 && !alone[1].contains("(sat)"), "{alone:?}");
    let ours = results(LTE_Z3, "30");
    assert!(ours.len() == 2 && ours[0].starts_with("Valid") && ours[1].starts_with("Unknown (sat)"), "{ours:?}");
    assert!(ours[1].contains("weight = 37 "), "{}", ours[1]);
}
