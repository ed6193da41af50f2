# Shell integration for a plain POSIX shell, read as $ENV. docs/shells.md describes the marks.
# Such a shell has no hooks, so the prompt itself runs one.

__at_folder=$AGENT_TERMINALS_FOLDER
if [ -n "$AGENT_TERMINALS_STARTUP" ]; then ENV=$AGENT_TERMINALS_STARTUP; else unset ENV; fi
unset AGENT_TERMINALS_FOLDER AGENT_TERMINALS_STARTUP
[ -r "${ENV-}" ] && . "$ENV"

# The sh of macOS and Fedora is bash. It has real hooks, and its line editor would count our marks as text.
if [ -n "${BASH_VERSION-}" ]; then
  AGENT_TERMINALS_FOLDER=$__at_folder AGENT_TERMINALS_STARTUP=none
  . "$__at_folder/bash.sh"
  return
fi

__at_nonce=@NONCE@
__at_escape=$(printf '\033')
__at_bell=$(printf '\a')
export HISTFILE="$__at_folder/history"

__at_mark() {
  printf '\033]633;%s;%s\a' "$1" "$__at_nonce" >/dev/tty
}

__at_finish() {
  __at_mark 'P;OutputEnd'
  if [ -e "$__at_folder/typed" ] && /bin/sh "$__at_folder/discard.sh" "$__at_folder/typed" </dev/tty; then
    __at_mark 'P;Discarded'
  fi
  case $PWD in *[\\[:cntrl:]]*) ;; *) __at_mark "P;Cwd=$PWD" ;; esac
  __at_mark "D;$1"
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
  __at_command=$(command -p cat "$__at_folder/command")
  case ${__at_options-} in *x*) __at_command="set -x; $__at_command" ;; esac
  command -p cat "$__at_folder/display" >/dev/tty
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
__at_hook || :
