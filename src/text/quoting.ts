import type { Dialect } from './dialect';

/** One word of a command line that stands for exactly this text. Throws for text that cmd.exe cannot quote. */
export function quote(text: string, dialect: Dialect): string {
  switch (dialect) {
    case 'posix':
    case 'zsh':
      return `'${text.replaceAll("'", `'"'"'`)}'`;
    case 'fish':
      return `'${text.replace(/['\\]/g, '\\$&')}'`;
    case 'powershell':
      // PowerShell takes the curly quotes for straight ones.
      return `'${text.replace(/['\u2018-\u201b]/g, '$&$&')}'`;
    case 'cmd':
      if (/["%\r\n]/.test(text)) throw new Error(`cmd.exe cannot quote ${JSON.stringify(text)}. Use PowerShell.`);
      return `"${text}"`;
  }
}
