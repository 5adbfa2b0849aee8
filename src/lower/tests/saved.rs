//! A model means the same however an editor has saved it.

use super::*;

const MODELS: [&str; 4] = [
    include_str!("../../../examples/guideway.nds"),
    include_str!("../../../examples/crossing.nds"),
    include_str!("../../../examples/line.nds"),
    include_str!("../../../examples/small_factory.nds"),
];

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(bytes_of).collect()
}

#[test]
fn line_ends_spacing_and_encodings_change_nothing() {
    for original in MODELS {
        let text = format!("// Máquina №1\n{original}");
        let variants = [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', "\r\r\n").into_bytes(),
            text.replace('\n', "\u{2028}").into_bytes(),
            text.replace('\n', " \t\n\n").into_bytes(),
            text.replace("    ", "\t").into_bytes(),
            text.replace(' ', "\u{a0}").into_bytes(),
            text.trim_end().into(),
            format!("{text}// no line end").into_bytes(),
            format!("{text}\x1a").into_bytes(),
            format!("\u{feff}\u{feff}{text}").into_bytes(),
            utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
        ];
        for (place, bytes) in variants.iter().enumerate() {
            let compilation = compiled(bytes);
            assert_codes(&compilation, &[]);
            assert_eq!(sound(compilation), model(original), "variant {place}");
        }
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let compilation = compiled(
        b"// \x85 x\ncontrollable m\xe1q; plant P { initial A; marked B; A -> B on m\xe1q; }",
    );
    assert_codes(&compilation, &[Code::LegacyEncoding]);
    assert_eq!(sound(compilation).events[0].name.to_string(), "máq");
}

#[test]
fn what_is_not_text_is_refused() {
    let whole = utf16(MODELS[0], u16::to_le_bytes);
    for bytes in [&whole[2..], &whole[..whole.len() - 1], b"\x85\xa4name\0\0"] {
        assert_codes(&compiled(bytes), &[Code::NotText]);
    }
}

#[test]
fn every_line_end_counts_as_one() {
    for line_end in ["\n", "\r\n", "\r"] {
        let compilation = compiled(format!("// one{line_end}/* two{line_end}*/ $"));
        assert!(rendered(&compilation).contains("model.nds:3:4"));
    }
}

#[test]
fn many_comment_lines_are_no_burden() {
    assert_eq!(model(&("// a remark\n".repeat(50_000) + BASE)), model(BASE));
}
