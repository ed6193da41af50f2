# The marks for a plain POSIX shell, which has no hooks, so the prompt itself runs one. docs/shells.md describes them.
# The script before this one supplies __at_tty, __at_fetch, which gets the next command, and __at_tidy.

__at_nonce=@NONCE@
__at_escape=$(printf '\033')
__at_bell=$(printf '\a')

__at_mark() {
  printf '\033]633;%s;%s\a' "$1" "$__at_nonce" >"$__at_tty"
}

__at_finish() {
  __at_mark 'P;OutputEnd'
  __at_tidy
  case $PWD in *[\\[:cntrl:]]*) ;; *) __at_mark "P;Cwd=$PWD" ;; esac
  __at_mark "D;$1"
  __at_restore_modes "$1"
}

__at_hook() {
  set -- "$?" "${PS1-}" "${PS2-}"
  # Unsetting also takes them out of the environment of a shell started from this one.
  unset PS1 PS2
  PS1=$2 PS2=$3
  case $PS1 in
    *__at_finish*) ;;
    *) PS1='$({ __at_finish $?; } 2>/dev/null)${__at_escape}]633;A;${__at_nonce}${__at_bell}'$PS1'${__at_escape}]633;B;${__at_nonce}${__at_bell}' ;;
  esac
  case $PS2 in *__at_nonce*) ;; *) PS2=$PS2'${__at_escape}]633;G;${__at_nonce}${__at_bell}' ;; esac
  return "$1"
}

__at_begin() {
  set -- "$?"
  __at_fetch
  __at_watch_modes "$1"
  case ${__at_options-} in *x*) __at_command="set -x; $__at_command" ;; esac
  printf %s "$__at_display" >"$__at_tty"
  return "$1"
}

# Tracing is off until the next command, or it would show the trigger.
__at_end() {
  set -- "$?"
  __at_options=$-
  set +x
  __at_hook || :
  return "$1"
}

# `command` keeps a syntax error from abandoning the rest of the line.
__at='{ __at_begin && :; } 2>/dev/null; command eval "$__at_command"; { __at_end && :; } 2>/dev/null'
__at_keep_modes
__at_hook || :
