/** The editor that AGENT_TERMINALS_EDITOR asks for, if it is set. */
export function forcedEditor() {
  const kind = process.env.AGENT_TERMINALS_EDITOR || undefined;
  if ([undefined, 'desktop', 'embedded'].includes(kind)) return kind;
  throw new Error(`AGENT_TERMINALS_EDITOR is "${kind}". It can be "desktop" or "embedded".`);
}
