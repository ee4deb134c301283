//! Where diagnostics and holes start and end.

use geq::{Checker, Diagnostic};

use crate::checker_with;

fn range(diagnostic: &Diagnostic) -> [u32; 4] {
    [diagnostic.line, diagnostic.column, diagnostic.end_line, diagnostic.end_column]
}

#[test]
fn errors_warnings_and_blame_have_their_whole_ranges_whatever_ends_a_line() {
    let mut checker = Checker::default();
    for line_end in ["\n", "\r\n", "\r"] {
        let mut record =
            |text: &str| checker.check_source("a.geq", &text.replace('\n', line_end)).into_record();
        let error = record("def é : Bool := 1 +\n {- 日 -} 22\n");
        assert_eq!(range(&error.diagnostics[0]), [1, 17, 2, 12]);
        let warning = record("#eval match 1 with | zero => 0\n| suc zero => 1 end");
        assert_eq!(range(&warning.warnings[0]), [2, 7, 2, 11]);
        assert_eq!(range(&record("\n#eval 1\n  & 2").diagnostics[0]), [2, 7, 3, 6]);
        assert_eq!(range(&record("#eval 1 +\n").diagnostics[0]), [1, 10, 1, 10]);
    }
}

#[test]
fn a_diagnostic_about_a_whole_file_has_no_range() {
    let mut checker = Checker::default();
    let file = checker.check_file("missing.geq");
    assert_eq!(range(&file.diagnostics()[0]), [0; 4]);
    assert_eq!(
        file.diagnostics()[0].to_string(),
        "error: cannot read missing.geq: there is no such file\n"
    );
}

#[test]
fn a_hole_is_underlined_with_its_level() {
    let mut checker = checker_with(|options| options.holes = true);
    let file = checker.check_source("a.geq", "def f (n : Nat) : Nat := ?@0");
    let [hole] = file.holes() else { panic!("{:?}", file.holes()) };
    assert_eq!([hole.line, hole.column, hole.end_line, hole.end_column], [1, 26, 1, 29]);
    let expected = "\
hole: ? : ?
 --> a.geq:1:26
  |
1 | def f (n : Nat) : Nat := ?@0
  |                          ^^^
  = n : Nat
";
    assert_eq!(hole.render(false), expected);
}
