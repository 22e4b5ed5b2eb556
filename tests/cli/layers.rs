//! The imports among the modules of a folder go one way.

use crate::common::root;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use std::fs;

#[test]
fn no_modules_of_solve_or_locality_import_each_other() {
    for folder in ["solve", "locality"] {
        let mut imports: Vec<(String, String)> = Vec::new();
        for entry in fs::read_dir(root().join("src").join(folder)).unwrap() {
            let path = entry.unwrap().path();
            let module = path.file_stem().unwrap().to_string_lossy().into_owned();
            let text = fs::read_to_string(if path.is_dir() { path.join("mod.rs") } else { path }).unwrap();
            for used in text.lines().filter_map(|line| line.strip_prefix("use super::")) {
                let names = if used.starts_with('{') { used } else { used.split("::").next().unwrap() };
                let words = names.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
                imports.extend(words.map(|word| (module.clone(), word.to_owned())));
            }
        }
        assert!(imports.len() > 20, "{folder}");
        let graph = DiGraphMap::<&str, ()>::from_edges(imports.iter().map(|(from, to)| (&**from, &**to)));
        let circles = Vec::from_iter(tarjan_scc(&graph).into_iter().filter(|modules| modules.len() > 1));
        assert!(circles.is_empty(), "{folder}: {circles:?}");
    }
}
