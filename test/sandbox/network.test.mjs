import { join } from 'node:path';
import { describe, expect, test as plainTest } from 'vitest';
import { NetworkFilter } from '../../src/sandbox/network/filter';
import { DEFAULT_SANDBOX } from '../../src/tools/settings';
import { startSerialPair } from '../support/serialPair.mjs';
import { startTcpServer } from '../support/tcpServer.mjs';
import { sandboxTest, startConfined, startWebServer } from './support.mjs';

const test = sandboxTest('curl', 'python3');
const HELLO = 'hello from outside';

/** Serves the workspace on a port, or on any. */
async function serve(engine, port = 0) {
  const started = await engine.spawn(`python3 -u -m http.server --bind 127.0.0.1 ${port}`, { until: 'port \\d+' });
  return { id: started.id, port: Number(/port (\d+)/.exec(started.output)[1]) };
}

/** An engine whose user goes through a proxy, which is the test's server. So no name is ever looked up. */
async function behindProxy(sandbox) {
  const server = await startWebServer();
  const engine = startConfined({ sandbox });
  engine.configure({
    inheritedEnv: { ...engine.registry.settings.inheritedEnv, http_proxy: `http://127.0.0.1:${server.port}` },
  });
  return { engine, requests: server.requests };
}

const fetchText = (port) => fetch(`http://127.0.0.1:${port}/file`).then((response) => response.text());

describe('domains', () => {
  test('limited: only those that are listed', async () => {
    const { engine, requests } = await behindProxy({
      network: 'limited',
      allowedDomains: ['listed.test', '*.wild.test'],
      deniedDomains: ['bad.wild.test'],
    });
    expect((await engine.run('curl -sf listed.test a.wild.test')).output).toBe(`${HELLO}\n${HELLO}`);
    const refused = await engine.run('curl -sf https://other.test; curl -sf bad.wild.test');
    expect(refused.text).toContain('The sandbox blocked other.test:443, because it is not in allowedDomains.');
    expect(refused.text).toContain('The sandbox blocked bad.wild.test:80, because it is in deniedDomains.');
    expect(requests).toEqual(['http://listed.test/', 'http://a.wild.test/']);
    await expect(engine.connect({ protocol: 'tcp', host: 'other.test', port: 80 })).rejects.toThrow('not in allowed');
  });

  test('on: any, and off: none', async () => {
    const { engine, requests } = await behindProxy({ network: 'on', allowedDomains: ['any.test'] });
    expect((await engine.run('curl -sf other.test')).output).toBe(HELLO);
    engine.change({ network: 'off' });
    expect((await engine.run('curl -sf any.test')).text).toContain('blocked any.test:80, because its network is off');
    expect(requests).toHaveLength(1);
    // Without the proxy there is nothing to send through.
    expect((await engine.run('tail -n +2 /proc/net/route')).output).toBe('');
  });

  // The filter alone, which connects to nothing.
  plainTest.each([
    'localhost',
    'LOCALHOST.',
    'a.localhost',
    '127.1',
    '2130706433',
    '[::1]',
    '::ffff:127.0.0.1',
    '0.0.0.0',
    '10.1.2.3',
  ])('%s counts as local', (host) => {
    for (const settings of [{}, { network: 'limited', allowedDomains: ['*'] }]) {
      expect(new NetworkFilter({ ...DEFAULT_SANDBOX, ...settings }).refusal(host, 80)).toMatch('local network');
    }
  });
});

describe("this machine's servers", () => {
  test('cannot be reached, with the proxy or without', async () => {
    const { port, requests } = await startWebServer();
    const engine = startConfined();
    const direct = await engine.run(`curl -sS 127.0.0.1:${port}`);
    expect(direct.exitCode).toBe(7);
    expect(direct.text).toContain('The sandbox has a localhost of its own');
    expect((await engine.run(`curl -sf --noproxy '' localhost:${port}`)).text).toContain('it is on this machine');
    for (const protocol of ['tcp', 'telnet']) {
      await expect(engine.connect({ protocol, port })).rejects.toThrow(`The sandbox blocked localhost:${port}`);
    }
    expect(requests).toEqual([]);
  });

  test('can be, when the port is listed or the local network allowed', async () => {
    const [listed, other] = [await startWebServer(), await startWebServer()];
    const engine = startConfined({ sandbox: { network: 'limited', allowedDomains: [`localhost:${listed.port}`] } });
    expect((await engine.run(`curl -s 127.0.0.1:${listed.port} 127.0.0.1:${other.port}`)).output).toBe(HELLO);
    const { id } = await engine.connect({ protocol: 'tcp', port: listed.port, timeoutMs: 0 });
    expect((await engine.write(id, 'GET / HTTP/1.0\r\n', { waitFor: 'exit' })).output).toContain(HELLO);
    expect(other.requests).toEqual([]);

    engine.change({ network: 'on', allowLocalNetwork: true });
    expect((await engine.run(`curl -s 127.0.0.1:${other.port}`)).output).toBe(HELLO);
  });

  test("a Unix socket, such as the editor's, cannot be reached, and its variables are gone", async () => {
    const engine = startConfined({ sandbox: { allowLocalNetwork: true } });
    const path = join(engine.cwd, 'editor.sock');
    const { requests } = await startWebServer(path);
    engine.configure({ env: { VSCODE_IPC_HOOK_CLI: path, VSCODE_GIT_IPC_HANDLE: path, SSH_AUTH_SOCK: path } });
    expect((await engine.run('env | grep -c editor.sock')).output).toBe('0');
    const tried = await engine.run(`python3 -c 'import socket; socket.socket(socket.AF_UNIX).connect("editor.sock")'`);
    expect(tried.text).toContain('The sandbox blocks Unix sockets.');
    expect(requests).toEqual([]);
  });

  sandboxTest('curl', 'tmux')("with allowUnixSockets tmux works, and others' sockets are still hidden", async () => {
    const engine = startConfined({ sandbox: { allowUnixSockets: true, allowLocalNetwork: true } });
    const paths = [join(engine.root, 'editor.sock'), join(engine.cwd, 'editor.sock')];
    const servers = await Promise.all(paths.map(startWebServer));
    for (const path of paths) expect((await engine.run(`curl -s --unix-socket ${path} localhost`)).exitCode).toBe(7);
    expect(servers.flatMap(({ requests }) => requests)).toEqual([]);
    const { id } = await engine.spawn('tmux new sh', { until: '[$#] ' });
    expect((await engine.write(id, 'echo $((6 * 7))', { until: '42' })).reason).toBe('pattern');
  });
});

describe('a confined server', () => {
  test('opens in a browser, from another terminal and by pty_connect, even with the network off', async () => {
    const engine = startConfined({ files: { file: 'served' }, sandbox: { network: 'off' } });
    const { id, port } = await serve(engine);
    await expect.poll(() => fetchText(port)).toBe('served');
    expect((await engine.run(`curl -s localhost:${port}/file`)).output).toBe('served');
    const connection = await engine.connect({ protocol: 'tcp', port, timeoutMs: 0 });
    expect((await engine.write(connection.id, 'GET /file HTTP/1.0\r\n', { waitFor: 'exit' })).output).toMatch(
      /served$/,
    );

    await engine.keys(id, ['C-c']);
    const refusal = () => fetchText(port).catch((error) => error.cause.code);
    await expect.poll(refusal).toBe('ECONNREFUSED');
  });

  test('whose port is taken outside is offered on another, and the agent is told which', async () => {
    const taken = await startTcpServer((socket) => socket.end());
    const engine = startConfined({ files: { file: 'served' } });
    const command = `python3 -u -m http.server --bind 127.0.0.1 ${taken.port}`;
    const { ports, text } = await engine.run(command, { server: true });
    expect(ports).toEqual([taken.port]);
    const [, outside] = /as localhost:(\d+)/.exec(text);
    expect(await fetchText(outside)).toBe('served');
  });
});

sandboxTest('socat')('a serial device opens only if it is listed', async () => {
  const engine = startConfined();
  const { path } = await startSerialPair();
  await expect(engine.connect({ protocol: 'serial', path })).rejects.toThrow('does not allow the device');
  engine.change({ allowWrite: [path] });
  expect((await engine.connect({ protocol: 'serial', path, timeoutMs: 0 })).state).not.toBe('exited');
});
