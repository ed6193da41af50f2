/** The parts of package.json that follow from the code. `npm run manifest` writes them, and a test fails on drift. */
import { compactJsonSchema, TOOLS } from '../tools/catalog';
import { profile } from '../tools/launch/profiles';
import { DEFAULT_ALLOW, DEFAULT_GRACE_SECONDS, DEFAULT_LIMITS, DEFAULT_SANDBOX } from '../tools/settings';

interface Manifest {
  contributes: { languageModelTools: object[]; configuration: { properties: Record<string, object> } };
}

export function withGeneratedParts<T extends Manifest>(original: T): T {
  const manifest = structuredClone(original);
  manifest.contributes.languageModelTools = Object.entries(TOOLS).map(([name, { title, description, input }]) => ({
    name,
    toolReferenceName: name,
    displayName: title,
    userDescription: title,
    modelDescription: description,
    canBeReferencedInPrompt: true,
    icon: '$(terminal)',
    inputSchema: compactJsonSchema(input),
  }));
  const settings = {
    allow: { default: DEFAULT_ALLOW },
    profiles: { additionalProperties: compactJsonSchema(profile) },
    maxTerminals: { default: DEFAULT_LIMITS.terminals },
    retainedMegabytes: { default: DEFAULT_LIMITS.retainedMegabytes },
    totalRetainedMegabytes: { default: DEFAULT_LIMITS.totalRetainedMegabytes },
    gracePeriodSeconds: { default: DEFAULT_GRACE_SECONDS },
    ...Object.fromEntries(
      Object.entries<unknown>({ ...DEFAULT_SANDBOX }).map(([name, value]) => [`sandbox.${name}`, { default: value }]),
    ),
  };
  for (const [name, generated] of Object.entries(settings)) {
    Object.assign(manifest.contributes.configuration.properties[`agentTerminals.${name}`]!, generated);
  }
  return manifest;
}
