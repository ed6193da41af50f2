# Read by a zsh that we start, as each of .zshenv, .zprofile and .zshrc in a ZDOTDIR of our own. zsh.zsh follows.

if (( ! ${+__at_folder} )); then
  __at_folder=$AGENT_TERMINALS_FOLDER
  __at_zdotdir=$AGENT_TERMINALS_STARTUP
  unset AGENT_TERMINALS_FOLDER AGENT_TERMINALS_STARTUP
fi

# The user's file of the same name runs with the user's ZDOTDIR, and may change it.
if [[ -n $__at_zdotdir ]]; then ZDOTDIR=$__at_zdotdir; else unset ZDOTDIR; fi
# The /etc/zshrc of macOS derives HISTFILE from ZDOTDIR.
[[ ${HISTFILE-} == $__at_folder/* ]] && HISTFILE=${ZDOTDIR:-$HOME}/${HISTFILE:t}
[[ -r ${ZDOTDIR:-$HOME}/@FILE@ ]] && source "${ZDOTDIR:-$HOME}/@FILE@"
if [[ @FILE@ != .zshrc ]]; then
  __at_zdotdir=${ZDOTDIR-}
  export ZDOTDIR=$__at_folder
  return
fi
unset __at_zdotdir

# What has to hold whatever the user's files did, such as the PATH of the selected Python environment.
eval "${AGENT_TERMINALS_SETUP-}"
unset AGENT_TERMINALS_SETUP

__at_tty=/dev/tty

__at_fetch() {
  __at_command=$(<$__at_folder/command)
  __at_display=$(<$__at_folder/display)
  builtin print -rs -- $__at_command
}

__at_tidy() {
  # By the first prompt the user's history has been read. From here on it is saved to a file of our own.
  export HISTFILE=$__at_folder/history
  if [[ -e $__at_folder/typed ]] && /bin/sh $__at_folder/discard.sh $__at_folder/typed </dev/tty; then
    __at_mark 'P;Discarded'
  fi
}
