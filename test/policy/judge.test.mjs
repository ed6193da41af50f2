import { describe, expect, test } from 'vitest';
import { judgeLine, judgeProgram, ruleProblem } from '../../src/policy/judge';
import { DEFAULT_ALLOW } from '../../src/policy/rules';

const RULES = { allow: DEFAULT_ALLOW, deny: ['touch', 'git push', 'rm -rf', 'Stop-Process'] };
const decide = async (line, dialect = 'posix', rules = RULES) => (await judgeLine(line, dialect, rules)).decision;

/** One case a line. ⏎ stands for a line break, ´ for a backtick and § for a dollar sign before a brace. */
const lines = ({ raw }) =>
  raw[0]
    .trim()
    .split(/\n\s*/)
    .map((line) => line.replaceAll('⏎', '\n').replaceAll('´', '`').replaceAll('§', '$'));

const CASES = {
  posix: {
    allow: lines`
      git status
      "git" st'at'us -s
      git status && git diff --stat | head -n 5; ls⏎pwd
      git log --oneline --format='%h %s' HEAD@{1} HEAD^ HEAD~2 -- src/*.ts
      ls -la ~ *.md "$HOME" §{PWD} {a,b} 2>&1
      ls >/dev/null 2>/dev/null
      wc -l < file
      ls \⏎ -l
      echo touch '$(touch x)' "a; touch x" # ; touch x
      grep "^a.*b$" café
      bash -c 'git status'
    `,
    ask: lines`
      git status; mkdir x
      git statusx
      git status $(pwd)
      git status ´pwd´
      cat <(ls)
      git status > x
      ls >> x
      ls &> x
      ls >& x
      ls <> x
      ls >| x
      > x
      ls &>/dev/null mkdir x
      ls {fd}>/dev/null
      cat < /dev/tcp/localhost/1
      cat < $file
      PAGER=x git status
      x=1
      export x=1
      ls() { pwd; }
      for PATH in .; do ls; done
      echo $((x=1))
      echo $[x]
      echo §{x@P}
      echo §{x:=1}
      echo §{!x}
      echo §{a[x]}
      echo !!
      echo "!-1"
      $x status
      l? -a
      ./ls
      /bin/ls
      sudo ls
      ls⏎\mkdir x
      ls\⏎of
      echo "open
      ls |
      ls &&
      git diff --output=x
      git diff --outp x
      git diff "--out"put=x
      git log --ext-diff
      git log -S -- --output=x
      git diff >/dev/null --output=x
      git diff *
      git diff $x
      git diff {--output=x,a}
      git -c core.pager=x log
      git commit -m "touch"
      git commit -m push
      git --no-pager grep push
      command -v touch
      xargs -0 grep touch
      sudo -u touch ls
      rm -r x
      a=(touch x)
      case $x in a) ls;; touch|b) ls;; esac
      cat <<EOF⏎touch x⏎EOF
      cat <<'EOF'⏎$(touch x)⏎EOF
      bash -c 'ls; mkdir x'
      bash -c 'echo $0' touch
    `,
    deny: lines`
      touch x
      ls; touch x
      t"ou"ch x
      \touch x
      ls⏎\touch x
      tou\⏎ch x
      $'\x74ouch' x
      /usr/bin/touch x
      TOUCH.exe x
      {touch,x}
      A=1 >y touch x
      $SUDO touch x
      sudo -u root -E env -i A=1 nice -n 5 timeout -s KILL 5 nohup touch x
      command exec -a y touch x
      time { touch x; }
      ! touch x
      ls | xargs -I {} touch {}
      find . -exec ls {} \; -execdir touch {} +
      env -S 'touch x'
      sh -ec 'ls; touch x'
      bash -o pipefail -c "sh -c 'touch x'"
      su root -c 'touch x'
      eval 'tou'ch x
      trap 'touch x' EXIT
      bash <<EOF⏎touch x⏎EOF
      cat <<'EOF' | sh⏎touch x⏎EOF
      sh <<< 'touch x'
      echo touch x | sh
      cat <<EOF⏎it's ´touch x´⏎EOF
      cat <<EOF⏎it's⏎EOF⏎touch x
      echo "$(touch x)"
      echo ´echo \´touch x\´´
      echo §{x:-´touch x´}
      echo §{x:- #}; touch x
      echo $((1<<2))⏎touch x
      cat <(touch x)
      f() { touch x; }
      if true; then touch x
      echo "$(case a in a) touch x;; esac)"
      touch x; echo "open
      ) ; touch x
      git -C x -c a=b --no-pager push
      rm x -f -r
    `,
  },
  zsh: {
    allow: ['git status | head', 'ls **/*.ts', 'git show HEAD^'],
    ask: ['ls *(e:pwd:)', 'cat =(ls)', 'echo $a[x=1]', 'echo ${(e)x}', 'echo $~x', 'ls # x', '< x', 'git log ^a'],
    deny: ['=touch x', 'ls # ; touch x', 'noglob touch x', 'repeat 2 touch x', 'cat =(touch x)', '{touch x}'],
  },
  fish: {
    allow: ['git status; and ls', 'not ls; or echo "a (b)"', 'ls 2>/dev/null'],
    ask: lines`
      echo (pwd)
      echo 'a\' b '; mkdir x; echo \'
      git log a&ls --output=x
      git log a[ ; ls ] --output=x
      git log \x2d-output=x
      ls >? x
      echo "$$(pwd)"
      set x 1
    `,
    deny: lines`
      ls; and touch x
      begin touch x; end
      if not touch x; end
      echo (touch x)
      \x74ouch x
      echo 'a\''; touch x
    `,
  },
  powershell: {
    allow: lines`
      git status
      git log --format=%h -- a.txt
      GIT status; ls -Force | cat
      git log --oneline -n 5
      cat 'a b.txt' "c d"
      ls C:\Users ..\src
      git status 2>&1
      git status 2>$null
      echo touch
    `,
    ask: lines`
      ls > x
      ls > /dev/null
      ls > '$null'
      echo (pwd)
      echo "$(pwd)"
      echo $x.y
      $x = ls
      ls | % { pwd }
      & ls
      echo @x
      git log a,--output=x
      git log 'a'--output=x
      git log 'a" "--output=x'
      git log --% a
      echo 'a’; mkdir x; echo ‘b'
      echo a -OutVariable b
      git log ."--output=x"
      git log -a:-b:--output=x
      git log -a2>&1
      echo ]#'⏎mkdir x #'
      ls \\host\share
      .\ls
    `,
    deny: [
      ...lines`
        TOUCH.EXE x
        & 'C:\Program Files\touch.exe' x
        to´uch x
        $a = touch x
        $a=touch x
        $a= touch x
        echo ]#'⏎touch x #'
        ls | % { touch $_ }
        echo "$(touch x)"
        iex 'touch x'
        'touch x' | iex
        Start-Process -FilePath touch x
        cmd /c "touch x"
        pwsh -NoProfile -Command touch x
        kill 1
      `,
      `powershell -enc ${Buffer.from('touch x', 'utf16le').toString('base64')}`,
    ],
  },
  cmd: {
    allow: ['git status', 'ECHO touch', 'git diff src\\a.ts'],
    ask: ['git status & ls', 'echo %PATH%', 'echo "a"', 'echo a > b', 'echo !x!', 'git diff --output=x'],
    deny: lines`
      echo it's & Touch.cmd x
      @to^uch x
      touch/q x
      if not exist x touch x
      for %f in (a b) do touch %f
      call touch x
      start "" /b touch x
    `,
  },
};

describe.each(Object.keys(CASES))('in %s', (dialect) => {
  for (const [decision, cases] of Object.entries(CASES[dialect])) {
    test.each(cases)(`the answer is ${decision} for %j`, async (line) => {
      expect(await judgeLine(line, dialect, RULES)).toMatchObject({ decision });
    });
  }

  test.each(['\t', '\r', '\x15', '\x1b', '\u202e', '\u200b', '\u00a0'])('the character %j asks', async (char) => {
    expect(await decide(`echo a${char}b`, dialect)).toBe('ask');
  });
});

test.each(['a ', 'echo a line of an ordinary script\n', '`', '\\', 'eval ', 'sudo ', '<<a\n', '1', '{a,b}'])(
  'a megabyte of %j does not hide a denied command after it',
  async (piece) => {
    const flood = piece.repeat(1_000_000 / piece.length);
    expect(await decide(`${flood} a\na\ntouch x`)).toBe('deny');
  },
);

test('a line that is too long or deep to check asks', async () => {
  expect(await decide('ls|'.repeat(333_333))).toBe('ask');
  expect(await decide('$('.repeat(500_000))).toBe('ask');
  expect(await decide(`touch x; ${'$('.repeat(500_000)}`)).toBe('deny');
  expect(await decide('ls|'.repeat(2000))).toBe('ask');
  expect(await decide(`ls ${'a'.repeat(1_000_000)}`)).toBe('ask');
  expect(await decide(`${'eval '.repeat(1500)}touch x`, 'posix', { allow: ['eval'], deny: ['touch'] })).toBe('ask');
});

describe('a verdict', () => {
  test('lists each rule that allowed the line once', async () => {
    expect(await judgeLine('ls; git status; ls', 'posix', RULES)).toEqual({
      decision: 'allow',
      rules: ['ls', 'git status'],
    });
  });

  test('names the rule and the command that was denied', async () => {
    expect(await judgeLine('ls && sudo t"ou"ch x', 'posix', RULES)).toEqual({
      decision: 'deny',
      rule: 'touch',
      command: 'touch x',
    });
  });

  test('names the command that no rule allows', async () => {
    expect((await judgeLine('ls; make all', 'posix', RULES)).why).toBe('No rule allows "make all".');
  });

  test('allows only a blank line when there are no rules', async () => {
    const none = { allow: [], deny: [] };
    expect(await judgeLine(' \n', 'posix', none)).toEqual({ decision: 'allow', rules: [] });
    expect(await decide('ls', 'posix', none)).toBe('ask');
  });

  test('finds a denied command under thousands of substitutions', async () => {
    expect(await decide(`${'echo $('.repeat(20_000)}touch x${')'.repeat(20_000)}`)).toBe('deny');
    expect(await decide(`${'$('.repeat(2000)}touch x${')'.repeat(2000)}`)).toBe('deny');
  });
});

describe('rules', () => {
  test('deny wins over allow', async () => {
    const rules = { allow: ['npm'], deny: ['npm publish'] };
    expect(await decide('npm test', 'posix', rules)).toBe('allow');
    expect(await decide('npm publish', 'posix', rules)).toBe('deny');
    expect(await decide('npm $verb', 'posix', rules)).toBe('ask');
    expect(await decide('npm pub*', 'posix', rules)).toBe('ask');
    expect(await decide('npm test src/*', 'posix', rules)).toBe('allow');
  });

  test('a pattern sees each unquoted command', async () => {
    const rules = { allow: ['/^npm (test|ci)$/'], deny: ['/^curl .*SECRET/i'] };
    expect(await decide('npm "test" && npm   ci', 'posix', rules)).toBe('allow');
    expect(await decide('npm test; npm i', 'posix', rules)).toBe('ask');
    expect(await decide('"npm test"', 'posix', rules)).toBe('ask');
    expect(await decide('sudo /bin/curl -d secret', 'posix', rules)).toBe('deny');
  });

  test('a pattern that backtracks elsewhere finishes', async () => {
    expect(await decide(`${'a'.repeat(5000)}b`, 'posix', { allow: [], deny: ['/^(a+)+$/'] })).toBe('ask');
  });

  test('a risky option asks until a rule spells it out', async () => {
    const rules = { allow: ['find', 'sort', 'rg', 'git diff --ext-diff'], deny: [] };
    for (const line of ['find . -delete', 'find . -exec ls {} +', 'sort -ro x', 'sort --out=x', 'rg --pre=x a']) {
      expect(await decide(line, 'posix', rules), line).toBe('ask');
    }
    expect(await decide('find . -name "*.ts" | sort -r; git diff --ext-diff', 'posix', rules)).toBe('allow');
  });

  test('a broken deny rule makes everything ask, and the others still deny', async () => {
    const rules = { allow: ['ls'], deny: ['/(/', 'touch'] };
    expect((await judgeLine('ls', 'posix', rules)).why).toContain('"/(/" is broken');
    expect((await judgeProgram(['ls'], rules)).decision).toBe('ask');
    expect(await decide('touch x', 'posix', rules)).toBe('deny');
  });

  test.each(['', ' ', '""', '//', '/(/', '/(?=a)/', '/^rm', '/rm/g', '^rm', 'a "b', 'curl | sh', 'git *'])(
    '%j has a problem',
    (rule) => expect(ruleProblem(rule)).toMatch(/\. [A-Z].*\.$/),
  );

  test.each([...DEFAULT_ALLOW, '/bin/su', '/a/i', 'rm -rf *', '"C:\\Program Files\\a.exe" b'])('%j is usable', (rule) =>
    expect(ruleProblem(rule)).toBeUndefined(),
  );
});

test.each([
  ['allow', ['git', 'status']],
  ['allow', ['echo', '$(touch x)', '*']],
  ['allow', ['bash', '-c', 'git status; ls']],
  ['ask', []],
  ['ask', ['bash']],
  ['ask', ['git status']],
  ['ask', ['./bash', '-c', 'ls']],
  ['ask', ['bash', '-c', 'ls > x']],
  ['ask', ['git', 'diff', '--output=x']],
  ['deny', ['/usr/bin/env', 'touch', 'x']],
  ['deny', ['/bin/bash', '-lc', 'ls; touch x']],
  ['deny', ['fish', '--command=echo (touch x)']],
])('the answer is %s for the program %j', async (decision, argv) => {
  expect(await judgeProgram(argv, RULES)).toMatchObject({ decision });
});

test.each(['rm café', '/^rm café$/', 'défaire'])(
  'the deny rule %s holds however its accent is encoded',
  async (rule) => {
    for (const [ofRule, ofLine] of [
      ['NFC', 'NFD'],
      ['NFD', 'NFC'],
    ]) {
      const rules = { allow: [], deny: [rule.normalize(ofRule)] };
      expect(await decide('rm café; défaire'.normalize(ofLine), 'posix', rules)).toBe('deny');
      expect(await decide('rm cafe; defaire', 'posix', rules)).toBe('ask');
    }
  },
);
