import { onTestFinished } from 'vitest';

/** Makes `process.platform` name another system, until the returned function is called or the current test ends. */
export function pretendPlatform(platform) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  const restore = () => void Object.defineProperty(process, 'platform', real);
  Object.defineProperty(process, 'platform', { ...real, value: platform });
  onTestFinished(restore);
  return restore;
}
