/**
 * How a terminal looks in the overview: a heading with the buttons, and its activity on a row below.
 *
 * VS Code builds a row's buttons anew whenever the row changes, and a click that has begun is then lost. So the heading
 * holds only what seldom changes, and the clock and all that follows an agent's commands are on the row without buttons.
 */
import * as vscode from 'vscode';
import type { Summary } from '../tools/registry/summary';
import { oneLine, visible } from '../text/visible';
import { describeState } from '../tools/result/wording';
import { describeConfinement } from './tab';

/** Leaves room for the marks in a side bar of the default width. */
const TITLE_CHARACTERS = 24;

export function headingItem(summary: Summary): vscode.TreeItem {
  const { id, title, state, takenOver } = summary;
  return {
    id,
    label: `${id} ${oneLine(title, TITLE_CHARACTERS)}`,
    description: marksOf(summary).join(' · '),
    tooltip: `${id} ${title}`,
    iconPath: icon(takenOver && state !== 'exited' ? 'person' : 'hubot'),
    collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
    contextValue: `heading ${contextOf(summary)}`,
  };
}

export function activityItem(summary: Summary): vscode.TreeItem {
  const { id, command, state, cwd, pid, recording, startedAt, endedAt } = summary;
  const hasRun = state !== 'idle' || summary.exitCode !== undefined;
  const place = [cwd && visible(cwd), pid && `pid ${pid}`, recording && `Recording to ${visible(recording)}`];
  return {
    id: `${id} activity`,
    label: hasRun ? `${briefState(summary)} · ${formatDuration((endedAt ?? Date.now()) - startedAt)}` : state,
    description: hasRun ? command : undefined,
    tooltip: [describeState(summary), command, ...place].filter(Boolean).join('\n'),
    iconPath: stateIcon(summary),
    contextValue: contextOf(summary),
  };
}

function marksOf({ takenOver, trusted, recording, sandboxed }: Summary): string[] {
  return [describeConfinement(sandboxed), takenOver && 'yours', trusted && 'trusted', recording && 'recording'].filter(
    (mark): mark is string => !!mark,
  );
}

/** The words that the manifest's menus look for. */
function contextOf(summary: Summary): string {
  return [summary.state === 'exited' ? 'exited' : 'open', ...marksOf(summary)].join(' ');
}

function briefState({ state, exitCode, signal }: Summary): string {
  if (exitCode !== undefined) return `exit ${exitCode}`;
  return signal ?? (state === 'secret' ? 'needs a password' : state);
}

function stateIcon({ state, exitCode, signal }: Summary): vscode.ThemeIcon {
  if (state === 'secret') return icon('key', 'list.warningForeground');
  if (state === 'running') return icon('play', 'charts.blue');
  if (state === 'waiting') return icon('record-keys');
  if (exitCode || signal) return icon('error', 'list.errorForeground');
  return state === 'idle' ? icon('terminal') : icon('pass', 'testing.iconPassed');
}

function icon(id: string, colour?: string): vscode.ThemeIcon {
  return new vscode.ThemeIcon(id, colour ? new vscode.ThemeColor(colour) : undefined);
}

function formatDuration(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  if (seconds < 60) return `${seconds}s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}m ${seconds % 60}s` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}
