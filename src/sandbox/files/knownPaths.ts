/** The paths that the sandbox guards whatever the settings say. A name that ends in a slash is a folder. */

const EDITORS = ['Code', 'Code - Insiders', 'Code - OSS', 'VSCodium', 'Cursor'];

/** In the home folder: keys, tokens, passwords, and the histories that they end up in. */
export const SECRETS = [
  ...['.ssh', '.gnupg', '.password-store', '.pki', '.local/share/keyrings', 'Library/Keychains', '.Xauthority'],
  ...['.aws', '.azure', '.config/gcloud', '.kube', '.docker', '.terraform.d', '.vault-token', '.config/op'],
  ...['.netrc', '.git-credentials', '.config/git/credentials', '.config/gh', '.config/glab-cli'],
  ...['.npmrc', '.pypirc', '.cargo/credentials', '.cargo/credentials.toml', '.gem/credentials', '.pgpass', '.my.cnf'],
  ...[
    '.claude/.credentials.json',
    '.codex/auth.json',
    '.copilot',
    '.config/github-copilot',
    '.gemini/oauth_creds.json',
  ],
  ...['.mozilla', '.config/google-chrome', '.config/chromium', 'Library/Application Support/Google/Chrome'],
  ...['.bash_history', '.zsh_history'],
  // An editor keeps its sign-ins here, and a served one the token or password that admits a browser.
  ...EDITORS.flatMap((name) => [`.config/${name}`, `Library/Application Support/${name}`]),
  ...['.vscode-server/data', '.vscode-server-insiders/data', '.config/code-server', '.local/share/code-server/User'],
];

/** In the home folder: what a shell, git or the desktop runs by itself. They matter where a listed path holds one. */
export const STARTUP_FILES = [
  ...['.profile', '.bashrc', '.bash_profile', '.bash_login', '.bash_logout', '.bash_aliases', '.inputrc'],
  ...['.zshenv', '.zprofile', '.zshrc', '.zlogin', '.zlogout', '.config/fish/', '.config/powershell/'],
  ...['.gitconfig', '.config/git/', '.tmux.conf', '.config/tmux', '.local/bin/'],
  ...['.config/autostart/', '.config/systemd/', '.config/environment.d/', 'Library/LaunchAgents'],
];

/** Variables that name further start-up files, or a folder of them. */
export const STARTUP_VARIABLES = ['BASH_ENV', 'ENV', 'ZDOTDIR', 'GIT_CONFIG_GLOBAL'];

/** In a workspace folder: what an editor, an agent or a shell acts on without the person running anything. */
export const WORKSPACE_SETTINGS = [
  ...['.vscode/', '.idea', '.devcontainer', '.envrc', '.husky', '.pre-commit-config.yaml', 'lefthook.yml'],
  ...['.mcp.json', '.claude', '.codex', '.cursor', '.gemini', '.github/hooks', 'opencode.json'],
];

/** Where programs keep their sockets. These are hidden where a confined program may open a socket. */
export const SOCKET_FOLDERS = ['/tmp', '/var/tmp', '/run', '/var/run'];

/** NixOS keeps its programs here. */
export const NEEDED_IN_SOCKET_FOLDERS = ['/run/current-system', '/run/booted-system'];
