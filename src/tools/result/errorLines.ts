/** How compilers, test runners and runtimes report a failure. */
const ERROR = new RegExp(
  [
    // gcc, clang, rustc, tsc, msbuild, javac, eslint, git, ld
    /(?:^|[\s:\])])(?:[Ff]atal error|[Ee]rror|[Ff]atal)(?:\[\w+\]| [A-Z]+\d+)? ?:|^\s*\d+:\d+ +error\b|: undefined reference to /,
    // Log levels and verdicts in capitals: Maven, Gradle, pytest, go test, Jest, Vitest, ninja, npm
    /(?<![\w./=-])(?:ERROR|FATAL|FAIL(?:ED|URE)?|ERR!)(?![\w./=])|\[error\]|^npm error |level=(?:error|fatal)\b/,
    // Exceptions, panics and crashes
    /^\s*(?:Uncaught |Caused by: )?[\w.$]*[a-z](?:Error|Exception)(?: \[\w+\])?(?::|$)|^Traceback \(|^Exception in |^panic: |\bpanicked at /,
    /Segmentation fault|Assertion .* failed|: command not found|^make(?:\[\d+\])?: \*\*\* |^CMake Error/,
    // TAP, pytest's explanation, the crosses of test runners, and Go's and Kotlin's compilers
    /^\s*not ok \d|^E {3}\S|^\s*[✖✗✘✕×] |^\s*● .* › |^\S+\.go:\d+:\d+: |^e: \S/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

const COUNT_OF_NONE = /\b(?:0|no) (?:errors?|failed|failures?)\b|\b(?:errors?|fail(?:ed|ures?)?)[:=] ?0\b/i;

/** An error says so near its start, and the bound keeps a line of minified code from costing time. */
const SEARCHED_CHARACTERS = 400;

export function isErrorLine(line: string): boolean {
  const start = line.slice(0, SEARCHED_CHARACTERS);
  return ERROR.test(start) && !COUNT_OF_NONE.test(start);
}
