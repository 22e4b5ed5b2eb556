//! Runs the splitter, the reader and the rewriting on any text. What the filter prints must split again.
#![no_main]

use lte_prep::Options;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(output) = Options::default().assume_local(true).rewrite(&String::from_utf8_lossy(bytes)) {
        let error = Options::default().rewrite(&output).err().map(|error| error.to_string()).unwrap_or_default();
        assert!(!error.contains("unbalanced"), "{error}\n{output}");
    }
});
