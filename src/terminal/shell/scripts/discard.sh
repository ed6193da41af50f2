# Throws away the input that an agent sent to a program and the program did not read. It was approved for that
# program, so the shell must not run it. Succeeds if there was more than Enter. The argument is the file that
# asked for this.
PATH=/bin:/usr/bin:$PATH
rm -f "$1"
modes=$(stty -g) || exit 1
stty -icanon -echo min 0 time 0
bytes=$(LC_ALL=C tr -d '\r\n' | wc -c)
stty "$modes"
[ "$bytes" -gt 0 ]
