/**
 * Takes the nonces out of a terminal's output, wherever the chunks end. A recording with them would, played back in the
 * same terminal, be believed to be its shell.
 */
export class NonceFilter {
  /** The end of the output so far, if it could be the start of a nonce. */
  private held = '';

  write(chunk: string, nonces: string[]): string {
    const secrets = nonces.map((nonce) => `;${nonce}`);
    const text = secrets.reduce((rest, secret) => rest.replaceAll(secret, ''), this.held + chunk);
    const tail = text.slice(Math.max(0, text.lastIndexOf(';')));
    this.held = secrets.some((secret) => secret.startsWith(tail)) ? tail : '';
    return text.slice(0, text.length - this.held.length);
  }

  end(): string {
    const { held } = this;
    this.held = '';
    return held;
  }
}
