"use strict";

const { commands, window, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
// Restarts take turns, so that there is never more than one server.
let turn = Promise.resolve();

async function stop() {
  if (client?.isRunning()) {
    await client.stop();
  }
  client = undefined;
}

async function start(fileEvents) {
  const command = workspace.getConfiguration("ndsc").get("path") || "ndsc";
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "nds" }));
  const options = { documentSelector, synchronize: { fileEvents } };
  client = new LanguageClient("ndsc", "ndsc", { command, args: ["lsp"] }, options);
  try {
    await client.start();
  } catch {
    const message = `Cannot run "${command} lsp". Install ndsc, or give its path in the settings.`;
    window.showErrorMessage(message, "Open settings").then((chosen) => {
      if (chosen) {
        commands.executeCommand("workbench.action.openSettings", "ndsc.path");
      }
    });
  }
}

function activate(context) {
  const fileEvents = workspace.createFileSystemWatcher("**/*.nds");
  const restart = () => (turn = turn.then(stop).catch(() => {}).then(() => start(fileEvents)));
  context.subscriptions.push(
    fileEvents,
    commands.registerCommand("ndsc.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("ndsc") && restart()),
  );
  return restart();
}

module.exports = { activate, deactivate: () => turn.then(stop) };
