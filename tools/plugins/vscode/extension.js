// Starts `hitwarp lsp`. The types are in comments, so that this file is installed as it is.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  const command = vscode.workspace.getConfiguration("hitwarp").get("path", "hitwarp");
  const client = new LanguageClient("hitwarp", "Hitwarp", { command, args: ["lsp"] }, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ language: "hislang", scheme })),
  });
  context.subscriptions.push(client);
  try {
    await client.start();
  } catch {
    void vscode.window.showErrorMessage(
      `Cannot start '${command} lsp'. Install Hitwarp, or name it in the setting hitwarp.path.`);
  }
}

module.exports = { activate };
