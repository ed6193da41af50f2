import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TelnetProtocol } from '../../src/backends/net/telnetProtocol';

const [NUL, LF, CR, SE, NOP, SB, WILL, WONT, DO, DONT, IAC] = [0, 10, 13, 240, 241, 250, 251, 252, 253, 254, 255];
const [BINARY, ECHO, SGA, TYPE, NAWS, LINEMODE] = [0, 1, 3, 24, 31, 34];
const A = 65;

function client() {
  const protocol = new TelnetProtocol({ cols: 80, rows: 24 });
  function receive(...bytes) {
    const { data, reply } = protocol.receive(Buffer.from(bytes));
    return { data: [...data], reply: [...reply] };
  }
  return { protocol, receive, encode: (...bytes) => [...protocol.encode(Buffer.from(bytes))] };
}

test('an option is acknowledged only when it changes', () => {
  const { protocol, receive } = client();
  expect(receive(IAC, WILL, ECHO, IAC, WILL, ECHO, IAC, WILL, SGA).reply).toEqual([IAC, DO, ECHO, IAC, DO, SGA]);
  expect(protocol.serverEchoes).toBe(true);
  expect(receive(IAC, WONT, ECHO, IAC, WONT, ECHO).reply).toEqual([IAC, DONT, ECHO]);
  expect(protocol.serverEchoes).toBe(false);
});

test('other options are refused, and a refusal is not answered', () => {
  const { receive } = client();
  expect(receive(IAC, DO, ECHO, IAC, WILL, LINEMODE).reply).toEqual([IAC, WONT, ECHO, IAC, DONT, LINEMODE]);
  expect(receive(IAC, DONT, ECHO, IAC, WONT, LINEMODE).reply).toEqual([]);
});

test('a server that insists forever stops getting answers, until it sends text', () => {
  const { receive } = client();
  let rounds = 0;
  while (rounds < 1000 && receive(IAC, DO, LINEMODE).reply.length > 0) rounds++;
  expect(rounds).toBeLessThan(1000);
  expect(receive(A, IAC, WILL, ECHO).reply).toEqual([IAC, DO, ECHO]);
});

test('the size is reported once asked for, with 255 escaped', () => {
  const { protocol, receive } = client();
  expect([...protocol.resize({ cols: 300, rows: 40 })]).toEqual([]);
  expect(receive(IAC, DO, NAWS).reply).toEqual([IAC, WILL, NAWS, IAC, SB, NAWS, 1, 44, 0, 40, IAC, SE]);
  expect([...protocol.resize({ cols: 255, rows: 9 })]).toEqual([IAC, SB, NAWS, 0, IAC, IAC, 0, 9, IAC, SE]);
});

test('the terminal type is told once agreed', () => {
  const { receive } = client();
  const request = [IAC, SB, TYPE, 1, IAC, SE];
  expect(receive(...request).reply).toEqual([]);
  receive(IAC, DO, TYPE);
  expect(receive(...request).reply).toEqual([IAC, SB, TYPE, 0, ...Buffer.from('xterm-256color'), IAC, SE]);
});

test('a lone carriage return travels as CR NUL, except in binary mode', () => {
  const { receive, encode } = client();
  expect(encode(CR, LF, CR, IAC, CR)).toEqual([CR, LF, CR, NUL, IAC, IAC, CR, NUL]);
  expect(receive(CR, NUL, NUL, CR, LF, IAC, IAC, IAC, NOP).data).toEqual([CR, NUL, CR, LF, IAC]);
  receive(IAC, DO, BINARY, IAC, WILL, BINARY);
  expect(encode(CR, IAC)).toEqual([CR, IAC, IAC]);
  expect(receive(CR, NUL).data).toEqual([CR, NUL]);
});

test('a subnegotiation with no end does not swallow the session', () => {
  expect(client().receive(IAC, SB, TYPE, IAC, WILL, ECHO, A)).toEqual({ data: [A], reply: [IAC, DO, ECHO] });
  expect(client().receive(IAC, SB, ...Array(10_000).fill(A)).data).toContain(A);
});

const likelyByte = fc.oneof(
  fc.constantFrom(IAC, CR),
  fc.constantFrom(NUL, LF, SE, SB, WILL, WONT, DO, DONT, ECHO, TYPE, NAWS),
  fc.nat(255),
);

test('whatever is encoded decodes to itself', () => {
  const property = fc.property(fc.array(likelyByte, { size: 'medium' }), (bytes) => {
    expect(client().receive(...client().encode(...bytes))).toEqual({ data: bytes, reply: [] });
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('where packets are cut never changes the result', () => {
  const piece = fc.oneof(
    fc.array(likelyByte),
    fc.tuple(fc.constant(IAC), fc.constantFrom(WILL, WONT, DO, DONT), fc.constantFrom(BINARY, ECHO, TYPE, NAWS)),
    fc.constant([IAC, SB, TYPE, 1, IAC, SE]),
  );
  const property = fc.property(fc.array(piece, { size: 'medium' }), fc.infiniteStream(fc.nat(6)), (pieces, cuts) => {
    const bytes = pieces.flat();
    const whole = client().receive(...bytes);
    const { receive } = client();
    const parts = [];
    while (bytes.length > 0) parts.push(receive(...bytes.splice(0, cuts.next().value)));
    expect({ data: parts.flatMap(({ data }) => data), reply: parts.flatMap(({ reply }) => reply) }).toEqual(whole);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
