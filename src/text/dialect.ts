/** The language that a shell reads. */
export type Dialect = 'posix' | 'zsh' | 'fish' | 'powershell' | 'cmd';
