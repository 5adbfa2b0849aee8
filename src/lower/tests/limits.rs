//! Size and nesting: what is refused, and how much is not.

use super::*;

const DEEP: usize = 100_000;

#[track_caller]
fn refused(text: &str, code: Code) {
    assert_codes(&compiled(format!("{BASE}{text}")), &[code]);
}

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn deep_nesting_is_refused() {
    for (open, close) in [("(", ")"), ("(", ""), ("-", ""), ("not ", ""), ("x[", "]")] {
        refused(&format!("param N = {};", nest(open, "1", close, DEEP)), Code::TooDeep);
    }
    refused(&nest("if 1 < 2 {", "", "}", DEEP), Code::TooDeep);
    refused(&format!("param N = {};", nest("1 + 2 * -(", "1", ")", 200)), Code::TooDeep);
    refused(&format!("spec S {{ never count(P.A){} > 0; }}", " * 1".repeat(DEEP)), Code::TooDeep);
    let binders: String = (0..1000).map(|i| format!("[i{i} in 1..1]")).collect();
    refused(&format!("spec S{binders} {{ }}"), Code::TooDeep);
}

#[test]
fn nesting_up_to_the_limit_fits_a_small_stack() {
    let condition = nest("not (", "P.A", ")", 120);
    extended(&format!(
        "spec S {{ {} }}",
        nest("if 1 < 2 {", &format!("never {condition};"), "}", 130)
    ));
    let loops: String = (0..250).map(|i| format!("for i{i} in 1..1 {{")).collect();
    let sum = nest("1 + 2 * (", "1", ") / 3", 3);
    extended(&format!("spec S {{ {loops} never {sum} < 0; {} }}", "}".repeat(250)));
    extended(&format!("param N = {};", nest("1 + (", "1", ")", 250)));
}

#[test]
fn a_chain_may_have_any_length() {
    let long = 20_000;
    assert_eq!(extended(&format!("param N = 0{};", "+1".repeat(long))).params[0].1, long as i64);
    extended(&format!("{}{{ spec S {{ never P.B; }} }}", "if 1 > 2 { } else ".repeat(long)));
    extended(&format!("spec S {{ never P.B{}; }}", " or P.B".repeat(long)));
    extended(&format!(
        "spec S {{ never 0{} > 1; }}",
        " + 2 * count(P.A) - count(P.B)".repeat(2000)
    ));
}

#[test]
fn runaway_repetition_is_refused_before_it_runs() {
    for text in [
        "for i in 1..4000000000 { }",
        "for i in -9223372036854775807 - 1..9223372036854775807 { }",
        "controllable e[1..4000000000];",
        "controllable e[1..100000][1..100000];",
        "controllable e[1..2000000];",
        "spec S[i in 1..4000000000] { }",
        "spec S { states n[1..4000000000]; }",
        "spec S { states n[1..6000000]; }",
        "spec S { initial A; marked n[1..6000000]; }",
        "spec S { never count(P.n[1..4000000000]) > 0; }",
        "for i in 1..100000 { for j in 1..100000 { } }",
        "for i in 1..100000 { if i > 0 { for j in 1..100000 { controllable e[i][j]; } } }",
        "spec S { for i in 1..100000 { for j in 1..100000 { n[i] -> n[j] on a; } } }",
        "spec S { for i in 1..100000 { states n[i][1..100000]; } }",
        "spec S[i in 1..1000] { for j in 1..100000 { } }",
        "for i in 1..100000 { for j in 1..100000 { spec S[i][j] { } } }",
    ] {
        refused(text, Code::TooLarge);
    }
}

#[test]
fn imports_have_a_limit_on_depth() {
    let link = |files: MemoryFiles, i| {
        files.with(format!("{i}.nds"), format!("import \"{}.nds\";", i + 1))
    };
    let files = (0..100).fold(MemoryFiles::default(), link);
    assert_codes(&compiled_with("import \"0.nds\";", &files), &[Code::TooDeep]);
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for line in ["$\n", "plant\n;", "marked A;\n", "} } }\n", "spec S { never Q.A; }\n"] {
        let compilation = compiled(line.repeat(5000));
        assert!(compilation.model.is_none() && compilation.diagnostics.len() <= 100, "{line}");
    }
}

#[test]
fn a_slip_in_a_long_loop_is_one_error_and_hides_no_other() {
    let text =
        "spec S { initial 0; for i in 1..5000 { 0 -> 0 on x; if i == 4000 { 0 -> 0 on y; } } }";
    let compilation = compiled(format!("{BASE}{text}"));
    assert_codes(&compilation, &[Code::UnknownEvent, Code::UnknownEvent]);
    assert!(rendered(&compilation).contains("i = 4000"));
}
