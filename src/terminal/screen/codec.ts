import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { unfinishedCharacterLength } from '../../backends/utf8';

/** Translates between a backend's bytes and the UTF-8 that the screen takes. */
export interface Codec {
  /** Binary data has no Enter to add, no echo and no prompt. */
  readonly binary: boolean;
  /** Returns valid UTF-8 that ends with a whole character, keeping the rest for the next call. */
  decode(chunk: Buffer): Buffer;
  /** What was kept, once no more can come. */
  end(): Buffer;
  /** Throws, naming the cause, for text that cannot be sent as it is. */
  encode(text: string): Buffer;
}

/** Fills 48 columns, so a dump fits a narrow panel. */
const HEX_BYTES_PER_LINE = 16;

const NOTHING = Buffer.alloc(0);

/** Throws for an encoding that no terminal could be opened with. */
export function checkEncoding(encoding: string | undefined): void {
  createCodec(encoding);
}

export function createCodec(encoding = 'utf8'): Codec {
  if (/^utf-?8$/i.test(encoding)) return utf8Codec();
  if (/^hex$/i.test(encoding)) return hexCodec();
  // iconv-lite knows base64 too, but that is no character set.
  if (/^base64$/i.test(encoding) || !iconv.encodingExists(encoding)) {
    throw new Error(`Unknown encoding "${encoding}". Use a name such as utf8, gbk, shift_jis or cp1252, or hex.`);
  }
  return legacyCodec(encoding);
}

function utf8Codec(): Codec {
  let kept: Buffer = NOTHING;
  const repaired = (bytes: Buffer) => (isUtf8(bytes) ? bytes : Buffer.from(bytes.toString()));
  return {
    binary: false,
    decode(chunk) {
      const data = kept.length > 0 ? Buffer.concat([kept, chunk]) : chunk;
      const whole = data.length - unfinishedCharacterLength(data);
      kept = whole < data.length ? Buffer.from(data.subarray(whole)) : NOTHING;
      return repaired(data.subarray(0, whole));
    },
    end: () => repaired(kept),
    encode: (text) => Buffer.from(text),
  };
}

function legacyCodec(encoding: string): Codec {
  const decoder = iconv.getDecoder(encoding);
  const survives = (text: string) => iconv.decode(iconv.encode(text, encoding), encoding) === text;
  return {
    binary: false,
    decode: (chunk) => Buffer.from(decoder.write(chunk)),
    end: () => Buffer.from(decoder.end() ?? ''),
    encode(text) {
      if (survives(text)) return iconv.encode(text, encoding, { addBOM: false });
      const character = [...new Set(text)].find((candidate) => !survives(candidate));
      throw new Error(`${encoding} has no "${character}". Leave it out, or open the terminal with another encoding.`);
    },
  };
}

function hexCodec(): Codec {
  let onLine = 0;
  return {
    binary: true,
    decode(chunk) {
      let text = '';
      for (const byte of chunk) {
        text += (onLine > 0 ? ' ' : '') + byte.toString(16).padStart(2, '0');
        onLine = (onLine + 1) % HEX_BYTES_PER_LINE;
        if (onLine === 0) text += '\r\n';
      }
      return Buffer.from(text);
    },
    end: () => NOTHING,
    encode(text) {
      // Ctrl+C and Ctrl+D stay keys, since they may stand for a signal and for the end of input.
      if (/^[\x03\x04]$/.test(text)) return Buffer.from(text);
      const groups = text.split(/\s+/);
      const wrong = groups.find((group) => group.length % 2 !== 0 || /[^\da-f]/i.test(group));
      if (wrong !== undefined) {
        throw new Error(`"${wrong.slice(0, 40)}" is not hex. Write two digits for each byte, such as "01 ff 7e".`);
      }
      return Buffer.from(groups.join(''), 'hex');
    },
  };
}
