import type { Size } from '../backend';

const NUL = 0;
const LF = 10;
const CR = 13;

// Commands, from RFC 854. EOF (RFC 1184) is the lowest that any extension defines.
const EOF = 236;
const SE = 240;
const SB = 250;
const WILL = 251;
const WONT = 252;
const DO = 253;
const DONT = 254;
const IAC = 255;

// Options, from RFCs 856, 857, 858, 1091 and 1073.
const BINARY = 0;
const ECHO = 1;
const SUPPRESS_GO_AHEAD = 3;
const TERMINAL_TYPE = 24;
const WINDOW_SIZE = 31;

const TYPE_IS = 0;
const TYPE_SEND = 1;
const TERMINAL_NAME = Buffer.from('xterm-256color');

/** The only subnegotiation that we act on has two bytes. One that runs past this has lost its end, and is dropped. */
const MAX_SUBNEGOTIATION_BYTES = 4096;

/** A login takes a few dozen answers. A server that needs this many with no text between is echoing our own. */
const MAX_ANSWERS_IN_A_ROW = 256;

/** The options in force at one end of the line, and the verbs with which we agree and refuse. */
interface Side {
  readonly supported: readonly number[];
  readonly enabled: Set<number>;
  readonly yes: number;
  readonly no: number;
}

type State =
  | { at: 'data' | 'command' }
  | { at: 'option'; verb: number }
  | { at: 'subnegotiation' | 'subnegotiationCommand'; bytes: number[] };

/**
 * The client's side of telnet, with no I/O. It only ever answers, and never acknowledges a state that already holds,
 * so it starts no exchange that could loop, and a server that is not a telnet server is sent nothing unasked.
 */
export class TelnetProtocol {
  private readonly client = side([BINARY, SUPPRESS_GO_AHEAD, TERMINAL_TYPE, WINDOW_SIZE], WILL, WONT);
  private readonly server = side([BINARY, SUPPRESS_GO_AHEAD, ECHO], DO, DONT);
  private state: State = { at: 'data' };
  private afterReturn = false;
  private answersInARow = 0;
  private reply: number[] = [];

  constructor(private size: Size) {}

  get serverEchoes(): boolean {
    return this.server.enabled.has(ECHO);
  }

  get sendsBinary(): boolean {
    return this.client.enabled.has(BINARY);
  }

  /** Splits bytes from the server, cut anywhere, into the text to show and the reply to send. */
  receive(chunk: Buffer): { data: Buffer; reply: Buffer } {
    const data = Buffer.allocUnsafe(chunk.length);
    let length = 0;
    for (const byte of chunk) {
      if (!this.isData(byte)) continue;
      const padding = byte === NUL && this.afterReturn && !this.server.enabled.has(BINARY);
      if (!padding) data[length++] = byte;
      this.afterReturn = byte === CR;
      this.answersInARow = 0;
    }
    return { data: data.subarray(0, length), reply: Buffer.from(this.reply.splice(0)) };
  }

  /** The bytes that carry `data` to the server. A CR LF must not be cut between two calls. */
  encode(data: Buffer): Buffer {
    const padsReturns = !this.sendsBinary;
    const encoded = Buffer.allocUnsafe(data.length * 2);
    let length = 0;
    data.forEach((byte, index) => {
      encoded[length++] = byte;
      if (byte === IAC) encoded[length++] = IAC;
      else if (byte === CR && padsReturns && data[index + 1] !== LF) encoded[length++] = NUL;
    });
    return encoded.subarray(0, length);
  }

  /** The bytes that tell the server the new size: none, unless it has asked to be told. */
  resize(size: Size): Buffer {
    this.size = size;
    return Buffer.from(this.client.enabled.has(WINDOW_SIZE) ? this.sizeReport() : []);
  }

  /** Advances by one byte, and tells whether it was text. */
  private isData(byte: number): boolean {
    const { state } = this;
    switch (state.at) {
      case 'data':
        if (byte !== IAC) return true;
        this.state = { at: 'command' };
        return false;
      case 'command':
        return this.command(byte);
      case 'option':
        this.state = { at: 'data' };
        this.negotiate(state.verb, byte);
        return false;
      case 'subnegotiation':
        if (byte === IAC) this.state = { at: 'subnegotiationCommand', bytes: state.bytes };
        else this.collect(state.bytes, byte);
        return false;
      case 'subnegotiationCommand':
        if (byte === IAC) {
          this.collect(state.bytes, byte);
          return false;
        }
        if (byte === SE) this.subnegotiate(state.bytes);
        // Any other command means that the end was left out, and is obeyed as usual.
        return this.command(byte);
    }
  }

  private command(byte: number): boolean {
    if (byte === SB) this.state = { at: 'subnegotiation', bytes: [] };
    else if (byte >= WILL && byte <= DONT) this.state = { at: 'option', verb: byte };
    else this.state = { at: 'data' };
    // A byte that is no command is text, after an IAC whose command was sent as urgent data and never reached us.
    return byte === IAC || byte < EOF;
  }

  private collect(bytes: number[], byte: number): void {
    this.state = bytes.push(byte) > MAX_SUBNEGOTIATION_BYTES ? { at: 'data' } : { at: 'subnegotiation', bytes };
  }

  private negotiate(verb: number, option: number): void {
    const { supported, enabled, yes, no } = verb === DO || verb === DONT ? this.client : this.server;
    const wanted = verb === DO || verb === WILL;
    if (wanted === enabled.has(option)) return;
    if (wanted && supported.includes(option)) {
      enabled.add(option);
      this.answer([IAC, yes, option, ...(option === WINDOW_SIZE ? this.sizeReport() : [])]);
    } else {
      enabled.delete(option);
      this.answer([IAC, no, option]);
    }
  }

  private subnegotiate([option, request]: number[]): void {
    if (option === TERMINAL_TYPE && request === TYPE_SEND && this.client.enabled.has(TERMINAL_TYPE)) {
      this.answer(subnegotiation(TERMINAL_TYPE, [TYPE_IS, ...TERMINAL_NAME]));
    }
  }

  private answer(bytes: number[]): void {
    if (++this.answersInARow <= MAX_ANSWERS_IN_A_ROW) this.reply.push(...bytes);
  }

  private sizeReport(): number[] {
    const { cols, rows } = this.size;
    return subnegotiation(WINDOW_SIZE, [cols >> 8, cols & 0xff, rows >> 8, rows & 0xff]);
  }
}

function side(supported: number[], yes: number, no: number): Side {
  return { supported, enabled: new Set(), yes, no };
}

function subnegotiation(option: number, payload: number[]): number[] {
  return [IAC, SB, option, ...payload.flatMap((byte) => (byte === IAC ? [IAC, IAC] : [byte])), IAC, SE];
}
