use super::{Folder, SAMPLE};
use assert_cmd::Command;
use serde_json::{Value, json};
use std::os::unix::fs::MetadataExt;
use std::time::Duration;

#[test]
fn version_1_opens_and_its_figures_are_right() {
    let folder = Folder::with(&[("sample", SAMPLE)]);
    let run = folder.bench("--merge sample --csv runs.csv --cactus plot.svg").assert().success();
    let text = String::from_utf8_lossy(&run.get_output().stdout).replace(' ', "");
    for row in [
        "|lists|alone:z3|2|1|0|1|0.02|10.02|",
        "|trees|lazy:z3|2|2|0|0|0.45|0.45|",
        "|alone:z3|4|3|0|1|0|0|2.12|12.12||||",
        "|lazy:z3|4|4|1|0|0|0|0.98|0.98|alone:z3|0.081|2.000|",
    ] {
        assert!(text.contains(row), "{row} is not in\n{text}");
    }
    let row =
        "lists/b.smt2,lists,lazy:z3,sat,sat,solved,0.500000,0.500000,30000,lazy,checked,20,900,1180591620717411303424,";
    assert!(folder.read("runs.csv").contains(row));
    let plot = folder.read("plot.svg");
    assert!(plot.starts_with("<svg") && plot.contains("lazy:z3 (4)") && plot.contains("alone:z3 (3)"));
}

#[test]
fn a_name_is_no_formula_and_no_terminal_code() {
    let folder = Folder::with(&[("sample", &SAMPLE.replace("\"lists", "\"=1+1,\\u001b[2J"))]);
    let run = folder.bench("--merge sample --csv runs.csv").assert().success();
    assert!(!run.get_output().stdout.contains(&0x1b));
    let first = csv::Reader::from_path(folder.path("runs.csv")).unwrap().records().next().unwrap().unwrap();
    assert_eq!(&first[0], "'=1+1,\u{1b}[2J/a.smt2");
}

/// Uses the page as a reader would, and leaves what it sees in the title.
const READER: &str = r##"<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const shown = () => all("#files tbody tr:not([hidden])").map((row) => row.cells[0].textContent.at(-6)).join("");
const seen = { injected: all("u").length, fetched: all("[src], [href]").length };
seen.curves = all("#cactus circle").length;
seen.points = [all("#scatter circle").length, all("#instances circle").length];
seen.name = all("#files td")[0].textContent === "<u>&amp;/a.smt2";
for (const order of ["ascending", "descending"]) {
  all("#files th button")[2].click();
  seen[order] = shown();
}
const filter = document.getElementById("filter");
filter.value = "Timeout";
filter.dispatchEvent(new Event("input"));
seen.filtered = shown();
document.title = JSON.stringify(seen);
</script>"##;

#[test]
fn the_page_draws_sorts_and_filters_in_a_browser_and_names_stay_text() {
    let hostile = SAMPLE.replace("\"lists", "\"<u>&amp;").replace("lazy:z3", "lazy:</svg><u>");
    let folder = Folder::with(&[("sample", &hostile)]);
    folder.bench("--merge sample --html report.html").assert().success();
    folder.write("used.html", &(folder.read("report.html") + READER));
    let is_root = folder.path("sample").metadata().unwrap().uid() == 0;
    let run = Command::new("chromium")
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update", "--dump-dom"])
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(folder.path("used.html"))
        .timeout(Duration::from_secs(120))
        .assert()
        .success();
    let page = String::from_utf8_lossy(&run.get_output().stdout);
    let title = page.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>")).unwrap().0;
    let expected = json!({
        "injected": 0, "fetched": 0, "curves": 2, "points": [4, 4], "name": true,
        "ascending": "acdb", "descending": "bdca", "filtered": "b",
    });
    assert_eq!(serde_json::from_str::<Value>(title).unwrap(), expected);
}
