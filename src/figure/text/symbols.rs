//! The characters that plain LaTeX has a command for in mathematics.

/// Where two commands share a character, the first is the one that is written.
#[rustfmt::skip]
const COMMANDS: &[(&str, char)] = &[
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("varepsilon", 'ε'),
    ("epsilon", 'ϵ'), ("zeta", 'ζ'), ("eta", 'η'), ("theta", 'θ'), ("vartheta", 'ϑ'),
    ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'), ("mu", 'µ'), ("nu", 'ν'),
    ("xi", 'ξ'), ("pi", 'π'), ("varpi", 'ϖ'), ("rho", 'ρ'), ("varrho", 'ϱ'), ("sigma", 'σ'),
    ("varsigma", 'ς'), ("tau", 'τ'), ("upsilon", 'υ'), ("varphi", 'φ'), ("phi", 'ϕ'),
    ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'),
    ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'),
    ("Sigma", 'Σ'), ("Upsilon", 'Υ'), ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
    ("ell", 'ℓ'), ("infty", '∞'), ("emptyset", '∅'), ("varnothing", '∅'), ("partial", '∂'),
    ("nabla", '∇'), ("bot", '⊥'), ("perp", '⊥'), ("top", '⊤'), ("neg", '¬'), ("lnot", '¬'),
    ("forall", '∀'), ("exists", '∃'), ("prime", '′'), ("dagger", '†'), ("sharp", '♯'),
    ("times", '×'), ("cdot", '·'), ("pm", '±'), ("mp", '∓'), ("ast", '∗'), ("star", '⋆'),
    ("circ", '∘'), ("bullet", '•'), ("diamond", '⋄'), ("oplus", '⊕'), ("ominus", '⊖'),
    ("otimes", '⊗'), ("cup", '∪'), ("cap", '∩'), ("setminus", '∖'), ("wedge", '∧'),
    ("land", '∧'), ("vee", '∨'), ("lor", '∨'), ("parallel", '∥'), ("mid", '∣'),
    ("leq", '≤'), ("le", '≤'), ("geq", '≥'), ("ge", '≥'), ("neq", '≠'), ("ne", '≠'),
    ("approx", '≈'), ("equiv", '≡'), ("sim", '∼'), ("in", '∈'), ("notin", '∉'),
    ("subset", '⊂'), ("subseteq", '⊆'), ("supset", '⊃'), ("supseteq", '⊇'),
    ("rightarrow", '→'), ("to", '→'), ("leftarrow", '←'), ("gets", '←'), ("uparrow", '↑'),
    ("downarrow", '↓'), ("leftrightarrow", '↔'), ("Rightarrow", '⇒'), ("Uparrow", '⇑'),
    ("Downarrow", '⇓'), ("langle", '⟨'), ("rangle", '⟩'), ("ldots", '…'), ("dots", '…'),
    ("cdots", '⋯'), ("triangle", '△'), ("surd", '√'), ("backslash", '\\'),
];

pub fn character(command: &str) -> Option<char> {
    COMMANDS.iter().find(|entry| entry.0 == command).map(|entry| entry.1)
}

pub fn command(character: char) -> Option<&'static str> {
    COMMANDS.iter().find(|entry| entry.1 == character).map(|entry| entry.0)
}

/// The Latin letter that TeX uses for a Greek one of the same shape.
pub fn latin_twin(greek: char) -> Option<char> {
    let mut pairs = "ΑΒΕΖΗΙΚΜΝΟΡΤΧο".chars().zip("ABEZHIKMNOPTXo".chars());
    pairs.find(|pair| pair.0 == greek).map(|pair| pair.1)
}
