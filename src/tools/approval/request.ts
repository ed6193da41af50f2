import type { Dialect } from '../../text/dialect';
import type { ManagedTerminal } from '../registry/managedTerminal';

/** What the rules are applied to. */
export type Subject = { line: string; dialect: Dialect } | { argv: string[] };

/** Something that a call is about to do, and that needs approval. */
export interface ApprovalRequest {
  /** Completes "wants to": `run a command`. */
  action: string;
  /** The exact command or input. */
  text: string;
  /** What else the person needs in order to decide, in the order shown. */
  details: Details;
  subjects: Subject[];
  /** Why no allow rule can cover it. Deny rules still apply. */
  beyondRules?: string;
  /** The terminal that it acts on, if that exists. */
  managed?: ManagedTerminal;
  /** For input that a person's trust in the running program covers, the identity of that program. */
  trustable?: string;
  /** `text` must not be logged. */
  secret?: boolean;
  /** What the approval depends on besides `text`. If this has changed by the time of the call, nothing is done. */
  context: unknown;
}

export type Details = Partial<
  Record<'Terminal' | 'Directory' | 'Environment' | 'Profile' | 'Recording' | 'Typed before', string>
>;

/** A request as the person sees it. Every field is plain text with nothing invisible in it. */
export interface Question {
  action: string;
  text: string;
  details: Details;
  why: string;
  /** The program that could be trusted, to spare the person the questions that would follow. */
  trustable?: { id: string; program: string };
  /** Allow rules that would let this run unasked from now on. */
  rules?: string[];
  /** It is about acting outside the sandbox. Only the person may answer it, and only for this once. */
  personOnly?: boolean;
  fingerprint: string;
}
