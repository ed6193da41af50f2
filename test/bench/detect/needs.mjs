/** The programs that a login needs, and a shell's prompt. */
export const SSH = ['ssh', 'sshd'];
export const SHELL = /[$#] ?$/m;
