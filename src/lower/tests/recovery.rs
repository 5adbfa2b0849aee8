//! After a slip, the rest of the model is still checked, and nothing echoes the slip.

use super::*;
use crate::syntax::tokens;

const GUIDEWAY: &str = include_str!("../../../examples/guideway.nds");

fn places(text: &str) -> Vec<(&'static str, usize)> {
    let compilation = compiled(text);
    let json = compilation.diagnostics.iter().map(|it| it.to_json(&compilation.sources));
    json.map(|it| (it.code, it.line)).collect()
}

#[test]
fn independent_slips_are_all_reported() {
    let text = "controllable go, stop
        plant P {
            initial A;
            A -> on go;
            A -> B on og, spot;
        }
        spec S { never P.C; }
        control channel { delay -1; }
        observation channel { order lifo; }";
    let expected = [
        ("syntax", 1),
        ("syntax", 4),
        ("unknown-event", 5),
        ("unknown-event", 5),
        ("unknown-state", 7),
        ("bad-setting", 8),
        ("bad-setting", 9),
    ];
    assert_eq!(places(text), expected);
}

#[test]
fn a_missing_brace_is_blamed_on_its_own_block() {
    let text = "plant P {\n  for i in 1..2 {\n    A -> B on a;\n  initial A;\n}\nspec S {\n}\n";
    assert_eq!(places(text), [("unclosed", 2)]);
    assert_eq!(places("plant P\n  initial A;\n}\n"), [("syntax", 2)]);
    assert_eq!(places("plant P {\ninitial A;\n}\nspec S {\nnever P.A;\n"), [("unclosed", 4)]);
}

#[test]
fn a_mistyped_keyword_is_one_error_with_its_near_miss() {
    for (right, wrong) in
        [("plant", "plnat"), ("controllable", "controlable"), ("initial", "intial")]
    {
        let compilation =
            compiled(GUIDEWAY.replacen(&format!("{right} "), &format!("{wrong} "), 1));
        assert_codes(&compilation, &[Code::Syntax]);
        assert_eq!(compilation.diagnostics[0].replacement.as_deref(), Some(right));
    }
}

#[test]
fn a_lost_token_draws_few_errors() {
    for token in tokens(Default::default(), GUIDEWAY) {
        let mut text = GUIDEWAY.to_owned();
        text.replace_range(token.span.range(), " ");
        let compilation = compiled(&text);
        let errors = compilation.diagnostics.iter().filter(|it| it.is_error()).count();
        let output = rendered(&compilation);
        let errors = errors - output.matches("[unknown-event]").count();
        assert!(errors <= 2 || !output.contains("[syntax]"), "{output}");
    }
}

#[test]
fn a_file_that_stops_anywhere_gets_an_answer() {
    for (end, _) in GUIDEWAY.char_indices().step_by(3) {
        let compilation = compiled(&GUIDEWAY[..end]);
        assert_eq!(compilation.model.is_none(), rendered(&compilation).contains("error["));
    }
}
