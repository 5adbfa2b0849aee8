//! One writer per format.

mod dot;

pub use dot::dot;

/// Text for XML and HTML, in content or in a quoted attribute.
pub fn escape_xml(text: &str) -> String {
    let lines = text.split('\n').map(|line| {
        let cells: Vec<_> = line.split('\t').map(super::text::printable).collect();
        cells.join("\t")
    });
    let text = lines.collect::<Vec<_>>().join("\n");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
