# Read by a plain POSIX shell that we start, as $ENV. sh.sh follows.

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

# What has to hold whatever the user's files did, such as the PATH of the selected Python environment.
eval "${AGENT_TERMINALS_SETUP-}"
unset AGENT_TERMINALS_SETUP

__at_tty=/dev/tty
export HISTFILE="$__at_folder/history"

__at_fetch() {
  __at_command=$(command -p cat "$__at_folder/command")
  __at_display=$(command -p cat "$__at_folder/display")
}

__at_tidy() {
  if [ -e "$__at_folder/typed" ] && /bin/sh "$__at_folder/discard.sh" "$__at_folder/typed" </dev/tty; then
    __at_mark 'P;Discarded'
  fi
}
