import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NetworkFilter } from '../../src/sandbox/network/filter';
import { DEFAULT_SANDBOX, isAsStrict, tighten } from '../../src/sandbox/settings';

const paths = fc.subarray(['~/a', '~/b', 'c']);
const domains = fc.subarray(['*', 'a.test', '*.a.test', 'b.test:80', 'localhost:80', '10.0.0.1']);
const fields = {
  ...Object.fromEntries(Object.keys(DEFAULT_SANDBOX).map((name) => [name, fc.boolean()])),
  ...{ allowWrite: paths, denyWrite: paths, allowRead: paths, denyRead: paths },
  ...{ network: fc.constantFrom('on', 'limited', 'off'), allowedDomains: domains, deniedDomains: domains },
};

/** Everything that the settings allow, as words. The filter connects to nothing. */
function rights(settings) {
  const filter = new NetworkFilter(settings);
  const hosts = ['a.test', 'x.a.test', 'b.test', 'c.test', 'localhost', '10.0.0.1'];
  const open = (list) => ['~/a', '~/b', 'c'].filter((path) => !settings[list].includes(path));
  return [
    ...hosts.filter((host) => !filter.refusal(host, 80)),
    ...['allowWrite', 'allowRead'].flatMap((list) => settings[list].map((path) => `${list} ${path}`)),
    ...['denyWrite', 'denyRead'].flatMap((list) => open(list).map((path) => `no ${list} ${path}`)),
    ...['allowLocalNetwork', 'allowUnixSockets', 'allowUnsandboxedCommands'].filter((name) => settings[name]),
    ...(settings.enabled ? (settings.autoApprove ? ['no questions'] : []) : ['no sandbox']),
  ];
}

test('whatever a workspace wishes, it gains nothing', () => {
  const property = fc.property(fc.record(fields), fc.record(fields, { requiredKeys: [] }), (user, wishes) => {
    const result = tighten(user, wishes);
    expect(rights(user)).toEqual(expect.arrayContaining(rights(result)));
    expect(isAsStrict(user, user)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a workspace can turn it on, hide a path and limit the network', () => {
  const wishes = { enabled: true, denyRead: ['.env'], network: 'limited', allowedDomains: ['a.test', 'localhost:80'] };
  expect(tighten(DEFAULT_SANDBOX, wishes)).toMatchObject({ ...wishes, allowedDomains: ['a.test'], autoApprove: false });
});
