/** A reporter that prints the totals on one line, and with FORBID_SKIPS set fails a run that skipped a test. */
export default class Tally {
  onTestRunEnd(modules) {
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    const inState = (state) => tests.filter((test) => test.result().state === state);
    const skipped = inState('skipped');
    if (process.env.FORBID_SKIPS && skipped.length > 0) {
      for (const test of skipped) console.error(`Skipped, which is not allowed here: ${test.fullName}`);
      process.exitCode = 1;
    }
    console.log(`${inState('passed').length} passed, ${inState('failed').length} failed, ${skipped.length} skipped`);
  }
}
