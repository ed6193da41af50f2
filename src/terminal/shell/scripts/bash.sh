# Shell integration for bash 3.2 and later, read in place of ~/.bashrc. docs/shells.md describes the marks.
# Every function must hold under `set -eu`, and leave $? as it found it.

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

__at_nonce=@NONCE@
__at_version=$((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1]))

# The user's history can be recalled, but from here on it is saved to a file of our own.
[ -r "${HISTFILE-}" ] && builtin history -r
export HISTFILE=$__at_folder/history

__at_mark() {
  builtin printf '\033]633;%s;%s\a' "$1" "$__at_nonce" >/dev/tty
}

__at_finish() {
  local status=${1-$?} directory=${PWD-}
  __at_mark 'P;OutputEnd'
  if [ -e "$__at_folder/typed" ] && /bin/sh "$__at_folder/discard.sh" "$__at_folder/typed"; then
    __at_mark 'P;Discarded'
  fi
  # Git Bash has names of its own for Windows folders. Asking costs a process, so it is done once for each.
  if [ -n "${MSYSTEM-}" ]; then
    [ "${__at_asked-}" = "$directory" ] || __at_native=$(builtin pwd -W) || __at_native=
    __at_asked=$directory
    [ -z "${__at_native-}" ] || directory=${__at_native//\//\\}
  fi
  directory=${directory//\\/\\x5c}
  directory=${directory//;/\\x3b}
  __at_mark "P;Cwd=${directory//[[:cntrl:]]/?}"
  __at_mark "D;$status"
  HISTFILE=$__at_folder/history
  __at_finished=yes
  return $status
}

__at_prompt() {
  local status=$?
  [ -n "${__at_finished-}" ] || __at_finish "$status" || :
  __at_finished=
  __at_hook || :
  return $status
}

# Themes and virtual environments rewrite the prompt strings and PROMPT_COMMAND at any time, so this runs after every
# command. The start mark carries $? in case PROMPT_COMMAND was replaced by the command that has just ended.
__at_hook() {
  local status=$?
  local start='\[\e]633;A;$?;'$__at_nonce'\a\]' end='\[\e]633;B;'$__at_nonce'\a\]' more='\[\e]633;G;'$__at_nonce'\a\]'
  local first=$'{ __at_finish && :; } 2>/dev/null\n'
  # The prompt and the line editor write to standard error, so a script's `exec 2>log` must not outlast it.
  local last=$'\n{ __at_prompt && :; } 2>/dev/null; { [ -t 9 ]; } 9>&2 2>/dev/null || exec 2>/dev/tty'
  local announce='\e]633;C;'$__at_nonce'\a' text

  text=${PS1-}
  # Before bash 4, a replacement in a long prompt is slow.
  if [[ $text != "$start"*"$end" ]]; then
    text=${text//"$start"/}
    PS1=$start${text//"$end"/}$end
  fi
  text=${PS2-}
  PS2=${text//"$more"/}$more
  text=${PS0-}
  PS0=${text//"$announce"/}$announce

  text=${PROMPT_COMMAND-}
  [[ $text == "$first"* ]] || PROMPT_COMMAND=$first${text//"$first"/}
  # From 5.1 on it is an array, whose later entries outlive an assignment such as ~/.bashrc may make again.
  if ((__at_version >= 501)); then
    [[ ${PROMPT_COMMAND[*]} == *"$last" ]] || PROMPT_COMMAND+=("$last")
  else
    [[ $PROMPT_COMMAND == *"$last" ]] || PROMPT_COMMAND=$PROMPT_COMMAND$last
  fi
  # A shell started from this one has none of these functions.
  builtin export -n PS0 PS1 PS2 PROMPT_COMMAND __at __at_nonce

  __at='{ __at_begin && :; } 2>/dev/null; eval -- "$__at_command"; { __at_end && :; } 2>/dev/null'
  return $status
}

__at_begin() {
  local status=$? display
  IFS= builtin read -r -d '' __at_command <"$__at_folder/command" || :
  IFS= builtin read -r -d '' display <"$__at_folder/display" || :
  builtin history -s -- "$__at_command"
  [[ ${__at_options-} != *x* ]] || __at_command="set -x; $__at_command"
  builtin printf %s "$display" >/dev/tty
  return $status
}

# Tracing is off until the next command, or it would show the trigger and every prompt hook.
__at_end() {
  local status=$?
  __at_options=$-
  set +x
  __at_hook || :
  return $status
}

__at_hook
# PS0 came with bash 4.4.
if ((__at_version >= 404)); then __at_mark 'P;Announces'; fi
