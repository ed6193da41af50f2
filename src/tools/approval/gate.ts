/** The one place that decides whether a call goes ahead, whichever way it came in. */
import { createHash } from 'node:crypto';
import { judgeLine, judgeProgram } from '../../policy/judge';
import { rulesForLine, rulesForProgram } from '../../policy/suggestion';
import { oneLine, visible } from '../../text/visible';
import type { ManagedTerminal } from '../registry/managedTerminal';
import { placementOf, whyNoWayOut, type Placement } from '../sandbox/placement';
import type { SandboxSettings } from '../settings';
import type { Call } from '../tool';
import type { Question, ApprovalRequest } from './request';

type Decision = { allowedBy: string } | { ask: string };

/** The log is for seeing what was done. A script's full text is in the terminal's transcript. */
const LOGGED_CHARACTERS = 2000;

/** Throws if the person has paused agents, or has taken this terminal. */
export function checkControl({ registry, caller }: Call, managed?: ManagedTerminal): void {
  if (caller.kind === 'person') return;
  if (registry.settings.paused) {
    throw new Error('The person has paused agents, so nothing was done. Reading still works. Ask them to resume.');
  }
  if (managed?.takenOver) {
    throw new Error(
      `The person has taken over ${managed.terminal.id}, so nothing was done. Reading still works. Wait until they hand ` +
        'it back, or use another terminal.',
    );
  }
}

/** The question to put to the person, if there is one. Throws for a request that is refused. */
export async function questionFor(call: Call, request: ApprovalRequest): Promise<Question | undefined> {
  const decision = await decide(call, request);
  if ('allowedBy' in decision) return undefined;
  const question: Question = {
    action: request.action,
    text: visible(request.text),
    details: Object.fromEntries(Object.entries(request.details).map(([label, value]) => [label, visible(value)])),
    why: visible(decision.ask),
    trustable:
      request.trustable === undefined ? undefined : { id: request.managed!.terminal.id, program: request.trustable },
    rules: await suggestRules(call, request),
    fingerprint: fingerprint(call, request),
  };
  if (placeOf(call, request).side !== 'outside') return question;
  return { ...question, action: actionOf(call, request), trustable: undefined, rules: undefined, personOnly: true };
}

function suggestRules({ registry }: Call, { subjects, beyondRules }: ApprovalRequest): Promise<string[]> | undefined {
  const [subject, ...others] = subjects;
  if (!subject || others.length > 0 || beyondRules !== undefined) return undefined;
  const { rules } = registry.settings;
  return 'argv' in subject ? rulesForProgram(subject.argv, rules) : rulesForLine(subject.line, subject.dialect, rules);
}

/** Returns if the call may do what `describe` says, and logs it. What changes while it is judged is judged again. */
export async function authorize(call: Call, describe: () => ApprovalRequest): Promise<void> {
  const { caller, signal } = call;
  const request = describe();
  const decision = await decide(call, request);
  const judged = fingerprint(call, request);
  const { approval } = caller;
  const counts = approval?.isPersons === true || placeOf(call, request).side !== 'outside';
  const approvedBy = approval?.fingerprint === judged && counts ? approval.by : undefined;
  const allowedBy = 'allowedBy' in decision ? decision.allowedBy : approvedBy;
  if (signal.aborted) throw new Error('The call was cancelled before it did anything.');
  checkControl(call, request.managed);
  if (fingerprint(call, describe()) !== judged) return authorize(call, describe);
  if (allowedBy === undefined) {
    throw new Error(
      'Nothing was done, because the terminal changed after this call was approved: its program, directory or typed ' +
        'line is another now. Look at it with pty_poll, then call again.',
    );
  }
  const text = request.secret ? 'a secret' : JSON.stringify(visible(request.text.slice(0, LOGGED_CHARACTERS)));
  const details = Object.entries(request.details).map(([label, value]) => ` ${label}: ${oneLine(value, 500)}.`);
  logAction(call, `${actionOf(call, request)}: ${text}.${details.join('')}`, allowedBy);
}

export function logAction({ registry, caller }: Call, action: string, allowedBy?: string): void {
  registry.emit('log', `${oneLine(caller.name, 60)}: ${action}${allowedBy ? ` Allowed by ${allowedBy}.` : ''}`);
}

async function decide(call: Call, request: ApprovalRequest): Promise<Decision> {
  const { registry, caller } = call;
  if (caller.kind === 'person') return { allowedBy: 'the person, who entered it' };
  checkControl(call, request.managed);

  const { allow, deny, ask: askRules } = registry.settings.rules;
  const mayAllow = caller.kind === 'agent' && request.beyondRules === undefined;
  const rules = { allow: mayAllow ? allow : [], deny: [...deny, ...(caller.deny ?? [])], ask: askRules };
  const matched = new Set<string>();
  let ask = request.beyondRules;
  let nearDenial = false;
  for (const subject of request.subjects) {
    const verdict = await ('argv' in subject
      ? judgeProgram(subject.argv, rules)
      : judgeLine(subject.line, subject.dialect, rules));
    if (verdict.decision === 'deny') {
      throw new Error(
        `Denied: the rule ${JSON.stringify(verdict.rule)} forbids ${JSON.stringify(oneLine(verdict.command, 200))}, so ` +
          'nothing was done. Do not work around it; tell the person if the task needs it.',
      );
    }
    nearDenial ||= verdict.decision === 'ask' && verdict.mayBeDenied === true;
    if (verdict.decision === 'ask') ask ??= verdict.why;
    else for (const rule of verdict.rules) matched.add(JSON.stringify(rule));
  }

  const placement = placeOf(call, request);
  if (placement.side === 'outside') return { ask: whyToAskOutside(call, request, placement.sandbox) };
  if (placement.side === 'inside' && placement.sandbox.autoApprove && !request.secret && !nearDenial) {
    return { allowedBy: 'the sandbox' };
  }
  if (caller.kind === 'standalone') return { allowedBy: 'the MCP client' };
  if (caller.kind === 'extension') return { allowedBy: 'default, as extensions are' };
  if (request.trustable && request.managed?.isTrusted?.()) return { allowedBy: "the person's trust in this program" };
  if (ask !== undefined) return registry.settings.allowAll ? { allowedBy: 'the setting that allows all' } : { ask };
  return { allowedBy: matched.size > 0 ? `the rule ${[...matched].join(', ')}` : 'default, as it runs nothing' };
}

function placeOf({ registry, caller }: Call, { managed }: ApprovalRequest): Placement {
  return placementOf(registry.settings, caller, managed);
}

function actionOf(call: Call, request: ApprovalRequest): string {
  return placeOf(call, request).side === 'outside' ? `${request.action} outside the sandbox` : request.action;
}

/** Throws where the person is not even to be asked. */
function whyToAskOutside({ caller }: Call, { managed }: ApprovalRequest, sandbox: SandboxSettings): string {
  const loose = managed?.sandbox ? 'has the sandbox from before its settings were tightened' : 'is outside the sandbox';
  const refusal = whyNoWayOut(caller, sandbox);
  if (refusal !== undefined) {
    const what = managed ? `${managed.terminal.id} ${loose}` : 'This would be outside the sandbox';
    throw new Error(`${what}, and ${refusal}, so nothing was done. Work in a sandboxed terminal, or tell the person.`);
  }
  return managed?.sandbox ? `This terminal ${loose}.` : 'Outside the sandbox, it can do all that you can.';
}

function fingerprint(call: Call, request: ApprovalRequest): string {
  return createHash('sha256')
    .update(JSON.stringify([request.text, request.context, placeOf(call, request).side]))
    .digest('hex');
}
