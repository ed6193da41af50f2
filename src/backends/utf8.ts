/** How many bytes at the end begin a UTF-8 character without completing it. */
export function unfinishedCharacterLength(bytes: Buffer): number {
  for (let present = 1; present <= 3; present++) {
    const byte = bytes.at(-present) ?? 0;
    if (byte < 0x80 || byte > 0xf4) return 0;
    if (byte >= 0xc0) return present < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? present : 0;
  }
  return 0;
}
