import * as vscode from 'vscode';

/** The typings that we build with have no name for a picture's. */
type Part = vscode.LanguageModelTextPart;

/** What VS Code 1.106 added to the API. We also run in 1.105. */
interface NewerApi {
  LanguageModelDataPart?: { image?(data: Uint8Array, mimeType: string): Part };
}

/** A PNG, given in base64, as a part of a tool's result. */
export function picturePart(png: string): Part {
  const [major = 1, minor = 0] = vscode.version.split('.').map(Number);
  const parts = major > 1 || minor >= 106 ? (vscode as NewerApi).LanguageModelDataPart : undefined;
  return (
    parts?.image?.(Buffer.from(png, 'base64'), 'image/png') ??
    new vscode.LanguageModelTextPart('\nNo picture is attached: that needs VS Code 1.106 or later.')
  );
}
