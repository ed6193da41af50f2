# Read by a bash that we start, in place of ~/.bashrc. bash.sh follows.

__at_folder=$AGENT_TERMINALS_FOLDER
__at_startup=$AGENT_TERMINALS_STARTUP
unset AGENT_TERMINALS_FOLDER AGENT_TERMINALS_STARTUP

if [ "$__at_startup" = login ]; then
  [ -r /etc/profile ] && . /etc/profile
  for __at_file in ~/.bash_profile ~/.bash_login ~/.profile; do
    if [ -r "$__at_file" ]; then
      . "$__at_file"
      break
    fi
  done
elif [ "$__at_startup" = rc ] && [ -r ~/.bashrc ]; then
  . ~/.bashrc
fi
unset __at_file __at_startup

# What has to hold whatever the user's files did, such as the PATH of the selected Python environment.
eval "${AGENT_TERMINALS_SETUP-}"
unset AGENT_TERMINALS_SETUP

__at_tty=/dev/tty

# The user's history can be recalled, but from here on it is saved to a file of our own.
[ -r "${HISTFILE-}" ] && builtin history -r
export HISTFILE=$__at_folder/history

__at_fetch() {
  IFS= builtin read -r -d '' __at_command <"$__at_folder/command" || :
  IFS= builtin read -r -d '' __at_display <"$__at_folder/display" || :
  builtin history -s -- "$__at_command"
}

__at_tidy() {
  HISTFILE=$__at_folder/history
  if [ -e "$__at_folder/typed" ] && /bin/sh "$__at_folder/discard.sh" "$__at_folder/typed"; then
    __at_mark 'P;Discarded'
  fi
}
