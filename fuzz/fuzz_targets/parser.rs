//! Any bytes are parsed or refused with a diagnostic, and formatting twice is formatting once.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = symrule::read_text("input", bytes) else { return };
    symrule::outline("input", &text);
    match symrule::format_source("input", &text) {
        Ok(once) => assert_eq!(symrule::format_source("input", &once).ok(), Some(once)),
        Err(error) => drop((error.render(false), error.places())),
    }
});
