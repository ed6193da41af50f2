/** Apart from the other settings, since it brings zod, which the extension must not load as it starts. */
export { sandboxFields } from '../../sandbox/fields';
