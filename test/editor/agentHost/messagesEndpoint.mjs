export { textOf } from '../../support/model/apiFormats.mjs';
