/** What a person does to a terminal that no tool does. */
import type { Desk } from '../tools/registry/terminalRegistry';
import { defaultRecordingPath } from '../tools/registry/recordingPath';
import type { Control } from './protocol';

export function applyControl(desk: Desk, control: Control): string | null {
  const seat = desk.seat(control.id);
  const { terminal } = seat;
  switch (control.action) {
    case 'takeOver':
      desk.takeOver(seat, control.on, control.by);
      return null;
    case 'trust':
      desk.trust(seat, control.on, control.by, control.program);
      return null;
    case 'record':
      terminal.record(control.path ?? defaultRecordingPath(desk));
      break;
    case 'stopRecording':
      if (!terminal.recording?.active) throw new Error(`${terminal.id} is not being recorded.`);
      terminal.recording.stop();
      break;
  }
  desk.emit('change');
  return terminal.recording!.path;
}

export function transcriptOf(desk: Desk, id: string): string {
  const lines = desk.seat(id).terminal.screen.lines();
  const { gap } = lines.transcript;
  const parts: string[] = [];
  for (let index = 0; index < lines.length; index = lines.kept(index + 1, 1)) {
    if (index > 0 && index === gap.end) parts.push(`[lines ${gap.start + 1}-${gap.end} are past the retention limit]`);
    parts.push(lines.text(index)!);
  }
  return parts.join('\n');
}
