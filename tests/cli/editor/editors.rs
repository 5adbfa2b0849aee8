//! What `editors/` holds, in the programs that it is for.

use std::fs;

use crate::support::{NDSC, Run, Sandbox, example, needed, project, tool};

#[test]
fn neovim_highlights_and_talks_to_the_server() {
    let Some(nvim) = tool("nvim") else { return };
    let sandbox = Sandbox::new();
    sandbox
        .write("m.nds", "controllable 𝜎, start;\nplant P{initial A;marked B;A->B on 𝜎, strat;}\n");
    let mut command = sandbox.command(nvim);
    for folder in ["XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"] {
        command.env(folder, sandbox.path("home"));
    }
    command.env("NDSC", NDSC).env("PLUGIN", project("editors/nvim"));
    command.env("SCRIPT", project("tests/cli/editor/neovim.lua"));
    command.args(["--headless", "--clean", "-n", "-c", "lua dofile(vim.env.SCRIPT)", "--cmd"]);
    command.arg("lua vim.g.ndsc_path = vim.env.NDSC; vim.opt.runtimepath:append(vim.env.PLUGIN)");
    let run = Run::of(&mut command).succeeds().prints("syntax ndsFlag").prints("error at strat\n");
    run.prints("controllable observable start;").prints("vim.lsp.omnifunc");
    let body = "    initial A;\n    marked B;\n    A -> B on 𝜎, go;\n";
    assert_eq!(sandbox.read("m.nds"), format!("controllable 𝜎, go;\nplant P {{\n{body}}}\n"));
}

#[test]
fn listings_quotes_a_model() {
    let (Some(pdflatex), Some(pdftotext)) = (tool("pdflatex"), tool("pdftotext")) else { return };
    let sandbox = Sandbox::new();
    fs::copy(project("editors/latex/nds-listings.sty"), sandbox.path("nds-listings.sty")).unwrap();
    fs::copy(example("guideway.nds"), sandbox.path("guideway.nds")).unwrap();
    sandbox.write("odd.nds", "import \"C:\\\"; /* if */ controllable σ1, máquina, `not in`; delay");
    sandbox.write(
        "paper.tex",
        r"\documentclass{article}\usepackage{nds-listings}\begin{document}
\lstinputlisting[style=nds]{guideway.nds}
\newcommand\shown[1]{(#1)}
\lstinputlisting[style=nds, keywordstyle=\shown]{odd.nds}
\end{document}",
    );
    Run::of(sandbox.command(pdflatex).args(["-interaction=nonstopmode", "paper.tex"])).succeeds();
    let text =
        Run::of(sandbox.command(pdftotext).args(["-layout", "paper.pdf", "-"])).succeeds().stdout;
    let text: String = text.split_whitespace().collect();
    for expected in ["A->S1onenter[i];", "(import)", "/*if*/(controllable)σ1", "`notin`"] {
        assert!(text.contains(expected), "{expected} in {text}");
    }
}

#[test]
fn the_extension_packages() {
    let (Some(npm), Some(unzip)) = (tool("npm"), tool("unzip")) else { return };
    let source = project("editors/vscode");
    let installed = Some(()).filter(|()| source.join("node_modules").is_dir());
    let Some(()) = needed(installed, "`npm ci` in editors/vscode") else { return };
    let sandbox = Sandbox::new();
    let mut package = sandbox.command(npm);
    package
        .current_dir(source)
        .args(["run", "package", "--", "--out"])
        .arg(sandbox.path("ndsc.vsix"));
    Run::of(&mut package).succeeds();
    Run::of(sandbox.command(unzip).args(["-q", "ndsc.vsix"])).succeeds();

    let manifest: serde_json::Value = sandbox.read("extension/package.json").parse().unwrap();
    let parts = &manifest["contributes"];
    for path in [&parts["grammars"][0]["path"], &parts["languages"][0]["configuration"]] {
        let text = sandbox.read(&format!("extension/{}", path.as_str().unwrap()));
        assert!(text.parse::<serde_json::Value>().unwrap().is_object());
    }
    let find =
        "console.log(require.resolve('vscode-languageclient/node', { paths: ['extension'] }))";
    Run::of(sandbox.command("node").args(["-e", find])).succeeds().prints("extension/node_modules");
    Run::of(sandbox.command("node").args(["--check", "extension/extension.js"])).succeeds();
}
