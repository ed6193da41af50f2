/** The settings of `agent-terminals mcp`, from its `--config` file. They have the names of the extension's. */
import * as z from 'zod';
import { schemaFor } from '../tools/launch/profiles';
import { defaultShell, shellAt } from '../tools/launch/defaultShell';
import { sandboxFields } from '../tools/sandbox/settingFields';
import { DEFAULT_LIMITS, DEFAULT_SANDBOX, type Settings } from '../tools/settings';
import { patternProblem, ruleProblem } from '../tools/settingProblems';
import { readConfig } from './config';
import { sandboxWishes } from './sandboxWishes';

const checked = (problemOf: (text: string) => string | undefined) =>
  z.array(
    z.string().superRefine((text, context) => {
      const message = problemOf(text);
      if (message !== undefined) context.addIssue({ code: 'custom', message });
    }),
  );

const profile = z.unknown().superRefine((written, context) => {
  for (const issue of schemaFor(written).safeParse(written).error?.issues ?? []) context.addIssue({ ...issue });
});

const sandbox = Object.fromEntries(
  Object.entries(sandboxFields).map(([name, schema]) => [`sandbox.${name}`, schema]),
) as {
  [Name in keyof typeof sandboxFields as `sandbox.${Name}`]: (typeof sandboxFields)[Name];
};

const fields = {
  deny: checked(ruleProblem),
  allow: checked(ruleProblem),
  shell: z.string().min(1),
  promptPatterns: checked(patternProblem),
  profiles: z.record(z.string(), profile),
  maxTerminals: z.int().min(1),
  retainedMegabytes: z.number().min(1),
  totalRetainedMegabytes: z.number().min(1),
  ...sandbox,
};

export type Config = Partial<z.output<z.ZodObject<typeof fields>>>;

const PREFIX = 'agentTerminals.';

/** Settings can be pasted from VS Code as they are, prefix and all. */
export function loadConfig(path: string | undefined): Config {
  if (path === undefined) return {};
  const prefixed = Object.fromEntries(Object.entries(fields).map(([name, schema]) => [PREFIX + name, schema]));
  const schema = z
    .strictObject({ ...fields, ...prefixed })
    .partial()
    .superRefine((written, context) => {
      for (const name of Object.keys(written).filter((name) => PREFIX + name in written)) {
        context.addIssue({ code: 'custom', path: [name], message: `It is also given as ${PREFIX}${name}. Keep one.` });
      }
    });
  return Object.fromEntries(
    Object.entries(readConfig(path, schema)).map(([name, value]) => [name.replace(PREFIX, ''), value]),
  );
}

export function standaloneSettings(config: Config): Settings {
  return {
    cwd: process.cwd(),
    inheritedEnv: process.env,
    env: {},
    shell: config.shell === undefined ? defaultShell() : shellAt(config.shell),
    rules: { allow: [], deny: config.deny ?? [] },
    sandbox: { ...DEFAULT_SANDBOX, ...sandboxWishes(config) },
    promptPatterns: config.promptPatterns ?? [],
    profiles: config.profiles ?? {},
    limits: {
      terminals: config.maxTerminals ?? DEFAULT_LIMITS.terminals,
      retainedMegabytes: config.retainedMegabytes ?? DEFAULT_LIMITS.retainedMegabytes,
      totalRetainedMegabytes: config.totalRetainedMegabytes ?? DEFAULT_LIMITS.totalRetainedMegabytes,
    },
    theme: 'dark',
    paused: false,
  };
}
