import type { Backend, BackendSink, Launch, Size } from '../backend';
import { openUnixPty } from './unixPty';
import { openWindowsPty } from './windowsPty';

/** Starts a resolved launch on a pseudoterminal. */
export const openPty: (launch: Launch, size: Size, sink: BackendSink) => Backend =
  process.platform === 'win32' ? openWindowsPty : openUnixPty;
