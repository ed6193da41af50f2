import { readFileSync } from 'node:fs';
import { median } from '../median.mjs';

export const time = (ms) => (ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`);

export async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/**
 * Runs each contender in turn, `rounds` times after `warmUps` that do not count, and gives the median of what each
 * returns: a number, or an object of numbers.
 */
export async function alternate(contenders, { rounds, warmUps = 1 }) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -warmUps; round < rounds; round++) {
    for (const [name, contender] of Object.entries(contenders)) {
      const ms = await contender(round);
      if (round >= 0) times[name].push(ms);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, values]) => [name, medianOf(values)]));
}

function medianOf(values) {
  if (typeof values[0] === 'number') return median(values);
  return Object.fromEntries(Object.keys(values[0]).map((key) => [key, median(values.map((value) => value[key]))]));
}

/** The time that `work` takes, and the processor time that the process `pid` itself uses meanwhile. */
export async function costOf(pid, work) {
  const before = ownProcessorMs(pid);
  const ms = await work();
  return { ms, processorMs: ownProcessorMs(pid) - before };
}

export function faster(work, ours, peer, theirs, factor) {
  const target = factor === 1 ? 'faster' : `${factor}× faster`;
  return {
    work,
    ours: time(ours),
    beside: `${peer}: ${time(theirs)}`,
    result: `${(theirs / ours).toFixed(1)}× faster`,
    target,
    met: theirs / ours > factor,
  };
}

export function within(work, ours, peer, theirs, factor) {
  const ratio = ours / theirs;
  return {
    work,
    ours: time(ours),
    beside: `${peer}: ${time(theirs)}`,
    result: `${ratio.toFixed(2)}× the time`,
    target: `at most ${factor}×`,
    met: ratio <= factor,
  };
}

export function under(work, value, limit, unit) {
  return {
    work,
    ours: `${value.toFixed(value < 10 ? 2 : 0)} ${unit}`,
    target: `under ${limit} ${unit}`,
    met: value < limit,
  };
}

/** A line of /proc/PID/status, such as VmRSS or its peak VmHWM, in megabytes. */
export function megabytes(pid, field) {
  return Number(new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

/** The processor time of a process and of the children that it has waited for, in milliseconds. */
export const processorMs = (pid) => sumOfTimes(pid, 4);

/** That of the process alone: all its threads, in user and in kernel mode. */
const ownProcessorMs = (pid) => sumOfTimes(pid, 2);

/** Adds the first of utime, stime, cutime and cstime, which count hundredths of a second. */
function sumOfTimes(pid, count) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return fields.slice(11, 11 + count).reduce((sum, ticks) => sum + ticks * 10, 0);
}
