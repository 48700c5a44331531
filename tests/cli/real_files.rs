use crate::Folder;

const SCRIPT: &str = "## Café\nvars u\nrule: twice(u) -> 2 × u\n    if u != 0\ntwice(x²)\n\"é\"\n";

#[track_caller]
fn reads_alike(name: &str, bytes: impl AsRef<[u8]>) {
    Folder::new().with(name, bytes).run(&["run", name]).prints("2*x^2\n\"é\"");
}

#[test]
fn every_usual_encoding_is_read() {
    let marked = format!("\u{FEFF}{SCRIPT}");
    reads_alike("a.sym", &marked);
    for text in [&marked[..], SCRIPT] {
        reads_alike("a.sym", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
        reads_alike("a.sym", text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>());
    }
    reads_alike("a.sym", SCRIPT.chars().map(|letter| letter as u8).collect::<Vec<u8>>());
}

#[test]
fn line_ends_and_blanks_make_no_difference() {
    for (plain, other) in [("\n", "\r\n"), ("\n", "\r"), ("    ", "\t"), ("\n", "  \t\n"), (" ", "\u{A0}")] {
        reads_alike("a.sym", SCRIPT.replace(plain, other));
    }
    reads_alike("a.sym", SCRIPT.trim_end());
    reads_alike("a.sym", format!("#!/usr/bin/env -S symrule run\n{SCRIPT}"));
    reads_alike("mes règles/été 1.sym", SCRIPT);
}

#[test]
fn a_binary_file_is_refused() {
    let folder = Folder::new().with("a.sym", b"\x7fELF\x02\x01\x01\0\0\0\xff");
    folder.run(&["run", "a.sym"]).fails(&["a.sym is a binary file", "line 1", "U+007F"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new().with("a.sym", "range(1, 100000)\n".repeat(20));
    let mut child = folder.command(&["run", "a.sym"]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = Folder::new().command(&["eval", "1"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the output"));
}
