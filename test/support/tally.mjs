/** A reporter that prints the totals on one line, and with FORBID_SKIPS set fails a run that skipped a test. */
export default class Tally {
  onTestRunEnd(modules, unhandledErrors, reason) {
    const tests = modules.flatMap((module) => [...module.children.allTests()]);
    const inState = (state) => tests.filter((test) => test.result().state === state);
    const skipped = inState('skipped');
    if (process.env.FORBID_SKIPS && skipped.length > 0) {
      for (const test of skipped) console.error(`Skipped, which is not allowed here: ${test.fullName}`);
      process.exitCode = 1;
    }

    // A file that does not load, a hook that throws and a stray rejection fail the run without failing any test.
    const groups = modules.flatMap((module) => [module, ...module.children.allSuites()]);
    const broken = groups.filter((group) => group.errors().length > 0);
    const failures = inState('failed').length + broken.length + unhandledErrors.length;
    const failed = Math.max(failures, reason === 'passed' ? 0 : 1);
    console.log(`${inState('passed').length} passed, ${failed} failed, ${skipped.length} skipped`);
  }
}
