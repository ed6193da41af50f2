export const WINDOW_SIZE = { width: 1400, height: 900 };

export const THEMES = { light: 'Light Modern', dark: 'Dark Modern' };

const MONOSPACE = "'DejaVu Sans Mono', Menlo, Consolas, monospace";

/** Nothing in the window but what a test puts there. */
const QUIET = {
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.colorTheme': THEMES.dark,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.reduceMotion': 'on',
  'editor.fontFamily': MONOSPACE,
  'extensions.ignoreRecommendations': true,
  'git.openRepositoryInParentFolders': 'never',
  'remote.autoForwardPorts': false,
  'security.workspace.trust.startupPrompt': 'never',
  'chat.tips.enabled': false,
  'chat.tools.riskAssessment.enabled': false,
  // Otherwise a banner above the chat's input asks for a model to write titles with.
  'chat.byokUtilityModelDefault': 'mainAgent',
};

const OFFLINE = {
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'workbench.enableExperiments': false,
  'update.mode': 'none',
};

/** Draws as page elements what would be a canvas or a native widget, so that Playwright can read it. */
const READABLE = {
  'terminal.integrated.gpuAcceleration': 'off',
  'window.dialogStyle': 'custom',
  'window.menuStyle': 'custom',
  'window.titleBarStyle': 'custom',
  'files.simpleDialog.enable': true,
};

/** The user settings that every test starts from. */
export function baseSettings({ autoApprove }) {
  return {
    ...QUIET,
    ...OFFLINE,
    ...READABLE,
    // Otherwise the panel guesses at the echo of a slow program, and shows text that the program never printed.
    'terminal.integrated.localEchoEnabled': 'off',
    'chat.disableAIFeatures': false,
    // At this many turns Copilot stops to ask whether to go on.
    'chat.agent.maxRequests': 10_000,
    ...(autoApprove && { 'chat.permissions.default': 'autoApprove' }),
  };
}
