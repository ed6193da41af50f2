/** What a person does to a terminal that no tool does. */
import type { TerminalRegistry } from '../tools/registry/terminalRegistry';
import { defaultRecordingPath } from '../tools/registry/recordingPath';
import type { Control } from './protocol';

export function applyControl(registry: TerminalRegistry, control: Control): string | null {
  const managed = registry.get(control.id);
  const { terminal } = managed;
  switch (control.action) {
    case 'takeOver':
      registry.takeOver(managed, control.on, control.by);
      return null;
    case 'trust':
      registry.trust(managed, control.on, control.by, control.program);
      return null;
    case 'record':
      terminal.startRecording(control.path ?? defaultRecordingPath(registry));
      return terminal.info.recording!;
    case 'stopRecording':
      return terminal.stopRecording();
  }
}

export function transcriptOf(registry: TerminalRegistry, id: string): string {
  const lines = registry.get(id).terminal.lines();
  const { gap } = lines;
  const parts: string[] = [];
  for (let index = 0; index < lines.length; index = lines.kept(index + 1, 1)) {
    if (index > 0 && index === gap.end) parts.push(`[lines ${gap.start + 1}-${gap.end} are past the retention limit]`);
    parts.push(lines.text(index)!);
  }
  return parts.join('\n');
}
