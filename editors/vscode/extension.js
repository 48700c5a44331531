const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {import("vscode").ExtensionContext} context */
exports.activate = function (context) {
  const server = { command: workspace.getConfiguration("symrule").get("path"), args: ["lsp"] };
  const client = new LanguageClient("symrule", server, { documentSelector: [{ language: "symrule" }] });
  context.subscriptions.push(client);
  return client.start();
};
