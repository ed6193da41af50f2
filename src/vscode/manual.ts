import * as vscode from 'vscode';

/** The manual ships with the extension, so that its picture and links work without the web. */
export function registerManual({ extensionUri }: vscode.ExtensionContext): vscode.Disposable {
  return vscode.commands.registerCommand('agentTerminals.openManual', () =>
    vscode.commands.executeCommand('markdown.showPreview', vscode.Uri.joinPath(extensionUri, 'dist/manual/README.md')),
  );
}
