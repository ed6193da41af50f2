/** A file imported as its text. The test runner knows this form, and the build has a plugin for it. */
declare module '*?raw' {
  const text: string;
  export default text;
}
