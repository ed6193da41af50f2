/** Small enough to decode in well under a millisecond, large enough that 32 MB is only 512 of them. */
const BLOCK_BYTES = 64 * 1024;

/** The share of the retention limit that stays with the first lines, where a command's first error is. */
const HEAD_SHARE = 1 / 16;

interface Block {
  /** The index of its first line. */
  first: number;
  count: number;
  /** UTF-8 lines, each ended by a line feed. */
  data: Buffer;
  used: number;
}

/** A run of lines, by index from 0. `end` is exclusive. */
export interface LineRange {
  start: number;
  end: number;
}

/**
 * The lines of a terminal that can no longer change, held off the JavaScript heap. Past its limit it keeps the first
 * lines and the newest, with one gap between them. A line keeps its index for good.
 */
export class Transcript {
  /** How many lines were ever added. */
  length = 0;
  /** The memory held. */
  bytes = 0;
  /** The lines that were dropped. */
  readonly gap: LineRange = { start: 0, end: 0 };

  private readonly blocks: Block[] = [];
  private headBlocks: number | undefined;
  private spare: Buffer | undefined;
  private decoded: { block: Block; lines: string[] } | undefined;

  constructor(private readonly limitBytes: number) {}

  add(line: string): void {
    const block = this.blockWithRoom(Buffer.byteLength(line) + 1);
    block.used += block.data.write(line, block.used);
    block.data[block.used++] = 0x0a;
    block.count++;
    this.length++;
  }

  /** Adds `count` lines of UTF-8, each ended by a line feed. */
  addEncoded(lines: Buffer, count: number): void {
    const block = this.blockWithRoom(lines.length);
    block.used += lines.copy(block.data, block.used);
    block.count += count;
    this.length += count;
  }

  /** Undefined for a line that was dropped. */
  line(index: number): string | undefined {
    const cached = this.decoded?.block;
    const block = cached && index >= cached.first && index < cached.first + cached.count ? cached : this.find(index);
    if (!block) return undefined;
    if (this.decoded?.block !== block || this.decoded.lines.length <= block.count) {
      this.decoded = { block, lines: block.data.toString('utf8', 0, block.used).split('\n') };
    }
    return this.decoded.lines[index - block.first];
  }

  /** Drops the oldest lines after the head until at most `bytes` are held, or only head and newest block are left. */
  shrinkTo(bytes: number): void {
    while (this.bytes > bytes) {
      this.headBlocks ??= Math.max(1, Math.floor((bytes * HEAD_SHARE) / BLOCK_BYTES));
      if (this.blocks.length <= this.headBlocks + 1) return;
      const dropped = this.blocks.splice(this.headBlocks, 1)[0]!;
      if (this.gap.end === 0) this.gap.start = dropped.first;
      this.gap.end = dropped.first + dropped.count;
      this.bytes -= dropped.data.length;
      if (this.decoded?.block === dropped) this.decoded = undefined;
      // Reusing the memory keeps a flood from outrunning the garbage collector.
      if (dropped.data.length === BLOCK_BYTES) this.spare = dropped.data;
    }
  }

  private blockWithRoom(bytes: number): Block {
    const last = this.blocks.at(-1);
    if (last && last.data.length - last.used >= bytes) return last;
    const size = Math.max(bytes, BLOCK_BYTES);
    const data = this.spare?.length === size ? this.spare : Buffer.allocUnsafeSlow(size);
    const block = { first: this.length, count: 0, data, used: 0 };
    this.spare = undefined;
    this.blocks.push(block);
    this.bytes += size;
    this.shrinkTo(this.limitBytes);
    return block;
  }

  private find(index: number): Block | undefined {
    for (let low = 0, high = this.blocks.length - 1; low <= high;) {
      const middle = (low + high) >> 1;
      const block = this.blocks[middle]!;
      if (index < block.first) high = middle - 1;
      else if (index >= block.first + block.count) low = middle + 1;
      else return block;
    }
    return undefined;
  }
}
